"""The `Search` that improves a child within limits. It computes in floats, whatever the problem."""

import math
from collections.abc import Callable

import numpy as np

from qapviz.model.arrays import Array, Cost, magnitude
from qapviz.search.memetic.dense.local_search import FINAL_HEAT
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.packing.annealing import (
    COST,
    EXCESS_MOVES,
    LOWEST,
    MOVE_PRICE,
    NOBODY,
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
from qapviz.search.memetic.work import SECOND, WorkCosts
from qapviz.search.method import Step
from qapviz.search.problem_data import ProblemData
from qapviz.search.terms import split_into_terms
from qapviz.search.traits import Traits


class PenaltySearch(Search):
    """`limits` may be replaced between two children."""

    def __init__(self, data: ProblemData, rng: Array) -> None:
        assert data.limits
        self.limits = data.limits
        m, n = data.linear.shape
        flow = data.flow.astype(float)
        distance = data.distance.astype(float)
        linear = data.linear + np.outer(flow.diagonal(), distance.diagonal())
        np.fill_diagonal(flow, 0)
        self._flows, self._distances = map(np.array, split_into_terms(flow, distance))
        self._linear = np.where(data.mask, linear, np.inf)
        self.work_costs = WorkCosts.with_limits(self._flows, n)
        walk = self._walk = PenaltyWalk.of(m, n)
        spans = (np.ptp(linear, axis=1).mean(), magnitude(flow).sum() / m * np.ptp(distance))
        scale = walk.levels[SCALE] = sum(spans) or 1  # what a plant's site can cost it
        walk.levels[OVERLOAD_PRICE] = scale / (self.limits.sizes.mean() or 1)
        walk.levels[MOVE_PRICE] = scale
        self._child = self.limits.feasible.copy()
        whole = dict.fromkeys(("placed", "arrived", "work", "spent", "looks"), np.int64)
        super().__init__(rng, **whole, heat=float)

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
    def best_cost(self) -> Cost:
        return float(self._walk.levels[LOWEST])

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        """The gains follow the plants that differ, unless to compute them anew is no more work."""
        walk = self._walk
        counters = self._counters
        counters["heat"] = operator.heat
        counters["work"] = work
        counters["spent"] = 0
        self._child[:], walk.best[:], walk.levels[LOWEST] = sites, self.limits.feasible, math.inf
        counters["arrived"] = 0
        if counters["placed"] < len(sites) or 2 * (sites != walk.sites).sum() > len(sites):
            counters["placed"] = 0
            walk.gains[:, : len(walk.room)] = self._linear

    def advance(self, work: int) -> int:
        counters = self._counters
        if counters["arrived"] < len(self._child):
            return self._place(work)
        cooling = math.log(counters["heat"] / FINAL_HEAT) / counters["work"]
        heat = float(counters["heat"]) * math.exp(-cooling * counters["spent"])
        work = max(1, min(work, int(counters["work"] - counters["spent"])))
        state = self._rng, self._flows, self._distances, self.limits, self._walk
        done, evaluations = anneal(*state, self.work_costs, work, heat, float(cooling))
        counters["spent"] += done
        counters["looks"] += evaluations
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        return [lambda: self.improved(self.limits.feasible, 1.0, work=1)]

    def improved(
        self, sites: Array, heat: float, work: int, goes_on: Callable[[], bool] = lambda: True
    ) -> Array:
        """All of one search at once, unless it is not to go on."""
        self.begin(sites, Operator(heat, 0), work)
        while not self.done and goes_on():
            self.advance(SECOND // 100)
        return self.best.copy()

    def surcharge(self, plants: Array, sites: Array, share: float) -> None:
        """Add to these placements' costs a share of what a plant's site can cost it."""
        for costs in (self._linear, self._walk.gains):
            np.add.at(costs, (plants, sites), share * self._walk.levels[SCALE])

    def _place(self, work: int) -> int:
        walk = self._walk
        counters = self._counters
        child = self._child
        done = 1
        plant = int(counters["arrived"])
        placed = int(counters["placed"])
        while plant < len(child) and done <= work:
            was = int(walk.sites[plant]) if plant < placed else NOBODY
            if was != child[plant]:
                walk.sites[plant] = child[plant]
                rows = spread_flows(self._flows, self._distances, walk, plant, was)
                done += self.work_costs.place + self.work_costs.row * rows
            plant += 1
        counters["arrived"], counters["placed"] = plant, max(plant, placed)
        if plant == len(child):
            self._take_stock()
        return done

    def _take_stock(self) -> None:
        walk = self._walk
        limits = self.limits
        own = np.arange(len(walk.sites)), walk.sites
        walk.levels[COST] = math.fsum(walk.gains[own] + self._linear[own]) / 2
        walk.levels[TEMPERATURE] = 0.01 * walk.levels[SCALE]
        walk.room[:] = limits.capacities
        np.subtract.at(walk.room, walk.sites, limits.sizes)
        walk.counts[OVERLOAD] = -walk.room.clip(None, 0).sum()
        walk.counts[EXCESS_MOVES] = (walk.sites != limits.today).sum() - limits.max_moves
        note_if_best(walk)
