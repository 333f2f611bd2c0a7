"""What stands beside and in the islands' lanes. Island i is drawn about y = -(i + 1)."""

from collections.abc import Iterable
from typing import Any

from bokeh.models import BasicTicker, CustomJSTickFormatter, FixedTicker

from qapviz.model import Settings
from qapviz.views.plots.style import INK, PAPER
from qapviz.views.plots.view import SyncedProperty, fill, source
from qapviz.views.text import island_traits

AROUND_LANES = 85  # pixels for the title, the x axis and the legend
ROOMY_LANES = 16  # Up to so many have room for three lines of text.


def lanes_height(islands: int) -> int:
    """Pixels for a plot with so many lanes. It grows, so that a lane stays readable."""
    lane = 48 if islands <= ROOMY_LANES else max(12, min(24, 800 // islands))
    return max(290, AROUND_LANES + lane * islands)


def name_lanes(plot: Any) -> None:
    plot.yaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=300)
    plot.yaxis.formatter = CustomJSTickFormatter(code="return `Island ${-tick}`")


class AxisLabels:
    """Any texts at any places of an axis."""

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
    """Says in each lane how its island differs from the others."""

    def __init__(self, name: str, plot: Any, top: float) -> None:
        self._source = source(name, "y text")
        self._top = top
        plot.text(
            0, "y", "text", source=self._source, x_offset=14, text_baseline="top", text_color=INK,
            text_font_size="11px", background_fill_color=PAPER, background_fill_alpha=0.75,
            padding=(3, 0), level="annotation",
        )  # fmt: skip

    def update(self, settings: Settings | None) -> None:
        texts = [island_traits(settings, i) for i in range(settings.islands)] if settings else []
        fill(self._source, ((self._top - lane, text) for lane, text in enumerate(texts, 1) if text))
