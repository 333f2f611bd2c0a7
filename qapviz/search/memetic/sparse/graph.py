"""A sparse problem as a graph, and annealing on it by swaps that bring a plant near a neighbour.

A swap's cost takes only the two plants' own flows, so a move does not get slower as n grows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.memetic.dense.annealing import VARIATES, VARIETY
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below

NEAR = 16  # the sites that count as near each one
RESPONSE = 0.2  # how much the thermostat raises the temperature in a sweep with no uphill move


class Graph(NamedTuple):
    """`Terms`, with plant i's flows as the links from `starts[i]` up to `starts[i + 1]`."""

    starts: Array
    neighbours: Array
    flows: Array  # [term, link]
    distances: Array
    linear: Array  # without rows if it is all 0
    near: Array  # [site, rank]

    @classmethod
    def of(cls, terms: Terms, order: Array) -> "Graph":
        """With the sites in this order, in which near ones should share a line of the cache."""
        n = len(order)
        plants, neighbours = np.nonzero(terms.flows.any(axis=0))
        distances = terms.distances.take(order, axis=1).take(order, axis=2)
        both_ways = distances.sum(axis=0, dtype=distances.dtype)
        limits = np.partition(both_ways, rank := min(NEAR, n - 1), axis=1)[:, rank]
        near = [_nearest(row, site, limits[site]) for site, row in enumerate(both_ways)]
        return cls(
            np.searchsorted(plants, np.arange(n + 1)).astype(GENE),
            neighbours.astype(GENE),
            np.ascontiguousarray(terms.flows[:, plants, neighbours]),
            distances,
            terms.linear[: n * terms.linear.any()].take(order, axis=1),
            np.array(near, GENE),
        )


def _nearest(distances: Array, site: int, limit: Any) -> Array:
    """Ties go to those next in order."""
    within = np.flatnonzero(distances <= limit)
    within = within[within != site]
    return np.resize(within[np.lexsort((np.abs(within - site), distances[within]))], NEAR)


@kernel
def swap_cost(graph: Graph, sites: Array, i: Any, j: Any) -> Any:
    flows = graph.flows
    distances = graph.distances
    a = sites[i]
    b = sites[j]
    total = flows.dtype.type(0) + 0
    if len(graph.linear):
        total += graph.linear[i, b] - graph.linear[i, a] + graph.linear[j, a] - graph.linear[j, b]
    for t in range(len(flows)):
        for link in range(graph.starts[i], graph.starts[i + 1]):
            there = sites[graph.neighbours[link]]
            after = distances[t, b, a if there == b else there]
            total += flows[t, link] * (after - distances[t, a, there])
        for link in range(graph.starts[j], graph.starts[j + 1]):
            there = sites[graph.neighbours[link]]
            total += (
                (there != a) * flows[t, link] * (distances[t, a, there] - distances[t, b, there])
            )
    return total


@kernel
def sweep_near(
    rng: Array, graph: Graph, sites: Array, tenants: Array, temperature: float, heat: float
) -> tuple[Any, float]:
    """Try one swap for each plant. Returns the change in cost, and the next temperature.

    The heat is the share of tries that should go uphill.
    """
    total = graph.flows.dtype.type(0) + 0
    uphill = 0
    for a in range(NEVER_NEGATIVE(len(sites))):
        i = tenants[a]
        links: Any = np.int64(graph.starts[i + 1] - graph.starts[i])
        choice = below(rng, (links + 1) * NEAR * VARIETY)
        link, rank = divmod(choice // VARIETY, NEAR)
        beside = sites[graph.neighbours[graph.starts[i] + link]] if link < links else sites[i]
        b = graph.near[beside, rank]
        j = tenants[b]
        change = swap_cost(graph, sites, i, j)
        if change < temperature * VARIATES[choice % VARIETY]:
            sites[i], sites[j], tenants[a], tenants[b] = b, a, j, i
            total += change
            uphill += change > 0
    surplus = min(2.0, uphill / (len(sites) * heat) - 1)
    return total, min(1e300, temperature * math.exp(-RESPONSE * surplus))
