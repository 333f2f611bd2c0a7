"""Moves plants off the sites where they are not allowed."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.rng import shuffle

NOBODY = -1


@jit
def repair(rng: Array, allowed: Array, genes: Array) -> None:
    """Change a solution so that it keeps to `allowed`. A solution that does is left as it is."""
    if _all_allowed(allowed, genes):
        return
    order = genes.copy()  # in which sites are tried
    shuffle(rng, order)

    tenants = np.full(len(genes), NOBODY)
    for plant in range(len(allowed)):
        if allowed[plant, genes[plant]]:
            tenants[genes[plant]] = plant
    for plant in range(len(allowed)):
        if tenants[genes[plant]] != plant:
            _rehouse(allowed, genes, tenants, order, plant)

    # The empty sites follow the plants' sites in the genes.
    place = len(allowed)
    for site in order:
        if tenants[site] == NOBODY:
            genes[place] = site
            place += 1


@kernel
def _all_allowed(allowed: Array, genes: Array) -> bool:
    astray = 0
    for plant in range(len(allowed)):
        astray += not allowed[plant, genes[plant]]  # no branch, as this runs for every child
    return astray == 0


@jit
def _rehouse(allowed: Array, genes: Array, tenants: Array, order: Array, homeless: int) -> None:
    """Give a plant an allowed site, by the shortest chain of plants that each take the next's site.

    This is a breadth-first search for an augmenting path, which ends on a vacant site.
    """
    wanted_by = np.full(len(genes), NOBODY)
    queue = np.empty(len(allowed), np.int64)
    queue[0] = homeless
    head = 0
    tail = 1
    while head < tail:
        for site in order:
            if wanted_by[site] != NOBODY or not allowed[queue[head], site]:
                continue
            wanted_by[site] = queue[head]
            if tenants[site] == NOBODY:
                _move_along(genes, tenants, wanted_by, site, homeless)
                return
            queue[tail] = tenants[site]
            tail += 1
        head += 1


@kernel
def _move_along(genes: Array, tenants: Array, wanted_by: Array, vacant: Any, homeless: int) -> None:
    """Follow the chain back from a vacant site, and move each plant to the site that it wants."""
    plant = NOBODY
    while plant != homeless:
        plant = wanted_by[vacant]
        tenants[vacant] = plant
        genes[plant], vacant = vacant, genes[plant]
