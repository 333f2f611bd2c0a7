"""The packing search for a problem with rules. It moves parties, so none is ever split."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.released import LATEST
from qapviz.search.editions.searches import PackingParams
from qapviz.search.editions.strategies import Operator
from qapviz.search.memetic.packing.annealing import EXCESS_MOVES, OVERLOAD, SCALE
from qapviz.search.memetic.packing.search import PenaltySearch
from qapviz.search.problem_data import ProblemData
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules.tally import Tally, empty_tally, recount, underloads


def packing_search(
    data: ProblemData, rng: Array, params: PackingParams = LATEST.packing
) -> PenaltySearch:
    """The search for a problem with limits, with or without rules."""
    assert data.limits
    if data.limits.rules is None:
        return PenaltySearch(data, rng, params)
    return RuleSearch(data, data.limits.rules, rng, params)


class RuleSearch(PenaltySearch):
    """Takes and returns the sites of plants, and anneals the sites of their parties."""

    _tally: Tally

    def __init__(
        self, data: ProblemData, rules: RuleArrays, rng: Array, params: PackingParams
    ) -> None:
        super().__init__(_problem_of_parties(data, rules), rng, params)
        self._rules = rules
        self._tally = empty_tally(rules)
        self._tally.prices[:] = params.penalties.first_price * self._walk.levels[SCALE]

    @property
    def state(self) -> dict[str, Array]:
        counts = ("prices", "broken", "total", "tenants")
        return super().state | {f"tally_{name}": getattr(self._tally, name) for name in counts}

    @property
    def best(self) -> Array:
        return np.array(self._walk.best[self._rules.party_of])

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        super().begin(sites[self._rules.leaders], operator, work)

    def surcharge(self, plants: Array, sites: Array, share: float) -> None:
        super().surcharge(self._rules.party_of[plants], sites, share)

    def _count_violations(self) -> None:
        super()._count_violations()
        walk = self._walk
        recount(self._tally, walk.sites)
        walk.counts[OVERLOAD] += underloads(self._tally, self.limits.capacities - walk.room)
        moves = self._rules.moves[np.arange(len(walk.sites)), walk.sites].sum()
        walk.counts[EXCESS_MOVES] = moves - self.limits.max_moves


def _problem_of_parties(data: ProblemData, rules: RuleArrays) -> ProblemData:
    """The problem in which each party is one plant. Flows within it are on the diagonal."""
    assert data.limits
    by_party = np.argsort(rules.party_of, kind="stable")
    starts = rules.party_of[by_party].searchsorted(np.arange(len(rules.leaders)))

    def summed(rows: Array) -> Array:
        return np.add.reduceat(rows[by_party], starts)

    limits = data.limits._replace(
        sizes=rules.sizes,
        today=data.limits.today[rules.leaders],
        feasible=data.limits.feasible[rules.leaders],
        rules=None,
    )
    flow = np.ascontiguousarray(summed(summed(data.flow).T).T)
    return ProblemData(flow, data.distance, summed(data.linear), rules.open_to, limits)
