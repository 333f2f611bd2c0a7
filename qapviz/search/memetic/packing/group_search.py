"""The packing search for plants that move in groups."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.searches import PackingParams
from qapviz.search.editions.strategies import Operator
from qapviz.search.memetic.packing.coarsening import leaders_of
from qapviz.search.memetic.packing.search import PenaltySearch
from qapviz.search.problem_data import ProblemData


class GroupSearch(PenaltySearch):
    """Takes and returns the sites of plants, and anneals the `contracted` problem of the groups."""

    def __init__(
        self, groups: ProblemData, group_of: Array, rng: Array, params: PackingParams
    ) -> None:
        super().__init__(groups, rng, params)
        self._group_of = group_of
        self._leaders = leaders_of(group_of)

    @property
    def best(self) -> Array:
        return np.array(self._walk.best[self._group_of])

    @property
    def position(self) -> Array:
        return np.array(self._walk.sites[self._group_of])

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        super().begin(sites[self._leaders], operator, work)

    def surcharge(self, plants: Array, sites: Array, share: float) -> None:
        super().surcharge(self._group_of[plants], sites, share)
