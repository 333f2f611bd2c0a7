"""Text that grows and shrinks with a plot whose data units are meant to be pixels."""

from typing import Any

from bokeh.models import CustomJS, CustomJSTransform

from qapviz.views.plots.scripts import deferred, on_range_change

MOST_SCALE = 2.5
IN_PIXELS = "return Array.from(xs, (size) => `${size * scale}px`)"
FOLLOW = """
if (plot.properties.inner_width.is_unset) return;
const pixels = plot.inner_width / (plot.x_range.end - plot.x_range.start);
const scale = Math.min(Math.round(50 * pixels) / 50, most);
if (scale > 0 && scale != fonts.args.scale) fonts.args = { scale };
"""


class ScaledText:
    """So a zoom enlarges the labels, and they still fit on a page that is narrower than planned."""

    def __init__(self, plot: Any) -> None:
        self._plot = plot
        self._fonts = CustomJSTransform(args={"scale": 1}, v_func=IN_PIXELS)
        parts = {"plot": plot, "fonts": self._fonts, "most": MOST_SCALE}
        follow = deferred(CustomJS(args=parts, code=FOLLOW))
        on_range_change(plot.x_range, follow)
        plot.js_on_change("inner_width", follow)

    def add(self, labels: Any, y: str = "y", **style: Any) -> None:
        """Draw a source that has the columns x, y, label and font, which is a size in pixels."""
        size = {"field": "font", "transform": self._fonts}
        self._plot.text(
            "x", y, "label", source=labels, text_font_size=size, text_line_height=1, **style
        )
