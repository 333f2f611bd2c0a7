"""The colours and the plain figure that all views share."""

from typing import Any

from bokeh import models
from bokeh.plotting import figure

# Okabe and Ito's colour-blind-safe set. Olive replaces its yellow, which is hard to see on a light
# page, and violet replaces its black, which is hard to see on a dark page.
ISLAND_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#8866cc",
)  # fmt: skip

INK = "#212121"  # text and marks
FAINT = "#616161"  # secondary text and marks
RULE = "#e0e0e0"  # grid lines and borders
TILE = "#eeeeee"  # filled areas
PAPER = "#ffffff"  # the background
CHANGED = "#e6198c"  # changes of settings, and pins
USED = "#0072b2"  # how full a site is
MOVED = "#d55e00"  # plants that move
BROKEN = "#e02020"  # broken rules
WALLS = "#949494"
TRAFFIC = "#3d9bd5"  # flows in a layout

# In JupyterLab these CSS variables replace the colours above, so that plots follow the theme.
THEME_VARIABLES = {
    INK: "--jp-ui-font-color1",
    FAINT: "--jp-ui-font-color2",
    RULE: "--jp-border-color2",
    TILE: "--jp-layout-color2",
    PAPER: "--jp-layout-color0",
}

FIXED = "fixed"  # the tag of a figure that keeps its height when its view is stretched
FOR_THE_MOUSE = "mouse"  # the tag of a glyph that a saved picture leaves out


def island_colour(island: int) -> str:
    return ISLAND_COLOURS[island % len(ISLAND_COLOURS)]


def plain_figure(**options: Any) -> Any:
    """A Bokeh figure that fills the available width, with no toolbar and no background."""
    defaults = {
        "sizing_mode": "stretch_width",
        "tools": "",
        "toolbar_location": None,
        "background_fill_color": None,
        "border_fill_color": None,
        "outline_line_color": None,
    }
    plot = figure(**(defaults | options))
    plot.title.update(text_color=INK, text_font_size="12px", standoff=2)
    for grid in plot.grid:
        grid.update(grid_line_color=RULE, grid_line_alpha=0.6)
    for axis in plot.axis:
        axis.update(
            formatter=models.NumeralTickFormatter(format="0,0.[0000]"),
            axis_label_text_color=FAINT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            axis_label_standoff=3,
            major_label_standoff=3,
            major_tick_out=4,
            major_label_text_color=FAINT,
            axis_line_color=RULE,
            major_tick_line_color=RULE,
            minor_tick_line_color=None,
        )
    return plot


def text_figure() -> Any:
    """A bare figure for text. A script sets its height, and makes its units pixels."""
    plot = plain_figure(
        height=1, min_border=0, frame_align=False, x_range=(0, 1), y_range=(1, 0),
        reset_policy="event_only", tags=[FIXED],
    )  # fmt: skip
    plot.axis.visible = False
    plot.grid.visible = False
    return plot


def frame(plot: Any, source: Any) -> None:
    """Make the plot span the `x` and `y` of a source, until the user zooms.

    A range that was given to the figure is left alone.
    """
    corners = plot.scatter("x", "y", source=source, fill_color=None, line_color=None)
    for axis_range in (plot.x_range, plot.y_range):
        if isinstance(axis_range, models.DataRange1d):
            axis_range.update(renderers=[corners], range_padding=0)


def across_frame(plot: Any, *dimensions: str) -> dict[str, str]:
    """Options for a glyph whose "x" or "y" goes from 0 to 1 across the frame, at any zoom."""
    for dimension in dimensions:
        ranges = getattr(plot, f"extra_{dimension}_ranges")
        if "frame" not in ranges:
            ranges["frame"] = models.Range1d(0, 1, bounds=(0, 1), min_interval=1)
    return {f"{dimension}_range_name": "frame" for dimension in dimensions}


def hover(plot: Any, renderers: list[Any], text: str = "@text", **options: Any) -> None:
    """Give marks a tooltip. Bokeh escapes the values of columns, so a name cannot inject HTML."""
    plot.add_tools(models.HoverTool(renderers=renderers, tooltips=text, visible=False, **options))


def colour_bar(plot: Any, shades: Any, title: str, labels: dict[float, str]) -> Any:
    """Add a key to a heat map's colours on its right, and return it."""
    bar = models.ColorBar(
        color_mapper=shades.transform, ticker=models.FixedTicker(ticks=list(labels)), title=title,
        major_label_overrides=labels, width=10, padding=4, background_fill_color=None,
        title_text_font_style="normal", title_text_font_size="12px", title_text_color=FAINT,
        major_label_text_color=FAINT, major_tick_line_color=None,
    )  # fmt: skip
    plot.add_layout(bar, "right")
    return bar
