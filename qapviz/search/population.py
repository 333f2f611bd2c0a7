"""An island's members: how they are drawn, priced, and kept in order of cost."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.compiling.rows import copy, make_room, rank_of
from qapviz.search.problem_data import GENE, ProblemData
from qapviz.search.rng import below, shuffle, uniform


class Population(NamedTuple):
    """`genes[rank]` costs `costs[rank]`, and rank 0 is the best. Empty places cost the most."""

    genes: Array
    costs: Array
    plants: int
    duplicates: bool
    empty: Any  # the cost of an empty place

    @classmethod
    def vacant(
        cls, data: ProblemData, size: int, duplicates: bool, length: int = 0
    ) -> "Population":
        """Places for `size` members, or for as many as can differ if duplicates are refused.

        A member has a gene for each site, unless another length is given.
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
    """The cost of a solution."""
    flow, distance, linear = data[:3]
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
        total += first[plant] != second[plant]
    return total


@jit
def diversity(members: Array, plants: int, sites: int) -> float:
    """The share of plants that two members put on different sites, as a mean over all pairs."""
    size = len(members)
    agreements = 0
    tenants = np.zeros(sites, np.int64)
    for plant in range(plants):
        for rank in range(size):
            agreements += tenants[members[rank, plant]]
            tenants[members[rank, plant]] += 1
        for rank in range(size):
            tenants[members[rank, plant]] = 0
    return 1 - 2 * agreements / (plants * size * (size - 1)) if size > 1 else 0.0


@kernel
def insert(population: Population, genes: Array, cost: Any) -> bool:
    """Put a solution in the place of the worst member, unless it is a refused duplicate."""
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
    """Drop the worst member for a solution, which stands last of those of its cost."""
    members = population.genes
    costs = population.costs
    rank = min(rank_of(costs, cost), len(costs) - 1)
    make_room(members, rank)
    make_room(costs, rank)
    costs[rank] = cost
    copy(genes, members[rank])


IMITATION = 0.5  # the chance that a plant tries the site that it has in a good solution


@jit
def seeding(rng: Array, models: Array, plants: int, genes: Array) -> None:
    """Shuffle the genes. Given models, a plant may then move to its site in a random one of them.

    So the more models share a placement, the likelier it is.
    """
    shuffle(rng, genes)
    if not len(models):
        return
    holder = np.empty(len(genes), np.int64)
    order = genes.copy()
    for place in range(len(genes)):
        holder[genes[place]] = place
    shuffle(rng, order)
    for plant in order:
        if plant < plants and uniform(rng) < IMITATION:
            wanted = models[below(rng, len(models)), plant]
            other = holder[wanted]
            vacated = genes[plant]
            genes[other], holder[vacated] = vacated, other
            genes[plant], holder[wanted] = wanted, plant
