"""Crossover and mutation of permutations.

Plants that are interchangeable (*twins*) are of one *kind*, and the operators work on kinds. They
also treat a layout and its mirror images as the same.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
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
    """Compare two layouts' `tenants` under each symmetry of the sites.

    Returns the fewest sites on which they differ, and the index of the symmetry that gives this.
    """
    fewest = len(ours) + 1
    nearest = 0
    for symmetry in range(len(symmetries)):
        differing = 0
        for site in range(len(ours)):
            differing += ours[site] != theirs[symmetries[symmetry, site]]  # without a branch
        if differing < fewest:
            fewest = differing
            nearest = symmetry
    return fewest, nearest


@jit
def crossover(
    rng: Array, first: Array, second: Array, kinds: Array, symmetries: Array, chances: Array
) -> Array:
    """A child that keeps what its parents share.

    A site on which they differ follows the second parent with the probability `chances[site]`, if
    the plant that it wants is still free. A site that is not drawn follows the first parent.
    """
    ours = tenants(first, kinds)
    theirs = tenants(second, kinds)
    image = symmetries[nearest_image(ours, theirs, symmetries)[1]]
    wishes = np.empty(len(first), np.int64)
    for site in range(len(first)):
        wishes[site] = theirs[image[site]]
        if ours[site] != wishes[site] and uniform(rng) < chances[site]:
            ours[site] = VACANT
    return _completed(rng, ours, wishes, kinds)


def farthest(distances: Array, share: float) -> Array:
    """The chances for Drezner's cohesive crossover, given the distances from one site.

    They are 1 for this share of the sites, the farthest ones, and 0 for the rest.
    """
    near_count = int((1 - share) * len(distances))
    chances = np.zeros(len(distances))
    chances[np.argsort(distances, kind="stable")[near_count:]] = 1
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
    """Each plant's site, given the kind of plant on some of the sites.

    A vacant site gets the kind that it wishes for, while plants of that kind are left. The
    remaining plants go to the remaining sites at random.
    """
    n = len(kinds)
    sites = np.empty(n, kinds.dtype)
    order = np.empty(n, kinds.dtype)
    next_of_kind = np.empty(n, np.int64)  # A kind's plants are numbered upwards from the kind.
    for index in range(n):
        sites[index] = n  # not placed yet
        order[index] = index
        next_of_kind[index] = index
    shuffle(rng, order)

    taken = np.zeros(n, np.bool_)
    for wanted in (on_site, wishes):
        _grant(wanted, kinds, order, next_of_kind, sites, taken)

    plant = 0
    for site in order:
        if not taken[site]:
            while sites[plant] < n:
                plant += 1
            sites[plant] = site
    return sites


@kernel
def _grant(
    wanted: Array, kinds: Array, order: Array, next_of_kind: Array, sites: Array, taken: Array
) -> None:
    """Give each free site the kind of plant that it wants, if such a plant is left."""
    for site in order:
        kind = wanted[site]
        if kind != VACANT and not taken[site]:
            plant = next_of_kind[kind]
            if plant < len(kinds) and kinds[plant] == kind:
                sites[plant] = site
                taken[site] = True
                next_of_kind[kind] += 1
