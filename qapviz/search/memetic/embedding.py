"""Lays a sparse graph of flows flat on the sites, which swaps cannot do once it is tangled.

The sites get coordinates from their distances. Then, round after round, each plant is drawn towards
its neighbours, the shrunken cloud is stretched to the sites' shape, and plants are matched to sites
in the order of a k-d tree. Long smoothing finds the graph's main axes, as its Laplacian's
eigenvectors would, and ever shorter smoothing fits them to the sites.

No linear algebra library is used, as its rounding differs from processor to processor.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.jit import kernel
from qapviz.search.memetic.graph import Graph
from qapviz.search.rng import uniforms

LANDMARKS, MOST_AXES, POWER_STEPS = 64, 4, 40
FAINT = 0.3  # an axis is dropped if it is shorter than this share of the longest
SMOOTHING = np.geomspace(200, 10, 20).round().astype(int).tolist()  # the steps in each round


def coordinates(distance: Array) -> Array:
    """A row for each axis, by multidimensional scaling from landmarks (de Silva and Tenenbaum)."""
    marks = np.arange(len(distance))[:: -(-len(distance) // LANDMARKS)]
    lengths = distance[marks].astype(float) + distance[:, marks].T
    squares = (lengths / (np.abs(lengths).max() or 1)) ** 2
    squares -= squares[:, marks].mean(axis=1, keepdims=True)
    products = squares.mean(axis=0) - squares
    among = products[:, marks]
    axes = np.random.RandomState(0).rand(MOST_AXES, len(marks))
    for _ in range(POWER_STEPS):
        axes = _orthonormal((axes[:, None] * among).sum(axis=2))
    points = (axes[:, :, None] * products).sum(axis=1)
    variances = (points[:, marks] * axes).sum(axis=1)
    kept = variances > FAINT**2 * variances.max()
    if not kept.any():
        return np.zeros((1, len(distance)))
    return np.asarray(points[kept] / np.sqrt(variances[kept, None]))


class SiteTree:
    """Halves the points again and again, each time along the axis on which they spread most."""

    def __init__(self, points: Array) -> None:
        size = points.shape[1]
        self.order, self._levels = np.arange(size), []
        for level in range(max(1, size - 1).bit_length()):
            parts = (np.arange(size) << level) // size
            firsts = np.flatnonzero(np.diff(parts, prepend=-1))
            sorted_points = points[:, self.order]
            highs, lows = (f.reduceat(sorted_points, firsts, 1) for f in (np.maximum, np.minimum))
            axes = np.repeat((highs - lows).argmax(axis=0), np.diff(firsts, append=size))
            self._levels.append((parts.astype(np.uint16), axes))
            self.order = self.order[np.lexsort((points[axes, self.order], parts))]

    def match(self, others: Array) -> Array:
        """The tree's point for each of as many others, which are halved in the same way."""
        order = np.arange(len(self.order))
        for parts, axes in self._levels:
            order = order[np.lexsort((others[axes, order], parts))]
        return np.asarray(self.order[np.argsort(order)])


class Embedding:
    """The plants that have flows go to the most central sites, and the others round them."""

    def __init__(self, graph: Graph, points: Array) -> None:
        self._graph, self._points = graph, points
        self._pulls = graph.flows.sum(axis=0, dtype=float).clip(0)
        owners = np.repeat(np.arange(points.shape[1]), np.diff(graph.starts))
        totals = np.bincount(owners, self._pulls, points.shape[1])
        self._pulls /= np.where(totals, totals, 1)[owners]
        self._linked = totals > 0
        outward = ((points - points.mean(axis=1, keepdims=True)) ** 2).sum(axis=0)
        self._inner, self._outer = np.split(
            np.argsort(outward, kind="stable"), [self._linked.sum()]
        )
        self._tree = SiteTree(points[:, self._inner])
        self._lengths = np.sqrt((_centred(points[:, self._inner]) ** 2).sum(axis=1, keepdims=True))

    def round(self, rng: Array, sites: Array, number: int) -> None:
        """Bring the sites one round on. The first round forgets them."""
        places = np.ascontiguousarray(self._points[:, sites])
        if number == 0:
            places = uniforms(rng, places.size).reshape(places.shape)
        for axis in places:
            smooth(self._graph, self._pulls, axis, axis.copy(), axis.copy(), SMOOTHING[number])
        stretched = _orthonormal(_centred(places[:, self._linked])) * self._lengths
        sites[self._linked] = self._inner[self._tree.match(stretched)]
        sites[~self._linked] = self._outer


@kernel
def smooth(graph: Graph, pulls: Array, now: Array, last: Array, ahead: Array, steps: int) -> None:
    """Draw each plant towards the mean of its neighbours, with Nesterov's momentum."""
    for step in range(steps):
        for plant in range(len(now)):
            ahead[plant] = now[plant] + step / (step + 3) * (now[plant] - last[plant])
        for plant in range(len(now)):
            mean = 0.0
            for link in range(graph.starts[plant], graph.starts[plant + 1]):
                mean += pulls[link] * ahead[graph.neighbours[link]]
            last[plant], now[plant] = now[plant], 0.3 * ahead[plant] + 0.7 * mean


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))


def _orthonormal(rows: Array) -> Array:
    """By Gram and Schmidt's method."""
    for index, row in enumerate(rows):
        for earlier in rows[:index]:
            row -= (row * earlier).sum() * earlier
        row /= np.sqrt((row * row).sum()) or 1
    return rows
