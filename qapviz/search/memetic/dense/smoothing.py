"""A smoother stand-in for the distances of a sparse problem.

With few flows, a very good layout uses only the shortest distances. The longer ones need not
show the way there, and then the optimum is a narrow hole in a rough plain. Counting hops between
near sites, in their place, gives the plain a slope towards it.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit
from qapviz.search.traits import MOST_FLOWS


def smoothed(flow: Array, distance: Array) -> Array | None:
    """Hops between sites, with about as many pairs one hop apart as there are flows.

    None if the problem is not sparse, or the hops are what the distances already say.
    """
    n = len(flow)
    links = np.count_nonzero((flow != 0) | (flow.T != 0))
    if not 0 < links <= min(MOST_FLOWS * n, n * n / 3) or flow.min() < 0:
        return None
    both_ways = distance.astype(float) + distance.T
    np.fill_diagonal(both_ways, np.inf)
    near = both_ways <= np.partition(both_ways, links - 1, axis=None)[links - 1]
    if near.sum() > 2 * MOST_FLOWS * n:
        return None
    hops = hops_between(near)
    return None if np.array_equal(hops, distance) else hops


def hops_between(near: Array) -> Array:
    """The fewest steps from site to near site. Where there is no way, one more than the most."""
    sites, neighbours = np.nonzero(near)
    hops = _hops(np.searchsorted(sites, np.arange(len(near) + 1)), neighbours.copy())
    hops[hops < 0] = hops.max() + 1
    return hops


@jit
def _hops(starts: Array, neighbours: Array) -> Array:
    """Breadth-first search from each site, with -1 where there is no way."""
    n = len(starts) - 1
    hops = np.full((n, n), -1)
    queue = np.empty(n, np.int64)
    for origin in range(n):
        hops[origin, origin], queue[0] = 0, origin
        head = 0
        tail = 1
        while head < tail:
            site = queue[head]
            head += 1
            for other in neighbours[starts[site] : starts[site + 1]]:
                if hops[origin, other] < 0:
                    hops[origin, other], queue[tail] = hops[origin, site] + 1, other
                    tail += 1
    return hops
