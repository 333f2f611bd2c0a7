"""The sites of the layout plot: tiles with a heading and a load bar, and the walls between them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from qapviz.model import Array, Instance
from qapviz.model.constraints.min_load import MinLoad
from qapviz.model.floor_plan import WALL
from qapviz.views.amounts import rounded
from qapviz.views.plots.arrangement import BAR, HEADING_LINE, INSET
from qapviz.views.plots.floor_cells import blocks
from qapviz.views.plots.labels import Headings
from qapviz.views.plots.lettering import ems
from qapviz.views.plots.places import Places
from qapviz.views.plots.scaled_text import ScaledText
from qapviz.views.plots.shown import Shown
from qapviz.views.plots.style import BROKEN, FAINT, RULE, TILE, USED, WALLS
from qapviz.views.plots.view import fill, source
from qapviz.views.tables import SiteUse, site_use

MOST_PLANTS_IN_TOOLTIP = 30


class SiteMarks:
    """Draws the sites into a plot. `renderers` lists the marks that have tooltips."""

    def __init__(self, plot: Any) -> None:
        self._walls = source("walls", "x y width height")
        self._cells = source("site_cells", "x y width height")
        self._tiles = source("tiles", "x y width height text")
        self._headings = source("headings", "x y label font")
        self._loads = source("loads", "x y label font")
        self._bars = source("bars", "x y colour")
        self._names: list[str] = []
        self._font = 0

        box = ("x", "y", "width", "height")
        plot.rect(*box, source=self._cells, fill_color=TILE, line_color=TILE)
        tiles = plot.rect(
            *box, source=self._tiles, fill_color=TILE, line_color=RULE, border_radius=3
        )
        plot.rect(*box, source=self._walls, color=WALLS, line_width=0.5)
        plot.multi_line("x", "y", source=self._bars, line_color="colour", line_width=BAR - 2)
        self.renderers = [tiles]

    def add_headings(self, text: ScaledText) -> None:
        """Call this after adding the lines that should pass behind the headings."""
        style = {"text_baseline": "top", "text_color": FAINT, "background_fill_color": TILE}
        text.add(self._headings, background_fill_alpha=0.7, **style)
        text.add(self._loads, background_fill_alpha=0.7, text_align="right", **style)

    def arrange(self, places: Places, headings: Headings) -> None:
        """Draw what is the same for every layout."""
        arrangement = places.arrangement
        self._names = []
        rows = []
        if arrangement.heading:
            width = arrangement.framing.tile[0] - 2 * INSET
            largest = HEADING_LINE if arrangement.font > HEADING_LINE else HEADING_LINE - 1
            self._names, self._font = headings.texts(width, largest)
            for panel in places.panels:
                for (x, y, width, height), name in zip(panel.tiles, self._names, strict=True):
                    rows.append((x - width / 2 + INSET, y + height / 2 - 2, name, self._font))
        fill(self._headings, rows)

        walls = []
        cells = []
        if floor_plan := places.geometry.problem.provenance.floor_plan:
            parts = blocks(floor_plan.cells)
            kinds = np.array([part.kind for part in parts])
            sites, counts = np.unique(kinds[kinds >= 0], return_counts=True)
            is_of_several = np.isin(kinds, sites[counts > 1])  # Otherwise the tile is all of it.
            for panel in places.panels:
                assert panel.grid
                boxes = panel.grid.boxes(parts)
                walls += boxes[kinds == WALL].tolist()
                cells += boxes[is_of_several].tolist()
        fill(self._walls, walls)
        fill(self._cells, cells)

    def update(self, panels: Sequence[Shown]) -> None:
        tiles: list[tuple[Any, ...]] = []
        loads: list[tuple[Any, ...]] = []
        bars = []
        for shown in panels:
            problem = shown.problem
            uses = site_use(problem, shown.layout) if problem.has_capacities else []
            faults = load_faults(problem, shown.layout)
            boxes = shown.panel.tiles.round(1).tolist()
            tooltips = _tooltips(shown, uses, faults)
            tiles += [(*box, tooltip) for box, tooltip in zip(boxes, tooltips, strict=True)]
            loads += self._load_labels(boxes, uses)
            bars += [_bar(boxes[site], use, site in faults) for site, use in enumerate(uses)]
        fill(self._tiles, tiles)
        fill(self._loads, loads)
        fill(self._bars, bars)

    def _load_labels(self, boxes: list[Any], uses: list[SiteUse]) -> Iterator[tuple[Any, ...]]:
        """The load in the top right corner of each tile whose heading leaves room for it."""
        for (x, y, width, height), name, use in zip(boxes, self._names, uses, strict=False):
            room = (width - 2 * INSET) / self._font - ems(name) - 0.6
            forms = (_load(use), _load(use).replace(" of ", "/"))
            if fitting := [text for text in forms if ems(text) <= room]:
                yield x + width / 2 - INSET, y + height / 2 - 2, fitting[0], self._font


def load_faults(problem: Instance, layout: Array) -> dict[int, str]:
    """The sites that hold too much or too little, each with words that say which."""
    if len(layout) == 0:
        return {}
    loads = problem.bins.loads(layout)
    too_little = (loads > 0) & (loads < problem.constraint(MinLoad).least)
    faults = dict.fromkeys(np.flatnonzero(too_little).tolist(), "below its minimum")
    return faults | dict.fromkeys(problem.bins.overfull(layout).tolist(), "too full")


def _tooltips(shown: Shown, uses: list[SiteUse], faults: dict[int, str]) -> Iterator[str]:
    """Each site's name, load and plants. `uses` is empty if the problem has no capacities."""
    problem = shown.problem
    occupants: list[list[str]] = [[] for _ in problem.sites]
    for name, site in zip(problem.plants, shown.placed.tolist(), strict=False):
        occupants[site].append(problem.nouns.plant_called(name))

    for site, name in enumerate(problem.sites):
        title = problem.nouns.site_called(name)
        if uses:
            load = _load(uses[site])
            title += f" ({load}, {faults[site]})" if site in faults else f" ({load})"
        listed = ", ".join(occupants[site][:MOST_PLANTS_IN_TOOLTIP]) or "empty"
        if len(occupants[site]) > MOST_PLANTS_IN_TOOLTIP:
            listed += f" and {len(occupants[site]) - MOST_PLANTS_IN_TOOLTIP:,} more"
        yield f"{title}: {listed}"


def _bar(box: Sequence[float], use: SiteUse, is_at_fault: bool) -> tuple[Array, Array, str]:
    """The x, y and colour of a line along the bottom of a tile that shows how full the site is."""
    x, y, width, height = box
    inset = min(INSET, width / 4)
    left = x - width / 2 + inset
    bottom = y - height / 2 + min(BAR / 2, height / 4)
    length = min(1, use.used / (use.capacity or 1)) * (width - 2 * inset)
    colour = BROKEN if is_at_fault else USED
    return np.array([left, left + length]), np.array([bottom, bottom]), colour


def _load(use: SiteUse) -> str:
    return f"{rounded(use.used)} of {rounded(use.capacity)}"
