"""The plot of `compare`: several runs' best costs on one pair of axes, above the map of each."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import Line, Spacer

from qapviz.model import Array, RunRecord, number
from qapviz.model.events import IMPROVEMENT
from qapviz.views.plots.caption import Caption
from qapviz.views.plots.chart import Chart
from qapviz.views.plots.costs import SETTLING
from qapviz.views.plots.earlier import STYLES as EARLIER_STYLES
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.map import MapView
from qapviz.views.plots.style import FAINT, INK, hover
from qapviz.views.plots.view import Scene, SyncedProperty, fill

# The dashes and the colour of each run's curve. No island has such a colour.
STYLES = list(product(("solid", "dashed"), [colour for colour, _ in EARLIER_STYLES]))
LINE_WIDTH = 2.5
CURVES_HEIGHT = 270  # pixels
MAP_HEIGHT = 290


class ComparisonView:
    """A `View` of a number of runs of one problem, by their labels."""

    def __init__(self, runs: int) -> None:
        self._curves = BestCosts()
        self._maps = [MapView(f"map{index}", MAP_HEIGHT) for index in range(runs)]
        self._labels = [Caption(f"label{index}", INK, size=13) for index in range(runs)]

        wide = {"sizing_mode": "stretch_width"}
        pairs = zip(self._labels, self._maps, strict=True)
        panes = [column(label.figure, view.root, **wide) for label, view in pairs]
        panes.append(Spacer(**wide))  # beside the last of an odd number
        rows = [row(panes[first : first + 2], **wide) for first in range(0, runs, 2)]
        self.root = column(self._curves.root, *rows, spacing=8, **wide)

    def update(self, runs: Mapping[str, RunRecord]) -> None:
        self._curves.update(runs)
        for (label, run), caption, view in zip(runs.items(), self._labels, self._maps, strict=True):
            caption.show([f"{label}: best cost {number(run.cost)}"])
            view.update(Scene(run.spec, run))


class BestCosts(Chart):
    """A curve for each run. The two methods' iterations differ, so they are compared by time."""

    def __init__(self) -> None:
        super().__init__("comparison", x_axis_label=" ", y_axis_label="Best cost")
        plot = self.figure
        plot.min_border_right = 20  # for the last tick's label
        self._unit = SyncedProperty("comparison_unit", plot.xaxis[0], "axis_label")
        self._curves = self._source("curves", "x y dash colour text")
        self._ends = self._source("ends", "x y colour text")
        self._known = self._source("known", "y text")

        known = plot.hspan("y", source=self._known, line_color=FAINT)
        curves = plot.multi_line(
            "x", "y", source=self._curves, color="colour", line_dash="dash", line_width=LINE_WIDTH
        )
        ends = plot.scatter("x", "y", 8, source=self._ends, color="colour")
        hover(plot, [known, curves, ends], line_policy="interp")
        swatches = [
            Line(line_color=colour, line_dash=dash, line_width=LINE_WIDTH)
            for dash, colour in STYLES
        ]
        self._legend = Legend("comparison", [*swatches, known.glyph])
        self._add_legend(self._legend)

    def update(self, runs: Mapping[str, RunRecord]) -> None:
        by_time = len({run.settings.method for run in runs.values()}) > 1
        curves = [_staircase(run, by_time) for run in runs.values()]
        texts = [f"{label}: best cost {number(run.cost)}" for label, run in runs.items()]
        rows = list(zip(curves, STYLES, texts, strict=False))
        fill(self._curves, [(*curve, *style, text) for curve, style, text in rows])
        fill(self._ends, [(x[-1], y[-1], colour, text) for (x, y), (_, colour), text in rows])

        # The first costs would flatten the curves, so they run off the plot.
        right = max(x[-1] for x, _ in curves) or 1
        costs = [np.interp(at, x, y) for x, y in curves for at in (SETTLING * right, right)]
        keys = list(enumerate(runs))
        problem = next(iter(runs.values())).problem
        if (known := problem.best_known) is not None:
            fill(self._known, [(float(known), f"Best known: {number(known)}")])
            costs.append(known)
            keys.append((len(STYLES), "Best known"))

        margin = 0.08 * (max(costs) - min(costs)) or max(abs(costs[0]) / 100, 1)
        corners = [(0, min(costs) - margin), (1.01 * right, max(costs) + margin)]
        title = f"The best cost of each run ({'higher' if problem.maximize else 'lower'} is better)"
        self._frame(title, *corners, height=CURVES_HEIGHT)
        self._unit.set("Seconds of search" if by_time else "Iteration")
        self._legend.show(keys)


def _staircase(run: RunRecord, by_time: bool) -> tuple[Array, Array]:
    """The x and y of the corners of a run's curve, which goes on to the run's end."""
    improvements = run.events(IMPROVEMENT)
    x: list[Any] = [event.seconds if by_time else event.iteration for event in improvements]
    x.append(run.runtime if by_time else run.iterations)
    costs = [event.cost for event in improvements]
    return np.array(x, float).repeat(2)[1:-1], np.array(costs, float).repeat(2)
