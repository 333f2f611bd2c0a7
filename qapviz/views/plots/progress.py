"""The progress plot: the best costs over the iterations, above a lane for each island."""

import math
from typing import NamedTuple

from bokeh.layouts import column

from qapviz.model import RunRecord, number
from qapviz.model.events import SETTING_CHANGED, Event
from qapviz.views.plots.costs import CostPlot
from qapviz.views.plots.lanes import MARK_SLOTS, LanePlot
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.style import FAINT, INK, PAPER, hover
from qapviz.views.plots.thinning import bands, one_a_slot, slot_width
from qapviz.views.plots.view import Scene, fill, source

LABEL_ROOM = 0.16  # the share of the width that a changed setting's label needs
DOTTED = {"line_color": INK, "line_dash": "dotted", "line_width": 1.5}
LABEL_ROWS = {"pollination_interval": 0, "mutation_rate": 1}  # Each setting has its own row.


class ChangeMark(NamedTuple):
    """The dotted line and the label that mark a change of a setting."""

    x: int
    y: float
    label: str
    offset: int  # of the label, in pixels below y
    align: str
    alpha: float
    text: str


class ProgressView:
    """A `View` of a run's costs. Dragging zooms in on some iterations; a double click zooms out."""

    def __init__(self) -> None:
        self._costs = CostPlot()
        self._lanes = LanePlot()
        above = self._costs.figure
        below = self._lanes.figure
        below.x_range = above.x_range
        above.xaxis.visible = False

        self._changes = source("setting_changes", ChangeMark._fields)
        self._hint = source("hint", "text")
        self._moment = source("moment", "x")
        for plot in (below, above):
            changes = plot.vspan("x", source=self._changes, line_alpha="alpha", **DOTTED)
            hover(plot, [changes])
            plot.vspan("x", source=self._moment, line_color=INK, line_width=2.5)
        above.text(
            "x", "y", "label", source=self._changes, y_offset="offset", text_align="align",
            text_baseline="top", text_font_size="11px", text_color=INK, padding=(3, 1),
            background_fill_color=PAPER, background_fill_alpha=0.8,
        )  # fmt: skip
        # This is the centre of the empty cost plot.
        above.text(
            500, 0.5, "text", source=self._hint, text_align="center", text_baseline="middle",
            text_font_size="14px", text_color=FAINT,
        )  # fmt: skip

        self._legends = (
            Legend("costs", above, self._costs.legend | {"Setting changed": changes}),
            Legend("lanes", below, self._lanes.legend),
        )
        self.root = column(above, below, sizing_mode="stretch_width")

    def update(self, scene: Scene) -> None:
        self._draw(scene)
        for legend in self._legends:
            legend.update()

    def _draw(self, scene: Scene) -> None:
        run = scene.run
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
        if run is None:
            self._costs.clear()
            self._lanes.clear()
            fill(self._changes)
            fill(self._hint, [("Costs appear here once the run starts.",)])
            return

        island_bands = bands(run)
        reach = max(each.iterations for each in (run, *scene.earlier))
        self._costs.update(run, island_bands, scene.earlier)
        self._lanes.update(scene, run, island_bands, reach)

        _, top = self._costs.extent.data["y"]
        marks = []
        for setting in LABEL_ROWS:
            marks += _change_marks(run, setting, top)
        fill(self._changes, marks)
        fill(self._hint)


def _change_marks(run: RunRecord, setting: str, top: float) -> list[ChangeMark]:
    """Marks for a setting's changes. If several are close together, only the last is labelled."""
    events = [event for event in run.events(SETTING_CHANGED) if event.setting == setting]
    label_width = LABEL_ROOM * run.iterations
    offset = 15 * LABEL_ROWS[setting]

    marks = []
    next_label_x = math.inf  # The loop goes from right to left.
    for event in one_a_slot(reversed(events), slot_width(run.iterations, MARK_SLOTS)):
        x = event.iteration
        label = _label(event)
        text = f"{label} from iteration {number(x)}"
        # A label ends at its line, unless it would stick out of the plot on the left.
        align = "right" if x > label_width else "left"
        room_needed = label_width if align == "right" else 2 * label_width
        if next_label_x - x < room_needed:
            marks.append(ChangeMark(x, top, "", offset, align, 0.15, text))
        else:
            marks.append(ChangeMark(x, top, label, offset, align, 0.9, text))
            next_label_x = x
    return marks


def _label(event: Event) -> str:
    value = event.value or 0
    if event.setting == "mutation_rate":
        return f"Mutation {number(value)}" if event.island is None else "Mutation by island"
    return f"P = {number(value)}" if value else "P = never"
