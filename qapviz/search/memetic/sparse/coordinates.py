"""Finds coordinates for the sites from their distances alone.

No linear algebra library is used, because its rounding differs from processor to processor.
"""

import math
from itertools import combinations

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.searches import CoordinateParams


def coordinates(distance: Array, params: CoordinateParams) -> Array:
    """The sites' coordinates, with a row for each axis. On a grid, the axes follow its sides.

    Multidimensional scaling from landmarks (de Silva and Tenenbaum) finds the axes. A few steps
    towards the eigenvectors of the distances themselves then straighten them.
    """
    lengths = distance.astype(float) + distance.T
    lengths /= np.abs(lengths).max() or 1
    random = np.random.RandomState(0)
    marks = random.permutation(len(lengths))[: params.landmarks]

    # Centring the squared distances both ways turns them into inner products.
    squares = lengths[marks] ** 2
    squares -= squares[:, marks].mean(axis=1, keepdims=True)
    products = squares.mean(axis=0) - squares
    among_marks = products[:, marks]
    among_marks += params.ridge * among_marks.trace() * np.eye(len(marks))

    axes = random.rand(_dimensions(lengths[marks], params), len(marks))
    for _ in range(params.landmark_steps):
        axes = _times(whitened(axes), among_marks)
    points = _times(whitened(axes), products)
    for _ in range(params.full_steps):
        points = _times(whitened(points), lengths)

    spreads = np.sqrt(points.std(axis=1, keepdims=True))
    return np.asarray(spreads * _aligned_with_box(whitened(points), params.rotation_passes))


def whitened(rows: Array) -> Array:
    """The rows, centred and then made orthonormal by the Gram-Schmidt process."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    for index, row in enumerate(rows):
        for earlier in rows[:index]:
            row -= (row * earlier).sum() * earlier
        row /= math.sqrt((row * row).sum()) or 1
    return np.asarray(rows)


def _times(rows: Array, matrix: Array) -> Array:
    """`rows @ matrix`, without the linear algebra library."""
    return np.asarray(np.einsum("ak,kl->al", rows, matrix))


def _dimensions(rows: Array, params: CoordinateParams) -> int:
    """Estimate the number of dimensions from some sites' distances to all others.

    In d dimensions, k times as many sites lie within a radius that is `k ** (1 / d)` times as long.
    """
    ordered = np.sort(rows, axis=1)
    near_start, near_stop = params.near_ranks
    far_start, far_stop = params.far_ranks
    near = ordered[:, near_start:near_stop].sum() / (near_stop - near_start)
    far = ordered[:, far_start:far_stop].sum() / (far_stop - far_start)
    if not 0 < near < far:
        return params.default_axes

    k = (far_stop - far_start) / (near_stop - near_start)
    estimate = math.log(k) / math.log(far / near)
    return max(1, min(params.most_axes, math.ceil(estimate - params.axes_slack)))


def _aligned_with_box(rows: Array, passes: int) -> Array:
    """Rotate each pair of axes to the least sum of fourth powers, which follows a box's sides."""
    pairs = list(combinations(range(len(rows)), 2))
    for a, b in passes * pairs:
        x = rows[a].copy()
        y = rows[b]
        real = x * x - y * y
        imaginary = 2 * x * y
        angle = math.atan2(-2 * (real * imaginary).sum(), (imaginary**2 - real**2).sum()) / 4
        cosine = math.cos(angle)
        sine = math.sin(angle)
        rows[a] = cosine * x + sine * y
        rows[b] = cosine * y - sine * x
    return rows
