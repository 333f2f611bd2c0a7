"""The `Space` of the plain problem, in which each site has one plant or none."""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.memetic import operators
from qapviz.search.memetic.dense.landscape import Landscape
from qapviz.search.memetic.dense.local_search import LocalSearch
from qapviz.search.memetic.diversity import DiversityParams, LayoutDistance, replacement
from qapviz.search.memetic.editions import Edition
from qapviz.search.memetic.variation import crossover, far_half, mutation
from qapviz.search.population import Population, seeding
from qapviz.search.rng import below
from qapviz.search.traits import Traits


class Permutations:
    """All of a `Space` but its search."""

    diversity: DiversityParams
    cohesive = False

    def __init__(self, landscape: Landscape, rng: Array) -> None:
        self._landscape = landscape
        self._rng = rng
        self._metric = LayoutDistance.of(landscape)

    def sites(self, genes: Array) -> Array:
        return self._landscape.sites(genes)

    def genes(self, sites: Array) -> Array:
        return self._landscape.genes(sites)

    def cost(self, sites: Array) -> Cost:
        return self._landscape.cost(sites)

    def repaired(self, sites: Array) -> Array:
        return self._landscape.repaired(self._rng, sites)

    def viable(self, child: Array) -> Array:
        return self.repaired(child)

    def first_guess(self) -> Array:
        return self.repaired(self._landscape.first_guess())

    def drawn(self, best: Array, models: Array) -> Array:
        seeding(self._rng, models, len(best), sites := best.copy())
        return sites

    def crossover(self, mother: Array, father: Array) -> Array:
        landscape = self._landscape
        n = len(mother)
        chances = np.full(n, 0.5)
        if self.cohesive:
            chances = far_half(self._metric.distance[below(self._rng, n), :n])
        return crossover(self._rng, mother, father, landscape.kinds, landscape.symmetries, chances)

    def mutation(self, parent: Array, share: float) -> Array:
        return mutation(self._rng, parent, self._landscape.kinds, share)

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        radius, reach = (self._landscape.movers * share for share in self.diversity.at(progress))
        return replacement(population, sites, cost, self._metric, radius, reach)


class PermutationSpace(Permutations):
    def __init__(self, landscape: Landscape, rng: Array, edition: Edition, traits: Traits) -> None:
        super().__init__(landscape, rng)
        strategy = edition.strategy(landscape.geometric, traits)
        self.search = LocalSearch(landscape, rng, strategy.candidates)
        self.operators = operators.suited_to(landscape, traits, strategy.operators)
        self.diversity = strategy.diversity
        self.cohesive = strategy.cohesive
