"""An island's members: how they are drawn, priced, and kept in order of cost."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.compiling.rows import copy, make_room, rank_of
from qapviz.search.problem_data import GENE, ProblemData
from qapviz.search.rng import below, shuffle, uniform

# In `seeding`, the chance that a plant takes the site that it has in a model. The paper's method
# uses it too, so it belongs to no edition and must never change.
IMITATION = 0.5


class Population(NamedTuple):
    """The members in order of cost: `genes[rank]` costs `costs[rank]`, and rank 0 is the best.

    An empty place has the highest possible cost, so the empty places come last.
    """

    genes: Array
    costs: Array
    plants: int
    duplicates: bool  # whether two members may be the same layout
    empty: Any  # the cost of an empty place

    @classmethod
    def vacant(
        cls, data: ProblemData, size: int, duplicates: bool, length: int = 0
    ) -> "Population":
        """An empty population with places for `size` members.

        Without duplicates, it has no more places than the problem has layouts. A member has
        `length` genes, or by default one for each site.
        """
        plants = len(data.flow)
        sites = length or len(data.distance)
        if not duplicates:
            size = min(size, math.perm(sites, plants))
        empty = np.iinfo(np.int64).max if data.flow.dtype.kind == "i" else math.inf
        genes = np.tile(np.arange(sites, dtype=GENE), (size, 1))
        return cls(genes, np.full(size, empty, data.flow.dtype), plants, duplicates, empty)


def cost_in(costs: Array, index: int = 0) -> Cost:
    """A cell of an array as a Python number."""
    cost: Cost = costs.item(index)
    return cost


@kernel
def evaluate(data: ProblemData, genes: Array) -> Any:
    """The cost of a solution, by the definition in `ProblemData`."""
    flow = data.flow
    distance = data.distance
    linear = data.linear
    total = flow.dtype.type(0)
    for i in range(len(flow)):
        total += linear[i, genes[i]]
        for j in range(len(flow)):
            total += flow[i, j] * distance[genes[i], genes[j]]
    return total


@kernel
def differences(first: Array, second: Array, plants: int) -> int:
    """How many plants two solutions put on different sites."""
    total = 0
    for plant in range(GENE(plants)):
        total += first[plant] != second[plant]  # without a branch, so that it is vectorised
    return total


@jit
def diversity(members: Array, plants: int, sites: int) -> float:
    """The share of plants that two members put on different sites, as a mean over all pairs."""
    size = len(members)
    if size <= 1:
        return 0.0

    agreements = 0  # over all plants, the pairs of members that give the plant the same site
    tenants = np.zeros(sites, np.int64)  # how many members so far put the plant on each site
    for plant in range(plants):
        for rank in range(size):
            agreements += tenants[members[rank, plant]]
            tenants[members[rank, plant]] += 1
        for rank in range(size):
            tenants[members[rank, plant]] = 0
    return 1 - 2 * agreements / (plants * size * (size - 1))


@kernel
def insert(population: Population, genes: Array, cost: Any) -> bool:
    """Replace the worst member by a solution. Return False instead if it is a refused duplicate."""
    members = population.genes
    costs = population.costs
    rank = rank_of(costs, cost) - 1
    while not population.duplicates and rank >= 0 and costs[rank] == cost:
        if differences(members[rank], genes, population.plants) == 0:
            return False
        rank -= 1
    overwrite(population, genes, cost)
    return True


@kernel
def overwrite(population: Population, genes: Array, cost: Any) -> None:
    """Replace the worst member by a solution. It is ranked after all members of equal cost."""
    members = population.genes
    costs = population.costs
    rank = min(rank_of(costs, cost), len(costs) - 1)
    make_room(members, rank)
    make_room(costs, rank)
    costs[rank] = cost
    copy(genes, members[rank])


@jit
def seeding(rng: Array, models: Array, plants: int, genes: Array) -> None:
    """Turn `genes` into a new random member, biased towards the `models` if there are any.

    After a shuffle, each plant may move to the site that it has in a random model. So the more
    models share a placement, the likelier that placement is.
    """
    shuffle(rng, genes)
    if not len(models):
        return

    place_of = np.empty(len(genes), np.int64)  # the inverse of `genes`
    for place in range(len(genes)):
        place_of[genes[place]] = place
    order = genes.copy()
    shuffle(rng, order)
    for plant in order:
        if plant < plants and uniform(rng) < IMITATION:
            wanted = models[below(rng, len(models)), plant]
            other = place_of[wanted]
            vacated = genes[plant]
            genes[other] = vacated
            place_of[vacated] = other
            genes[plant] = wanted
            place_of[wanted] = plant
