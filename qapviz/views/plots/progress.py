"""The run over its iterations: best costs above, the islands' lanes below."""

from collections.abc import Iterator
from typing import Any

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
LABEL_ROWS = {"pollination_interval": 0, "mutation_rate": 1}


class ProgressView:
    """A `View`. Drag to zoom in on some iterations, and double-click to zoom out."""

    def __init__(self) -> None:
        self._costs = CostPlot()
        self._lanes = LanePlot()
        above = self._costs.figure
        below = self._lanes.figure
        below.x_range = above.x_range
        above.xaxis.visible = False

        self._changes = source("setting_changes", "x y label offset align alpha text")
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
        drawn = bands(run)
        self._costs.update(run, drawn, scene.earlier)
        self._lanes.update(scene, run, drawn, max(run.iterations for run in (run, *scene.earlier)))
        fill(self._changes, _changes(run, top=self._costs.extent.data["y"][1]))
        fill(self._hint)


def _changes(run: RunRecord, top: float) -> Iterator[tuple[Any, ...]]:
    """A mark for each change. Of those that are close together, only the last has a label."""
    for setting, row in LABEL_ROWS.items():
        events = (event for event in run.events(SETTING_CHANGED) if event.setting == setting)
        width = slot_width(run.iterations, MARK_SLOTS)
        labelled = float("inf")
        for event in one_a_slot(reversed(list(events)), width):
            x = event.iteration
            label = _label(event)
            text = f"{label} from iteration {number(x)}"
            align = "right" if x > LABEL_ROOM * run.iterations else "left"
            if labelled - x < LABEL_ROOM * run.iterations * (1 if align == "right" else 2):
                label = ""
            else:
                labelled = x
            yield x, top, label, 15 * row, align, 0.9 if label else 0.15, text


def _label(event: Event) -> str:
    value = event.value or 0
    if event.setting == "mutation_rate":
        return f"Mutation {number(value) if event.island is None else 'by island'}"
    return f"P = {number(value) if value else 'never'}"
