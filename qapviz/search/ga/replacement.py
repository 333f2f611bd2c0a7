"""How members enter a population: a child replaces the worst, and random ones fill empty places."""

from typing import Any

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.ga.ancestry import Ancestry, enter
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.seats import repaired_cost
from qapviz.search.population import Population, insert, overwrite, seeding
from qapviz.search.problem_data import ProblemData

MOST_DRAWS = 20  # After this many draws for each place, duplicates are accepted.


@kernel
def replacement(population: Population, child: Array, cost: Any) -> bool:
    """Replace the worst member by the child, if the child is better. Return whether it entered."""
    return cost < population.costs[-1] and insert(population, child, cost)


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
    """Fill empty places with random members, and return the number of draws so far.

    `drawn` is that number before this call, and the call ends when it reaches `most`. `newcomer` is
    working space for one member.
    """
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
