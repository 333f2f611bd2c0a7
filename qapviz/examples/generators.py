"""Seeded problems of any size.

They draw from NumPy's `RandomState` over PCG64, whose streams NumPy promises never to change.
"""

import math

import numpy as np

from qapviz.examples.parts import described, distances
from qapviz.model import Array, Instance


def random(size: int, seed: int) -> Instance:
    """Flows and distances both uniform from 0 to 99, so the problem has no structure."""
    rng = _rng(seed)
    flow = _symmetric(rng.randint(0, 100, (size, size)))
    distance = _symmetric(rng.randint(0, 100, (size, size)))
    return described(Instance(flow, distance), "Uniform flows and distances. Invented data.")


def grid(size: int, seed: int) -> Instance:
    """Sites on a grid, with flows from 1 to 10 between about a third of the pairs of plants."""
    points = _grid_points(size)
    flow = _symmetric(_rng(seed).randint(-19, 11, (size, size)).clip(0))
    problem = Instance(flow, distances(points, order=1), coordinates=points)
    return described(problem, "Random flows between plants on a grid. Invented data.")


def planted(size: int, seed: int) -> Instance:
    """Sites on a grid, with flows only between the neighbours of a hidden layout.

    No two sites are closer than 1, so no layout costs less than the sum of the flows. The hidden
    layout carries every flow over a distance of exactly 1, and so it is optimal.
    """
    rng = _rng(seed)
    points = _grid_points(size)
    distance = distances(points, order=1)
    hidden = rng.permutation(size)
    neighbours = distance[np.ix_(hidden, hidden)] == 1
    flow = np.where(neighbours, _symmetric(rng.randint(1, 11, (size, size))), 0)
    return described(
        Instance(flow, distance, coordinates=points),
        "In the optimal layout, every flow joins two neighbours. Invented data.",
        best_known=int(flow.sum()),
        proven=True,
    )


def _rng(seed: int) -> np.random.RandomState:
    return np.random.RandomState(np.random.PCG64(seed))


def _symmetric(matrix: Array) -> Array:
    """The upper triangle of a matrix, mirrored, with zeros on the diagonal."""
    upper = np.triu(matrix, 1)
    mirrored: Array = upper + upper.T
    return mirrored


def _grid_points(size: int) -> Array:
    """The first `size` points of the smallest square grid that has enough, row by row."""
    rows, columns = np.divmod(np.arange(size), math.ceil(math.sqrt(size)))
    return np.column_stack([columns, -rows])
