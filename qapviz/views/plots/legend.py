"""A legend that lists only the kinds of mark that are in its plot at the moment."""

import math
from typing import Any

from bokeh import models

from qapviz.views.plots.style import FAINT
from qapviz.views.plots.view import SyncedProperty


class Legend:
    """A row of keys below a plot. `renderers` has the renderer for each label.

    A key refers to a copy of its renderer, whose only mark is at NaN and so is never drawn. With
    the real renderer, Bokeh would lay out the legend again whenever the data changed.
    """

    def __init__(self, name: str, plot: Any, renderers: dict[str, Any], **options: Any) -> None:
        items = []
        self._keys = []
        for index, (label, renderer) in enumerate(renderers.items(), 1):
            nowhere = [[math.nan]] if isinstance(renderer.glyph, models.Patches) else [math.nan]
            mark = {"x": nowhere, "y": nowhere, "size": [9], "alpha": [0.8]}
            copy = plot.add_glyph(models.ColumnDataSource(mark), renderer.glyph.clone())
            item = models.LegendItem(label=label, renderers=[copy], visible=False)
            items.append(item)
            visible = SyncedProperty(f"{name}_key{index}", item, "visible")
            self._keys.append((visible, renderer.data_source))

        legend = models.Legend(
            items=items, orientation="horizontal", location="center", margin=0, padding=0,
            spacing=8, label_standoff=2, glyph_height=18, label_height=18,
            label_text_font_size="11px", label_text_color=FAINT, background_fill_color=None,
            border_line_color=None, **options,
        )  # fmt: skip
        plot.add_layout(legend, "below")

    def update(self) -> None:
        """Show the keys whose renderers have data, and hide the others."""
        for visible, source in self._keys:
            visible.set(any(len(column) > 0 for column in source.data.values()))
