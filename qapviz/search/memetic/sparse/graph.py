"""A sparse problem as a graph, and annealing on it by swaps that bring a plant near a neighbour.

Pricing a swap takes only the two plants' own flows, so a move does not get slower as n grows.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.compiling.simd import trailing_zeros
from qapviz.search.editions.searches import CoolingParams
from qapviz.search.memetic.cooling import HOTTEST, VARIATES, VARIETY, adjusted
from qapviz.search.memetic.landscape import Terms
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below


class Graph(NamedTuple):
    """`Terms`, with plant i's flows as the *links* from `starts[i]` up to `starts[i + 1]`."""

    starts: Array
    neighbours: Array  # the plant at the other end of each link
    flows: Array  # [term, link]
    distances: Array
    linear: Array  # It has no rows if all site costs are 0.
    near: Array  # [site, rank]: the sites nearest to each site

    @classmethod
    def of(cls, terms: Terms, order: Array, near_sites: int) -> "Graph":
        """The graph with the sites renumbered in this order.

        For speed, near sites should be close in that order, so that they share a line of the cache.
        """
        assert near_sites.bit_count() == 1, "near_sites must be a power of 2."
        n = len(order)
        plants, neighbours = np.nonzero(terms.flows.any(axis=0))
        distances = terms.distances.take(order, axis=1).take(order, axis=2)
        linear = terms.linear if terms.linear.any() else terms.linear[:0]
        return cls(
            starts=np.searchsorted(plants, np.arange(n + 1)).astype(GENE),
            neighbours=neighbours.astype(GENE),
            flows=np.ascontiguousarray(terms.flows[:, plants, neighbours]),
            distances=distances,
            linear=linear.take(order, axis=1),
            near=_nearest(distances.sum(axis=0, dtype=distances.dtype), near_sites),
        )


def _nearest(distance: Array, count: int) -> Array:
    """So many nearest other sites for each site, repeated if there are too few.

    Of two equally near sites, the one whose number is closer comes first.
    """
    rank = min(count, len(distance) - 1)
    radii = np.partition(distance, rank, axis=1)[:, rank]
    near = np.empty((len(distance), count), GENE)
    for site, row in enumerate(distance):
        within = np.flatnonzero(row <= radii[site])
        within = within[within != site]
        near[site] = np.resize(within[np.lexsort((np.abs(within - site), row[within]))], count)
    return near


@kernel
def swap_cost(graph: Graph, sites: Array, i: Any, j: Any) -> Any:
    """The change in cost if plants i and j swap sites.

    Each link of the two adds its flow times the change in its length. The link between them, if
    there is one, counts only among the links of i.
    """
    flows = graph.flows
    distances = graph.distances
    a = sites[i]
    b = sites[j]
    total = _zero(graph)
    if len(graph.linear):
        total += graph.linear[i, b] - graph.linear[i, a] + graph.linear[j, a] - graph.linear[j, b]
    for t in range(len(flows)):
        for link in range(graph.starts[i], graph.starts[i + 1]):
            there = sites[graph.neighbours[link]]
            after = distances[t, b, a if there == b else there]
            total += flows[t, link] * (after - distances[t, a, there])
        for link in range(graph.starts[j], graph.starts[j + 1]):
            there = sites[graph.neighbours[link]]
            flow = (there != a) * flows[t, link]  # 0 for the link to i, without a branch
            total += flow * (distances[t, a, there] - distances[t, b, there])
    return total


@kernel
def sweep_near(
    rng: Array,
    graph: Graph,
    sites: Array,
    tenants: Array,
    params: CoolingParams,
    temperature: float,
    heat: float,
) -> tuple[Any, float]:
    """For each plant, try one swap to a site near itself or near one of its neighbours.

    `tenants` is the inverse of `sites`, and stays so. The heat is the share of the tries that
    should go uphill. Returns the change in cost, and the next temperature.
    """
    near_sites = graph.near.shape[1]
    near_bits = trailing_zeros(near_sites)  # A shift by this is quicker than a division.
    total = _zero(graph)
    uphill = 0
    for a in range(NEVER_NEGATIVE(len(sites))):
        i = tenants[a]
        links: Any = np.int64(graph.starts[i + 1] - graph.starts[i])

        # One random number picks a link or the plant itself, a site near that, and a variate.
        choice = below(rng, (links + 1) * near_sites * VARIETY)
        link = (choice // VARIETY) >> near_bits
        rank = (choice // VARIETY) & (near_sites - 1)
        beside = sites[graph.neighbours[graph.starts[i] + link]] if link < links else sites[i]
        b = graph.near[beside, rank]
        j = tenants[b]

        change = swap_cost(graph, sites, i, j)
        if change < temperature * VARIATES[choice % VARIETY]:
            sites[i] = b
            sites[j] = a
            tenants[a] = j
            tenants[b] = i
            total += change
            if change > 0:
                uphill += 1
    surplus = uphill / (len(sites) * heat) - 1
    return total, min(HOTTEST, adjusted(temperature, surplus, params))


@kernel
def _zero(graph: Graph) -> Any:
    """0 in the 64-bit type that holds a sum of costs. Adding an integer widens int32 to that."""
    return graph.flows.dtype.type(0) + 0
