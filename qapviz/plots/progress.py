"""The run over its iterations: best costs above, the islands' lanes below."""

from collections.abc import Iterator
from typing import Any

from bokeh.layouts import column

from qapviz.events import SETTING_CHANGED, Event
from qapviz.plots.costs import CostPlot
from qapviz.plots.lanes import MARK_SLOTS, LanePlot
from qapviz.plots.look import FAINT, INK, PAPER, hover, legend
from qapviz.plots.thinning import bands, one_a_slot, slot_width
from qapviz.plots.view import Scene, fill, source
from qapviz.result import Result
from qapviz.text import number

LABEL_ROOM = 0.16  # the share of the width that a changed setting's label needs
LABEL_ROWS = {"pollination_interval": 0, "mutation_rate": 1}


class ProgressView:
    """A `View`. Drag to zoom in on some iterations, and double-click to zoom out."""

    def __init__(self) -> None:
        shared = {"min_border_left": 84, "tools": "xbox_zoom,reset"}
        self._costs, self._lanes = CostPlot(**shared), LanePlot(**shared)
        above, below = self._costs.figure, self._lanes.figure
        below.x_range = above.x_range
        above.xaxis.visible = False

        self._changes = source("setting_changes", "x y label offset align alpha text")
        self._hint, self._moment = source("hint", "text"), source("moment", "x")
        for plot in (below, above):
            changes = plot.vspan(
                "x",
                source=self._changes,
                line_color=INK,
                line_dash="dotted",
                line_width=1.5,
                line_alpha="alpha",
            )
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
        legend(above, self._costs.legend | {"Setting changed": changes})
        legend(below, self._lanes.legend)
        self.root = column(above, below, sizing_mode="stretch_width")

    def update(self, scene: Scene) -> None:
        result = scene.result
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
        if result is None:
            self._costs.clear()
            self._lanes.clear()
            fill(self._changes)
            fill(self._hint, [("Costs appear here once the run starts.",)])
            return
        drawn = bands(result)
        self._costs.update(result, drawn, scene.earlier)
        self._lanes.update(result, drawn, max(run.iterations for run in (result, *scene.earlier)))
        fill(self._changes, _changes(result, top=self._costs.extent.data["y"][1]))
        fill(self._hint)


def _changes(result: Result, top: float) -> Iterator[tuple[Any, ...]]:
    """A mark for each change. Of those that are close together, only the last has a label."""
    for setting, row in LABEL_ROWS.items():
        events = (event for event in result._of_kind(SETTING_CHANGED) if event.setting == setting)
        width = slot_width(result.iterations, MARK_SLOTS)
        labelled = float("inf")
        for event in one_a_slot(reversed(list(events)), width):
            x, label = event.iteration, _label(event)
            text = f"{label} from iteration {number(x)}"
            align = "right" if x > LABEL_ROOM * result.iterations else "left"
            if labelled - x < LABEL_ROOM * result.iterations * (1 if align == "right" else 2):
                label = ""
            else:
                labelled = x
            yield x, top, label, 15 * row, align, 0.9 if label else 0.15, text


def _label(event: Event) -> str:
    value = event.value or 0
    if event.setting == "mutation_rate":
        return f"Mutation {number(value)}"
    return f"P = {number(value) if value else 'never'}"
