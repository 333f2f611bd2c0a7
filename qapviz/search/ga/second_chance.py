"""When a population has converged, and what is kept of it for a second chance."""

from qapviz.search.compiling.jit import kernel
from qapviz.search.population import Population

SURVIVORS = 10


@kernel
def convergence(population: Population, tolerance: float) -> bool:
    """Whether the best and the worst cost are within the tolerance of each other."""
    return bool(population.costs[-1] - population.costs[0] <= tolerance)


def second_chance(population: Population) -> int:
    """Keep the ten best members, and empty the other places for `draw` to fill.

    A population of ten or fewer keeps its better half. Returns the number of members kept.
    """
    size = len(population.costs)
    survivors = SURVIVORS if size > SURVIVORS else (size + 1) // 2
    population.costs[survivors:] = population.empty
    return survivors
