"""The layout plot: plants on their sites, with the heaviest flows and the moves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import CustomJS

from qapviz.model import Array, Instance, number
from qapviz.model.wording import titled
from qapviz.views.plots.arcs import Arcs, Arrow, FlowLine
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.handles import Handles
from qapviz.views.plots.pins import PinMarks, is_on_its_pin
from qapviz.views.plots.places import (
    HEADING,
    Fit,
    Places,
    fonts_for,
    has_headings,
    in_boxes,
    one_to_a_site,
)
from qapviz.views.plots.scripts import on_tap
from qapviz.views.plots.sites import USED, SiteMarks
from qapviz.views.plots.style import FAINT, INK, PAPER, frame, hover, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source

# The plot's sizes in pixels. They are estimates, for scenes that do not give the real size.
SMALL = (430, 375)
LARGE = (595, 470)
TITLE_AND_BORDERS = 24  # pixels of the height
CAPTION_HEIGHT = 24  # pixels, for two lines
TITLE_LETTER = 6  # the typical width of a letter in the title, in pixels
MENU_WIDTH = 30  # pixels, on the right of the title

MOST_ARROWS = 20
NUMBERS = "Plants by their numbers, from 1"
MOVED = "#d55e00"


class LayoutView:
    """A `View` of the best layout so far or, before a run, of today's layout.

    Attributes:
        numbered: The plants that the picture labels with their numbers, from 1, instead of names.
    """

    def __init__(self) -> None:
        self.numbered: list[int] = []
        self._flows = source("flows", FlowLine._fields)
        self._arrows = source("arrows", Arrow._fields)
        self._plants = source("plants", "x y label font outline moved")
        self._unlabelled = source("unlabelled", "x y colour text")
        self._extent = source("layout_extent", "x y")
        self._caption = source("caption", "x y text")

        self._plant_points: Array = np.empty((0, 2))  # by the problem's plant, for `plant_near`
        self._drawn_state: object = None
        # What the present geometry was computed for.
        self._flow: Array | None = None
        self._size = SMALL

        plot = plain_figure(
            title=" ", height=SMALL[1], match_aspect=True, tools="box_zoom,reset", min_border=2
        )
        self.root = plot
        self._title = SyncedProperty("layout_title", plot.title, "text")
        self._height = SyncedProperty("layout_height", plot, "height")
        plot.toolbar.tools[0].match_aspect = True
        plot.axis.visible = False
        plot.grid.visible = False
        frame(plot, self._extent)

        self._sites = SiteMarks(plot)
        with_tooltips = self._sites.renderers + self._add_lines(plot) + self._add_plants(plot)
        self._pins = PinMarks(plot)
        self._handles = Handles(plot)
        plot.text(
            "x", "y", "text", source=self._caption, text_align="center", text_baseline="bottom",
            text_font_size="10px", text_color=FAINT,
        )  # fmt: skip
        hover(plot, with_tooltips, line_policy="interp")
        on_tap(plot, CustomJS(code="cb_obj.origin.document.tapped?.(cb_obj.x, cb_obj.y)"))

    def _add_lines(self, plot: Any) -> list[Any]:
        """Add the flows and the arrows. Returns the renderers that have tooltips."""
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
        """Add the plants' labels and dots. Returns the renderers that have tooltips."""
        label = {
            "source": self._plants, "text_font_size": "font", "text_line_height": 1,
            "text_align": "center", "text_baseline": "middle", "border_radius": 4,
            "padding": (3, 2),
        }  # fmt: skip
        plot.text(
            "x", "y", "label", text_color=INK, background_fill_color=PAPER,
            border_line_color=FAINT, border_line_width="outline", **label,
        )  # fmt: skip
        # An invisible copy of each label gives the plants that move a coloured border.
        plot.text(
            "x", "y", "label", text_alpha=0, border_line_color=MOVED, border_line_width=2,
            border_line_alpha="moved", **label,
        )  # fmt: skip
        return [plot.scatter("x", "y", source=self._unlabelled, size=6, color="colour")]

    def update(self, scene: Scene) -> None:
        layout = scene.layout
        if layout is None:
            layout = np.empty(0, int)
        today = scene.spec.initial
        moved = np.zeros(len(layout), bool)
        if today is not None and len(layout) > 0:
            moved = layout != today

        size = scene.room or (LARGE if scene.large else SMALL)
        choices = (scene.picked, scene.large, size, scene.room)
        state = (scene.problem, layout.tobytes(), moved.tobytes(), choices)
        if state != self._drawn_state:
            self._drawn_state = None  # in case the drawing fails
            # Pinning a plant makes a new problem with the same flow matrix and the same geometry.
            if scene.problem.flow is not self._flow or size != self._size:
                self._compute_geometry(scene.problem, size)
            self._draw(scene, layout, moved)
            self._drawn_state = state
        self._title.set(_title(scene, len(self._arrows.data["x"]) > 0, size[0]))

    def plant_near(self, x: float, y: float) -> int | None:
        """The plant that is drawn nearest to a point, or None if no plant is drawn."""
        if len(self._plant_points) == 0:
            return None
        return int(np.linalg.norm(self._plant_points - (x, y), axis=1).argmin())

    def _compute_geometry(self, problem: Instance, size: tuple[int, int]) -> None:
        """Decide where the sites go, and set the plot's size, extent and scale."""
        self._flow = None  # in case this fails
        width, height = size
        self._height.set(height)
        inner_height = max(height - TITLE_AND_BORDERS, 1)
        geometry = Geometry.of(problem, width / inner_height)
        self._geometry = geometry

        low = geometry.points.min(axis=0)
        high = geometry.points.max(axis=0)
        margin = np.array(geometry.tile) / 2 if geometry.tile else 0.11 * ((high - low).max() or 1)
        span = high - low + 2 * margin
        room = np.maximum((width - 4, inner_height - CAPTION_HEIGHT), 1)
        self._scale = float((room / span).min())  # pixels per unit

        bottom_left = low - margin - (0, CAPTION_HEIGHT / self._scale)
        fill(self._extent, [bottom_left, high + margin])
        self._caption_point = ((low[0] + high[0]) / 2, bottom_left[1])
        self._arcs = Arcs(geometry.flow, low - 0.85 * margin, high + 0.85 * margin)
        self._flow = problem.flow
        self._size = size

    def _draw(self, scene: Scene, layout: Array, moved: Array) -> None:
        problem = scene.problem
        geometry = self._geometry
        # Here "plants" and "sites" are the things drawn as such. `owners` has the problem's own
        # plant for each drawn one. They differ only if the geometry is exchanged.
        if geometry.exchanged:
            plants = problem.sites
            sites = problem.plants
            placed = np.argsort(layout)
            owners = placed
        else:
            plants = problem.plants
            sites = problem.sites
            placed = layout
            owners = np.arange(len(layout))

        notes = ["(pinned)" if is_on_its_pin(problem, layout, plant) else "" for plant in owners]
        places = self._place_plants(scene, plants, sites, placed, notes)
        self._plant_points = geometry.points if geometry.exchanged else places.points
        self._sites.update(problem, geometry, self._scale, sites, plants, placed)
        self._pins.update(problem, layout, geometry, self._scale)
        self._draw_plants(scene, places, plants, np.isin(owners, scene.picked), moved[owners])
        self._update_handles(problem, layout, places)

        has_arrows = 0 < moved.sum() <= MOST_ARROWS and not geometry.exchanged
        flow_strength = 0.45 if has_arrows else 1
        has_layout = len(layout) > 0
        flows = self._arcs.flows(plants, places.points, placed, flow_strength) if has_layout else []
        fill(self._flows, flows)
        fill(self._arrows, self._moves(scene, places, placed) if has_arrows else [])

        self.numbered = [
            plant for plant, label in enumerate(places.labels)
            if label.split("\n")[0] == str(plant + 1) != plants[plant]
        ]  # fmt: skip
        captions = [_note_on_positions(problem, geometry)]
        if places.has_numbers:
            captions.append(NUMBERS)
        fill(self._caption, [(*self._caption_point, "\n".join(filter(None, captions)))])

    def _update_handles(self, problem: Instance, layout: Array, places: Places) -> None:
        geometry = self._geometry
        if geometry.exchanged:
            self._handles.clear()
            return
        size = geometry.tile or np.full(2, 30 / self._scale)
        sites = np.hstack([geometry.points, np.tile(size, (len(geometry.points), 1))])
        plants = sites[layout]
        if problem.shares_sites:
            for plant in range(len(layout)):
                plants[plant] = (*places.points[plant], *2 * places.half_size(plant) / self._scale)
        self._handles.update(problem, layout, plants, sites)

    def _place_plants(
        self,
        scene: Scene,
        plants: Sequence[str],
        sites: Sequence[str],
        placed: Array,
        notes: Sequence[str],
    ) -> Places:
        geometry = self._geometry
        heading = HEADING if has_headings(scene.problem, geometry, sites, self._scale) else 0
        fit = Fit(self._scale, fonts_for(self._size[1]), heading, scene.large, bool(scene.room))
        if scene.problem.shares_sites:
            return in_boxes(geometry, plants, placed, notes, fit)
        return one_to_a_site(geometry, plants, placed, notes, fit)

    def _draw_plants(
        self, scene: Scene, places: Places, names: Sequence[str], picked: Array, moved: Array
    ) -> None:
        """Draw the labels. A plant without one gets a dot if it moves, or if sites are shared."""
        labelled = []
        unlabelled = []
        for plant, label in enumerate(places.labels):
            x, y = places.points[plant]
            if label:
                outline = 3 if picked[plant] else 1
                labelled.append((x, y, label, f"{places.font}px", outline, int(moved[plant])))
            elif scene.problem.shares_sites or moved[plant]:
                colour = MOVED if moved[plant] else USED
                unlabelled.append((x, y, colour, titled("Plant", names[plant])))
        fill(self._plants, labelled)
        fill(self._unlabelled, unlabelled)

    def _moves(self, scene: Scene, places: Places, placed: Array) -> list[Arrow]:
        """An arrow for each plant that moves, from its site today to its label."""
        problem = scene.problem
        today = np.asarray(scene.spec.initial)
        arrows = []
        for plant in np.flatnonzero(placed != today).tolist():
            old_centre = self._geometry.points[today[plant]]
            new_centre = self._geometry.points[placed[plant]]
            end = places.points[plant]
            start = old_centre + 0.8 * (end - new_centre)
            if problem.shares_sites:
                # Shift the tail, so that the arrow does not seem to start from another plant.
                pixels_up = 22 if new_centre[1] > old_centre[1] else -22
                start[1] += pixels_up / self._scale

            old_site = titled("site", problem.sites[today[plant]])
            new_site = titled("site", problem.sites[placed[plant]])
            text = f"{titled('Plant', problem.plants[plant])} moves from {old_site} to {new_site}"
            clearance = (places.half_size(plant) + 6) / self._scale
            arrows.append(self._arcs.arrow(start, end, clearance, text))
        return arrows


def _title(scene: Scene, has_arrows: bool, width: int) -> str:
    if member := scene.shown_member:
        when = f"at iteration {number(member.iteration)}"
        return f"{member.name} {when}: cost {number(member.cost)}"
    shows_today = scene.run is None and scene.layout is not None
    title = "Today's layout" if shows_today else scene.title
    if scene.moment is not None:
        title += f" at iteration {number(scene.moment)}"
    if scene.layout is None and scene.moment is not None:
        return title + (": computing…" if scene.computing else " is not known")
    if scene.layout is None:
        return "The sites"

    longer = f"{title}, with its heaviest flows"
    if has_arrows:
        longer += " and its moves"
    return longer if len(longer) * TITLE_LETTER < width - MENU_WIDTH else title


def _note_on_positions(problem: Instance, geometry: Geometry) -> str:
    """A caption on how the sites were positioned. It is empty if they are at their coordinates."""
    if not geometry.to_scale:
        return "The sites' positions are not to scale"
    if problem.coordinates is not None:
        return ""
    if geometry.exchanged:
        return "Sites placed by multidimensional scaling of the first matrix"
    return "Sites placed by multidimensional scaling"
