"""Lays a sparse graph of flows flat on the sites, which swaps cannot do once it is tangled.

Round after round, each plant is drawn towards its neighbours, the shrunken cloud is stretched
again, and the plants are matched to sites. Long smoothing finds the graph's main axes, as its
Laplacian's eigenvectors would, and ever shorter smoothing fits them to the sites.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.memetic.sparse.coordinates import SiteTree, whitened
from qapviz.search.memetic.sparse.graph import Graph
from qapviz.search.rng import uniforms

SMOOTHING = np.geomspace(200, 10, 20).round().astype(int).tolist()  # the steps in each round


class Embedding:
    """The plants that have flows go to the most central sites, and the others round them."""

    def __init__(self, graph: Graph, points: Array) -> None:
        self._graph = graph
        self._points = points
        n = points.shape[1]
        flows = graph.flows.sum(axis=0, dtype=float).clip(0)
        owners = np.repeat(np.arange(n), np.diff(graph.starts))
        self._linked = np.bincount(owners, flows, n) > 0
        self._pulls = [
            weights / np.where(self._linked, np.bincount(owners, weights, n), 1)[owners]
            for weights in (np.sign(flows), flows)
        ]
        outward = np.argsort(graph.distances.sum(axis=(0, 2)), kind="stable")
        self._inner, self._outer = np.split(outward, [self._linked.sum()])
        self._tree = SiteTree(points[:, self._inner])

    def round(self, rng: Array, sites: Array, number: int, weighted: bool) -> None:
        """Bring the sites one round on. The first round forgets them.

        Unweighted, a regular mesh stays regular. Weighted, light flows that go far do less harm.
        """
        places = np.ascontiguousarray(self._points[:, sites])
        pulls = self._pulls[weighted]
        if number == 0:
            places = uniforms(rng, places.size).reshape(places.shape)
        for axis in places:
            smooth(self._graph, pulls, axis, axis.copy(), axis.copy(), SMOOTHING[number])
        sites[self._linked] = self._inner[self._tree.match(whitened(places[:, self._linked]))]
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
            last[plant], now[plant] = now[plant], 0.4 * ahead[plant] + 0.6 * mean
