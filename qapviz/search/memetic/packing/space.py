"""The `Space` of a problem with limits, in which a solution is simply each plant's site."""

from itertools import product

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.searches import PackingParams
from qapviz.search.limits import keep_to_limits
from qapviz.search.memetic.packing.coarsening import coarsenings
from qapviz.search.memetic.packing.multilevel import MultilevelSearch
from qapviz.search.memetic.packing.rule_search import packing_search
from qapviz.search.memetic.space import Search
from qapviz.search.population import Population, evaluate, overwrite
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below, uniform, uniforms


class PackingSpace:
    """A child may break the limits, because the search's penalties lead it back within them."""

    def __init__(self, data: ProblemData, rng: Array, params: PackingParams) -> None:
        assert data.limits
        self._data = data
        self._limits = data.limits
        self._rng = rng
        self._params = params
        self.diversity = params.diversity
        self.polish = params.polish

        levels = coarsenings(data, params.coarsening) if params.coarsening else []
        self.search: Search
        if levels:
            self.search = MultilevelSearch(data, levels, rng, params)
            # A large problem has time for few children, so most operators begin with groups.
            on_levels = product(params.operators, range(1, len(levels) + 1))
            grouped = [operator._replace(level=level) for operator, level in on_levels]
            self.operators = (*grouped, params.operators[0])
        else:
            self.search = packing_search(data, rng, params)
            self.operators = params.operators

    def sites(self, genes: Array) -> Array:
        return genes

    def genes(self, sites: Array) -> Array:
        return sites.copy()

    def cost(self, sites: Array) -> Cost:
        cost: Cost = evaluate(self._data, sites)
        return cost

    def repaired(self, sites: Array) -> Array:
        sites = sites.copy()
        keep_to_limits(self._rng, self._data.mask, self._limits, sites)
        return sites

    def viable(self, child: Array) -> Array:
        """Repair a child only under a move limit, as the search is slow to undo many moves."""
        return self.repaired(child) if self._limits.max_moves < len(child) else child

    def first_guess(self) -> Array:
        return self._limits.feasible.copy()

    def drawn(self, best: Array, models: Array) -> Array:
        if len(models):
            model = models[below(self._rng, len(models))]
            return self._scattered(model, self._params.model_mutation)
        return self._scattered(best, 1)

    def crossover(self, mother: Array, father: Array) -> Array:
        """Some random sites keep the mother's plants. The other plants follow the father."""
        kept = uniforms(self._rng, len(self._limits.capacities)) < self._params.mother_share
        return np.where(kept[mother], mother, father)

    def mutation(self, parent: Array, share: float) -> Array:
        """Either two sites exchange all their plants, or some plants go to random sites."""
        chance = self._params.exchange_chance
        if chance and uniform(self._rng) < chance:
            return self._exchanged(parent)
        return self._scattered(parent, share)

    def _exchanged(self, parent: Array) -> Array:
        """Exchange the plants of two sites, except for those that are not allowed on the other."""
        images = np.arange(len(self._limits.capacities), dtype=parent.dtype)
        one = parent[below(self._rng, len(parent))]
        other = below(self._rng, len(images))
        images[[one, other]] = other, one
        child = images[parent]
        return np.where(self._data.mask[np.arange(len(child)), child], child, parent)

    def _scattered(self, parent: Array, share: float) -> Array:
        """About this share of the plants go to random allowed sites."""
        chosen, where = uniforms(self._rng, 2 * len(parent)).reshape(2, -1)
        child = parent.copy()
        movers = np.flatnonzero(chosen < share)
        # Each mover takes the allowed site that is `where` of the way along its allowed sites.
        counts = self._data.mask[movers].cumsum(axis=1)
        child[movers] = (counts <= where[movers, None] * counts[:, -1:]).sum(axis=1)
        return child

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        """A child competes with the members near it, or with the worst member if none is near."""
        genes = population.genes
        costs = population.costs
        radius = self.diversity.radius_at(progress) * self._limits.max_moves
        near = (genes != sites).sum(axis=1) <= radius
        cost_to_beat = costs[near].min() if near.any() else costs[-1]
        if cost >= cost_to_beat:
            return False

        costs[near] = population.empty
        order = np.argsort(costs, kind="stable")
        genes[:] = genes[order]
        costs[:] = costs[order]
        overwrite(population, sites, cost)
        return True
