"""The ways in which a problem's sites can be drawn as tiles that do not overlap."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapviz.model import Array
from qapviz.model.floor_plan import FloorPlan
from qapviz.views.plots.floor_cells import CellGrid, blocks
from qapviz.views.plots.geometry import Geometry, distances

MOST_TO_ARRANGE = 300  # With more sites than this, tiles that do not stand in rows may overlap.
LEAST_COVER = 0.35  # If the tiles fill less of a floor, they may be moved onto a grid.
# The places of such a grid for each site, and the grid's `liberty`.
GRIDS = ((2.5, 1.5), (1.6, 2), (1, 3))
LONGEST_LINE = 20  # A line of more sites than this may be folded into rows.
FOLDING_LIBERTY = 5
GRID_SHAPES = (0.35, 0.6, 1, 1.6, 2.6)  # columns over rows
# How much wider and higher than its aisles a drawn floor's sites may be. Names need mostly width.
SITE_WEIGHTS = ((1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (5, 1), (5, 2), (5, 4), (9, 3), (9, 9))


class SitePlan(NamedTuple):
    """A tile for each site, in any unit, from the bottom left corner of the site's floor.

    Attributes:
        points: The centre of each tile.
        sizes: The width and the height of each tile.
        span: The width and the height of a floor.
        liberty: How far the plan departs from the true positions, as the pixels of font size that
            it must gain to be worth that. It is 0 if the plan is to scale.
        is_elastic: Whether stretching the plan changes nothing that it says.
        grid: The cells of a floor that the user has drawn.
    """

    points: Array
    sizes: Array
    span: Array
    liberty: float = 0
    is_elastic: bool = False
    grid: CellGrid | None = None


def site_plans(geometry: Geometry) -> list[SitePlan]:
    """The plans to choose from. There is at least one."""
    if floor_plan := geometry.problem.provenance.floor_plan:
        return list(_drawn_plans(floor_plan))
    if geometry.points is None:
        return list(_in_order(geometry.floor_of))

    points = geometry.points / (geometry.points.max() or 1)
    if len(points) > MOST_TO_ARRANGE:
        return [_plan(points, _tile_of_many(points, geometry.floor_of))]
    plans = [_plan(points, tile) for tile in _largest_tiles(points, geometry.floor_of)]
    most_on_a_floor = np.bincount(geometry.floor_of).max()
    covers = [most_on_a_floor * np.prod(plan.sizes[0] / plan.span) for plan in plans]
    if geometry.problem.coordinates is None or max(covers, default=0) < LEAST_COVER:
        plans += _on_grids(points, geometry.floor_of)
    if most_on_a_floor > LONGEST_LINE and np.ptp(points, axis=0).min() < 1e-6:
        plans += _folded(points.sum(axis=1), geometry.floor_of)
    return plans


def _plan(points: Array, tile: Array, liberty: float = 0, is_elastic: bool = False) -> SitePlan:
    """Tiles of one size around these points."""
    span = np.ptp(points, axis=0)
    centres = points - points.min(axis=0) + tile / 2
    sizes = np.tile(tile, (len(points), 1))
    return SitePlan(centres, sizes, span + tile, liberty, is_elastic or not span.all())


def _in_order(floor_of: Array) -> Iterator[SitePlan]:
    """Sites in their own order, row by row, for each useful number of columns."""
    rank = _ranks(np.arange(len(floor_of)), floor_of)
    for columns in column_counts(rank.max() + 1):
        points = np.column_stack([rank % columns, -(rank // columns)])
        yield _plan(points, np.ones(2), is_elastic=True)


def _folded(along: Array, floor_of: Array) -> Iterator[SitePlan]:
    """A line of sites that winds to and fro, so that neighbours stay next to each other."""
    rank = _ranks(along, floor_of)
    for columns in column_counts(rank.max() + 1):
        row, column = np.divmod(rank, columns)
        points = np.column_stack([np.where(row % 2, columns - 1 - column, column), -row])
        yield _plan(points, np.ones(2), FOLDING_LIBERTY, is_elastic=True)


def _ranks(values: Array, floor_of: Array) -> Array:
    """The rank of each site's value among those of its floor."""
    ranks = np.zeros(len(values), int)
    for floor in np.unique(floor_of):
        ranks[floor_of == floor] = values[floor_of == floor].argsort(kind="stable").argsort()
    return ranks


