"""A smoother stand-in for the distances of a sparse problem.

With few flows, a very good layout uses only the shortest distances. The longer distances may give
no hint of where that layout is, and then local search rarely finds it. Replacing each distance by
the number of hops between near sites gives the search a slope towards it.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit
from qapviz.search.editions.analysis import SmoothingParams


def smoothed(flow: Array, distance: Array, params: SmoothingParams) -> Array | None:
    """The hops between sites, with about as many pairs one hop apart as there are flows.

    Returns None if the problem is not sparse, has negative flows, or has such distances already.
    """
    n = len(flow)
    links = np.count_nonzero((flow != 0) | (flow.T != 0))
    most_links = min(params.most_links * n, params.most_density * n**2)
    if not 0 < links <= most_links or flow.min() < 0:
        return None

    both_ways = distance.astype(float) + distance.T
    np.fill_diagonal(both_ways, np.inf)
    longest_hop = np.partition(both_ways, links - 1, axis=None)[links - 1]
    near = both_ways <= longest_hop
    if near.sum() > params.most_neighbours * n:
        return None

    hops = hops_between(near)
    return None if np.array_equal(hops, distance) else hops


def hops_between(near: Array) -> Array:
    """The fewest hops between each two sites. Unconnected sites get one more than the maximum."""
    sites, neighbours = np.nonzero(near)
    hops = _hops(np.searchsorted(sites, np.arange(len(near) + 1)), neighbours.copy())
    hops[hops < 0] = hops.max() + 1
    return hops


@jit
def _hops(starts: Array, neighbours: Array) -> Array:
    """Breadth-first search from each site, with -1 for the sites that it does not reach."""
    n = len(starts) - 1
    hops = np.full((n, n), -1)
    queue = np.empty(n, np.int64)
    for origin in range(n):
        hops[origin, origin] = 0
        queue[0] = origin
        head = 0
        tail = 1
        while head < tail:
            site = queue[head]
            head += 1
            for other in neighbours[starts[site] : starts[site + 1]]:
                if hops[origin, other] < 0:
                    hops[origin, other] = hops[origin, site] + 1
                    queue[tail] = other
                    tail += 1
    return hops
