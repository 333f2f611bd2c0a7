"""The genetic operators for problems in which each site has at most one plant."""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.edition import BreedingParams
from qapviz.search.editions.strategies import DiversityParams
from qapviz.search.memetic.diversity import LayoutDistance, replacement
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.variation import crossover, farthest, mutation
from qapviz.search.population import Population, seeding
from qapviz.search.rng import below


class Permutations:
    """What the dense and the sparse `Space` share: all but the local search and its operators."""

    def __init__(
        self,
        landscape: Landscape,
        rng: Array,
        breeding: BreedingParams,
        diversity: DiversityParams,
        cohesive: bool = False,
    ) -> None:
        self.diversity = diversity
        self._landscape = landscape
        self._rng = rng
        self._breeding = breeding
        self._cohesive = cohesive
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
        sites = best.copy()
        seeding(self._rng, models, len(sites), sites)
        return sites

    def crossover(self, mother: Array, father: Array) -> Array:
        landscape = self._landscape
        n = len(mother)
        if self._cohesive:
            centre = below(self._rng, n)
            chances = farthest(self._metric.distance[centre, :n], self._breeding.father_share)
        else:
            chances = np.full(n, self._breeding.father_share)
        return crossover(self._rng, mother, father, landscape.kinds, landscape.symmetries, chances)

    def mutation(self, parent: Array, share: float) -> Array:
        return mutation(self._rng, parent, self._landscape.kinds, share)

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        radius = self._landscape.movers * self.diversity.radius_at(progress)
        reach = self._landscape.movers * self.diversity.reach_at(progress)
        return replacement(population, sites, cost, self._metric, radius, reach)
