"""The sites of the layout plot, drawn as dots or as tiles with a heading and a load bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.model import Array, Instance, number
from qapviz.model.wording import titled
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.places import (
    BAR,
    FILL,
    HEIGHT_FOR_HEADING,
    INSET,
    LETTER,
    MOST_LABELS,
    MOST_NAMES,
    shortened,
)
from qapviz.views.plots.style import FAINT, RULE, TILE
from qapviz.views.plots.view import fill, source
from qapviz.views.tables import SiteUse, site_use

USED = "#0072b2"
OVERFULL = "#cc0000"
HEADING_FONT = 10  # pixels
MOST_PLANTS_IN_TOOLTIP = 30


class SiteMarks:
    """Draws the sites into a plot. `renderers` lists the marks that have tooltips."""

    def __init__(self, plot: Any) -> None:
        self._tiles = source("tiles", "x y width height text")
        self._headings = source("headings", "x y label")
        self._bars = source("bars", "x y colour")
        self._dots = source("dots", "x y size label text")

        tiles = plot.rect(
            "x", "y", "width", "height", source=self._tiles, fill_color=TILE, line_color=RULE,
            border_radius=4,
        )  # fmt: skip
        plot.multi_line("x", "y", source=self._bars, line_color="colour", line_width=BAR - 1)
        plot.text(
            "x", "y", "label", source=self._headings, x_offset=INSET, y_offset=2,
            text_baseline="top", text_font_size=f"{HEADING_FONT}px", text_color=FAINT,
        )  # fmt: skip
        dots = plot.scatter("x", "y", "size", source=self._dots, fill_color=TILE, line_color=FAINT)
        plot.text(
            "x", "y", "label", source=self._dots, y_offset=20, text_font_size="10px",
            text_font_style="italic", text_color=FAINT, text_align="center", text_baseline="middle",
        )  # fmt: skip
        self.renderers = [tiles, dots]

    def update(
        self,
        problem: Instance,
        geometry: Geometry,
        scale: float,
        sites: Sequence[str],
        plants: Sequence[str],
        placed: Array,
    ) -> None:
        """Draw the sites with these names. `scale` is in pixels per unit."""
        uses = site_use(problem, placed) if problem.has_capacities else []
        tooltips = _tooltips(sites, plants, placed, uses)
        points = geometry.points
        if geometry.tile is None:
            fill(self._dots, _dots(points, sites, tooltips))
            for unused in (self._tiles, self._headings, self._bars):
                fill(unused)
            return

        size = FILL * np.array(geometry.tile)
        fill(self._tiles, [(*points[site], *size, text) for site, text in enumerate(tooltips)])
        fill(self._headings, _headings(points, size, scale, sites, uses))
        fill(self._bars, [_bar(points[site], size, scale, use) for site, use in enumerate(uses)])
        fill(self._dots)


def _tooltips(
    sites: Sequence[str], plants: Sequence[str], placed: Array, uses: list[SiteUse]
) -> list[str]:
    """Each site's name, load and plants. `uses` is empty if the problem has no capacities."""
    occupants: list[list[str]] = [[] for _ in sites]
    for plant, site in enumerate(placed):
        occupants[site].append(titled("plant", plants[plant]))

    tooltips = []
    for site, name in enumerate(sites):
        load = f" ({_load(uses[site])})" if uses else ""
        listed = ", ".join(occupants[site][:MOST_PLANTS_IN_TOOLTIP]) or "empty"
        tooltips.append(f"{titled('Site', name)}{load}: {listed}")
    return tooltips


def _dots(points: Array, names: Sequence[str], tooltips: list[str]) -> list[tuple[Any, ...]]:
    size = 14 if len(names) <= MOST_LABELS else 6
    dots = []
    for (x, y), name, tooltip in zip(points, names, tooltips, strict=True):
        is_labelled = len(names) <= MOST_NAMES and not name.isdigit()
        dots.append((x, y, size, name if is_labelled else "", tooltip))
    return dots


def _headings(
    points: Array, size: Array, scale: float, names: Sequence[str], uses: list[SiteUse]
) -> list[tuple[float, float, str]]:
    """The text in the top left corner of each tile that has a name or a load to show."""
    width, height = size
    if height * scale <= HEIGHT_FOR_HEADING:
        return []
    most_letters = (width * scale - INSET) / (HEADING_FONT * LETTER)

    headings = []
    for site, name in enumerate(names):
        if uses:
            load = f": {_load(uses[site])}"
            title = titled("Site", name)
            choices = [title + load, name, shortened(title, int(most_letters) - len(load)) + load]
        elif not name.isdigit():
            choices = [name]
        else:
            continue
        fitting = [text for text in choices if len(text) <= most_letters]
        x, y = points[site]
        headings.append((x - width / 2, y + height / 2, fitting[0] if fitting else ""))
    return headings


def _bar(centre: Array, size: Array, scale: float, use: SiteUse) -> tuple[Array, Array, str]:
    """The x, y and colour of a line along the bottom of a tile that shows how full the site is."""
    width, height = size
    inset = min(INSET / scale, width / 4)
    left = centre[0] - width / 2 + inset
    bottom = centre[1] - height / 2 + inset
    length = min(1, use.used / (use.capacity or 1)) * (width - 2 * inset)
    colour = OVERFULL if use.used > use.capacity * (1 + 1e-9) else USED
    return np.array([left, left + length]), np.array([bottom, bottom]), colour


def _load(use: SiteUse) -> str:
    return f"{number(use.used)} of {number(use.capacity)}"
