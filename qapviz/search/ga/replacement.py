"""Who enters a population: a better child or, once it has converged, new members."""

from typing import Any

from qapviz.model.arrays import Array
from qapviz.search.jit import jit
from qapviz.search.population import Population, evaluate, insert, overwrite, seeding
from qapviz.search.problem_data import ProblemData
from qapviz.search.repair import repair

MOST_DRAWS = 20  # for each place in a population


@jit
def replacement(population: Population, child: Array, cost: Any) -> bool:
    """Steady state: a child replaces the worst member if it is better."""
    return cost < population.costs[-1] and insert(population, child, cost)


@jit
def convergence(population: Population, tolerance: float) -> bool:
    """Whether the best and the worst cost are within the tolerance of each other."""
    return bool(population.costs[-1] - population.costs[0] <= tolerance)


@jit
def second_chance(
    rng: Array, data: ProblemData, population: Population, survivors: int, models: Array
) -> int:
    """Keep the best members and draw the rest anew. Returns the number of evaluations."""
    for rank in range(survivors, len(population.costs)):
        population.costs[rank] = population.empty
    newcomer = population.genes[0].copy()
    evaluations = 0
    while population.costs[-1] == population.empty:
        seeding(rng, models, population.plants, newcomer)
        repair(rng, data.allowed, newcomer)
        if evaluations < MOST_DRAWS * len(population.costs):
            insert(population, newcomer, evaluate(data, newcomer))
        else:  # The constraints leave too few layouts to fill the population without duplicates.
            overwrite(population, len(population.costs) - 1, newcomer, evaluate(data, newcomer))
        evaluations += 1
    return evaluations
