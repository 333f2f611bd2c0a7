"""The local search for problems with limits. It computes in floats, whatever the problem's type."""

import math
from collections.abc import Callable

import numpy as np

from qapviz.model.arrays import Array, Cost, magnitude
from qapviz.search.editions.released import LATEST
from qapviz.search.editions.searches import PackingParams
from qapviz.search.editions.strategies import Operator, Traits
from qapviz.search.memetic.cooling import cooled
from qapviz.search.memetic.packing.annealing import (
    COST,
    EXCESS_MOVES,
    LOWEST,
    MOVE_PRICE,
    NOWHERE,
    OVERLOAD,
    OVERLOAD_PRICE,
    SCALE,
    TEMPERATURE,
    PenaltyWalk,
    anneal,
    note_if_best,
    spread_flows,
)
from qapviz.search.memetic.space import Search
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.method import Step
from qapviz.search.problem_data import ProblemData
from qapviz.search.rules.tally import Tally
from qapviz.search.terms import split_into_terms

SLICE_WORK = 8_000_000  # that `improved` does before it asks again whether to go on


class PenaltySearch(Search):
    """Anneals a child, with penalties for breaking the limits.

    The attribute `limits` may be replaced between two children.
    """

    _tally: Tally | None = None

    def __init__(
        self, data: ProblemData, rng: Array, params: PackingParams = LATEST.packing
    ) -> None:
        assert data.limits
        self.limits = data.limits
        self._params = params
        m, n = data.linear.shape

        flow = data.flow.astype(float)
        distance = data.distance.astype(float)
        linear = data.linear + np.outer(flow.diagonal(), distance.diagonal())
        np.fill_diagonal(flow, 0)
        mean_flow = magnitude(flow).sum() / m
        flows, distances = split_into_terms(flow, distance)
        self._flows = _stacked(flows)
        self._distances = np.array(distances)
        self._linear = np.where(data.mask, linear, np.inf)
        self.work_costs = WorkCosts.packing(self._flows, n, params.work)

        # The scale is about the most that a plant's choice of site can cost it.
        site_cost_range = np.ptp(linear, axis=1).mean()
        flow_cost_range = mean_flow * np.ptp(distance)
        scale = (site_cost_range + flow_cost_range) or 1
        first_price = params.penalties.first_price * scale
        self._walk = PenaltyWalk.of(m, n)
        self._walk.levels[SCALE] = scale
        self._walk.levels[OVERLOAD_PRICE] = first_price / (self.limits.sizes.mean() or 1)
        self._walk.levels[MOVE_PRICE] = first_price

        self._child = self.limits.feasible.copy()
        super().__init__(
            rng,
            placed=np.int64,  # the number of plants whose flows are in the walk's gains
            arrived=np.int64,  # the number of plants that the walk has on the child's sites
            work=np.int64,  # that is planned for the child
            spent=np.int64,  # on the child
            looks=np.int64,
            heat=float,
        )

    @property
    def state(self) -> dict[str, Array]:
        walk = {f"walk_{name}": array for name, array in self._walk._asdict().items()}
        return {"improver": self._stored, "child": self._child, **walk}

    @property
    def done(self) -> bool:
        return bool(self._counters["spent"] >= self._counters["work"])

    @property
    def best(self) -> Array:
        return self._walk.best

    @property
    def position(self) -> Array:
        """The layout at which the walk is. It may break the limits."""
        return self._walk.sites

    @property
    def best_cost(self) -> Cost:
        return float(self._walk.levels[LOWEST])

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        """Keep the gains of the last child, unless so many plants differ that it saves no work."""
        walk = self._walk
        counters = self._counters
        counters["heat"] = operator.heat
        counters["work"] = work
        counters["spent"] = 0
        counters["arrived"] = 0
        self._child[:] = sites
        walk.best[:] = self.limits.feasible
        walk.levels[LOWEST] = math.inf

        differing = (self._child != walk.sites).sum()
        if counters["placed"] < len(sites) or differing > self._params.rebuild_share * len(sites):
            counters["placed"] = 0
            walk.gains[:, : len(walk.room)] = self._linear

    def advance(self, work: int) -> int:
        counters = self._counters
        if counters["arrived"] < len(self._child):
            return self._place(work)

        params = self._params
        planned = int(counters["work"])
        spent = int(counters["spent"])
        heat, rate = cooled(float(counters["heat"]), params.cooling.final_heat, spent, planned)
        done, evaluations = anneal(
            self._rng,
            self._flows,
            self._distances,
            self.limits,
            self._walk,
            self._tally,
            params.cooling,
            params.penalties,
            self.work_costs,
            max(1, min(work, planned - spent)),
            heat,
            rate,
        )
        counters["spent"] += done
        counters["looks"] += evaluations
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        return [lambda: self.improved(self.limits.feasible, 1.0, work=1)]

    def improved(
        self, sites: Array, heat: float, work: int, goes_on: Callable[[], bool] = lambda: True
    ) -> Array:
        """Run a whole search and return its best layout. It ends early if `goes_on()` is false."""
        self.begin(sites, Operator(heat), work)
        while not self.done and goes_on():
            self.advance(SLICE_WORK)
        return self.best.copy()

    def surcharge(self, plants: Array, sites: Array, share: float) -> None:
        """Add this share of the problem's scale to the cost of each of these placements."""
        for costs in (self._linear, self._walk.gains):
            np.add.at(costs, (plants, sites), share * self._walk.levels[SCALE])

    def _place(self, work: int) -> int:
        """Bring more of the walk's plants to the child's sites. Returns the work done."""
        walk = self._walk
        counters = self._counters
        child = self._child
        done = 1
        plant = int(counters["arrived"])
        placed = int(counters["placed"])
        while plant < len(child) and done <= work:
            was = int(walk.sites[plant]) if plant < placed else NOWHERE
            if was != child[plant]:
                walk.sites[plant] = child[plant]
                rows = spread_flows(self._flows, self._distances, walk, plant, was)
                done += self.work_costs.place + self.work_costs.row * rows
            plant += 1

        counters["arrived"] = plant
        counters["placed"] = max(plant, placed)
        if plant == len(child):
            self._take_stock()
        return done

    def _take_stock(self) -> None:
        """Compute the cost and the excesses of a walk that has arrived at the child."""
        walk = self._walk
        own = np.arange(len(walk.sites)), walk.sites
        # The gains count each flow twice and each site cost once.
        walk.levels[COST] = math.fsum(walk.gains[own] + self._linear[own]) / 2
        walk.levels[TEMPERATURE] = self._params.cooling.first_temperature * walk.levels[SCALE]
        self._count_violations()
        note_if_best(walk, self._tally)

    def _count_violations(self) -> None:
        walk = self._walk
        limits = self.limits
        walk.room[:] = limits.capacities
        np.subtract.at(walk.room, walk.sites, limits.sizes)
        walk.counts[OVERLOAD] = -walk.room.clip(None, 0).sum()
        walk.counts[EXCESS_MOVES] = (walk.sites != limits.today).sum() - limits.max_moves


def _stacked(matrices: list[Array]) -> Array:
    """The matrices as one array. A single one is not copied, as that would delay a large run."""
    return np.ascontiguousarray(matrices[0][None] if len(matrices) == 1 else matrices)
