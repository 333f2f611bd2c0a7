"""Lays a sparse graph of flows flat on the sites. Swaps cannot do that once a layout is tangled.

In each round, every plant is pulled towards its neighbours, the shrunken cloud of plants is
stretched again, and the plants are matched to sites. Long smoothing finds the graph's main axes, as
the eigenvectors of its Laplacian would. Ever shorter smoothing then fits the plants to the sites.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.editions.searches import EmbeddingParams
from qapviz.search.editions.work import SparseWork
from qapviz.search.memetic.sparse.coordinates import whitened
from qapviz.search.memetic.sparse.graph import Graph
from qapviz.search.memetic.sparse.site_tree import SiteTree
from qapviz.search.memetic.work import embedding_work
from qapviz.search.rng import uniforms


class Embedding:
    """The plants that have flows go to the most central sites, and the others around them."""

    def __init__(self, graph: Graph, points: Array, params: EmbeddingParams) -> None:
        self._graph = graph
        self._points = points
        self._params = params
        n = points.shape[1]

        flows = graph.flows.sum(axis=0, dtype=float).clip(0)
        self._owners = np.repeat(np.arange(n), np.diff(graph.starts))  # the plant of each link
        self._linked = np.bincount(self._owners, flows, n) > 0
        self._equal_shares = self._shares(np.sign(flows))
        self._flow_shares = self._shares(flows)

        outward = np.argsort(graph.distances.sum(axis=(0, 2)), kind="stable")
        self._inner, self._outer = np.split(outward, [self._linked.sum()])
        self._tree = SiteTree(points[:, self._inner], params.cut_window)

    def round(self, rng: Array, sites: Array, number: int, weighted: bool) -> None:
        """Change `sites` by one round. Round 0 ignores them, and starts from random points.

        If the links are not weighted by their flows, a regular mesh stays regular. If they are,
        light flows that go far do less harm.
        """
        params = self._params
        places = np.ascontiguousarray(self._points[:, sites])
        if number == 0:
            places = uniforms(rng, places.size).reshape(places.shape)

        shares = self._flow_shares if weighted else self._equal_shares
        steps = self._steps(number)
        for axis in places:
            last = axis.copy()
            ahead = axis.copy()
            smooth(self._graph, shares, axis, last, ahead, steps, params.pull, params.momentum_lag)

        sites[self._linked] = self._inner[self._tree.match(whitened(places[:, self._linked]))]
        sites[~self._linked] = self._outer

    def work(self, number: int, weights: SparseWork) -> int:
        """The work of a round."""
        axes, n = self._points.shape
        return embedding_work(n, self._graph.flows.size, axes, self._steps(number), weights)

    def _steps(self, number: int) -> int:
        """The smoothing steps of a round. A step spreads news by one link, so lines need more."""
        along_an_axis = self._linked.sum() ** (1 / len(self._points))
        factor = max(1, round(along_an_axis / self._params.axis_sites))
        return int(factor * self._params.smoothing_steps[number])

    def _shares(self, weights: Array) -> Array:
        """The weights of the links, scaled so that each plant's add up to 1."""
        totals = np.bincount(self._owners, weights, len(self._linked))
        return np.asarray(weights / np.where(self._linked, totals, 1)[self._owners])


@kernel
def smooth(
    graph: Graph,
    shares: Array,
    now: Array,
    last: Array,
    ahead: Array,
    steps: int,
    pull: float,
    momentum_lag: int,
) -> None:
    """Pull each plant's coordinate in `now` towards its neighbours', with Nesterov's momentum.

    In each step, `ahead = now + momentum * (now - last)`. Then `now` becomes
    `(1 - pull) * ahead + pull * mean`, with the mean of `ahead` over the plant's neighbours.
    """
    for step in range(steps):
        momentum = step / (step + momentum_lag)
        for plant in range(len(now)):
            ahead[plant] = now[plant] + momentum * (now[plant] - last[plant])
        for plant in range(len(now)):
            mean = 0.0
            for link in range(graph.starts[plant], graph.starts[plant + 1]):
                mean += shares[link] * ahead[graph.neighbours[link]]
            last[plant] = now[plant]
            now[plant] = (1 - pull) * ahead[plant] + pull * mean
