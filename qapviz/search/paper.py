"""The genetic algorithm of Hines, Thorpe, Winiecki and Harris, as one island runs it."""

from typing import NamedTuple

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.search.chance import below, uniform
from qapviz.search.form import Form
from qapviz.search.jit import jit
from qapviz.search.operators import (
    convergence,
    crossover,
    mutation,
    replacement,
    second_chance,
    selection,
)
from qapviz.search.population import Population, copy, cost_in, evaluate, insert
from qapviz.search.repair import repair
from qapviz.settings import Settings

SURVIVORS = 10
NEVER = 2**62

# The cells of an island's tally.
EVALUATIONS, STALLED, CONVERGED = range(3)


class Rules(NamedTuple):
    """The settings that the compiled loop needs. The tolerance is in units of cost."""

    selection_bias: float
    elite_spread: float
    mutation_rate: float
    mutation_swaps: int
    tolerance: float
    stall_limit: int


@jit
def breed(rng: Array, population: Population, rules: Rules, bits: Array, children: Array) -> None:
    """Make six children from three parents and one random bit string."""
    parents = selection(rng, len(population.costs), rules.selection_bias, rules.elite_spread)
    for place in range(len(bits)):
        bits[place] = uniform(rng) < 0.5
    for pair, (a, b) in enumerate(((0, 1), (0, 2), (1, 2))):
        first, second = population.genes[parents[a]], population.genes[parents[b]]
        crossover(first, second, bits, True, children[2 * pair])
        crossover(second, first, bits, False, children[2 * pair + 1])


@jit
def evolve(
    rng: Array,
    form: Form,
    population: Population,
    rules: Rules,
    tally: Array,
    worst: Array,
    iterations: int,
) -> int:
    """Run iterations until the last, a new best cost or convergence, and say how many.

    Convergence and `worst` are taken before the mutant enters. It enters however bad it is, and
    would otherwise hide how alike the rest have grown.
    """
    size, sites = population.genes.shape
    bits = np.empty(sites, np.bool_)
    children = np.empty((6, sites), population.genes.dtype)
    mutant = np.empty(sites, population.genes.dtype)
    best, constrained = population.costs[0], len(form.allowed) > 0
    for iteration in range(iterations):
        breed(rng, population, rules, bits, children)
        for child in children:
            if constrained:
                repair(rng, form.allowed, child)
            replacement(population, child, evaluate(form, child))
        tally[EVALUATIONS] += len(children)
        worst[0] = population.costs[-1]
        converged = convergence(population, rules.tolerance)

        if uniform(rng) < rules.mutation_rate:
            copy(population.genes[below(rng, size)], mutant)
            mutation(rng, mutant, population.plants, rules.mutation_swaps)
            repair(rng, form.allowed, mutant)
            insert(population, mutant, evaluate(form, mutant))
            tally[EVALUATIONS] += 1

        improved = population.costs[0] < best
        tally[STALLED] = 0 if improved else tally[STALLED] + 1
        tally[CONVERGED] = converged or tally[STALLED] >= rules.stall_limit
        if improved or tally[CONVERGED]:
            return iteration + 1
    return iterations


class PaperMethod:
    """A `Method`: steady-state evolution from a random population."""

    def __init__(self, form: Form, settings: Settings, rng: Array) -> None:
        self._form, self._settings, self._rng = form, settings, rng
        self._population = Population.vacant(form, settings.population_size, settings.duplicates)
        self._tally = np.zeros(3, np.int64)
        self._worst = np.zeros(1, form.flow.dtype)
        self._draw(survivors=0)
        self._tolerance = np.array(settings.tolerance * (self.worst_cost - self.best_cost), float)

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
    def evaluations(self) -> int:
        return int(self._tally[EVALUATIONS])

    @property
    def converged(self) -> bool:
        return bool(self._tally[CONVERGED])

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        settings = self._settings
        rules = Rules(
            float(settings.selection_bias),
            float(settings.elite_spread),
            float(mutation_rate),
            settings.mutation_swaps,
            float(self._tolerance),
            min(settings.stall_limit or NEVER, NEVER),
        )
        return evolve(
            self._rng, self._form, self._population, rules, self._tally, self._worst, iterations
        )

    def receive(self, migrant: Array) -> None:
        repair(self._rng, self._form.allowed, migrant)
        cost = evaluate(self._form, migrant)
        if cost < self.best_cost:
            self._tally[STALLED] = 0
        replacement(self._population, migrant, cost)

    def second_chance(self) -> None:
        size = len(self._population.costs)
        self._draw(SURVIVORS if size > SURVIVORS else (size + 1) // 2)

    def rehearse(self) -> None:
        self.evolve(1, 0)
        self.receive(self.best)

    def _draw(self, survivors: int) -> None:
        self._tally[EVALUATIONS] += second_chance(
            self._rng, self._form, self._population, survivors
        )
        self._tally[STALLED] = self._tally[CONVERGED] = 0
        self._worst[0] = self._population.costs[-1]
