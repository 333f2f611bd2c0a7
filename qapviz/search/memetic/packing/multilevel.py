"""Anneals a child as groups of tight plants, and then refines it on each finer level."""

import math

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.searches import CoarseningParams, PackingParams
from qapviz.search.editions.strategies import Operator, Traits
from qapviz.search.memetic.packing.coarsening import contracted, contracted_rules
from qapviz.search.memetic.packing.group_search import GroupSearch
from qapviz.search.memetic.packing.rule_search import RuleSearch, packing_search
from qapviz.search.memetic.packing.search import PenaltySearch
from qapviz.search.memetic.space import Search
from qapviz.search.method import Step
from qapviz.search.problem_data import ProblemData


class MultilevelSearch(Search):
    """Level 0 moves single plants, and each of the `levels` gives every plant a larger group.

    A child starts on its operator's level, which gets most of the work.
    """

    def __init__(
        self, data: ProblemData, levels: list[Array], rng: Array, params: PackingParams
    ) -> None:
        assert params.coarsening
        self._params: CoarseningParams = params.coarsening
        self._searches = [packing_search(data, rng, params)]
        self._searches += [_search_of_groups(data, level, rng, params) for level in levels]
        self.work_costs = self._searches[0].work_costs
        super().__init__(rng, level=np.int64, refining=np.int64)  # the work of each finer level

    @property
    def state(self) -> dict[str, Array]:
        arrays = {"levels": self._stored}
        for level, search in enumerate(self._searches):
            arrays |= {f"level_{level}_{name}": array for name, array in search.state.items()}
        return arrays

    @property
    def done(self) -> bool:
        return self._counters["level"] == 0 and self._searches[0].done

    @property
    def evaluations(self) -> int:
        return sum(search.evaluations for search in self._searches)

    @property
    def best(self) -> Array:
        return self._current.best

    @property
    def best_cost(self) -> Cost:
        return self._current.best_cost

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        level = operator.level
        self._counters["level"] = level
        if level:
            refining = int(self._params.refining_share * work)
            self._counters["refining"] = max(1, refining // level)
            work -= refining
        self._current.begin(sites, operator, work)

    def advance(self, work: int) -> int:
        search = self._current
        if search.done:
            # Whole groups may not fit on the sites. The finer level then goes on where this ended.
            sites = search.best if search.best_cost < math.inf else search.position
            self._counters["level"] -= 1
            operator = Operator(self._params.refining_heat)
            self._current.begin(sites, operator, int(self._counters["refining"]))
        return self._current.advance(work)

    def warm_ups(self, traits: Traits) -> list[Step]:
        return self._searches[0].warm_ups(traits)

    @property
    def _current(self) -> PenaltySearch:
        return self._searches[int(self._counters["level"])]


def _search_of_groups(
    data: ProblemData, group_of: Array, rng: Array, params: PackingParams
) -> PenaltySearch:
    assert data.limits
    if data.limits.rules is None:
        return GroupSearch(contracted(data, group_of), group_of, rng, params)
    return RuleSearch(data, contracted_rules(data.limits.rules, group_of), rng, params)
