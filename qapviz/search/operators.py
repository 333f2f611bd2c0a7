"""The operators of the paper's Method section, one function each."""

import math
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.search.chance import below, normal, uniform
from qapviz.search.form import Form
from qapviz.search.jit import jit
from qapviz.search.population import Population, evaluate, insert, overwrite
from qapviz.search.repair import repair
from qapviz.search.seeding import seeding

ELITE_SHARE = 0.1
MOST_DRAWS = 20  # for each place in a population


@jit
def selection(rng: Array, size: int, bias: float, spread: float) -> tuple[int, int, int]:
    """The ranks of three parents: two by linear bias, one from the best tenth."""
    return linear_rank(rng, size, bias), linear_rank(rng, size, bias), elite_rank(rng, size, spread)


@jit
def linear_rank(rng: Array, size: int, bias: float) -> int:
    """A rank whose likelihood falls in a straight line from `bias` to `2 - bias` times the mean."""
    u = uniform(rng)
    share = 2 * u / (bias + math.sqrt(bias * bias - 4 * (bias - 1) * u))  # inverts the CDF
    return min(int(share * size), size - 1)


@jit
def elite_rank(rng: Array, size: int, spread: float) -> int:
    """A rank in the best tenth, from a normal distribution that peaks at the best member."""
    while True:
        share = abs(normal(rng)) * spread
        if share < 1:
            return int(share * math.ceil(size * ELITE_SHARE))


@jit
def crossover(keeper: Array, donor: Array, bits: Array, keep: bool, child: Array) -> None:
    """Uniform order-based crossover (Davis).

    The child has the keeper's genes where the bit equals `keep`, and the other genes in the
    order that they have in the donor.
    """
    kept = np.empty(len(bits), np.bool_)
    for place in range(len(bits)):
        kept[keeper[place]] = bits[place] == keep
    rest = np.empty(len(bits) + 1, donor.dtype)
    # Counting in place of branching: the bits are random, so a processor cannot predict them.
    size = 0
    for gene in donor:
        rest[size] = gene
        size += not kept[gene]
    taken = 0
    for place in range(len(bits)):
        own, given = keeper[place], rest[taken]
        child[place] = own if bits[place] == keep else given
        taken += bits[place] != keep


@jit
def replacement(population: Population, child: Array, cost: Any) -> bool:
    """Steady state: a child replaces the worst member if it is better."""
    return cost < population.costs[-1] and insert(population, child, cost)


@jit
def mutation(rng: Array, genes: Array, plants: int, swaps: int) -> None:
    """Swap a random plant with whatever is on another site, `swaps` times."""
    for _ in range(swaps):
        plant = below(rng, plants)
        other = (plant + 1 + below(rng, len(genes) - 1)) % len(genes)
        genes[plant], genes[other] = genes[other], genes[plant]


@jit
def convergence(population: Population, tolerance: float) -> bool:
    """Whether the best and the worst cost are within the tolerance of each other."""
    return bool(population.costs[-1] - population.costs[0] <= tolerance)


@jit
def second_chance(
    rng: Array, form: Form, population: Population, survivors: int, models: Array
) -> int:
    """Keep the best members and draw the rest anew. Returns the number of evaluations."""
    for rank in range(survivors, len(population.costs)):
        population.costs[rank] = population.empty
    stranger = population.genes[0].copy()
    evaluations = 0
    while population.costs[-1] == population.empty:
        seeding(rng, models, population.plants, stranger)
        repair(rng, form.allowed, stranger)
        if evaluations < MOST_DRAWS * len(population.costs):
            insert(population, stranger, evaluate(form, stranger))
        else:  # The constraints leave too few layouts to fill the population without duplicates.
            overwrite(population, len(population.costs) - 1, stranger, evaluate(form, stranger))
        evaluations += 1
    return evaluations
