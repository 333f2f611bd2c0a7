"""Repairs genes that break a constraint, and encodes layouts with shared sites as permutations.

Where a site can hold k plants, each of the n sites has k *seats*. The genes are a permutation of
all seats, and a gene g is a seat on site `g % n`. With one plant to a site, seats are sites.
"""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.ga.pricing import Pricing, price
from qapviz.search.limits import keep_to_limits
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, Limits, ProblemData
from qapviz.search.repair import repair


def seat_count(data: ProblemData) -> int:
    """The number of genes in a member."""
    seats_a_site = int(data.limits.seats.max()) if data.limits else 1
    return len(data.distance) * seats_a_site


@kernel
def repaired_cost(
    rng: Array, data: ProblemData, pricing: Pricing, genes: Array, known: Array, cost: Any
) -> Any:
    """Repair the genes in place, and return their cost. `price` describes `known` and `cost`."""
    return _repaired_cost(rng, data, data.allowed, data.limits, pricing, genes, known, cost)


@kernel
def _repaired_cost(
    rng: Array,
    data: ProblemData,
    allowed: Array | None,
    limits: Limits | None,
    pricing: Pricing,
    genes: Array,
    known: Array,
    cost: Any,
) -> Any:
    # `allowed` and `limits` are arguments of their own, because numba leaves out a branch only if
    # it tests an argument for None.
    if limits is None:
        if allowed is not None:
            repair(rng, allowed, genes)
        return price(data, pricing, genes, known, cost)
    return _reseated(rng, data, limits, genes)


@jit
def _reseated(rng: Array, data: ProblemData, limits: Limits, genes: Array) -> Any:
    """Repair genes that are seats, and return their cost.

    Plants take a site's seats in order, so that equal layouts have equal genes.
    """
    assert data.allowed is not None
    m, n = data.linear.shape
    sites = np.empty(len(data.flow), GENE)
    for plant in range(m):
        sites[plant] = genes[plant] % n
    keep_to_limits(rng, data.allowed, limits, sites)

    next_seats = np.arange(n)
    for plant, site in enumerate(sites):
        genes[plant] = next_seats[site]
        next_seats[site] += n

    place = m  # The empty seats follow the plants.
    for seat in range(len(genes)):
        if seat >= next_seats[seat % n]:
            genes[place] = seat
            place += 1
    return evaluate(data, sites)
