"""Decides where the layout plot draws a problem's sites."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from qapviz.model import Array, Instance

LANDMARKS = 150  # The scaling is fitted to this many sites. The others are placed relative to them.
MOST_TO_SPREAD = 300  # With more sites than this, dots may overlap and boxes always go on a grid.
BOX_SHAPES = (1.4, 1, 2, 3, 4.5, 0.7, 7, 10, 0.4)  # width over height, the preferred first
LEAST_COVER = 0.35  # If the boxes of shared sites fill less of the plot, they go on a grid.

Tile: TypeAlias = tuple[float, float]  # a width and a height


@dataclass(frozen=True)
class Geometry:
    """The positions of the sites, and the flows to draw between them.

    Attributes:
        points: The x and y of each site.
        flow: The matrix to draw as flows.
        exchanged: Whether the two matrices have swapped roles, as many QAPLIB files give the
            distances first. If so, the points belong to the problem's plants, and `flow` is its
            distance matrix. The cost is the same either way.
        tile: The size of a site's box, or None if the sites are drawn as dots.
        to_scale: False if the sites were moved onto a grid to make room for their boxes.
    """

    points: Array
    flow: Array
    exchanged: bool
    tile: Tile | None
    to_scale: bool = True

    @classmethod
    def of(cls, problem: Instance, shape: float) -> "Geometry":
        """The geometry of a problem, for a plot whose width over its height is `shape`."""
        if problem.coordinates is not None:
            points = problem.coordinates.astype(float)
            if problem.shares_sites:
                return _with_boxes(points, problem.flow, shape)
            return cls(points, problem.flow, exchanged=False, tile=_tile_for_rows(points))

        points, fit = scaling(problem.distance)
        if problem.shares_sites:
            return _with_boxes(points, problem.flow, shape)
        if _matrices_may_be_exchanged(problem):
            flow_points, flow_fit = scaling(problem.flow)
            if flow_fit > fit + 0.1:
                return cls(_spread(flow_points), problem.distance, exchanged=True, tile=None)
        return cls(_spread(points), problem.flow, exchanged=False, tile=None)


def _matrices_may_be_exchanged(problem: Instance) -> bool:
    """Whether the problem has nothing that tells its plants from its sites."""
    has_same_names = problem.plants == problem.sites
    return has_same_names and problem.site_cost is None and not problem.has_capacities


def scaling(distance: Array) -> tuple[Array, float]:
    """Place points in the plane by classical multidimensional scaling, with landmarks.

    Returns:
        The points, and the correlation between their distances and the given ones.
    """
    landmarks = np.unique(np.linspace(0, len(distance) - 1, LANDMARKS).astype(int))
    # The distances from every point to the landmarks, made symmetric and scaled to [0, 1].
    apart = distance[:, landmarks] / 2 + distance[landmarks].T / 2
    apart[landmarks, np.arange(len(landmarks))] = 0
    apart = np.maximum(apart, 0) / (np.abs(apart).max() or 1)

    centred = apart**2 - (apart[landmarks] ** 2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    points = np.zeros((len(distance), 2))
    for axis in range(min(2, len(values))):
        index = -1 - axis  # The largest eigenvalues come last.
        if values[index] > 1e-9:
            points[:, axis] = -centred @ vectors[:, index] / (2 * math.sqrt(values[index]))

    pairs = np.triu_indices(len(landmarks), 1)
    given = apart[landmarks][pairs]
    drawn = _distances(points[landmarks], points[landmarks])[pairs]
    both_vary = len(given) > 1 and given.std() > 1e-9 and drawn.std() > 1e-9
    fit = float(np.corrcoef(given, drawn)[0, 1]) if both_vary else 0.0
    return points, fit


def _distances(first: Array, second: Array) -> Array:
    """The distance from each of the first points to each of the second."""
    lengths: Array = np.linalg.norm(first[:, None] - second, axis=2)
    return lengths


def _spread(points: Array) -> Array:
    """If some points would hide each other, move all of them to nearby points of a grid."""
    if not 1 < len(points) <= MOST_TO_SPREAD:
        return points
    side = math.ceil(math.sqrt(3 * len(points)))
    step = (np.ptp(points, axis=0).max() or 1) / (side - 1)
    closest = _distances(points, points)[np.triu_indices(len(points), 1)].min()
    if closest > 0.6 * step:
        return points
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return _nearest_free(points, middle + step * (_grid(side, side) - (side - 1) / 2))


def _grid(columns: int, rows: int) -> Array:
    """The column and the row of each cell of a grid."""
    return np.indices((columns, rows)).reshape(2, -1).T


def _nearest_free(points: Array, places: Array) -> Array:
    """Give each point a different place, with the least sum of squared distances."""
    from scipy.optimize import linear_sum_assignment

    _, chosen = linear_sum_assignment(_distances(points, places) ** 2)
    return np.array(places[chosen])


def _with_boxes(points: Array, flow: Array, shape: float) -> Geometry:
    """Give each site a box. If the boxes would be too small, move the sites onto a grid."""
    if tile := _largest_box(points, shape):
        return Geometry(points, flow, exchanged=False, tile=tile)

    columns = math.ceil(math.sqrt(len(points)))
    rows = math.ceil(len(points) / columns)
    tile = (shape / columns, 1 / rows)
    cells = _grid(columns, rows) * tile
    span = np.ptp(points, axis=0)
    stretched = (points - points.min(axis=0)) / np.where(span, span, 1) * cells[-1]
    on_grid = _nearest_free(stretched, cells)
    return Geometry(on_grid, flow, exchanged=False, tile=tile, to_scale=False)


def _largest_box(points: Array, shape: float) -> Tile | None:
    """The box that fills most of the plot without overlaps, or None if that is too little."""
    if not 1 < len(points) <= MOST_TO_SPREAD:
        return None
    span = np.ptp(points, axis=0)
    apart = np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)]

    best_box = None
    best_cover = 0.0
    for ratio in BOX_SHAPES:
        height = float((apart / (ratio, 1)).max(axis=1).min())
        if height == 0:
            continue
        plot_height = max((span[0] + ratio * height) / shape, span[1] + height)
        cover = round(len(points) * ratio * height**2 / (shape * plot_height**2), 2)
        if cover > best_cover:
            best_cover = cover
            best_box = (ratio * height, height)
    return best_box if best_cover >= LEAST_COVER else None


def _tile_for_rows(points: Array) -> Tile | None:
    """The largest box that fits around each site, or None if the sites do not stand in rows."""
    rows = np.unique(points[:, 1])
    if not 1 < len(rows) <= len(points) / 2:
        return None
    gaps = np.concatenate([np.diff(np.sort(points[points[:, 1] == row, 0])) for row in rows])
    width = float(gaps.min())
    height = float(np.diff(rows).min())
    if width == 0:
        return None
    return min(width, 2 * height), min(height, 2 * width)
