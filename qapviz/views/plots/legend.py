"""A row of keys below a plot, each of which shows only while the plot has such a mark."""

import math
from typing import Any

from bokeh import models

from qapviz.views.plots.style import FAINT
from qapviz.views.plots.view import SyncedProperty


class Legend:
    """Each key shows a twin of its renderer, with one mark that lies nowhere.

    So the legend is not laid out again whenever the data changes.
    """

    def __init__(self, name: str, plot: Any, renderers: dict[str, Any], **options: Any) -> None:
        items = []
        self._keys = []
        for label, renderer in renderers.items():
            at = [[math.nan]] if isinstance(renderer.glyph, models.Patches) else [math.nan]
            nowhere = {"x": at, "y": at, "size": [9], "alpha": [0.8]}
            twin = plot.add_glyph(models.ColumnDataSource(nowhere), renderer.glyph.clone())
            items.append(models.LegendItem(label=label, renderers=[twin], visible=False))
            shown = SyncedProperty(f"{name}_key{len(items)}", items[-1], "visible")
            self._keys.append((shown, renderer.data_source))
        keys = models.Legend(
            items=items, orientation="horizontal", location="center", margin=0, padding=0,
            spacing=8, label_standoff=2, glyph_height=18, label_height=18,
            label_text_font_size="11px", label_text_color=FAINT, background_fill_color=None,
            border_line_color=None, **options,
        )  # fmt: skip
        plot.add_layout(keys, "below")

    def update(self) -> None:
        for shown, source in self._keys:
            shown.set(any(map(len, source.data.values())))
