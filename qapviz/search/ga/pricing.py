"""Quicker ways to a layout's cost. They need small integers, whose sums are exact in any order."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, ProblemData
from qapviz.search.terms import split_into_terms

SMALL = 2**30
NEAR = 0.3  # the share of the plants that may differ from a known layout, for that to be of use


class Pricing(NamedTuple):
    """The terms, without diagonals. There are none unless all values are small integers."""

    flows: Array
    distances: Array
    moved: Array  # room for a list of plants

    @classmethod
    def of(cls, data: ProblemData) -> "Pricing":
        matrices = (data.flow, data.distance)
        moved = np.zeros(len(data.flow) + 1, GENE)
        if data.flow.dtype.kind != "i" or max(abs(each).max() for each in matrices) >= SMALL:
            nothing = np.zeros((0, 0, 0), np.int32)
            return cls(nothing, nothing, moved)
        flow, distance = (each.astype(np.int32) for each in matrices)
        np.fill_diagonal(flow, 0)
        flows, distances = split_into_terms(flow, distance)
        return cls(np.array(flows), np.array(distances), moved)


@kernel
def price(data: ProblemData, pricing: Pricing, genes: Array, known: Array, cost: Any) -> Any:
    """What `evaluate` gives. `known` is another layout of this cost, or else is empty."""
    if not len(pricing.flows):
        return evaluate(data, genes)
    plants = GENE(len(data.flow))
    count = np.uint64(0)
    for plant in range(plants if len(known) else GENE(0)):
        pricing.moved[count] = plant
        count += np.uint64(genes[plant] != known[plant])
    if len(known) and count <= NEAR * plants:
        return cost + _change(data, pricing, genes, known, pricing.moved[:count])
    total = 0
    for plant in range(plants):
        total += _alone(data, plant, genes[plant])
        for t in range(len(pricing.flows)):
            flows = pricing.flows[t, plant]
            distances = pricing.distances[t, genes[plant]]
            for other in range(plant):
                total += np.int64(flows[other]) * distances[genes[other]]
    return total


@kernel
def _change(data: ProblemData, pricing: Pricing, genes: Array, known: Array, moved: Array) -> Any:
    """First as if each of these plants moved alone, and then what that misses of each two."""
    total = 0
    for index, plant in enumerate(moved):
        total += _alone(data, plant, genes[plant]) - _alone(data, plant, known[plant])
        for t in range(len(pricing.flows)):
            flows = pricing.flows[t, plant]
            distances = pricing.distances[t]
            now = distances[genes[plant]]
            before = distances[known[plant]]
            for other in range(GENE(len(flows))):
                site = known[other]
                total += np.int64(flows[other]) * (now[site] - before[site])
            for other in moved[:index]:
                new = genes[other]
                old = known[other]
                total += np.int64(flows[other]) * (now[new] - now[old] - before[new] + before[old])
    return total


@kernel
def _alone(data: ProblemData, plant: Any, site: Any) -> Any:
    return data.linear[plant, site] + data.flow[plant, plant] * data.distance[site, site]
