"""Turns an arrangement into the place of each panel, floor, site and plant, in pixels.

A box is a row of x, y, width and height, with x and y at its centre.
"""

import math
from dataclasses import dataclass

import numpy as np

from qapviz.model import Array
from qapviz.views.plots.arrangement import (
    BAR,
    FLOOR_GAP,
    NAME_HEIGHT,
    PANEL_GAP,
    Arrangement,
    Needs,
    without_gap,
)
from qapviz.views.plots.floor_cells import CellGrid
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.lettering import ems, line_count

LARGEST_MARK = 8  # the size of a plant without a label
ROOMY_PADDING = (9, 6)  # what a label's box adds to its text if there is room


@dataclass(frozen=True, eq=False)
class Panel:
    """One copy of all sites.

    Attributes:
        low, high: Its bottom left and top right corners.
        floor_corners: The top left corner of each floor, below its name.
        tiles: A box for each site.
        grid: The cells of a floor that the user has drawn.
    """

    low: Array
    high: Array
    floor_corners: Array
    tiles: Array
    grid: CellGrid | None


class Places:
    """The panels of an arrangement, and the boxes of the plants in them.

    Attributes:
        panels: Before and after, or only one.
        labels: Each plant's label, which is empty if there is no room for any.
        bottom: The y of the lowest panel's lower edge.
    """

    def __init__(self, geometry: Geometry, arrangement: Arrangement, needs: Needs) -> None:
        self.geometry = geometry
        self.arrangement = arrangement
        self.needs = needs
        self.panels = self._panels()
        self.bottom = float(min(panel.low[1] for panel in self.panels))

        plants = len(geometry.problem.plants)
        slot = np.maximum(arrangement.slot, 1)
        if arrangement.wording is None:
            self.labels = [""] * plants
            self._sizes = np.full((plants, 2), min(LARGEST_MARK, 0.7 * slot.min()))
            return
        self.labels = arrangement.labels(arrangement.wording)
        texts = arrangement.font * np.array([(ems(each), line_count(each)) for each in self.labels])
        if needs.slots > 1:
            texts[:, 0] = slot[0]
        self._sizes = np.minimum(texts + ROOMY_PADDING, slot - (2, 1))

    def _panels(self) -> list[Panel]:
        framing = self.arrangement.framing
        plan = framing.plan
        floor_size = plan.span * framing.scale
        floors, panel_size = _grid(floor_size, framing.floor_grid, FLOOR_GAP)
        floors = floors[: max(len(self.geometry.floors), 1)]
        if framing.floor_grid[0] == 1:
            floors = floors[::-1]  # In a stack, the ground floor is at the bottom.
        corners, whole = _grid(panel_size, framing.panel_grid, PANEL_GAP)
        is_scrolled = whole[1] > self.needs.height + 1 and not self.needs.may_grow
        if is_scrolled and framing.panel_grid[1] > 1:
            corners = corners[::-1]  # The new layout goes where it is seen without scrolling.

        panels = []
        for corner in corners + np.array([(self.needs.width - whole[0]) / 2, 0]):
            origins = corner + floors - (0, floor_size[1])
            centres = origins[self.geometry.floor_of] + plan.points * framing.scale
            tiles = np.hstack([centres, without_gap(plan.sizes * framing.scale)])
            grid = plan.grid.placed(origins[0], framing.scale) if plan.grid else None
            low = corner - (0, panel_size[1])
            panels.append(Panel(low, low + panel_size, corner + floors, tiles, grid))
        return panels

    def boxes(self, panel: Panel, placed: Array) -> Array:
        """The box of each plant. Those that share a site stand in their own order."""
        order = np.argsort(placed, kind="stable")
        ranks = np.empty(len(placed), int)
        ranks[order] = np.arange(len(placed)) - np.searchsorted(placed[order], placed[order])
        return np.hstack([self.slots(panel, placed, ranks), self._sizes[: len(placed)]])

    def slots(self, panel: Panel, sites: Array, ranks: Array) -> Array:
        """The centres of some slots, each given by its site and its rank there."""
        arrangement = self.arrangement
        x, y, _, height = panel.tiles[sites].T
        if self.needs.slots == 1:
            bar = BAR if self.geometry.problem.has_capacities else 0
            return np.column_stack([x, y - (arrangement.heading - bar) / 2])

        columns = arrangement.columns
        pitch = min(arrangement.slot[1], self._sizes[:, 1].max() + 3)
        row, column = np.divmod(ranks, columns)
        row = np.minimum(row, math.ceil(self.needs.slots / columns) - 1)
        across = (column - (columns - 1) / 2) * arrangement.slot[0]
        top = y + height / 2 - arrangement.heading
        return np.column_stack([x + across, top - (row + 0.5) * pitch])


def _grid(size: Array, grid: tuple[int, int], gap: tuple[int, int]) -> tuple[Array, Array]:
    """The top left corner of each part of a grid, below its name, and the size of the whole."""
    columns, rows = grid
    name = NAME_HEIGHT if max(grid) > 1 else 0
    step = size + gap + (0, name)
    row, column = np.divmod(np.arange(columns * rows), columns)
    return np.column_stack([column * step[0], -row * step[1] - name]), step * grid - gap
