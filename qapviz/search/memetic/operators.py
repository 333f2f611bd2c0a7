"""Adaptive selection of the operator that improves a child."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.edition import SelectionParams
from qapviz.search.editions.strategies import Operator
from qapviz.search.rng import uniform

REWARDS, TRIES = range(2)  # the rows of `scores`


class OperatorSelector:
    """Picks each operator with a chance that grows with its recent success."""

    def __init__(self, operators: tuple[Operator, ...], params: SelectionParams) -> None:
        self.operators = operators
        self._params = params
        self.scores: Array = np.ones((2, len(operators)))  # Both rows fade with each child.

    def pick(self, rng: Array) -> int:
        """The index of a random operator."""
        exploration = self._params.exploration
        weights = (self.scores[REWARDS] / self.scores[TRIES]) ** self._params.greed
        chances = (1 - exploration) * weights / weights.sum() + exploration / len(weights)
        return int(np.searchsorted(chances.cumsum()[:-1], uniform(rng)))

    def reward(self, operator: int, amount: float) -> None:
        """Note that the operator with this index has improved a child, with so much success."""
        self.scores *= self._params.fading
        self.scores[REWARDS, operator] += amount + self._params.base_reward
        self.scores[TRIES, operator] += 1
