"""The local searches that can improve a child, and adaptive operator selection among them."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.rng import uniform

FADING = 0.985  # what remains of a past success after each child
EXPLORATION = 0.1  # the share of children that go to an operator regardless of its record


class Operator(NamedTuple):
    """Anneal from this heat, if any, then search with this tabu tenure, as a share of n."""

    heat: float
    tenure: float
    smooth: bool = False  # whether to anneal on the smoothed distances


SHORT_TABU = Operator(0, 0.1)  # suits problems without structure
MEDIUM_TABU = Operator(0, 0.35)
LONG_TABU = Operator(0, 1.2)
WARM = Operator(0.4, 1)  # suits grids and maps
HOT = Operator(2, 1)  # moves the heavy plants of heavy-tailed flows
SMOOTH = Operator(3, 0.35, smooth=True)


def suited_to(landscape: Landscape) -> list[Operator]:
    """The operators, likeliest first: on a large problem there is time for only one or two."""
    if landscape.geometric:
        operators = [WARM, LONG_TABU, HOT, MEDIUM_TABU, SHORT_TABU]
    else:
        operators = [SHORT_TABU, MEDIUM_TABU, WARM, LONG_TABU, HOT]
    if landscape.smooth:
        operators.insert(landscape.geometric, SMOOTH)
    return operators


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
