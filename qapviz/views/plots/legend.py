"""Legends that wrap to the available width, and list only what is in the plot at the moment.

Bokeh's own legend does not wrap, and its SVG export misplaces a plot that has one outside the
frame. So a legend here is a small figure of its own, which `legend.js` arranges.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bokeh import models

from qapviz.views.plots.scripts import browser_script
from qapviz.views.plots.style import FAINT, text_figure
from qapviz.views.plots.view import fill, source

# The widths of the swatches, in pixels.
MARK_WIDTH = 10
LINE_WIDTH = 22
UPRIGHT_WIDTH = 4


class Legend:
    """Rows of keys, each with a swatch and a label.

    Args:
        name: The prefix of its data source's name.
        glyphs: The glyphs whose looks the swatches copy.
        least_rows: The rows for which it keeps room, so that its first keys do not resize the plot.
    """

    def __init__(self, name: str, glyphs: Sequence[Any], least_rows: int = 0) -> None:
        self._keys = source(f"{name}_keys", "swatch label")
        plot = text_figure()
        self.figure = plot

        swatches = [_add_swatch(plot, glyph) for glyph in glyphs]
        labels = source(None, "x y label")
        plot.text(
            "x", "y", "label", source=labels, text_baseline="middle", text_font_size="11px",
            text_color=FAINT,
        )  # fmt: skip

        places = [place for place, _ in swatches]
        widths = [width for _, width in swatches]
        arrange = browser_script(
            "legend.js", plot=plot, keys=self._keys, swatches=places, widths=widths, labels=labels,
            leastRows=least_rows,
        )  # fmt: skip
        self._keys.js_on_change("data", arrange)
        plot.js_on_change("inner_width", arrange)

    def show(self, keys: Iterable[tuple[int, str]]) -> None:
        """Show these keys. Each has the index of its glyph, and its label."""
        fill(self._keys, keys)


class MarkLegend(Legend):
    """A legend with a key for each renderer that has data. `renderers` has them by label."""

    def __init__(self, name: str, renderers: Mapping[str, Any], least_rows: int = 0) -> None:
        super().__init__(name, [renderer.glyph for renderer in renderers.values()], least_rows)
        self._sources = {label: renderer.data_source for label, renderer in renderers.items()}

    def update(self) -> None:
        keys = []
        for index, (label, marks) in enumerate(self._sources.items()):
            if any(len(column) > 0 for column in marks.data.values()):
                keys.append((index, label))
        self.show(keys)


def _add_swatch(plot: Any, glyph: Any) -> tuple[Any, int]:
    """Add a sample of a glyph. Returns the data source of its position, and its width in pixels."""
    place = source(None, "x y left top")
    if isinstance(glyph, models.Scatter):
        size = 11 if glyph.marker in ("diamond", "star") else 8
        plot.add_glyph(place, glyph.clone(x="x", y="y", size=size))
        return place, MARK_WIDTH
    if isinstance(glyph, models.Patches):
        plot.scatter("x", "y", 9, source=place, marker="square", color=glyph.fill_color)
        return place, MARK_WIDTH

    line = models.Ray(
        length_units="screen", line_color=glyph.line_color, line_width=glyph.line_width,
        line_dash=glyph.line_dash,
    )  # fmt: skip
    if not isinstance(glyph.line_alpha, str):  # A text would be the name of a column.
        line.line_alpha = glyph.line_alpha
    if isinstance(glyph, models.VSpan):
        plot.add_glyph(place, line.clone(x="x", y="top", length=12, angle=-math.pi / 2))
        return place, UPRIGHT_WIDTH
    plot.add_glyph(place, line.clone(x="left", y="y", length=LINE_WIDTH, angle=0))
    return place, LINE_WIDTH
