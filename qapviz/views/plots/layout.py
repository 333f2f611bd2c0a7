"""The layout plot: plants on their sites, with the heaviest flows and the moves."""

import math
from typing import Any

import numpy as np
from bokeh.models import CustomJS

from qapviz.model import Array, Instance, number
from qapviz.model.wording import count
from qapviz.views.plots.arcs import Arrow, FlowLine, Flows, TrafficLine, moves
from qapviz.views.plots.arrangement import Arranger, Needs
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.handles import Handles
from qapviz.views.plots.layout_notes import LEGEND_HEIGHT, Notes
from qapviz.views.plots.pairing import Pairing
from qapviz.views.plots.pins import PinMarks
from qapviz.views.plots.places import Places
from qapviz.views.plots.plants import PlantMarks, Symbol
from qapviz.views.plots.scaled_text import ScaledText
from qapviz.views.plots.shown import Shown
from qapviz.views.plots.sites import SiteMarks
from qapviz.views.plots.style import MOVED, TRAFFIC, frame, hover, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source

# The plot's sizes in pixels, for scenes that do not give the real size.
SMALL = (430, 375)
LARGE = (880, 520)
BORDERS = (4, 24)  # the pixels of the width and the height that the title and the borders take

MOST_ARROWS = 10
MOST_TO_PAIR = 150  # With more plants or sites than this, there is no room for before and after.
FLOWS = Symbol("heaviest flows", "dash", 12, TRAFFIC)
IN_AISLES = FLOWS._replace(meaning="traffic")
TOOLTIP = '<div style="max-width: 300px; overflow-wrap: anywhere">@text</div>'
# A line has no tooltip where it passes a plant, whose own tooltip it would hide.
IS_BESIDE_THE_PLANTS = """export default ({ boxes }, _tool, { vars }) => {
  const { x, y, width, height } = boxes.data;
  const isAway = (_, i) =>
    Math.abs(vars.x - x[i]) > width[i] / 2 || Math.abs(vars.y - y[i]) > height[i] / 2;
  return x.every(isAway);
}"""


