"""Keeps the members of a population apart, by a distance that shrinks over an epoch."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, magnitude
from qapviz.search.compiling.jit import jit
from qapviz.search.compiling.rows import copy
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.variation import nearest_image, tenants
from qapviz.search.population import Population, overwrite


class LayoutDistance(NamedTuple):
    """The arrays that measure how far apart two layouts are."""

    kinds: Array
    symmetries: Array
    distance: Array
    weights: Array  # n times each plant's share of all flow, divided by the mean distance

    @classmethod
    def of(cls, landscape: Landscape) -> "LayoutDistance":
        n = len(landscape.kinds)
        distance = landscape.terms.distances[0]
        busy = magnitude(landscape.terms.flows).sum(axis=(0, 1))[:n]
        scale = busy.sum() * magnitude(distance).sum() / n**3
        return cls(landscape.kinds, landscape.symmetries, distance, busy / (scale or 1))


@jit
def displacement(first: Array, second: Array, metric: LayoutDistance) -> float:
    """How far the plants move between two layouts, with each plant weighted by its flows.

    The nearest mirror image of the second layout counts. Two random layouts give about n.
    """
    least = np.inf
    for image in metric.symmetries:
        total = 0.0
        for plant in range(len(first)):
            way = metric.distance[first[plant], image[second[plant]]]
            total += metric.weights[plant] * abs(way)
        least = min(least, total)
    return least


@jit
def replacement(
    population: Population,
    child: Array,
    cost: Any,
    metric: LayoutDistance,
    radius: float,
    reach: float,
) -> bool:
    """Offer a child to the population, and return whether it enters.

    A member is *near* the child if they differ on at most `radius` sites, or if their
    `displacement` is less than `reach`. The child is refused if a near member is at least as good,
    and otherwise replaces all near members. If no member is near, the child takes an empty place,
    or else replaces the worst member if it is better.
    """
    members = population.genes
    costs = population.costs
    ours = tenants(child, metric.kinds)
    kept = 0
    for rank in range(len(costs)):
        if costs[rank] == population.empty:
            break
        differing = nearest_image(ours, tenants(members[rank], metric.kinds), metric.symmetries)[0]
        if differing > radius and displacement(child, members[rank], metric) >= reach:
            copy(members[rank], members[kept])
            costs[kept] = costs[rank]
            kept += 1
        elif costs[rank] <= cost:
            return False  # No member has been dropped yet, as the better ones come first.

    for rank in range(kept, len(costs)):
        costs[rank] = population.empty
    if cost >= costs[-1]:
        return False
    overwrite(population, child, cost)
    return True
