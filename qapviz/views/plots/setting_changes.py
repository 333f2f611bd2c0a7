"""Marks the changes of settings on a plot whose x axis is the iteration."""

import math
from typing import Any

from bokeh.models import Title

from qapviz.model import RunRecord, number
from qapviz.model.settings import described
from qapviz.views.plots.scripts import browser_script, on_range_change
from qapviz.views.plots.style import CHANGED, INK, across_frame, hover
from qapviz.views.plots.thinning import thinned_view, with_slots
from qapviz.views.plots.view import fill, source

KEY = "Setting changed"


class SettingChanges:
    """A dashed line with a flag for each change. `name` is the name of the data source."""

    def __init__(self, name: str) -> None:
        self._changes = source(name, "x slot label text")

    def add_lines(self, plot: Any) -> Any:
        """Add the lines, and return their renderer."""
        lines = plot.vspan(
            "x", source=self._changes, view=thinned_view(plot), line_color=CHANGED,
            line_dash="4 3", line_width=2,
        )  # fmt: skip
        hover(plot, [lines])
        return lines

    def add_flags(self, plot: Any) -> None:
        """Add the flags and their labels above the frame. `change_labels.js` places them."""
        flags = source(None, "x label right down")
        on_top = {"source": flags, "level": "annotation", **across_frame(plot, "y")}
        plot.scatter("x", 1, 9, -math.pi / 2, marker="triangle", color=CHANGED, **on_top)
        plot.text(
            "x", 1, "label", x_offset="right", y_offset="down", text_baseline="bottom",
            text_font_size="11px", text_color=INK, **on_top,
        )  # fmt: skip
        # An empty title makes room for the labels.
        spacer = Title(text=" ", standoff=0, visible=False)
        plot.add_layout(spacer, "above")

        place = browser_script(
            "change_labels.js", plot=plot, changes=self._changes, flags=flags, spacer=spacer
        )
        self._changes.js_on_change("data", place)
        plot.js_on_change("inner_width", place)
        on_range_change(plot.x_range, place)

    def update(self, run: RunRecord | None) -> None:
        if run is None:
            fill(self._changes)
            return

        changes = run.changes
        iterations = list(changes)
        rows = []
        for index, slot in with_slots(iterations, run.iterations, ranks=iterations):
            x = iterations[index]
            text = f"{described(changes[x])} from iteration {number(x)}"
            rows.append((x, slot, _label(changes[x]), text))
        fill(self._changes, rows)


def _label(changes: dict[str, Any]) -> str:
    """A short text for the changes at one iteration. It leaves out lists of values."""
    short = {}
    for name, value in changes.items():
        short[name] = "by island" if isinstance(value, tuple) else value
    return described(short)
