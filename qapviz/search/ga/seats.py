"""How the paper's permutations keep to constraints, and stand for layouts with shared sites.

Where a site can hold k plants, each of the n sites has k *seats*. The genes are a permutation of
all seats, and a gene g is a seat on site `g % n`. With one plant to a site, seats are sites.
"""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.jit import inlined, jit
from qapviz.search.limits import keep_to_limits
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, Limits, ProblemData
from qapviz.search.repair import repair


def seat_count(data: ProblemData) -> int:
    return len(data.distance) * (int(data.limits.seats.max()) if data.limits else 1)


@inlined
def repaired_cost(rng: Array, data: ProblemData, genes: Array) -> Any:
    """Make the genes keep to all constraints, and say what they then cost."""
    return evaluate(data, _repaired(rng, data.allowed, data.limits, genes))


@inlined
def _repaired(rng: Array, allowed: Array, limits: Limits | None, genes: Array) -> Array:
    if limits is None:  # numba compiles only the branch that it needs
        if len(allowed):
            repair(rng, allowed, genes)
        return genes
    return _reseated(rng, allowed, limits, genes)


@jit
def _reseated(rng: Array, allowed: Array, limits: Limits, genes: Array) -> Array:
    """Returns the sites. Plants take a site's seats in order, so that equal layouts are equal."""
    (m, n), sites = allowed.shape, np.empty(len(allowed), GENE)
    for plant in range(m):
        sites[plant] = genes[plant] % n
    keep_to_limits(rng, allowed, limits, sites)
    next_seats = np.arange(n)
    for plant, site in enumerate(sites):
        genes[plant] = next_seats[site]
        next_seats[site] += n
    place = m
    for seat in range(len(genes)):
        if seat >= next_seats[seat % n]:
            genes[place] = seat
            place += 1
    return sites
