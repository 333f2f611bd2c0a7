"""Positions and labels for the plots that have a lane for each island."""

from collections.abc import Iterable
from typing import Any

from bokeh.models import BasicTicker, CustomJSTickFormatter, FixedTicker

from qapviz.model import Settings
from qapviz.views.plots.style import INK, PAPER, across_frame
from qapviz.views.plots.view import SyncedProperty, fill, source
from qapviz.views.text import island_traits

AROUND_LANES = 50  # pixels for the title and the x axis
ROOMY_LANES = 16  # With up to this many lanes, each has room for two lines of text.


def lane_centre(island: int) -> int:
    """The y of the middle of an island's lane. The first lane is at -1, the next at -2."""
    return -(island + 1)


def lanes_height(islands: int) -> int:
    """A plot's usual height in pixels. It grows with the number of lanes."""
    lane = 48 if islands <= ROOMY_LANES else max(12, min(24, 800 // islands))
    return max(290, AROUND_LANES + lane * islands)


def least_lanes_height(islands: int) -> int:
    """The least height in pixels at which a plot's lanes can be read."""
    lane = 26 if islands <= ROOMY_LANES else 12
    return AROUND_LANES + lane * islands


def name_lanes(plot: Any) -> None:
    """Label the y axis with the islands' numbers."""
    plot.yaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=300)
    plot.yaxis.formatter = CustomJSTickFormatter(code="return `Island ${-tick}`")


class AxisLabels:
    """Replaces the ticks of an axis with given texts at given positions."""

    def __init__(self, name: str, axis: Any) -> None:
        self._source = source(name, "at text")
        code = 'return labels.data.text[labels.data.at.indexOf(tick)] ?? ""'
        axis.formatter = CustomJSTickFormatter(args={"labels": self._source}, code=code)
        axis.ticker = FixedTicker(ticks=[])
        self._ticks = SyncedProperty(f"{name}_ticks", axis.ticker, "ticks")

    def set(self, labels: Iterable[tuple[float, str]]) -> None:
        fill(self._source, labels)
        self._ticks.set(self._source.data["at"])


class Traits:
    """A text in each lane with its island's own settings, `top` above the lane's centre."""

    def __init__(self, name: str, plot: Any, top: float) -> None:
        self._source = source(name, "y text")
        self._top = top
        plot.text(
            0, "y", "text", source=self._source, x_offset=8, text_baseline="top", text_color=INK,
            text_font_size="11px", background_fill_color=PAPER, background_fill_alpha=0.75,
            padding=(3, 0), level="annotation", **across_frame(plot, "x"),
        )  # fmt: skip

    def update(self, settings: Settings | None) -> None:
        """Show the texts for these settings, or none if `settings` is None."""
        rows = []
        if settings is not None:
            for island in range(settings.islands):
                if text := island_traits(settings, island):
                    rows.append((lane_centre(island) + self._top, text))
        fill(self._source, rows)
