"""The best layout so far: plants on their sites, with the heavy flows between them."""

import math
from collections.abc import Iterator
from textwrap import wrap
from typing import Any

import numpy as np

from qapviz.model import Array, Problem, number
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.style import FAINT, INK, PAPER, RULE, TILE, frame, hover, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source

MOST_FLOWS = 150
INK_BUDGET = 7  # so many of the heaviest flows, each right across the picture
BENDS = (0.45, -0.45, 0.25, -0.25, 0.1, -0.1)  # A flow has the first that keeps it in the picture.
MOST_NAMES = 42  # beyond so many sites, long names give way to numbers
MOST_LABELS = 150  # and beyond so many, hovering alone tells what is where


class LayoutView:
    def __init__(self) -> None:
        self._tiles = source("tiles", "x y width height text")
        self._dots = source("dots", "x y size label text")
        self._flows = source("flows", "x y width alpha text")
        self._plants = source("plants", "x y label font outline")
        self._extent = source("layout_extent", "x y")
        self._caption = source("caption", "x y text")
        self._surveyed: Array | None = None
        self._points: Array = np.empty((0, 2))  # of the problem's plants
        self._drawn: object = None
        self._picked: tuple[int, ...] = ()

        plot = self.root = plain_figure(
            title="Best layout, with its heaviest flows",
            height=375,
            match_aspect=True,
            tools="box_zoom,reset",
            min_border=2,
        )
        self._title = SyncedProperty("layout_title", plot.title, "text")
        plot.toolbar.tools[0].match_aspect = True
        plot.axis.visible = plot.grid.visible = False
        frame(plot, self._extent)
        tiles = plot.rect(
            "x", "y", "width", "height", source=self._tiles, fill_color=TILE, line_color=RULE,
            border_radius=4,
        )  # fmt: skip
        dots = plot.scatter("x", "y", "size", source=self._dots, fill_color=TILE, line_color=FAINT)
        flows = plot.multi_line(
            "x", "y", source=self._flows, line_width="width", line_alpha="alpha",
            line_color=FAINT, line_cap="round",
        )  # fmt: skip
        centred = {"text_align": "center", "text_baseline": "middle"}
        plot.text(
            "x", "y", "label", source=self._dots, y_offset=17, text_font_size="10px",
            text_font_style="italic", text_color=FAINT, **centred,
        )  # fmt: skip
        plot.text(
            "x", "y", "label", source=self._plants, text_font_size="font", text_color=INK,
            text_line_height=1, background_fill_color=PAPER, border_line_color=FAINT,
            border_line_width="outline", border_radius=4, padding=(3, 2), **centred,
        )  # fmt: skip
        plot.text(
            "x", "y", "text", source=self._caption, text_align="center", text_baseline="bottom",
            text_font_size="10px", text_color=FAINT,
        )  # fmt: skip
        hover(plot, [tiles, dots, flows], line_policy="interp")

    def update(self, scene: Scene) -> None:
        problem, layout = scene.problem, scene.layout
        placed = np.empty(0, int) if layout is None else layout
        shown = (problem, scene.run is None, placed.tobytes(), scene.picked, scene.moment)
        if shown == self._drawn:
            return
        self._drawn, self._picked = shown, scene.picked
        if problem.flow is not self._surveyed:  # a pin changes no shape
            self._survey(problem)
        when = "" if scene.moment is None else f" at iteration {number(scene.moment)}"
        self._title.set(f"Best layout{when}, with its heaviest flows")
        geometry = self._geometry
        plants, sites = problem.plants, problem.sites
        fill(self._caption, [(*self._foot, _caption(scene, geometry))])
        if geometry.exchanged:
            plants, sites, placed = sites, plants, np.argsort(placed)
        self._draw_sites(sites, {site: plants[plant] for plant, site in enumerate(placed)})
        self._points = geometry.points if geometry.exchanged else geometry.points[placed]
        fill(self._plants, self._labels(plants, placed, problem.fixed))
        fill(self._flows, self._arcs(plants, geometry.points[placed]) if len(placed) else ())

    def plant_near(self, x: float, y: float) -> int | None:
        """The plant that is drawn nearest to a point."""
        points = self._points
        return int(np.linalg.norm(points - (x, y), axis=1).argmin()) if len(points) else None

    def _survey(self, problem: Problem) -> None:
        self._surveyed = problem.flow
        geometry = self._geometry = Geometry.of(problem)
        low, high = geometry.points.min(axis=0), geometry.points.max(axis=0)
        margin = np.array(geometry.tile) / 2 if geometry.tile else 0.11 * ((high - low).max() or 1)
        below = 0.05 * (high - low + 2 * margin).max()  # room for the caption
        fill(self._extent, [low - margin - (0, below), high + margin])
        self._room = low - 0.85 * margin, high + 0.85 * margin  # for the flows
        self._foot = (low[0] + high[0]) / 2, (low - margin)[1] - below
        both_ways = np.triu(geometry.flow.astype(float) + geometry.flow.T, 1)
        pairs = np.argwhere(both_ways)
        amounts = both_ways[tuple(pairs.T)]
        heaviest = np.argsort(-abs(amounts), kind="stable")[: min(2 * len(both_ways), MOST_FLOWS)]
        self._heavy = list(zip(pairs[heaviest].tolist(), amounts[heaviest].tolist(), strict=True))

    def _draw_sites(self, sites: tuple[str, ...], tenants: dict[int, str]) -> None:
        geometry = self._geometry
        tiles, dots = [], []
        for site, (x, y) in enumerate(geometry.points):
            name = sites[site]
            text = f"{_titled('Site', name)}: {_titled('plant', tenants.get(site, 'empty'))}"
            if geometry.tile:
                tiles.append((x, y, 0.94 * geometry.tile[0], 0.94 * geometry.tile[1], text))
            else:
                named = len(sites) <= MOST_NAMES and not name.isdigit()
                dots.append((x, y, 14 if len(sites) <= MOST_LABELS else 6, name * named, text))
        fill(self._tiles, tiles)
        fill(self._dots, dots)

    def _labels(
        self, names: tuple[str, ...], placed: Array, fixed: dict[int, int]
    ) -> Iterator[tuple[Any, ...]]:
        geometry = self._geometry
        sites = len(geometry.points)
        for index, site in enumerate(placed if sites <= MOST_LABELS else ()):
            plant = site if geometry.exchanged else index
            name = names[index] if sites <= MOST_NAMES or len(names[index]) <= 3 else str(index + 1)
            lines = wrap(name, 11, break_long_words=False) + ["(pinned)"] * (plant in fixed)
            font = "11px" if sites <= MOST_NAMES else "9px"
            yield *geometry.points[site], "\n".join(lines), font, 3 if plant in self._picked else 1

    def _arcs(self, plants: tuple[str, ...], points: Array) -> Iterator[tuple[Any, ...]]:
        """Slightly bent lines, so that a flow past a site does not seem to end there."""
        along = np.linspace(0, 1, 9)[:, None]
        boldness, (low, high) = self._boldness(points), self._room
        for (i, j), amount in reversed(self._heavy):
            step = points[j] - points[i]
            line, bulge = points[i] + along * step, along * (1 - along) * (-step[1], step[0])
            arcs = (line + bend * bulge for bend in BENDS)
            arc = next((each for each in arcs if ((low <= each) & (each <= high)).all()), line)
            share = abs(amount / self._heavy[0][1])
            text = (
                f"{_titled('Plant', plants[i])} and {_titled('plant', plants[j])}: "
                f"flow {number(amount)}"
            )
            yield *arc.T, 1 + 6 * share * boldness, 0.3 + 0.4 * share * boldness, text

    def _boldness(self, points: Array) -> float:
        """Less than 1 where many long, heavy flows would blacken the picture."""
        ink = sum(abs(amount) * math.dist(points[i], points[j]) for (i, j), amount in self._heavy)
        room = INK_BUDGET * np.ptp(points, axis=0).max()
        return float(min(1, room * abs(self._heavy[0][1]) / ink)) if ink else 1


def _caption(scene: Scene, geometry: Geometry) -> str:
    if scene.run is None and scene.layout is not None:
        return "Today's layout"
    if scene.problem.coordinates is not None:
        return ""
    return "Sites placed by multidimensional scaling" + " of the first matrix" * geometry.exchanged


def _titled(noun: str, name: str) -> str:
    return f"{noun} {name}" if name.isdigit() else name
