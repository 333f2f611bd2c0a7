"""The `Space` and the `Search` for a large problem with few flows."""

from functools import partial

import numpy as np

from qapviz.model.arrays import Array, Cost, magnitude
from qapviz.search.memetic.dense.landscape import Landscape
from qapviz.search.memetic.dense.local_search import between
from qapviz.search.memetic.dense.space import Permutations
from qapviz.search.memetic.diversity import DiversityParams
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.space import DONE, Search
from qapviz.search.memetic.sparse.coordinates import SiteTree, coordinates
from qapviz.search.memetic.sparse.embedding import SMOOTHING, Embedding
from qapviz.search.memetic.sparse.graph import Graph, sweep_near
from qapviz.search.memetic.work import WorkCosts, embedding_work
from qapviz.search.method import Step
from qapviz.search.problem_data import GENE
from qapviz.search.traits import Traits

HOT = 0.17
COOL = 0.05
FINAL_HEAT = 0.002
QUENCH_SWEEPS = 60  # at no temperature, as any would melt a start that is all but perfect
TRIAL_SWEEPS = 400  # of the annealing by which starts are compared
TRIALS_END = 0.4  # the share of a child's work after which no more are drawn

EMBEDDING, QUENCH, TRIAL, ANNEALING = range(1, 5)  # the stages


class SparseSpace(Permutations):
    """There is time for so few children that each starts from the best layout."""

    def __init__(self, landscape: Landscape, rng: Array) -> None:
        super().__init__(landscape, rng)
        self.search = SparseSearch(landscape, rng)
        self.operators = [Operator(HOT, 0), Operator(COOL, 0)]
        self.diversity = DiversityParams(children=2, radius=0, reach=0)


class SparseSearch(Search):
    """Anneals the child and some embeddings briefly, and then the best of those at length."""

    def __init__(self, landscape: Landscape, rng: Array) -> None:
        self._landscape = landscape
        n = len(landscape.kinds)
        points = coordinates(landscape.terms.distances[0, :, :n])
        self._order = SiteTree(points).order.astype(GENE)  # the landscape's number for each site
        self._number = np.argsort(self._order).astype(GENE)
        graph = self._graph = Graph.of(landscape.terms, self._order)
        self._embedding = Embedding(graph, points[:, self._order])
        self._coldest = 0.01 * (magnitude(graph.flows).mean() * np.ptp(graph.distances[:, 0]) or 1)
        self.work_costs = WorkCosts.sparse(n, graph.flows.size)
        self._round_work = partial(embedding_work, n, graph.flows.size, len(points))
        self._sites = np.arange(n, dtype=GENE)
        self._best = np.arange(n, dtype=GENE)
        super().__init__(
            rng,
            **dict.fromkeys(("stage", "step", "steps", "starts"), np.int64),
            **dict.fromkeys(("work", "spent", "looks"), np.int64),
            **dict.fromkeys(("cost", "lowest"), landscape.data.flow.dtype),
            **dict.fromkeys(("heat", "temperature"), float),
        )

    @property
    def state(self) -> dict[str, Array]:
        return {"improver": self._stored, "walk_sites": self._sites, "walk_best": self._best}

    @property
    def best(self) -> Array:
        return np.asarray(self._order[self._best])

    @property
    def best_cost(self) -> Cost:
        lowest: Cost = self._counters["lowest"].item()
        return lowest

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        counters = self._counters
        counters["heat"] = operator.heat
        counters["work"] = work
        counters["spent"] = 0
        self._anneal_from(sites, QUENCH, QUENCH_SWEEPS)
        self._best[:], counters["lowest"] = self._sites, counters["cost"]

    def advance(self, work: int) -> int:
        counters = self._counters
        if counters["stage"] == EMBEDDING:
            number = int(counters["step"])
            weighted = bool(counters["starts"] % 2 == 0)
            self._embedding.round(self._rng, self._sites, number, weighted)
            counters["step"] += 1
            done = self._round_work(SMOOTHING[number])
        else:
            done = self._anneal(-(-work // self.work_costs.step))
        counters["spent"] += done
        if counters["step"] >= counters["steps"]:
            self._next_stage()
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        return [
            lambda: sweep_near(self._rng, self._graph, self._sites, self._best, 1.0, 1.0),
            lambda: self._embedding.round(self._rng, self._sites.copy(), 0, True),
        ]

    def _anneal(self, sweeps: int) -> int:
        counters = self._counters
        sites = self._sites
        first = int(counters["step"])
        steps = int(counters["steps"])
        heat = HOT if counters["stage"] == TRIAL else float(counters["heat"])
        last = min(first + sweeps, steps)
        temperature = float(counters["temperature"])
        tenants = np.argsort(sites).astype(GENE)
        cost = counters["cost"].item()
        for step in range(first, last):
            now = between(heat, FINAL_HEAT, step / steps)
            change, temperature = sweep_near(
                self._rng, self._graph, sites, tenants, temperature, now
            )
            cost += change
        counters["step"] = last
        counters["cost"] = cost
        counters["temperature"] = temperature
        counters["looks"] += (last - first) * len(sites)
        if cost < counters["lowest"]:
            self._best[:] = sites
            counters["lowest"] = cost
        return (last - first) * self.work_costs.step

    def _next_stage(self) -> None:
        counters = self._counters
        if counters["stage"] == EMBEDDING:
            start = self._landscape.repaired(self._rng, self._order[self._sites])
            self._anneal_from(start, QUENCH, QUENCH_SWEEPS)
        elif counters["stage"] == QUENCH:
            counters["stage"] = TRIAL
            counters["step"] = 0
            counters["steps"] = TRIAL_SWEEPS
            counters["temperature"] = self._coldest
        elif counters["stage"] == ANNEALING:
            counters["stage"] = DONE
        elif counters["spent"] < TRIALS_END * counters["work"] or not counters["starts"]:
            counters["starts"] += 1
            counters["stage"], counters["step"], counters["steps"] = EMBEDDING, 0, len(SMOOTHING)
        else:
            left = int(counters["work"] - counters["spent"])
            self._anneal_from(self.best, ANNEALING, left // self.work_costs.step)

    def _anneal_from(self, sites: Array, stage: int, sweeps: int) -> None:
        counters = self._counters
        self._sites[:], counters["cost"] = self._number[sites], self._landscape.cost(sites)
        counters["stage"], counters["step"], counters["steps"] = stage, 0, max(1, sweeps)
        counters["temperature"] = 0 if stage == QUENCH else self._coldest