class LayoutView:
    """A `View` of the best layout so far or, before a run, of today's layout.

    It is one figure, whose data units are pixels. It is taller than the scene's room if the names
    need that.

    Attributes:
        marks: The number or letters that the picture has for each plant whose name does not fit.
    """

    def __init__(self) -> None:
        self.marks: dict[int, str] = {}
        self._traffic = source("traffic", TrafficLine._fields)
        self._arcs = source("flows", FlowLine._fields)
        self._arrows = source("arrows", Arrow._fields)
        self._extent = source("layout_extent", "x y")

        self._arranger: Arranger | None = None
        self._places: Places | None = None
        self._drawn_state: object = None

        plot = plain_figure(
            title=" ", height=SMALL[1], match_aspect=True, tools="box_zoom,reset", min_border=2
        )
        self.root = plot
        self._title = SyncedProperty("layout_title", plot.title, "text")
        self._height = SyncedProperty("layout_height", plot, "height")
        self._least_height = SyncedProperty("layout_least_height", plot, "min_height")
        plot.toolbar.tools[0].match_aspect = True
        plot.axis.visible = False
        plot.grid.visible = False
        frame(plot, self._extent)

        self._add_marks(plot)

    def _add_marks(self, plot: Any) -> None:
        """Add everything that is drawn, from the back to the front, and the tooltips."""
        text = ScaledText(plot)
        line = {"line_width": "width", "line_color": TRAFFIC, "line_cap": "round"}
        traffic = plot.multi_line("x", "y", source=self._traffic, **line)
        self._sites = SiteMarks(plot)
        arcs = plot.multi_line(
            "x", "y", source=self._arcs, line_alpha="alpha", line_dash="dash", **line
        )
        self._sites.add_headings(text)
        self._plants = PlantMarks(plot)
        arrow = {"source": self._arrows, "color": MOVED}
        arrows = plot.multi_line("x", "y", line_width=1.6, **arrow)
        plot.scatter("head_x", "head_y", angle="angle", marker="triangle", size=9, **arrow)
        plot.scatter("tail_x", "tail_y", size=5, **arrow)
        self._plants.add_labels(plot, text)
        self._pins = PinMarks(plot, text)
        self._notes = Notes(plot, text)
        self._handles = Handles(plot)

        # A plant's tooltip and its site's show at the same time, so each has a side of the mouse.
        at_mouse = {"point_policy": "follow_mouse", "line_policy": "interp"}
        hover(plot, self._plants.renderers, TOOLTIP, attachment="above", **at_mouse)
        hover(plot, self._sites.renderers, TOOLTIP, attachment="below", **at_mouse)
        boxes = {"boxes": self._plants.renderers[0].data_source}
        filters = {"@text": CustomJS(args=boxes, code=IS_BESIDE_THE_PLANTS, module=True)}
        lines = [traffic, arcs, arrows]
        hover(plot, lines, TOOLTIP, attachment="above", filters=filters, **at_mouse)

    def _arranger_for(self, problem: Instance) -> Arranger:
        """Another problem starts afresh, unless it has only other pins or rules."""
        if self._arranger is None or not self._arranger.geometry.suits(problem):
            self._arranger = None  # in case this fails
            geometry = Geometry.of(problem)
            self._flows = Flows(geometry)
            self._pairing = Pairing()
            self._slots = 0
            self._places = None
            self._arranger = Arranger(geometry)
        return self._arranger

    def update(self, scene: Scene) -> None:
        problem = scene.problem
        arranger = self._arranger_for(problem)
        layout = scene.layout
        if layout is None:
            layout = np.empty(0, int)
        today = scene.spec.initial
        moved = np.zeros(len(layout), bool)
        if today is not None and len(layout) > 0:
            moved = layout != today

        layouts = [layout]
        is_small = max(len(problem.plants), len(problem.sites)) <= MOST_TO_PAIR
        can_pair = is_small and not arranger.geometry.exchanged
        if today is not None and can_pair and self._pairing.shows_both(scene, layout):
            layouts = [today, layout]
        needs = self._needs(scene, layouts)
        arrays = [each.tobytes() for each in (layout, today) if each is not None]
        state = (problem, arrays, scene.picked, needs)
        if state != self._drawn_state:
            self._drawn_state = None  # in case the drawing fails
            if self._places is None or self._places.needs != needs:
                self._places = self._arranged(arranger, needs)
            self._draw(scene, self._places, layouts, moved)
            self._drawn_state = state
        is_on_screen = scene.room is not None and scene.before_and_after is None
        hint = " (scroll down for more)" if is_on_screen and self.root.min_height else ""
        self._title.set(_title(scene) + hint)

    def _needs(self, scene: Scene, layouts: list[Array]) -> Needs:
        fullest = max(np.bincount(layout).max(initial=1) for layout in layouts)
        if fullest > self._slots:
            self._slots = _slots(scene.problem, int(fullest))
        width, height = scene.room or (LARGE if scene.large else SMALL)
        return Needs(
            width=max(width - BORDERS[0], 100),
            height=max(height - BORDERS[1] - LEGEND_HEIGHT, 100),
            panels=len(layouts),
            slots=self._slots,
            is_main=scene.large,
            may_grow=scene.large and (scene.room is None or scene.before_and_after is not None),
            with_key=scene.with_key,
        )

    def _arranged(self, arranger: Arranger, needs: Needs) -> Places:
        """Arrange the picture, set the plot's size, and draw what is the same for every layout."""
        self._places = None  # in case this fails
        arrangement = arranger.arrange(needs)
        places = Places(arranger.geometry, arrangement, needs)
        self.marks = arrangement.wording.marks if arrangement.wording else {}

        height = math.ceil(-places.bottom + LEGEND_HEIGHT + arrangement.key.height)
        fill(self._extent, [(0, -height), (needs.width, 0)])
        self._height.set(height + BORDERS[1])
        has_grown = height > needs.height + LEGEND_HEIGHT + 1
        self._least_height.set(height + BORDERS[1] if has_grown else 0)
        self._sites.arrange(places, arranger.headings)
        self._notes.arrange(places)
        return places

    def _draw(self, scene: Scene, places: Places, layouts: list[Array], moved: Array) -> None:
        """Draw one layout, or today's and another."""
        today = scene.spec.initial
        panels = [
            Shown(scene.problem, places, panel, layout, moved)
            for panel, layout in zip(places.panels, layouts, strict=True)
        ]
        after = panels[-1]
        self._sites.update(panels)
        self._plants.update(panels, scene.picked, today)
        self._pins.update(after)
        self._handles.update(after)

        arrows = []
        has_arrows = len(panels) == 1 and moved.sum() <= MOST_ARROWS
        if today is not None and has_arrows and not places.geometry.exchanged:
            arrows = list(moves(after, today))
        arcs = self._flows.arcs(panels, strength=0.6 if arrows else 1)
        traffic = self._flows.traffic(panels)
        fill(self._arrows, arrows)
        fill(self._arcs, arcs)
        fill(self._traffic, traffic)

        symbols = list(self._plants.symbols)
        if arcs or traffic:
            symbols.append(FLOWS if arcs else IN_AISLES)
        names = ["Before", f"After {count(int(moved.sum()), 'move')}"] if len(panels) > 1 else []
        self._notes.update(places, names, symbols)


def _slots(problem: Instance, fullest: int) -> int:
    """How many plants to leave room for in a site. A spare place lets one be added by hand."""
    if not problem.shares_sites:
        return fullest
    plants = len(problem.plants)
    likely = min(int(problem.bins.seats.max()), math.ceil(1.3 * plants / len(problem.sites)))
    return min(max(fullest, likely) + 1, plants)


def _title(scene: Scene) -> str:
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
        return f"The {scene.problem.nouns.sites}"
    return title
