"""The packing search for a problem with rules. It moves parties, so none is ever split."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.released import LATEST
from qapviz.search.editions.searches import PackingParams
from qapviz.search.memetic.packing.annealing import EXCESS_MOVES, OVERLOAD, SCALE
from qapviz.search.memetic.packing.coarsening import contracted
from qapviz.search.memetic.packing.group_search import GroupSearch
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


class RuleSearch(GroupSearch):
    """Its groups are the parties, and it also prices the rules that they break."""

    _tally: Tally

    def __init__(
        self, data: ProblemData, rules: RuleArrays, rng: Array, params: PackingParams
    ) -> None:
        parties = contracted(data, rules.party_of)._replace(allowed=rules.open_to)
        super().__init__(parties, rules.party_of, rng, params)
        self._rules = rules
        self._tally = empty_tally(rules)
        self._tally.prices[:] = params.penalties.first_price * self._walk.levels[SCALE]

    @property
    def state(self) -> dict[str, Array]:
        counts = ("prices", "broken", "total", "tenants")
        return super().state | {f"tally_{name}": getattr(self._tally, name) for name in counts}

    def _count_violations(self) -> None:
        super()._count_violations()
        walk = self._walk
        recount(self._tally, walk.sites)
        walk.counts[OVERLOAD] += underloads(self._tally, self.limits.capacities - walk.room)
        moves = self._rules.moves[np.arange(len(walk.sites)), walk.sites].sum()
        walk.counts[EXCESS_MOVES] = moves - self.limits.max_moves