def column_counts(items: int) -> list[int]:
    """For each number of rows, the fewest columns that hold so many items.

    >>> column_counts(7)
    [1, 2, 3, 4, 7]
    """
    return sorted({math.ceil(items / rows) for rows in range(1, items + 1)})


def _largest_tiles(points: Array, floor_of: Array) -> list[Array]:
    """The sizes of tile that cannot grow in either direction without an overlap."""
    one, other = np.nonzero(np.triu(floor_of[:, None] == floor_of, 1))
    if len(one) == 0:
        return [np.ones(2)]
    apart = abs(points[one] - points[other]).round(6)
    apart = apart[np.lexsort(apart.T[::-1])]
    # A tile that is wider than a pair is apart must be low enough to pass between the two.
    widths = np.append(apart[:, 0], np.inf)
    heights = np.append(np.inf, np.minimum.accumulate(apart[:, 1]))
    is_corner = np.append(heights[1:] < heights[:-1], True) & (widths > 0) & (heights > 0)
    tiles = np.column_stack([widths, heights])[is_corner]
    return [np.minimum(tile, 3 * tile.min()) for tile in tiles]


def _tile_of_many(points: Array, floor_of: Array) -> Array:
    """The largest tile if the sites stand in rows, and otherwise a small square."""
    rows = np.unique(points[:, 1])
    ordered = np.column_stack([points, floor_of])[np.lexsort((*points.T, floor_of))]
    steps = np.diff(ordered, axis=0)
    gaps = steps[~steps[:, 1:].any(axis=1), 0]
    if 1 < len(rows) <= len(points) / 2 and len(gaps) > 0 and gaps.min() > 0:
        tile = np.array([gaps.min(), np.diff(rows).min()])
        return np.array(np.minimum(tile, 3 * tile.min()))
    return np.full(2, 0.4 / math.sqrt(len(points)))


def _on_grids(points: Array, floor_of: Array) -> Iterator[SitePlan]:
    """Plans in which each site has moved to a nearby place of a grid."""
    from scipy.optimize import linear_sum_assignment

    unit_square = points / np.maximum(points.max(axis=0), 1e-6)
    sites = np.bincount(floor_of).max()
    for places_per_site, liberty in GRIDS:
        places = places_per_site * sites
        for columns in sorted({math.ceil(math.sqrt(places * shape)) for shape in GRID_SHAPES}):
            shape = np.array([columns, math.ceil(places / columns)])
            cells = np.indices(shape.tolist()).reshape(2, -1).T
            moved = np.zeros_like(points)
            for floor in np.unique(floor_of):
                wanted = unit_square[floor_of == floor] * (shape - 1)
                _, chosen = linear_sum_assignment(distances(wanted, cells) ** 2)
                moved[floor_of == floor] = cells[chosen]
            yield _plan(moved, np.ones(2), liberty, is_elastic=True)


def _drawn_plans(floor_plan: FloorPlan) -> Iterator[SitePlan]:
    """A drawn floor: to scale, with more room for the sites, and with tiles that overhang them.

    A site's tile is the largest rectangle of its cells.
    """
    by_area = sorted(blocks(floor_plan.cells), key=lambda block: block.area)
    largest = {block.kind: block for block in by_area if block.kind >= 0}
    rooms = [largest[site] for site in range(len(largest))]

    plans = []
    for wider, higher in SITE_WEIGHTS:
        grid = CellGrid.of(floor_plan.cells, wider, higher)
        boxes = grid.boxes(rooms)
        liberty = 0 if wider == 1 else (wider + 2 * higher) / 6
        plans.append(SitePlan(boxes[:, :2], boxes[:, 2:], grid.span, liberty, grid=grid))
    yield from plans

    true = plans[0]
    if len(rooms) <= MOST_TO_ARRANGE:
        to_the_edge = np.minimum(true.points, true.span - true.points).min(axis=0)
        for tile in _largest_tiles(true.points, np.zeros(len(rooms), int)):
            size = np.minimum(tile, 2 * to_the_edge)
            yield true._replace(sizes=np.tile(size, (len(rooms), 1)), liberty=10)
