"""Keeps the members of a population apart, by a distance that shrinks over an epoch."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, magnitude
from qapviz.search.compiling.jit import jit
from qapviz.search.compiling.rows import copy
from qapviz.search.memetic.dense.landscape import Landscape
from qapviz.search.memetic.variation import nearest_image, tenants
from qapviz.search.population import Population, overwrite

SETTLED = 0.95  # the share of an epoch after which the reach is nothing


class DiversityParams(NamedTuple):
    """How widely a search spreads itself."""

    children: int  # in an epoch, where that leaves each of them a useful amount of work
    radius: float  # the share of plants in which members must differ as an epoch begins
    reach: float  # and how far those must have moved, as a share of what they would at random
    least: int = 8  # the least work of a child, in tabu steps for each plant
    share: float = 1  # of the horizon that is left, for an epoch that has no room for a longer

    def at(self, progress: float) -> tuple[float, float]:
        """The radius and the reach, so far into an epoch. The busy plants settle first."""
        return self.radius * max(0.0, 1 - progress), self.reach * max(0.0, 1 - progress / SETTLED)


class LayoutDistance(NamedTuple):
    """What it takes to measure how far apart two layouts are."""

    kinds: Array
    symmetries: Array
    distance: Array
    weights: Array  # each plant's share of all flow, over the mean distance, times n

    @classmethod
    def of(cls, landscape: Landscape) -> "LayoutDistance":
        n = len(landscape.kinds)
        distance = landscape.terms.distances[0]
        busy = magnitude(landscape.terms.flows).sum(axis=(0, 1))[:n]
        scale = busy.sum() * magnitude(distance).sum() / n**3
        return cls(landscape.kinds, landscape.symmetries, distance, busy / (scale or 1))


@jit
def displacement(first: Array, second: Array, metric: LayoutDistance) -> float:
    """How far plants go between two layouts, the busy ones counting most. About n at random."""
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
    """Admit a child unless a member within the radius is as good. It ousts all those within it.

    A member whose `displacement` is less than the reach counts as within it. With none that
    near, the child takes an empty place, or the worst member's if it is better.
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
            return False  # Nobody has been ousted yet, as the better members come first.
    for rank in range(kept, len(costs)):
        costs[rank] = population.empty
    if cost >= costs[-1]:
        return False
    overwrite(population, child, cost)
    return True
