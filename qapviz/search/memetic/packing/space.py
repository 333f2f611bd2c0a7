"""The `Space` of a problem with limits, in which a solution is simply each plant's site."""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.limits import keep_to_limits
from qapviz.search.memetic.diversity import DiversityParams
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.packing.search import PenaltySearch
from qapviz.search.population import Population, evaluate, overwrite
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import uniforms

HEATS = (0.5, 0.15, 1.5)


class PackingSpace:
    """A child may break the limits, as the search's penalties then lead it back."""

    def __init__(self, data: ProblemData, rng: Array) -> None:
        assert data.limits
        self._data = data
        self._limits = data.limits
        self._rng = rng
        self.search = PenaltySearch(data, rng)
        self.operators = [Operator(heat, 0) for heat in HEATS]
        self.diversity = DiversityParams(children=700, radius=0.4, reach=0)

    def sites(self, genes: Array) -> Array:
        return genes

    def genes(self, sites: Array) -> Array:
        return sites.copy()

    def cost(self, sites: Array) -> Cost:
        cost: Cost = evaluate(self._data, sites)
        return cost

    def repaired(self, sites: Array) -> Array:
        keep_to_limits(self._rng, self._data.mask, self._limits, sites := sites.copy())
        return sites

    def viable(self, child: Array) -> Array:
        """Far more moves than are allowed would take the search long to undo."""
        return self.repaired(child) if self._limits.max_moves < len(child) else child

    def first_guess(self) -> Array:
        return self._limits.feasible.copy()

    def drawn(self, best: Array, models: Array) -> Array:
        if len(models):
            return self.mutation(models[int(uniforms(self._rng, 1)[0] * len(models))], 0.25)
        return self.mutation(best, 1)

    def crossover(self, mother: Array, father: Array) -> Array:
        """Half of the sites keep the mother's plants. The other plants follow the father."""
        kept = uniforms(self._rng, len(self._limits.capacities)) < 0.5
        return np.where(kept[mother], mother, father)

    def mutation(self, parent: Array, share: float) -> Array:
        """About this share of the plants go to random allowed sites."""
        chosen, where = uniforms(self._rng, 2 * len(parent)).reshape(2, -1)
        child = parent.copy()
        movers = np.flatnonzero(chosen < share)
        counts = self._data.mask[movers].cumsum(axis=1)
        child[movers] = (counts <= where[movers, None] * counts[:, -1:]).sum(axis=1)
        return child

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        """As for permutations: a child competes with those near it, or else with the worst."""
        genes = population.genes
        costs = population.costs
        radius = self.diversity.at(progress)[0] * self._limits.max_moves
        near = (genes != sites).sum(axis=1) <= radius
        if (costs[near] <= cost).any() or not (near.any() or cost < costs[-1]):
            return False
        costs[near] = population.empty
        order = np.argsort(costs, kind="stable")
        genes[:], costs[:] = genes[order], costs[order]
        overwrite(population, sites, cost)
        return True
