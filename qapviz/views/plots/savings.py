"""The savings plot: the saving against the number of plants moved."""

from collections.abc import Sequence
from typing import NamedTuple

from bokeh.models import AdaptiveTicker

from qapviz.model import count, number
from qapviz.planning.trade_off import Plan
from qapviz.views.plots.chart import Chart
from qapviz.views.plots.style import INK, hover, island_colour
from qapviz.views.plots.view import fill


class Curve(NamedTuple):
    """The plans to plot, and perhaps one of them to circle."""

    plans: Sequence[Plan]
    picked: Plan | None = None


class SavingsView(Chart):
    """A `View` of a `Curve`."""

    def __init__(self, height: int = 300) -> None:
        super().__init__(
            "savings", x_axis_label="Plants moved", y_axis_label="Saving", height=height
        )
        self._plot_height = height
        self._plans = self._source("plans", "x y text")
        self._picked = self._source("picked", "x y")

        plot = self.figure
        plot.grid.visible = True
        plot.xaxis.ticker = AdaptiveTicker(min_interval=1, num_minor_ticks=0)
        plot.yaxis.ticker.desired_num_ticks = 3
        colour = island_colour(0)
        plot.step("x", "y", source=self._plans, mode="after", color=colour, line_width=2)
        points = plot.scatter("x", "y", source=self._plans, color=colour, size=7)
        plot.scatter(
            "x", "y", source=self._picked, size=16, fill_color=None, line_color=INK, line_width=2
        )
        hover(plot, [points])

    def update(self, curve: Curve) -> None:
        plans, picked = curve
        savings = [0, *(plan.saving for plan in plans)]
        low = min(savings)
        high = max(savings)
        margin = 0.16 * ((high - low) or 1)
        most_moves = max((plan.moves for plan in plans), default=0) or 1
        self._frame(
            "What each further move saves",
            (-0.04 * most_moves, low - margin),
            (1.04 * most_moves, high + margin),
            height=self._plot_height,
        )
        fill(self._plans, [(plan.moves, plan.saving, _tooltip(plan)) for plan in plans])
        fill(self._picked, [(picked.moves, picked.saving)] if picked else [])


def _tooltip(plan: Plan) -> str:
    return f"{count(plan.moves, 'move')}: saving {number(plan.saving)}, cost {number(plan.cost)}"
