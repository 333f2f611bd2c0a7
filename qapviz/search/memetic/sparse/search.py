"""The sparse local search, which compares several starts and then anneals the best at length.

The first start is the child, and each later one is a new embedding. A start is quenched, and then
annealed briefly as a trial.
"""

import math

import numpy as np

from qapviz.model.arrays import Array, Cost, magnitude
from qapviz.search.editions.searches import SparseParams
from qapviz.search.editions.strategies import Operator, Traits
from qapviz.search.memetic.cooling import between
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.space import DONE, Search
from qapviz.search.memetic.sparse.coordinates import coordinates
from qapviz.search.memetic.sparse.embedding import Embedding
from qapviz.search.memetic.sparse.graph import Graph, sweep_near
from qapviz.search.memetic.sparse.site_tree import SiteTree
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.method import Step
from qapviz.search.problem_data import GENE

EMBEDDING, QUENCH, TRIAL, ANNEALING = range(1, 5)  # the stages


class SparseSearch(Search):
    """Searches on a `Graph`, whose sites are numbered so that near ones are close in memory."""

    def __init__(self, landscape: Landscape, rng: Array, params: SparseParams) -> None:
        self._landscape = landscape
        self._params = params
        n = len(landscape.kinds)

        points = coordinates(landscape.terms.distances[0, :, :n], params.coordinates)
        tree = SiteTree(points, params.embedding.cut_window)
        self._order = tree.order.astype(GENE)  # the landscape's number for each site of the graph
        self._number = np.argsort(self._order).astype(GENE)  # the inverse

        graph = Graph.of(landscape.terms, self._order, params.near_sites)
        self._graph = graph
        self._embedding = Embedding(graph, points[:, self._order], params.embedding)
        typical_cost = magnitude(graph.flows).mean() * np.ptp(graph.distances[:, 0])
        self._first_temperature = params.cooling.first_temperature * (typical_cost or 1)
        self.work_costs = WorkCosts.sparse(n, graph.flows.size, params.work)

        self._sites = np.arange(n, dtype=GENE)
        self._best = np.arange(n, dtype=GENE)
        super().__init__(
            rng,
            stage=np.int64,
            step=np.int64,  # the sweeps of this stage so far, or the rounds of an embedding
            steps=np.int64,  # the number that the stage takes
            starts=np.int64,  # the embeddings since the run began
            work=np.int64,  # that is planned for the child
            spent=np.int64,  # on the child
            looks=np.int64,
            cost=landscape.data.flow.dtype,  # of `_sites`
            lowest=landscape.data.flow.dtype,  # of `_best`
            heat=float,
            temperature=float,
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
        self._quench(sites)
        self._best[:] = self._sites
        counters["lowest"] = counters["cost"]

    def advance(self, work: int) -> int:
        counters = self._counters
        if counters["stage"] == EMBEDDING:
            done = self._embed()
        else:
            done = self._anneal(sweeps=math.ceil(work / self.work_costs.step))
        counters["spent"] += done
        if counters["step"] >= counters["steps"]:
            self._next_stage()
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        cooling = self._params.cooling
        return [
            lambda: sweep_near(self._rng, self._graph, self._sites, self._best, cooling, 1.0, 1.0),
            lambda: self._embedding.round(self._rng, self._sites.copy(), 0, True),
        ]

    def _embed(self) -> int:
        """Do one round of the embedding, and return its work."""
        counters = self._counters
        params = self._params.embedding
        number = int(counters["step"])
        weighted = bool(counters["starts"] % params.weighted_period == 0)
        self._embedding.round(self._rng, self._sites, number, weighted)
        counters["step"] += 1
        return self._embedding.work(number, self._params.work)

    def _anneal(self, sweeps: int) -> int:
        """Do so many sweeps, but stop at the end of the stage. Returns their work."""
        counters = self._counters
        params = self._params
        sites = self._sites
        steps = int(counters["steps"])
        first = int(counters["step"])
        last = min(first + sweeps, steps)
        first_heat = params.trial_heat if counters["stage"] == TRIAL else float(counters["heat"])

        tenants = np.argsort(sites).astype(GENE)
        temperature = float(counters["temperature"])
        cost = counters["cost"].item()
        for step in range(first, last):
            heat = between(first_heat, params.cooling.final_heat, step / steps)
            change, temperature = sweep_near(
                self._rng, self._graph, sites, tenants, params.cooling, temperature, heat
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
        params = self._params
        if counters["stage"] == EMBEDDING:
            self._quench(self._landscape.repaired(self._rng, self._order[self._sites]))
        elif counters["stage"] == QUENCH:
            self._enter(TRIAL, params.trial_sweeps)
            counters["temperature"] = self._first_temperature
        elif counters["stage"] == ANNEALING:
            counters["stage"] = DONE
        elif counters["spent"] < params.trials_end * counters["work"] or not counters["starts"]:
            counters["starts"] += 1
            self._enter(EMBEDDING, len(params.embedding.smoothing_steps))
        else:
            self._stand_on(self.best)
            left = int(counters["work"] - counters["spent"])
            self._enter(ANNEALING, left // self.work_costs.step)
            counters["temperature"] = self._first_temperature

    def _quench(self, sites: Array) -> None:
        """Begin to descend from a layout, at temperature 0."""
        self._stand_on(sites)
        self._enter(QUENCH, self._params.quench_sweeps)
        self._counters["temperature"] = 0

    def _stand_on(self, sites: Array) -> None:
        """Go to a layout that is given in the landscape's numbering."""
        self._sites[:] = self._number[sites]
        self._counters["cost"] = self._landscape.cost(sites)

    def _enter(self, stage: int, steps: int) -> None:
        self._counters["stage"] = stage
        self._counters["step"] = 0
        self._counters["steps"] = max(1, steps)
