"""The cells of a drawn floor as rectangles, and the traffic along its aisles."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from qapviz.model import Array
from qapviz.model.floor_plan import WALL, FloorPlan

Cell: TypeAlias = tuple[int, int]  # a row and a column


class Block(NamedTuple):
    """A rectangle of cells of one kind. `bottom` and `right` are just outside it."""

    kind: int
    top: int
    bottom: int
    left: int
    right: int

    @property
    def area(self) -> int:
        return (self.bottom - self.top) * (self.right - self.left)


def blocks(cells: Array) -> list[Block]:
    """Cut a floor into rectangles: runs of equal cells, each joined with the same run above it."""
    found: list[Block] = []
    latest: dict[tuple[int, int, int], int] = {}  # the index of a run's lowest block so far
    for row, kinds in enumerate(cells.tolist()):
        left = 0
        for kind, run in groupby(kinds):
            right = left + len(list(run))
            above = latest.get((kind, left, right))
            if above is not None and found[above].bottom == row:
                found[above] = found[above]._replace(bottom=row + 1)
            else:
                latest[kind, left, right] = len(found)
                found.append(Block(kind, row, row + 1, left, right))
            left = right
    return found


class CellGrid(NamedTuple):
    """The x of the columns' edges from the left, and the y of the rows' edges from the top."""

    x: Array
    y: Array

    @classmethod
    def of(cls, cells: Array, wider: float, higher: float) -> "CellGrid":
        """A grid in which sites are so many times as large as aisles. At 1 it is to scale."""
        wall = max(1 / wider, 0.4)
        widths = _widths(cells, wider, wall)
        heights = _widths(cells.T, higher, wall)
        return cls(np.append(0, widths.cumsum()), heights.sum() - np.append(0, heights.cumsum()))

    @property
    def span(self) -> Array:
        return np.array([self.x[-1], self.y[0]], float)

    def placed(self, corner: Array, scale: Array) -> "CellGrid":
        return CellGrid(corner[0] + scale[0] * self.x, corner[1] + scale[1] * self.y)

    def boxes(self, rectangles: Sequence[Block]) -> Array:
        """The x, y, width and height of each block."""
        _, top, bottom, left, right = np.array(rectangles, int).reshape(-1, 5).T
        low = np.column_stack([self.x[left], self.y[bottom]])
        high = np.column_stack([self.x[right], self.y[top]])
        return np.hstack([(low + high) / 2, high - low])

    def centres(self, cells: Sequence[Cell]) -> Array:
        return self.boxes([Block(0, row, row + 1, left, left + 1) for row, left in cells])[:, :2]


def _widths(cells: Array, site: float, wall: float) -> Array:
    """The width of each column. Those that are mostly wall give way to those that hold a site."""
    is_wall = (cells == WALL).mean(axis=0) > 0.6
    return np.select([(cells >= 0).any(axis=0), is_wall], [site, wall], 1)


class Stretch(NamedTuple):
    """A straight piece of aisle with the same traffic all along."""

    start: Cell
    end: Cell
    traffic: float


class Aisles:
    """Sends flows along the shortest walks of a floor. It remembers the walks."""

    def __init__(self, floor_plan: FloorPlan) -> None:
        self._floor_plan = floor_plan
        self._walks: dict[tuple[int, int], list[Cell]] = {}

    def traffic(self, flows: Iterable[tuple[int, int, float]]) -> list[Stretch]:
        """Add up flows, each between two sites. The busiest stretches come last."""
        steps: dict[tuple[Cell, Cell], float] = defaultdict(float)
        for one, other, amount in flows:
            for here, there in pairwise(self._walk(min(one, other), max(one, other))):
                steps[min(here, there), max(here, there)] += amount

        stretches: dict[tuple[Cell, bool, float], Cell] = {}  # the start, by the end so far
        for (here, there), amount in sorted(steps.items()):
            is_level = here[0] == there[0]
            stretches[there, is_level, amount] = stretches.pop((here, is_level, amount), here)
        found = [Stretch(start, end, amount) for (end, _, amount), start in stretches.items()]
        return sorted(found, key=lambda stretch: stretch.traffic)

    def _walk(self, one: int, other: int) -> list[Cell]:
        """The cells from a door of one site to a door of another. Sites that touch need none."""
        if (one, other) not in self._walks:
            aisles = self._floor_plan.aisles_between(one, other)
            walk = [(row, column) for row, column in aisles.tolist()]
            if walk:
                walk = [self._door(one, walk[0]), *walk, self._door(other, walk[-1])]
            self._walks[one, other] = walk
        return self._walks[one, other]

    def _door(self, site: int, aisle: Cell) -> Cell:
        """A cell of a site that is next to a cell of an aisle."""
        cells = self._floor_plan.cells
        row, column = aisle
        around = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
        inside = [(r, c) for r, c in around if 0 <= r < len(cells) and 0 <= c < cells.shape[1]]
        return next(cell for cell in inside if cells[cell] == site)
