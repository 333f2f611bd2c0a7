"""A paragraph that belongs to a plot. It is a small figure, so that a saved picture has it too."""

from collections.abc import Iterable
from typing import Any

from qapviz.views.plots.scripts import browser_script
from qapviz.views.plots.style import FAINT, text_figure
from qapviz.views.plots.view import fill, source


class Caption:
    """Paragraphs, which `caption.js` wraps to the available width.

    Args:
        name: The name of its data source, or None if a script fills that.
        colour: The colour of the text.
        size: The font size in pixels.

    Attributes:
        figure: The Bokeh figure.
        glyph: The glyph of the text.
        paragraphs: The data source, with a row of `text` for each paragraph.
    """

    def __init__(self, name: str | None, colour: str = FAINT, size: int = 11) -> None:
        self.paragraphs = source(name, "text")
        self.figure: Any = text_figure()
        lines = source(None, "x y text")
        self.glyph = self.figure.text(
            "x", "y", "text", source=lines, text_baseline="middle", text_font_size=f"{size}px",
            text_color=colour,
        ).glyph  # fmt: skip
        wrap = browser_script(
            "caption.js",
            plot=self.figure,
            paragraphs=self.paragraphs,
            lines=lines,
            glyph=self.glyph,
        )
        self.paragraphs.js_on_change("data", wrap)
        self.figure.js_on_change("inner_width", wrap)

    def show(self, paragraphs: Iterable[str] = ()) -> None:
        fill(self.paragraphs, [(text,) for text in paragraphs])
