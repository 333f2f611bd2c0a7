"""Crossover and mutation that see through twin plants and mirrored layouts."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit
from qapviz.search.rng import shuffle, uniform

VACANT = -1


@jit
def tenants(sites: Array, kinds: Array) -> Array:
    """The kind of plant on each site."""
    on_site = np.empty(len(sites), np.int64)
    for plant in range(len(sites)):
        on_site[sites[plant]] = kinds[plant]
    return on_site


@jit
def nearest_image(ours: Array, theirs: Array, symmetries: Array) -> tuple[int, int]:
    """Given two layouts' tenants, the fewest sites on which they differ, and by which symmetry."""
    fewest = len(ours) + 1
    nearest = 0
    for symmetry in range(len(symmetries)):
        differing = 0
        for site in range(len(ours)):
            differing += ours[site] != theirs[symmetries[symmetry, site]]
        if differing < fewest:
            fewest = differing
            nearest = symmetry
    return fewest, nearest


@jit
def crossover(
    rng: Array, first: Array, second: Array, kinds: Array, symmetries: Array, chances: Array
) -> Array:
    """A child that keeps what its parents share. Other sites follow the second at their chance."""
    ours = tenants(first, kinds)
    theirs = tenants(second, kinds)
    image = symmetries[nearest_image(ours, theirs, symmetries)[1]]
    wishes = np.empty(len(first), np.int64)
    for site in range(len(first)):
        wishes[site] = theirs[image[site]]
        if ours[site] != wishes[site] and uniform(rng) < chances[site]:
            ours[site] = VACANT
    return _completed(rng, ours, wishes, kinds)


def far_half(distances: Array) -> Array:
    """The chances for cohesive crossover (Drezner), given the distances from one site."""
    chances = np.zeros(len(distances))
    chances[np.argsort(distances, kind="stable")[len(distances) // 2 :]] = 1
    return chances


@jit
def mutation(rng: Array, parent: Array, kinds: Array, share: float) -> Array:
    """A copy in which about this share of the plants are shuffled among their sites."""
    ours = tenants(parent, kinds)
    for site in range(len(ours)):
        if uniform(rng) < share:
            ours[site] = VACANT
    return _completed(rng, ours, ours, kinds)


@jit
def _completed(rng: Array, on_site: Array, wishes: Array, kinds: Array) -> Array:
    """Each plant's site. Vacant sites get their wish while such plants are left, the rest any."""
    n = len(kinds)
    sites = np.empty(n, kinds.dtype)
    order = np.empty(n, kinds.dtype)
    next_of_kind = np.empty(n, np.int64)  # twins are numbered on from their kind
    for index in range(n):
        sites[index], order[index], next_of_kind[index] = n, index, index
    shuffle(rng, order)
    taken = np.zeros(n, np.bool_)
    for wanted in (on_site, wishes):
        for site in order:
            kind = wanted[site]
            if kind != VACANT and not taken[site]:
                plant = next_of_kind[kind]
                if plant < n and kinds[plant] == kind:
                    sites[plant] = site
                    taken[site] = True
                    next_of_kind[kind] += 1
    plant = 0
    for site in order:
        if not taken[site]:
            while sites[plant] < n:
                plant += 1
            sites[plant] = site
    return sites
