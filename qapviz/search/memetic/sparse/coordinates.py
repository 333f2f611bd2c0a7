"""Coordinates for the sites from their distances alone, and a k-d tree to match others to them.

No linear algebra library is used, as its rounding differs from processor to processor.
"""

import math
from itertools import combinations

import numpy as np

from qapviz.model.arrays import Array

LANDMARKS = 64
MOST_AXES = 4
LANDMARK_STEPS, FULL_STEPS = 40, 4  # of orthogonal iteration


def coordinates(distance: Array) -> Array:
    """A row for each axis. They keep the sites' order, and on a grid run along its rows.

    Multidimensional scaling from landmarks (de Silva and Tenenbaum) finds the axes. A few steps
    towards the eigenvectors of the distances themselves then straighten them.
    """
    lengths = distance.astype(float) + distance.T
    random = np.random.RandomState(0)
    lengths /= np.abs(lengths).max() or 1
    marks = random.permutation(len(lengths))[:LANDMARKS]
    squares = lengths[marks] ** 2
    squares -= squares[:, marks].mean(axis=1, keepdims=True)
    products = squares.mean(axis=0) - squares
    among = products[:, marks]
    among += 0.05 * among.trace() * np.eye(len(marks))  # so that no axis vanishes
    axes = random.rand(_dimensions(lengths[marks]), len(marks))
    for _ in range(LANDMARK_STEPS):
        axes = _times(whitened(axes), among)
    points = _times(whitened(axes), products)
    for _ in range(FULL_STEPS):
        points = _times(whitened(points), lengths)
    spreads = np.sqrt(points.std(axis=1, keepdims=True))
    return np.asarray(spreads * _turned_square(whitened(points)))


def whitened(rows: Array) -> Array:
    """Centred, and made orthonormal by Gram and Schmidt's method."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    for index, row in enumerate(rows):
        for earlier in rows[:index]:
            row -= (row * earlier).sum() * earlier
        row /= math.sqrt((row * row).sum()) or 1
    return np.asarray(rows)


def _times(rows: Array, matrix: Array) -> Array:
    return np.asarray(np.einsum("ak,kl->al", rows, matrix))


def _dimensions(rows: Array) -> int:
    """In d dimensions, eight times as many sites lie within a radius 8 ** (1 / d) times as long."""
    ordered = np.sort(rows, axis=1)
    near = ordered[:, 5:13].sum() / 8
    far = ordered[:, 33:97].sum() / 64
    if not 0 < near < far:
        return 2
    return max(1, min(MOST_AXES, math.ceil(math.log(8) / math.log(far / near) - 0.25)))


def _turned_square(rows: Array) -> Array:
    """Turn each two axes to the least sum of fourth powers, which puts them along a box's sides."""
    for a, b in 4 * list(combinations(range(len(rows)), 2)):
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


class SiteTree:
    """Cuts the points in two again and again, across their longest axis, at a central gap."""

    def __init__(self, points: Array) -> None:
        size = points.shape[1]
        firsts = np.zeros(1, int)
        self.order = np.arange(size)
        self._levels = []
        while len(firsts) < size:
            sizes = np.diff(firsts, append=size)
            ordered = points[:, self.order]
            parts = np.repeat(np.arange(len(firsts), dtype=np.uint16), sizes)
            highs, lows = (each.reduceat(ordered, firsts, 1) for each in (np.maximum, np.minimum))
            axes = (highs - lows).argmax(axis=0)[parts]
            self._levels.append((parts, axes))
            self.order = self.order[np.lexsort((points[axes, self.order], parts))]
            middle = abs((np.arange(size) - firsts[parts]) / sizes[parts] - 0.5) <= 0.21
            gaps = np.where(middle, np.diff(points[axes, self.order], prepend=0), -1)
            firsts = np.union1d(firsts, np.lexsort((-gaps, parts))[firsts])

    def match(self, others: Array) -> Array:
        """The tree's point for each of as many others, which are cut in the same way."""
        order = np.arange(len(self.order))
        for parts, axes in self._levels:
            order = order[np.lexsort((others[axes, order], parts))]
        return np.asarray(self.order[np.argsort(order)])
