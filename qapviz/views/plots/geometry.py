"""Where to draw a problem's sites."""

import math
from dataclasses import dataclass

import numpy as np

from qapviz.model import Array, Instance

LANDMARKS = 150  # sites that decide the scaling; the others are placed relative to them
MOST_TO_SPREAD = 300
BOX_SHAPES = (1.4, 1, 2, 3, 4.5, 0.7, 7, 10, 0.4)  # width over height
LEAST_COVER = 0.35  # the share of the picture that the boxes of shared sites fill


@dataclass(frozen=True)
class Geometry:
    """Points for the sites, and the flows to draw between them.

    Many QAPLIB files have the distances first. Then `exchanged` is true: the points belong to
    the problem's plants, and the flows are its distances. The cost is the same either way.
    """

    points: Array
    flow: Array
    exchanged: bool
    tile: tuple[float, float] | None  # the width and height of a site, if it is drawn as a box
    to_scale: bool = True

    @classmethod
    def of(cls, problem: Instance, shape: float) -> "Geometry":
        """`shape` is the picture's width over its height."""
        if problem.shares_sites:
            given = problem.coordinates
            points = scaling(problem.distance)[0] if given is None else given.astype(float)
            points, tile, to_scale = _boxes(points, shape)
            return cls(points, problem.flow, False, tile, to_scale)
        if problem.coordinates is not None:
            points = problem.coordinates.astype(float)
            return cls(points, problem.flow, False, _tile(points))
        points, fit = scaling(problem.distance)
        exchanged = False
        if (
            problem.plants == problem.sites
            and problem.site_cost is None
            and not problem.has_capacities
        ):
            other_points, other_fit = scaling(problem.flow)
            if exchanged := other_fit > fit + 0.1:
                points = other_points
        return cls(
            _spread(points), problem.distance if exchanged else problem.flow, exchanged, None
        )


def scaling(distance: Array) -> tuple[Array, float]:
    """Classical multidimensional scaling, and how well its distances correlate with the given."""
    marks = np.unique(np.linspace(0, len(distance) - 1, LANDMARKS).astype(int))
    apart = distance[:, marks] / 2 + distance[marks].T / 2
    apart[marks, np.arange(len(marks))] = 0
    apart = np.maximum(apart, 0) / (np.abs(apart).max() or 1)
    centred = apart**2 - (apart[marks] ** 2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[marks] / 2)
    points = np.zeros((len(distance), 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[::-1], strict=False)):
        if value > 1e-9:
            points[:, axis] = -centred @ vector / (2 * math.sqrt(value))
    pairs = np.triu_indices(len(marks), 1)
    given = apart[marks][pairs]
    drawn = _between(points[marks], points[marks])[pairs]
    varied = len(given) > 1 and given.std() > 1e-9 and drawn.std() > 1e-9
    return points, float(np.corrcoef(given, drawn)[0, 1]) if varied else 0.0


def _between(first: Array, second: Array) -> Array:
    lengths: Array = np.linalg.norm(first[:, None] - second, axis=2)
    return lengths


def _spread(points: Array) -> Array:
    """Move points that would hide each other to the nearest free crossings of a grid."""
    if not 1 < len(points) <= MOST_TO_SPREAD:
        return points
    side = math.ceil(math.sqrt(3 * len(points)))
    step = (np.ptp(points, axis=0).max() or 1) / (side - 1)
    if _between(points, points)[np.triu_indices(len(points), 1)].min() > 0.6 * step:
        return points
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    crossings: Array = middle + step * (np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2)
    return _nearest_free(points, crossings)


def _nearest_free(points: Array, places: Array) -> Array:
    from scipy.optimize import linear_sum_assignment

    return np.array(places[linear_sum_assignment(_between(points, places) ** 2)[1]])


def _boxes(points: Array, shape: float) -> tuple[Array, tuple[float, float], bool]:
    """The largest boxes that do not overlap. If those are small, the sites move onto a grid."""
    span = np.ptp(points, axis=0)
    options = []
    apart = np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    for ratio in BOX_SHAPES if 1 < len(points) <= MOST_TO_SPREAD else ():
        if height := float((apart / (ratio, 1)).max(axis=1).min()):
            side = max((span[0] + ratio * height) / shape, span[1] + height)
            cover = len(points) * ratio * height**2 / (shape * side**2)
            options.append((round(cover, 2), (ratio * height, height)))
    cover, tile = max(options, key=lambda option: option[0], default=(0, (1, 1)))
    if cover >= LEAST_COVER:
        return points, tile, True
    columns = math.ceil(math.sqrt(len(points)))
    rows = math.ceil(len(points) / columns)
    tile = shape / columns, 1 / rows
    cells = np.indices((columns, rows)).reshape(2, -1).T * tile
    stretched = (points - points.min(axis=0)) / np.where(span, span, 1) * cells[-1]
    return _nearest_free(stretched, cells), tile, False


def _tile(points: Array) -> tuple[float, float] | None:
    """The largest box that fits around each site, if the sites stand in rows."""
    rows = np.unique(points[:, 1])
    if not 1 < len(rows) <= len(points) / 2:
        return None
    gaps = np.concatenate([np.diff(np.sort(points[points[:, 1] == row, 0])) for row in rows])
    width = float(gaps.min())
    height = float(np.diff(rows).min())
    return (min(width, 2 * height), min(height, 2 * width)) if width else None
