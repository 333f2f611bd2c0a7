"""Who enters a population: a better child or, once it has converged, new members."""

from typing import Any

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.ga.ancestry import Ancestry, enter
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.seats import repaired_cost
from qapviz.search.population import Population, insert, overwrite, seeding
from qapviz.search.problem_data import ProblemData

SURVIVORS = 10  # of a second chance
MOST_DRAWS = 20  # for each place in a population


@kernel
def replacement(population: Population, child: Array, cost: Any) -> bool:
    """Steady state: a child replaces the worst member if it is better."""
    return cost < population.costs[-1] and insert(population, child, cost)


@kernel
def convergence(population: Population, tolerance: float) -> bool:
    """Whether the best and the worst cost are within the tolerance of each other."""
    return bool(population.costs[-1] - population.costs[0] <= tolerance)


def second_chance(population: Population) -> int:
    """Keep the best members, and say how many. The other places are left for `draw` to fill."""
    size = len(population.costs)
    survivors = SURVIVORS if size > SURVIVORS else (size + 1) // 2
    population.costs[survivors:] = population.empty
    return survivors


@jit
def draw(
    rng: Array,
    data: ProblemData,
    population: Population,
    ancestry: Ancestry,
    pricing: Pricing,
    models: Array,
    newcomer: Array,
    drawn: int,
    most: int,
) -> int:
    """Fill empty places with new members, until `most` are drawn in all. Says how many are."""
    while population.costs[-1] == population.empty and drawn < most:
        seeding(rng, models, population.plants, newcomer)
        cost = repaired_cost(rng, data, pricing, newcomer, newcomer[:0], population.empty)
        if drawn >= MOST_DRAWS * len(population.costs):
            # The constraints leave too few layouts to fill the population without duplicates.
            overwrite(population, newcomer, cost)
            enter(ancestry, population.costs, cost)
        elif insert(population, newcomer, cost):
            enter(ancestry, population.costs, cost)
        drawn += 1
    return drawn
