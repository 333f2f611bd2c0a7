"""Adds so little to the cost of each move that it only decides between layouts of equal cost."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import SAFE_INT64, Array, Cost, cost_bound
from qapviz.search.problem_data import ProblemData

FLOAT_SHARE = 1e-14  # the price of a move, as a share of the greatest cost: above rounding errors


class TieBreak(NamedTuple):
    """A problem whose cost is `factor` times another's, plus `price` for each move."""

    data: ProblemData
    factor: int = 1
    price: Cost = 0

    @classmethod
    def of(cls, data: ProblemData, today: Array | None) -> "TieBreak":
        """The problem is unchanged without today's layout, or if its integers would overflow."""
        if today is None:
            return cls(data)
        is_move = today[:, None] != np.arange(len(data.distance))
        if data.flow.dtype.kind == "f":
            price = FLOAT_SHARE * cost_bound(data.flow, data.distance, data.linear) or 1.0
            return cls(data._replace(linear=data.linear + price * is_move), price=price)
        factor = len(today) + 1
        if factor * (data.bound + 3 * factor) >= SAFE_INT64:
            return cls(data)
        priced = data._replace(flow=factor * data.flow, linear=factor * data.linear + is_move)
        return cls(priced, factor, price=1)

    def plain_bound(self, bound: Cost) -> Cost:
        """A lower bound on the plain cost, from one on this problem's cost."""
        if isinstance(bound, int):
            return bound // self.factor
        return bound - self.price * len(self.data.flow)
