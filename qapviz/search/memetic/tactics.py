"""The ways to improve a child, and the choice among them by their success so far."""

from typing import NamedTuple

import numpy as np

from qapviz.arrays import Array
from qapviz.search.chance import uniform
from qapviz.search.memetic.landscape import Landscape

FADING = 0.985  # what remains of a past success after each child
CURIOSITY = 0.1  # the share of children that go to a tactic regardless of its record


class Tactic(NamedTuple):
    """Anneal from this heat, if any, then search with this tabu tenure, as a share of n."""

    heat: float
    tenure: float
    smooth: bool = False  # whether to anneal on the smoothed distances


SHORT_TABU = Tactic(0, 0.1)  # suits problems without structure
MEDIUM_TABU = Tactic(0, 0.35)
LONG_TABU = Tactic(0, 1.2)
WARM = Tactic(0.4, 1)  # suits grids and maps
HOT = Tactic(2, 1)  # moves the heavy plants of heavy-tailed flows
SMOOTH = Tactic(3, 0.35, smooth=True)


def suited_to(landscape: Landscape) -> list[Tactic]:
    """The tactics, likeliest first: on a large problem there is time for only one or two."""
    if landscape.geometric:
        tactics = [WARM, LONG_TABU, HOT, MEDIUM_TABU, SHORT_TABU]
    else:
        tactics = [SHORT_TABU, MEDIUM_TABU, WARM, LONG_TABU, HOT]
    if landscape.smooth:
        tactics.insert(landscape.geometric, SMOOTH)
    return tactics


class Tactician:
    """Picks each tactic with a chance that grows as the square of its recent success."""

    def __init__(self, tactics: list[Tactic]) -> None:
        self.tactics = tactics
        self.scores: Array = np.ones((2, len(tactics)))  # rewards and tries, both fading

    def pick(self, rng: Array) -> int:
        weights = (self.scores[0] / self.scores[1]) ** 2
        chances = (1 - CURIOSITY) * weights / weights.sum() + CURIOSITY / len(weights)
        return int(np.searchsorted(chances.cumsum()[:-1], uniform(rng)))

    def reward(self, tactic: int, amount: float) -> None:
        self.scores *= FADING
        self.scores[:, tactic] += amount + 0.01, 1
