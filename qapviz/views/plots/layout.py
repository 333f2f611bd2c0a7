"""The best layout so far: plants on their sites, with the heavy flows and the moves."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from qapviz.model import Array, Instance, number
from qapviz.views.plots.arcs import Arcs, titled
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.places import (
    BAR,
    FILL,
    INSET,
    LETTER,
    MOST_LABELS,
    MOST_NAMES,
    Places,
    in_boxes,
    one_to_a_site,
)
from qapviz.views.plots.style import FAINT, INK, PAPER, RULE, TILE, frame, hover, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source
from qapviz.views.tables import site_use

SMALL, LARGE = (430, 375), (595, 470)  # the height in pixels, and a width to count on
MOST_ARROWS = 20
NUMBERS = "Plants by their numbers, from 1"
MOVED, USED, OVERFULL = "#d55e00", "#0072b2", "#cc0000"


class LayoutView:
    def __init__(self) -> None:
        self._tiles = source("tiles", "x y width height text")
        self._headings = source("headings", "x y label")
        self._bars = source("bars", "x y colour")
        self._dots = source("dots", "x y size label text")
        self._flows = source("flows", "x y width alpha dash text")
        self._arrows = source("arrows", "x y tail_x tail_y head_x head_y angle text")
        self._plants = source("plants", "x y label font outline moved")
        self._unlabelled = source("unlabelled", "x y colour text")
        self._extent = source("layout_extent", "x y")
        self._caption = source("caption", "x y text")
        self._surveyed: tuple[Array | None, bool] = None, False
        self._points: Array = np.empty((0, 2))  # of the problem's plants
        self._drawn: object = None

        plot = self.root = plain_figure(
            title=" ", height=SMALL[1], match_aspect=True, tools="box_zoom,reset", min_border=2
        )
        self._title = SyncedProperty("layout_title", plot.title, "text")
        self._height = SyncedProperty("layout_height", plot, "height")
        plot.toolbar.tools[0].match_aspect = True
        plot.axis.visible = plot.grid.visible = False
        frame(plot, self._extent)
        marks = self._add_sites(plot) + self._add_lines(plot) + self._add_plants(plot)
        plot.text(
            "x", "y", "text", source=self._caption, text_align="center", text_baseline="bottom",
            text_font_size="10px", text_color=FAINT,
        )  # fmt: skip
        hover(plot, marks, line_policy="interp")

    def _add_sites(self, plot: Any) -> list[Any]:
        tiles = plot.rect(
            "x", "y", "width", "height", source=self._tiles, fill_color=TILE, line_color=RULE,
            border_radius=4,
        )  # fmt: skip
        plot.multi_line("x", "y", source=self._bars, line_color="colour", line_width=BAR - 1)
        plot.text(
            "x", "y", "label", source=self._headings, x_offset=INSET, y_offset=3,
            text_baseline="top", text_font_size="11px", text_color=FAINT,
        )  # fmt: skip
        dots = plot.scatter("x", "y", "size", source=self._dots, fill_color=TILE, line_color=FAINT)
        plot.text(
            "x", "y", "label", source=self._dots, y_offset=20, text_font_size="10px",
            text_font_style="italic", text_color=FAINT, text_align="center", text_baseline="middle",
        )  # fmt: skip
        return [tiles, dots]

    def _add_lines(self, plot: Any) -> list[Any]:
        flows = plot.multi_line(
            "x", "y", source=self._flows, line_width="width", line_alpha="alpha",
            line_dash="dash", line_color=FAINT, line_cap="round",
        )  # fmt: skip
        arrows = plot.multi_line("x", "y", source=self._arrows, line_color=MOVED, line_width=1.6)
        plot.scatter(
            "head_x", "head_y", source=self._arrows, angle="angle", marker="triangle", size=9,
            color=MOVED,
        )  # fmt: skip
        plot.scatter("tail_x", "tail_y", source=self._arrows, size=5, color=MOVED)
        return [flows, arrows]

    def _add_plants(self, plot: Any) -> list[Any]:
        label = {
            "source": self._plants, "text_font_size": "font", "text_line_height": 1,
            "text_align": "center", "text_baseline": "middle", "border_radius": 4,
            "padding": (3, 2),
        }  # fmt: skip
        plot.text(
            "x", "y", "label", text_color=INK, background_fill_color=PAPER,
            border_line_color=FAINT, border_line_width="outline", **label,
        )  # fmt: skip
        plot.text(
            "x", "y", "label", text_alpha=0, border_line_color=MOVED, border_line_width=2,
            border_line_alpha="moved", **label,
        )  # fmt: skip
        return [plot.scatter("x", "y", source=self._unlabelled, size=6, color="colour")]

    def update(self, scene: Scene) -> None:
        problem = scene.problem
        layout = scene.layout
        today = scene.spec.initial
        placed = np.empty(0, int) if layout is None else layout
        moved = np.zeros(len(placed), bool) if today is None else placed != today
        state = scene.run is None, scene.picked, scene.moment, scene.large, scene.title
        if (shown := (problem, placed.tobytes(), moved.tobytes(), *state)) == self._drawn:
            return
        self._drawn = shown
        if problem.flow is not self._surveyed[0] or scene.large != self._surveyed[1]:
            self._survey(problem, scene.large)  # but not for a pin, which changes no shape
        geometry = self._geometry
        plants = problem.plants
        sites = problem.sites
        arrows = today is not None and 0 < moved.sum() <= MOST_ARROWS and not geometry.exchanged
        self._title.set(_title(scene, arrows))
        owners = np.arange(len(placed))  # the problem's plant behind each one that is drawn
        if geometry.exchanged:
            plants, sites, placed = sites, plants, np.argsort(placed)
            owners = placed
        notes = ["(pinned)" if plant in problem.fixed else "" for plant in owners]
        if problem.shares_sites:
            places = in_boxes(geometry, plants, placed, notes, self._scale)
        else:
            places = one_to_a_site(geometry, plants, placed, notes, scene.large)
        captions = [_caption(scene, geometry), NUMBERS if places.numbered else ""]
        fill(self._caption, [(*self._foot, ". ".join(filter(None, captions)))])
        self._points = geometry.points if geometry.exchanged else places.points
        self._draw_sites(problem, sites, plants, placed)
        self._draw_plants(scene, places, plants, np.isin(owners, scene.picked), moved[owners])
        flows = self._arcs.flows(plants, places.points, placed, 0.45 if arrows else 1)
        fill(self._flows, flows if len(placed) else ())
        fill(self._arrows, self._moves(scene, places, placed) if arrows else ())

    def plant_near(self, x: float, y: float) -> int | None:
        """The plant that is drawn nearest to a point."""
        points = self._points
        return int(np.linalg.norm(points - (x, y), axis=1).argmin()) if len(points) else None

    def _survey(self, problem: Instance, large: bool) -> None:
        self._surveyed = (problem.flow, large)
        width, height = LARGE if large else SMALL
        self._height.set(height)
        geometry = self._geometry = Geometry.of(problem, width / (height - 45))
        low = geometry.points.min(axis=0)
        high = geometry.points.max(axis=0)
        margin = np.array(geometry.tile) / 2 if geometry.tile else 0.11 * ((high - low).max() or 1)
        span = high - low + 2 * margin
        self._scale = float(((width, height - 45) / span).min())  # pixels to a unit
        below = 18 / self._scale  # room for the caption
        fill(self._extent, [low - margin - (0, below), high + margin])
        self._arcs = Arcs(geometry.flow, low - 0.85 * margin, high + 0.85 * margin)
        self._foot = (low[0] + high[0]) / 2, (low - margin)[1] - below

    def _draw_sites(
        self, problem: Instance, sites: Sequence[str], plants: Sequence[str], placed: Array
    ) -> None:
        geometry = self._geometry
        tenants = [list[str]() for _ in sites]
        for plant, site in enumerate(placed):
            tenants[site].append(titled("plant", plants[plant]))
        use = site_use(problem, placed) if problem.has_capacities else None
        tiles, headings, bars, dots = (list[Any]() for _ in range(4))
        for site, (x, y) in enumerate(geometry.points):
            name = sites[site]
            full = " of ".join(map(number, use[site])) if use else ""
            who = ", ".join(tenants[site][:30]) or "empty"
            load = f" ({full})" if use else ""
            text = f"{titled('Site', name)}{load}: {who}"
            if not geometry.tile:
                named = len(sites) <= MOST_NAMES and not name.isdigit()
                size = 14 if len(sites) <= MOST_LABELS else 6
                dots.append((x, y, size, name if named else "", text))
                continue
            width, height = FILL * np.array(geometry.tile)
            tiles.append((x, y, width, height, text))
            if height * self._scale > 36 and (use or not name.isdigit()):
                letters = (width * self._scale - INSET) / (11 * LETTER)
                headings.append((x - width / 2, y + height / 2, _heading(name, full, letters)))
            if use:
                inset = min(INSET / self._scale, width / 4)
                used, capacity = use[site]
                along = np.array([0, min(1, used / (capacity or 1))]) * (width - 2 * inset)
                colour = OVERFULL if used > capacity * (1 + 1e-9) else USED
                bars.append(
                    (x - width / 2 + inset + along, np.full(2, y - height / 2 + inset), colour)
                )
        parts = self._tiles, self._headings, self._bars, self._dots
        for part, rows in zip(parts, (tiles, headings, bars, dots), strict=True):
            fill(part, rows)

    def _draw_plants(
        self, scene: Scene, places: Places, names: Sequence[str], picked: Array, moved: Array
    ) -> None:
        labelled = []
        bare = []
        for plant, (point, label) in enumerate(zip(places.points, places.labels, strict=True)):
            if label:
                outline = 3 if picked[plant] else 1
                labelled.append((*point, label, f"{places.font}px", outline, int(moved[plant])))
            elif scene.problem.shares_sites or moved[plant]:
                bare.append(
                    (*point, MOVED if moved[plant] else USED, titled("Plant", names[plant]))
                )
        fill(self._plants, labelled)
        fill(self._unlabelled, bare)

    def _moves(self, scene: Scene, places: Places, placed: Array) -> Iterator[tuple[Any, ...]]:
        problem = scene.problem
        today = np.asarray(scene.spec.initial)
        for plant in np.flatnonzero(placed != today).tolist():
            end = places.points[plant]
            before, after = self._geometry.points[[today[plant], placed[plant]]]
            start = before + 0.8 * (end - after)
            if problem.shares_sites:  # or it could seem to start from another plant
                start[1] += (22 if after[1] > before[1] else -22) / self._scale
            was, now = (titled("site", problem.sites[each[plant]]) for each in (today, placed))
            text = f"{titled('Plant', problem.plants[plant])} moves from {was} to {now}"
            yield *self._arcs.arrow(start, end, (places.half_size(plant) + 4) / self._scale), text


def _heading(name: str, full: str, letters: float) -> str:
    """As much as fits."""
    whole = f"{titled('Site', name)}: {full}" if full else name
    return next((text for text in (whole, name) if len(text) <= letters), "")


def _title(scene: Scene, arrows: bool) -> str:
    what = "Today's layout" if scene.run is None and scene.layout is not None else scene.title
    when = "" if scene.moment is None else f" at iteration {number(scene.moment)}"
    return f"{what}{when}, with its heaviest flows{' and its moves' if arrows else ''}"


def _caption(scene: Scene, geometry: Geometry) -> str:
    if not geometry.to_scale:
        return "The sites' positions are not to scale"
    if scene.problem.coordinates is not None:
        return ""
    if geometry.exchanged:
        return "Sites placed by multidimensional scaling of the first matrix"
    return "Sites placed by multidimensional scaling"
