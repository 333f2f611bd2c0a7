"""The cost as a sum over pairs of plants, each pair taken once."""

import numpy as np

from qapviz.model.arrays import Array


def split_into_terms(flow: Array, distance: Array) -> tuple[list[Array], list[Array]]:
    """Matrices `flows` and `distances` that give the cost of a pair of plants in both directions.

    Plants i and j on sites a and b cost the sum over t of `flows[t][i, j] * distances[t][a, b]`.
    There is one term t if either matrix is symmetric, and otherwise there are two.
    """
    if np.array_equal(distance, distance.T):
        return [flow + flow.T], [distance]
    if np.array_equal(flow, flow.T):
        return [flow], [distance + distance.T]
    return [flow, flow.T], [distance, distance.T]
