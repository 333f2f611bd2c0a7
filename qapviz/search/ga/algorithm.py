"""The paper's genetic algorithm, as one island runs it."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.events import BY_CROSSOVER, BY_MUTANT
from qapviz.model.island_state import GOOD_MEMBERS, PAIRINGS, IterationTrace
from qapviz.model.settings import CROSSOVERS, Settings
from qapviz.search.ga.crossover import bit_string, cross
from qapviz.search.ga.mutation import mutation
from qapviz.search.ga.offspring import ENTERED, FIRST_CHILD, MUTANT, NOT_MADE, REFUSED, Offspring
from qapviz.search.ga.replacement import convergence, draw, replacement, second_chance
from qapviz.search.ga.selection import selection
from qapviz.search.jit import jit
from qapviz.search.population import Population, copy, cost_in, evaluate, insert
from qapviz.search.problem_data import ProblemData
from qapviz.search.repair import repair
from qapviz.search.rng import below, uniform

NEVER = 2**62
DRAWING_STEPS = 5 * 10**7  # of arithmetic in one call of `draw`, which take some 50 ms

# The cells of an island's tally.
EVALUATIONS, STALLED, CONVERGED, ORIGIN = range(4)
BY_TOLERANCE, BY_STALL_LIMIT = 1, 2


class Params(NamedTuple):
    """The settings that the compiled loop needs. The tolerance is in units of cost."""

    crossover: int
    selection_bias: float
    elite_spread: float
    mutation_rate: float
    mutation_swaps: int
    tolerance: float
    stall_limit: int


@jit
def breed(rng: Array, population: Population, offspring: Offspring, params: Params) -> None:
    """Make six children from three parents and one random bit string."""
    genes = offspring.genes
    ranks = selection(rng, len(population.costs), params.selection_bias, params.elite_spread)
    for parent, rank in enumerate(ranks):
        offspring.ranks[parent], offspring.costs[parent] = rank, population.costs[rank]
        copy(population.genes[rank], genes[parent])
    bit_string(params.crossover, rng, offspring.bits)
    for pairing, (keeper, donor) in enumerate(PAIRINGS):
        child = genes[FIRST_CHILD + pairing]
        cross(
            params.crossover, genes[keeper], genes[donor], offspring.bits, pairing % 2 == 0, child
        )


@jit
def evolve(
    rng: Array,
    data: ProblemData,
    population: Population,
    offspring: Offspring,
    tally: Array,
    worst: Array,
    params: Params,
    iterations: int,
) -> int:
    """Run iterations until the last, a new best cost or convergence, and say how many.

    Convergence and `worst` are taken before the mutant enters. It enters however bad it is, and
    would otherwise hide how alike the rest have grown.
    """
    genes, costs, entries = offspring.genes, offspring.costs, offspring.entries
    best, constrained = population.costs[0], len(data.allowed) > 0
    for iteration in range(iterations):
        breed(rng, population, offspring, params)
        for row in range(FIRST_CHILD, MUTANT):
            child = genes[row]
            if constrained:
                repair(rng, data.allowed, child)
            costs[row], offspring.thresholds[row] = evaluate(data, child), population.costs[-1]
            entries[row] = ENTERED if replacement(population, child, costs[row]) else REFUSED
        tally[EVALUATIONS] += len(PAIRINGS)
        bred, worst[0] = population.costs[0], population.costs[-1]
        converged = convergence(population, params.tolerance)

        entries[MUTANT] = NOT_MADE
        if uniform(rng) < params.mutation_rate:
            mutant = genes[MUTANT]
            copy(population.genes[below(rng, len(population.costs))], mutant)
            mutation(rng, mutant, population.plants, params.mutation_swaps)
            repair(rng, data.allowed, mutant)
            costs[MUTANT] = evaluate(data, mutant)
            entries[MUTANT] = ENTERED if insert(population, mutant, costs[MUTANT]) else REFUSED
            tally[EVALUATIONS] += 1

        tally[ORIGIN] = BY_MUTANT if population.costs[0] < bred else BY_CROSSOVER
        improved = population.costs[0] < best
        tally[STALLED] = 0 if improved else tally[STALLED] + 1
        stalled = tally[STALLED] >= params.stall_limit
        tally[CONVERGED] = BY_TOLERANCE if converged else BY_STALL_LIMIT if stalled else 0
        if improved or tally[CONVERGED]:
            return iteration + 1
    return iterations


class PaperMethod:
    """A `Method`: steady-state evolution from a random population."""

    def __init__(self, data: ProblemData, settings: Settings, rng: Array, models: Array) -> None:
        self._data, self._settings, self._rng = data, settings, rng
        self._population = Population.vacant(data, settings.population_size, settings.duplicates)
        self._tally = np.zeros(4, np.int64)
        self._worst = np.zeros(1, data.flow.dtype)
        self._crossover = CROSSOVERS.index(settings.crossover)
        self._offspring = Offspring.of(self._population)
        self._tolerance, self._is_first, self._draws = np.zeros(()), True, 0
        self._begin_drawing(models)

    @property
    def state(self) -> dict[str, Array]:
        return {
            "rng": self._rng,
            "genes": self._population.genes,
            "costs": self._population.costs,
            "tally": self._tally,
            "worst": self._worst,
            "tolerance": self._tolerance,
        }

    @property
    def best(self) -> Array:
        return np.array(self._population.genes[0])

    @property
    def best_cost(self) -> Cost:
        return cost_in(self._population.costs)

    @property
    def worst_cost(self) -> Cost:
        return cost_in(self._worst)

    @property
    def members(self) -> tuple[Array, Array]:
        genes, costs = self._population[:2]
        size = costs.searchsorted(self._population.empty)
        return genes[:size], costs[:size]

    @property
    def origin(self) -> int:
        return int(self._tally[ORIGIN])

    @property
    def evaluations(self) -> int:
        return int(self._tally[EVALUATIONS])

    @property
    def converged(self) -> str | None:
        return (None, "tolerance", "stall_limit")[int(self._tally[CONVERGED])]

    @property
    def drawn(self) -> bool:
        return bool(self._population.costs[-1] != self._population.empty)

    def draw(self) -> None:
        population, before = self._population, self._draws
        most = before + 1 + DRAWING_STEPS // (self._data.flow.size + population.genes.size)
        self._draws = draw(
            self._rng, self._data, population, self._models, self._newcomer, before, most
        )
        self._tally[EVALUATIONS] += self._draws - before
        self._worst[0] = self.members[1][-1]
        if self._is_first:
            self._tolerance[...] = self._settings.tolerance * (self.worst_cost - self.best_cost)

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        settings = self._settings
        params = Params(
            self._crossover,
            float(settings.selection_bias),
            float(settings.elite_spread),
            float(mutation_rate),
            settings.mutation_swaps,
            float(self._tolerance),
            min(settings.stall_limit or NEVER, NEVER),
        )
        arrays = self._rng, self._data, self._population, self._offspring, self._tally, self._worst
        return evolve(*arrays, params, iterations)

    def receive(self, migrant: Array) -> None:
        repair(self._rng, self._data.allowed, migrant)
        cost = evaluate(self._data, migrant)
        if cost < self.best_cost:
            self._tally[STALLED] = 0
        replacement(self._population, migrant, cost)

    def second_chance(self) -> None:
        survivors = second_chance(self._population)
        models = min(survivors, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._tally[STALLED] = self._tally[CONVERGED] = 0
        self._is_first = False
        self._begin_drawing(self._population.genes[:models].copy())

    def trace(self) -> IterationTrace:
        return self._offspring.trace(self._population, self._crossover)

    def warm_up(self) -> None:
        self.evolve(1, 0)
        self.receive(self.best)
        self.trace()

    def _begin_drawing(self, models: Array) -> None:
        self._models, self._newcomer, self._draws = models, self.best, 0
        self.draw()
