"""Moves plants off the sites where they are not allowed."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit
from qapviz.search.rng import shuffle

NOBODY = -1


@jit
def repair(rng: Array, allowed: Array, genes: Array) -> None:
    """Make a solution keep to `allowed`. One that already does is left as it is."""
    astray = 0
    for plant in range(len(allowed)):
        astray += not allowed[plant, genes[plant]]
    if not astray:
        return
    tenants = np.full(len(genes), NOBODY)
    order = genes.copy()
    shuffle(rng, order)
    for plant in range(len(allowed)):
        if allowed[plant, genes[plant]]:
            tenants[genes[plant]] = plant
    for plant in range(len(allowed)):
        if tenants[genes[plant]] != plant:
            _rehouse(allowed, genes, tenants, order, plant)
    place = len(allowed)
    for site in order:
        if tenants[site] == NOBODY:
            genes[place] = site
            place += 1


@jit
def _rehouse(allowed: Array, genes: Array, tenants: Array, order: Array, homeless: int) -> None:
    """Find a site for a plant by the shortest chain of others that each move up."""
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
                vacant = site
                plant = NOBODY
                while plant != homeless:
                    plant = wanted_by[vacant]
                    tenants[vacant] = plant
                    genes[plant], vacant = vacant, genes[plant]
                return
            queue[tail] = tenants[site]
            tail += 1
        head += 1
