"""A solution that moves by swaps, and knows in O(1) what any swap would cost.

Invariant: `gains[i, l]` is what plant i would add to the cost on site l, with all the others
where they are, and `own[i]` is `gains[i, sites[i]]`.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import lanes, load, padded, store
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.problem_data import GENE

NOW = 0
LOWEST = 1
NEVER_NEGATIVE: Any = np.uint64  # an index of this type spares numba's check for negative ones


class Walk(NamedTuple):
    sites: Array
    best: Array  # the sites at the lowest cost so far
    costs: Array  # NOW and LOWEST, relative to where the walk began
    gains: Array
    own: Array
    flow_change: Array  # of the last move, for each term: gains += outer(flow_change, site_change)
    site_change: Array

    @classmethod
    def on(cls, terms: Terms) -> "Walk":
        n = len(terms.partners)
        dtype = terms.linear.dtype
        sites = np.arange(n, dtype=GENE)
        costs = np.zeros(2, np.int64 if dtype.kind == "i" else np.float64)
        shapes = ((n, n), (n,), (2, n), (2, n))
        return cls(sites, sites.copy(), costs, *(padded(shape, dtype) for shape in shapes))

    def begin(self, terms: Terms, sites: Array) -> None:
        """Stand on a solution. The invariant holds once `place` has seen every plant."""
        self.sites[:] = self.best[:] = sites
        self.costs[:] = 0
        self.gains[:] = terms.linear


@kernel
def place(terms: Terms, walk: Walk, first: int, last: int) -> int:
    """Add the flows of plants `first` to `last - 1` to the gains. Returns the rows touched."""
    rows = 0
    for t in range(len(terms.flows)):
        for i in range(len(walk.sites)):
            for plant in range(first, last):
                distances = terms.distances[t, walk.sites[plant]]
                rows += add_multiple(
                    walk.gains[i], terms.flows[t, plant, i], distances, len(walk.sites)
                )
    read_own(walk)
    return rows


@kernel
def delta(terms: Terms, walk: Walk, i: Any, j: Any) -> Any:
    """The change in cost if plants i and j swap sites."""
    flows = terms.flows
    distances = terms.distances
    gains = walk.gains
    a = walk.sites[i]
    b = walk.sites[j]
    # The gains count the flow between the two twice before the swap, and not at all after it.
    if len(flows) == 1:
        between = 2 * flows[0, i, j] * distances[0, a, b]
    else:
        between = (flows[0, i, j] + flows[1, i, j]) * (distances[0, a, b] + distances[1, a, b])
    return gains.dtype.type(gains[i, b] + gains[j, a] - walk.own[i] - walk.own[j] + between)


@kernel
def move(terms: Terms, walk: Walk, r: Any, s: Any) -> int:
    """Swap plants r and s, by one rank-one update for each term. Returns the rows touched."""
    flows = terms.flows
    distances = terms.distances
    sites = walk.sites
    walk.costs[NOW] += delta(terms, walk, r, s)
    a = sites[r]
    b = sites[s]
    sites[r] = b
    sites[s] = a
    rows = 0
    for t in range(len(flows)):
        for k in range(0, len(sites), lanes(flows)):
            store(walk.flow_change, (t, k), load(flows, (t, r, k)) - load(flows, (t, s, k)))
            store(walk.site_change, (t, k), load(distances, (t, b, k)) - load(distances, (t, a, k)))
        for i in range(len(sites)):
            rows += add_multiple(
                walk.gains[i], walk.flow_change[t, i], walk.site_change[t], len(sites)
            )
    read_own(walk)
    keep_if_best(walk)
    return rows


@kernel
def keep_if_best(walk: Walk) -> None:
    if walk.costs[NOW] < walk.costs[LOWEST]:
        walk.costs[LOWEST] = walk.costs[NOW]
        for plant in range(len(walk.sites)):
            walk.best[plant] = walk.sites[plant]


@kernel
def add_multiple(target: Array, factor: Any, source: Array, n: int) -> bool:
    """`target[:n] += factor * source[:n]`. Says whether there was anything to do."""
    if factor == 0:
        return False
    for k in range(0, n, lanes(target)):
        store(target, (k,), load(target, (k,)) + load(source, (k,)) * factor)
    return True


@kernel
def read_own(walk: Walk) -> None:
    for plant in range(len(walk.sites)):
        walk.own[plant] = walk.gains[plant, walk.sites[plant]]
