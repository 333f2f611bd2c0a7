"""An iteration of the paper's genetic algorithm, in its steps, and the compiled loop over them."""

from typing import NamedTuple

from qapviz.model.arrays import Array
from qapviz.model.events import BY_CROSSOVER, BY_MUTANT
from qapviz.model.island_state import PAIRINGS
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.rows import copy
from qapviz.search.ga.ancestry import Ancestry, enter, inherit, keep_parents, mark_mutations
from qapviz.search.ga.crossover import bit_string, cross
from qapviz.search.ga.mutation import mutation
from qapviz.search.ga.offspring import ENTERED, FIRST_CHILD, MUTANT, NOT_MADE, REFUSED, Offspring
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.replacement import convergence, replacement
from qapviz.search.ga.seats import repaired_cost
from qapviz.search.ga.selection import selection
from qapviz.search.population import Population, insert
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below, uniform

# The cells of an island's tally, and what its cell CONVERGED may hold.
EVALUATIONS, STALLED, CONVERGED, ORIGIN = range(4)
BY_TOLERANCE = 1
BY_STALL_LIMIT = 2
NO_MUTANT = -1


class Params(NamedTuple):
    """The settings that the compiled loop needs. The tolerance is in units of cost."""

    crossover: int
    selection_bias: float
    elite_spread: float
    mutation_swaps: int
    stall_limit: int
    mutation_rate: float
    tolerance: float


class State(NamedTuple):
    """All that an iteration changes."""

    rng: Array
    population: Population
    ancestry: Ancestry
    offspring: Offspring
    tally: Array
    worst: Array
    pricing: Pricing


@kernel
def evolve(data: ProblemData, state: State, params: Params, iterations: int) -> int:
    """Run iterations until the last, a new best cost or convergence, and say how many."""
    rng = state.rng
    population = state.population
    offspring = state.offspring
    for iteration in range(iterations):
        ranks = selection(rng, len(population.costs), params.selection_bias, params.elite_spread)
        take_parents(population, offspring, ranks)
        breed(rng, offspring, params.crossover)
        rank = admit_children(data, state, params)
        if rank != NO_MUTANT:
            mutation(rng, offspring.genes[MUTANT], population.plants, params.mutation_swaps)
            admit_mutant(data, state, rank)
        if is_eventful(state.tally, params.stall_limit):
            return iteration + 1
    return iterations


@kernel
def take_parents(population: Population, offspring: Offspring, ranks: tuple[int, ...]) -> None:
    for parent, rank in enumerate(ranks):
        offspring.ranks[parent], offspring.costs[parent] = rank, population.costs[rank]
        copy(population.genes[rank], offspring.genes[parent])


@kernel
def breed(rng: Array, offspring: Offspring, crossover: int) -> None:
    """Make six children from the three parents and one random bit string."""
    genes = offspring.genes
    bits = offspring.bits
    bit_string(crossover, rng, bits)
    for pairing, (keeper, donor) in enumerate(PAIRINGS):
        child = genes[FIRST_CHILD + pairing]
        keep = pairing % 2 == 0
        cross(crossover, genes[keeper], genes[donor], bits, keep, child, offspring.scratch)


@kernel
def admit_children(data: ProblemData, state: State, params: Params) -> int:
    """Offer them to the population. Then perhaps copy a member to mutate, and give its rank.

    Convergence and `worst` are taken before the mutant enters. It enters however bad it is, and
    would otherwise hide how alike the rest have grown.
    """
    rng, population, ancestry, offspring, tally, worst, pricing = state
    genes = offspring.genes
    costs = offspring.costs
    best = population.costs[0]
    keep_parents(ancestry, offspring.ranks)
    for pairing, (keeper, donor) in enumerate(PAIRINGS):
        row = FIRST_CHILD + pairing
        child = genes[row]
        costs[row] = repaired_cost(rng, data, pricing, child, genes[keeper], costs[keeper])
        offspring.thresholds[row] = population.costs[-1]
        offspring.entries[row] = REFUSED
        if replacement(population, child, costs[row]):
            offspring.entries[row] = ENTERED
            inherit(ancestry, genes, keeper, donor, row)
            enter(ancestry, population.costs, costs[row])
    tally[EVALUATIONS] += len(PAIRINGS)
    tally[STALLED] = 0 if population.costs[0] < best else tally[STALLED] + 1
    tally[CONVERGED] = BY_TOLERANCE if convergence(population, params.tolerance) else 0
    tally[ORIGIN], worst[0] = BY_CROSSOVER, population.costs[-1]
    offspring.entries[MUTANT] = NOT_MADE
    if uniform(rng) >= params.mutation_rate:
        return NO_MUTANT
    rank = below(rng, len(population.costs))
    copy(population.genes[rank], genes[MUTANT])
    return rank


@kernel
def admit_mutant(data: ProblemData, state: State, rank: int) -> None:
    rng, population, ancestry, offspring, tally, _, pricing = state
    mutant = offspring.genes[MUTANT]
    member = population.genes[rank]
    cost = repaired_cost(rng, data, pricing, mutant, member, population.costs[rank])
    offspring.costs[MUTANT] = cost
    tally[EVALUATIONS] += 1
    if cost < population.costs[0]:
        tally[ORIGIN] = BY_MUTANT
        tally[STALLED] = 0
    mark_mutations(ancestry, rank, member, mutant)
    offspring.entries[MUTANT] = REFUSED
    if insert(population, mutant, cost):
        offspring.entries[MUTANT] = ENTERED
        enter(ancestry, population.costs, cost)


@kernel
def is_eventful(tally: Array, stall_limit: int) -> bool:
    """Whether the iteration has found a new best cost, or has ended in convergence."""
    if not tally[CONVERGED] and tally[STALLED] >= stall_limit:
        tally[CONVERGED] = BY_STALL_LIMIT
    return bool(tally[CONVERGED] or not tally[STALLED])
