"""A solution that moves by swaps, and can price any swap in O(1).

Invariant: `gains[i, l]` is what plant i would add to the cost on site l, with all the others
where they are, and `own[i]` is `gains[i, sites[i]]`.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import add_multiple, lanes, load, padded, store
from qapviz.search.memetic.landscape import Terms
from qapviz.search.problem_data import GENE

NOW, LOWEST = range(2)  # the cells of `costs`


class Walk(NamedTuple):
    sites: Array  # of the plants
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
        return cls(
            sites=sites,
            best=sites.copy(),
            costs=np.zeros(2, np.int64 if dtype.kind == "i" else np.float64),
            gains=padded((n, n), dtype),
            own=padded((n,), dtype),
            flow_change=padded((2, n), dtype),
            site_change=padded((2, n), dtype),
        )

    def begin(self, terms: Terms, sites: Array) -> None:
        """Start from a solution. The invariant holds once `place` has seen every plant."""
        self.sites[:] = sites
        self.best[:] = sites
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
    """The change in cost if plants i and j, on sites a and b, swap.

    That is `gains[i, b] + gains[j, a] - own[i] - own[j]`, corrected for the flow between the two.
    """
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
    """Swap plants r and s, which are on sites a and b. Returns the rows touched.

    For each term, `gains += outer(flows[r] - flows[s], distances[b] - distances[a])`.
    """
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
def read_own(walk: Walk) -> None:
    """Bring `own` up to date with the gains."""
    for plant in range(len(walk.sites)):
        walk.own[plant] = walk.gains[plant, walk.sites[plant]]
