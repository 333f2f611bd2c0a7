"""A k-d tree of the sites, which matches another cloud of points to them."""

import numpy as np

from qapviz.model.arrays import Array


class SiteTree:
    """Cuts the points in two again and again, across their longest axis, until each is alone.

    A part is cut at its widest gap that is at most the share `window` away from its middle. The
    points have a row for each axis. `order` lists them as the leaves of the tree.
    """

    def __init__(self, points: Array, window: float) -> None:
        assert 0.17 <= window < 0.5, "Otherwise a part of three points might never be cut."
        size = points.shape[1]
        self.order = np.arange(size)
        self._levels = []  # For each position in `order`: its part, and the axis that is cut.
        firsts = np.zeros(1, int)  # the position at which each part begins
        while len(firsts) < size:
            sizes = np.diff(firsts, append=size)
            parts = np.repeat(np.arange(len(firsts), dtype=np.uint16), sizes)

            # Sort each part along its longest axis.
            ordered = points[:, self.order]
            highs = np.maximum.reduceat(ordered, firsts, 1)
            lows = np.minimum.reduceat(ordered, firsts, 1)
            axes = (highs - lows).argmax(axis=0)[parts]
            self._levels.append((parts, axes))
            self.order = self.order[np.lexsort((points[axes, self.order], parts))]

            # Begin a new part after the widest gap near each part's middle.
            is_central = abs((np.arange(size) - firsts[parts]) / sizes[parts] - 0.5) <= window
            gaps = np.where(is_central, np.diff(points[axes, self.order], prepend=0), -1)
            firsts = np.union1d(firsts, np.lexsort((-gaps, parts))[firsts])

    def match(self, others: Array) -> Array:
        """Cut equally many other points in the same way, and return the tree's point for each."""
        order = np.arange(len(self.order))
        for parts, axes in self._levels:
            order = order[np.lexsort((others[axes, order], parts))]
        return np.asarray(self.order[np.argsort(order)])
