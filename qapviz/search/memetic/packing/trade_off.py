"""Finds the best layout for each number of moves: the curve of cost against moves."""

from collections.abc import Callable, Iterable

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.packing.rule_search import packing_search
from qapviz.search.population import evaluate
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below, generator


class _Curve:
    """The best known layouts and their costs, by their number of moves."""

    def __init__(self, data: ProblemData, today: Array) -> None:
        self._data = data
        self._today = today
        self._costs: dict[int, Cost] = {}
        self.layouts: dict[int, Array] = {}

    def offer(self, sites: Array) -> None:
        """Keep a layout if it is cheaper than every known layout with no more moves."""
        moves = int(np.count_nonzero(sites != self._today))
        cost = evaluate(self._data, sites)
        rivals = [other for fewer, other in self._costs.items() if fewer <= moves]
        if all(cost < other for other in rivals):
            self._costs[moves] = cost
            self.layouts[moves] = sites

    def neighbours(self, limit: int) -> tuple[Array, Array]:
        """The cheapest layout within a move limit, and the first layout beyond the limit.

        If either side has no layout, the nearest one on the other side stands in for it.
        """
        within = sorted(moves for moves in self._costs if moves <= limit)
        beyond = [moves for moves in self._costs if moves > limit]
        fewer = min(within, key=lambda moves: self._costs[moves]) if within else min(beyond)
        more = min(beyond, default=fewer)
        return self.layouts[fewer], self.layouts[more]


def search_each(
    data: ProblemData,
    known: list[Array],
    move_limits: Iterable[int],
    sweeps: int,
    seed: int,
    goes_on: Callable[[], bool],
) -> list[Array]:
    """Search once within each move limit, from a neighbour on the curve of the best layouts.

    The curve starts with the `known` layouts. Returns all of the curve's layouts.
    """
    assert data.limits
    rng = generator(seed, 0)
    search = packing_search(data, rng)
    operators = LATEST.packing.operators
    curve = _Curve(data, data.limits.today)
    for sites in known:
        curve.offer(sites.copy())

    for limit in move_limits:
        search.limits = search.limits._replace(max_moves=limit)
        start = curve.neighbours(limit)[below(rng, 2)]
        heat = operators[below(rng, len(operators))].heat
        curve.offer(search.improved(start, heat, sweeps * search.work_costs.step, goes_on))
        if not goes_on():
            break
    return list(curve.layouts.values())
