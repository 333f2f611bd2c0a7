"""The local searches that can improve a child, and adaptive operator selection among them."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.memetic.dense.landscape import Landscape
from qapviz.search.rng import uniform
from qapviz.search.traits import Traits

FADING = 0.985  # what remains of a past success after each child
EXPLORATION = 0.1  # the share of children that go to an operator regardless of its record


class Operator(NamedTuple):
    """Anneal from this heat, if any, then search with this tabu tenure, as a share of n."""

    heat: float
    tenure: float
    smooth: bool = False  # whether to anneal on the smoothed distances
    relaxed: bool = False  # whether to anneal through forbidden sites, at a price that rises
    chains: bool = False  # whether to anneal only briefly by swaps, and then by ejection chains


SHORT_TABU = Operator(0, 0.1)  # suits problems without structure
MEDIUM_TABU = Operator(0, 0.35)
LONG_TABU = Operator(0, 1.2)
WARM = Operator(0.4, 1)  # suits grids and maps
HOT = Operator(2, 1)  # moves the heavy plants of heavy-tailed flows
SMOOTH = Operator(3, 0.35, smooth=True)
RELAXED = Operator(1, 0.35, relaxed=True)
SMOOTH_RELAXED = SMOOTH._replace(relaxed=True)
CHAINS = Operator(0.4, 0.35, chains=True)  # suits clusters
HOT_CHAINS = CHAINS._replace(heat=2)


def suited_to(
    landscape: Landscape, traits: Traits, operators: tuple[Operator, ...]
) -> list[Operator]:
    """Those of the operators that can work on this landscape."""
    restricted = Traits.RESTRICTED in traits
    return [
        operator
        for operator in operators
        if restricted or not operator.relaxed
        if not operator.smooth or (operator.relaxed == restricted and landscape.smooth)
        if not operator.chains or Traits.CLUSTERED in traits
    ]


class OperatorSelector:
    """Picks each operator with a chance that grows as the square of its recent success."""

    def __init__(self, operators: list[Operator]) -> None:
        self.operators = operators
        self.scores: Array = np.ones((2, len(operators)))  # rewards and tries, both fading

    def pick(self, rng: Array) -> int:
        weights = (self.scores[0] / self.scores[1]) ** 2
        chances = (1 - EXPLORATION) * weights / weights.sum() + EXPLORATION / len(weights)
        return int(np.searchsorted(chances.cumsum()[:-1], uniform(rng)))

    def reward(self, operator: int, amount: float) -> None:
        self.scores *= FADING
        self.scores[:, operator] += amount + 0.01, 1
