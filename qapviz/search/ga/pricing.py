"""Faster ways to compute a layout's cost than `evaluate`.

They are used only for small integers, whose sums are exact in any order.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, ProblemData
from qapviz.search.terms import split_into_terms

SMALL = 2**30  # The sum of two values below this fits in an int32.
NEAR = 0.3  # If at most this share of the plants has moved, only the change in cost is computed.


class Pricing(NamedTuple):
    """The matrices of `split_into_terms`, without the plants' flows to themselves.

    They are empty unless all flows and distances are small integers.
    """

    flows: Array
    distances: Array
    moved: Array  # working space for a list of plants

    @classmethod
    def of(cls, data: ProblemData) -> "Pricing":
        moved = np.zeros(len(data.flow) + 1, GENE)
        if not (_has_small_integers(data.flow) and _has_small_integers(data.distance)):
            nothing = np.zeros((0, 0, 0), np.int32)
            return cls(nothing, nothing, moved)

        flow = data.flow.astype(np.int32)
        np.fill_diagonal(flow, 0)
        flows, distances = split_into_terms(flow, data.distance.astype(np.int32))
        return cls(np.array(flows), np.array(distances), moved)


def _has_small_integers(matrix: Array) -> bool:
    return matrix.dtype.kind == "i" and bool(abs(matrix).max() < SMALL)


@kernel
def price(data: ProblemData, pricing: Pricing, genes: Array, known: Array, cost: Any) -> Any:
    """The cost of `genes`, exactly as `evaluate` gives it.

    `known` is a layout whose cost is `cost`, such as a parent. It saves time if it is similar. Pass
    an empty array if there is none.
    """
    if not len(pricing.flows):
        return evaluate(data, genes)

    plants = GENE(len(data.flow))
    if len(known):
        count = np.uint64(0)
        for plant in range(plants):  # lists the moved plants without an unpredictable branch
            pricing.moved[count] = plant
            count += np.uint64(genes[plant] != known[plant])
        if count <= NEAR * plants:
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
    """The cost of `genes` minus that of `known`, which differ only in the plants `moved`.

    Each plant's move is priced as if all others stayed. Then each pair of moved plants gets a
    correction.
    """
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
    """The part of a plant's cost that does not depend on other plants."""
    return data.linear[plant, site] + data.flow[plant, plant] * data.distance[site, site]
