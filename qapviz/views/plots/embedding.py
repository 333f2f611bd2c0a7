"""Places layouts in the plane so that similar ones lie close together, for the map of the islands.

The *difference* of two layouts is the share of plants that they put on different sites. Their
distance on the map should be its square, which keeps a population of relatives compact. Stress
majorisation (SMACOF, by de Leeuw) finds the positions.
"""

from collections.abc import Sequence

import numpy as np

from qapviz.model import Array

MOST_STEPS = 60
OVERSHOOT = 1.7  # Going this far beyond each step's goal saves about half of the steps.
SETTLED = 0.001  # The steps end when the points move less than this, as a root mean square.
MOST_ANCHORS = 200  # Each point is placed by its distances to at most this many others.
TINY = 1e-6


def differences(first: Array, second: Array) -> Array:
    """For each layout of `first` and each of `second`, how many plants they place differently."""
    counts = np.zeros((len(first), len(second)), np.uint8 if first.shape[1] < 255 else np.uint16)
    by_plant = (np.ascontiguousarray(layouts.T, np.int16) for layouts in (first, second))
    for one, other in zip(*by_plant, strict=True):
        counts += (one[:, None] != other).view(np.uint8)
    return counts


class Embedding:
    """Places one frame after another. Each starts from the last, so the picture holds still."""

    def __init__(self) -> None:
        self._farthest = 1.0
        self._last: tuple[Array, Array] | None = None  # the last frame's layouts and positions

    def place(
        self, layouts: Array, farthest: float, guests: Sequence[Array]
    ) -> tuple[Array, Array]:
        """Positions around the origin for some layouts, and for guests, which do not move them.

        Layouts that differ in `farthest` plants or more are unrelated, and lie about 1 apart.
        """
        if self._last and (farthest, layouts.shape[1]) != (self._farthest, self._last[0].shape[1]):
            self._last = None  # It was another problem.
        self._farthest = farthest
        if self._last is None or not np.array_equal(layouts, self._last[0]):
            self._last = (layouts, self._positions(layouts))
        guest_layouts = np.array(guests, int).reshape(-1, layouts.shape[1])
        return self._last[1], self._among(guest_layouts, *self._last)[0]

    def _positions(self, layouts: Array) -> Array:
        anchors = _anchors(layouts)
        wanted = self._distances(layouts, layouts[anchors])
        start = self._start(layouts)
        points = start
        for _ in range(MOST_STEPS):
            moves = _majorised(points, points[anchors], wanted) - points
            points = points + np.float32(OVERSHOOT) * moves
            if np.mean(moves * moves) < SETTLED**2:
                break
        return _turned_towards(points - points.mean(axis=0), start)

    def _distances(self, first: Array, second: Array) -> Array:
        shares = differences(first, second).astype(np.float32) / np.float32(self._farthest)
        return np.asarray(np.minimum(shares, 1) ** 2)

    def _start(self, layouts: Array) -> Array:
        """Begin among the last frame's most similar layouts, and step aside as far as they differ.

        Nothing here knows a layout's island, so unrelated populations come out mixed.
        """
        if self._last is None:
            return _projected(layouts)
        known, places = self._last
        anchors = _anchors(known)
        among, nearest = self._among(layouts, known[anchors], places[anchors])
        return np.asarray(among + nearest * _projected(layouts))

    def _among(self, layouts: Array, known: Array, places: Array) -> tuple[Array, Array]:
        """A place for each layout among the known ones most like it, and the least distance."""
        distances = self._distances(layouts, known)
        nearest = distances.min(axis=1, keepdims=True)
        weights = np.square(np.square((nearest + TINY) / (distances + TINY)))
        return weights @ places / weights.sum(axis=1, keepdims=True), nearest


def _anchors(layouts: Array) -> Array:
    return np.linspace(0, len(layouts) - 1, min(len(layouts), MOST_ANCHORS)).astype(int)


def _projected(layouts: Array) -> Array:
    """A fixed random projection. It is too muddy for a map, but it keeps relatives together."""
    plants = layouts.shape[1]
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, plants))
    angles = (turns[0] + turns[1] * layouts).astype(np.float32)
    sums = np.column_stack([np.cos(angles).sum(axis=1), np.sin(angles).sum(axis=1)])
    return np.asarray(sums / np.float32(2 * np.sqrt(plants)))


def _majorised(points: Array, anchors: Array, wanted: Array) -> Array:
    """One step: each point moves to the mean of the places where the anchors would have it."""
    across, up = (points[:, axis, None] - anchors[:, axis].copy() for axis in (0, 1))
    stretch = across * across  # The arrays are large, so the rest is done in place.
    stretch += up * up
    stretch += np.float32(TINY**2)
    np.divide(wanted, np.sqrt(stretch, out=stretch), out=stretch)
    pushes = [np.einsum("ij,ij->i", stretch, offsets) for offsets in (across, up)]
    return np.asarray(anchors.mean(axis=0) + np.column_stack(pushes) / len(anchors))


def _turned_towards(points: Array, start: Array) -> Array:
    """Rotate or mirror the points about the origin, to bring them closest to their start."""
    left, _, right = np.linalg.svd(points.T @ start)
    return np.asarray(points @ left @ right)
