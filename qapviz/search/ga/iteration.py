"""The compiled loop of the paper's genetic algorithm, and the steps of one iteration."""

from typing import NamedTuple

from qapviz.model.arrays import Array
from qapviz.model.events import BY_CROSSOVER, BY_MUTANT
from qapviz.model.island_state import PAIRINGS
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.rows import copy
from qapviz.search.ga.ancestry import Ancestry, enter, inherit, keep_parents, mark_mutations
from qapviz.search.ga.crossover import bit_string, cross
from qapviz.search.ga.mutation import mutation
from qapviz.search.ga.offspring import (
    ENTERED,
    FIRST_CHILD,
    MUTANT,
    NOT_MADE,
    ORIGINAL,
    REFUSED,
    Offspring,
)
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.replacement import replacement
from qapviz.search.ga.seats import repaired_cost
from qapviz.search.ga.second_chance import convergence
from qapviz.search.ga.selection import selection
from qapviz.search.population import Population, insert
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below, uniform

# The cells of `State.tally`.
EVALUATIONS = 0
STALLED = 1  # the iterations since the best cost last fell
CONVERGED = 2  # one of the three values below
ORIGIN = 3  # what made the last new best: BY_CROSSOVER or BY_MUTANT

NOT_CONVERGED = 0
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
    tally: Array  # four counters, in an array so that compiled code can change them
    worst: Array  # one cell: the worst member's cost before the mutant entered
    pricing: Pricing


@kernel
def evolve(data: ProblemData, state: State, params: Params, iterations: int) -> int:
    """Run iterations, and return how many. It ends early at a new best cost or convergence."""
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
    """Copy the members of these ranks into the first rows of `offspring`."""
    for parent, rank in enumerate(ranks):
        offspring.ranks[parent] = rank
        offspring.costs[parent] = population.costs[rank]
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
    """Offer the six children to the population, and decide whether there will be a mutant.

    If so, a random member is copied to the mutant's row, and its rank is returned. Otherwise the
    result is `NO_MUTANT`.
    """
    rng = state.rng
    population = state.population
    ancestry = state.ancestry
    offspring = state.offspring
    tally = state.tally
    genes = offspring.genes
    costs = offspring.costs

    best_before = population.costs[0]
    keep_parents(ancestry, offspring.ranks)
    for pairing, (keeper, donor) in enumerate(PAIRINGS):
        row = FIRST_CHILD + pairing
        child = genes[row]
        costs[row] = repaired_cost(rng, data, state.pricing, child, genes[keeper], costs[keeper])
        offspring.thresholds[row] = population.costs[-1]
        offspring.entries[row] = REFUSED
        if replacement(population, child, costs[row]):
            offspring.entries[row] = ENTERED
            inherit(ancestry, genes, keeper, donor, row)
            enter(ancestry, population.costs, costs[row])

    # Convergence and the worst cost are measured before the mutant enters. It enters however bad
    # it is, and would hide how alike the other members have grown.
    tally[EVALUATIONS] += len(PAIRINGS)
    tally[STALLED] = 0 if population.costs[0] < best_before else tally[STALLED] + 1
    tally[CONVERGED] = BY_TOLERANCE if convergence(population, params.tolerance) else NOT_CONVERGED
    tally[ORIGIN] = BY_CROSSOVER
    state.worst[0] = population.costs[-1]

    offspring.entries[MUTANT] = NOT_MADE
    if uniform(rng) >= params.mutation_rate:
        return NO_MUTANT
    rank = below(rng, len(population.costs))
    copy(population.genes[rank], genes[MUTANT])
    return rank


@kernel
def admit_mutant(data: ProblemData, state: State, rank: int) -> None:
    """Replace the worst member by the mutant, which was made from the member of this rank."""
    population = state.population
    ancestry = state.ancestry
    offspring = state.offspring
    tally = state.tally

    mutant = offspring.genes[MUTANT]
    member = population.genes[rank]
    offspring.original[0] = rank
    offspring.costs[ORIGINAL] = population.costs[rank]
    copy(member, offspring.genes[ORIGINAL])
    copy(mutant, offspring.drafts[MUTANT])

    cost = repaired_cost(state.rng, data, state.pricing, mutant, member, population.costs[rank])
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
    """Apply the stall limit. Return whether the iteration found a new best cost or converged."""
    if tally[CONVERGED] == NOT_CONVERGED and tally[STALLED] >= stall_limit:
        tally[CONVERGED] = BY_STALL_LIMIT
    return bool(tally[CONVERGED] != NOT_CONVERGED or tally[STALLED] == 0)
