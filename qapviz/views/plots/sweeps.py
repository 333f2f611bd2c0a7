"""The plots of a sweep: gaps by setting, a heat map of two settings, and the time to a target."""

from statistics import median_high
from typing import Any

import numpy as np
from bokeh.models import Line
from bokeh.palettes import Viridis256
from bokeh.transform import linear_cmap

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.model import SETTINGS, Array
from qapviz.model.settings import STEERING, described, worded
from qapviz.views.plots.chart import Chart, TickNames
from qapviz.views.plots.legend import Legend, MarkLegend
from qapviz.views.plots.style import FAINT, INK, hover
from qapviz.views.plots.view import SyncedProperty, fill

NO_RUNS = "This appears once a run has ended."
GAP = "Gap to the best cost (%)"
# Based on Paul Tol's muted set, without the colours that are hard to see on a dark page.
CURVE_COLOURS = ("#cc6677", "#44aa99", "#aa4499", "#999933", "#6699cc", "#bb8844", "#888888")


class GapsView(Chart):
    """A `View` with a row for each choice of settings, showing its runs' gaps and their mean."""

    def __init__(self) -> None:
        super().__init__("gaps", x_axis_label=GAP)
        plot = self.figure
        plot.xgrid.visible = True
        self._runs = self._source("runs", "x y")
        self._means = self._source("means", "x y low high text")
        self._names = TickNames("gaps_names", plot.yaxis[0], most=200, longest=48)

        runs = plot.scatter(
            "x", "y", source=self._runs, color=FAINT, alpha=0.55, line_color=None, size=5
        )
        plot.segment("low", "y", "high", "y", source=self._means, color=INK, line_width=3)
        means = plot.scatter("x", "y", source=self._means, color=INK, marker="diamond", size=14)
        hover(plot, [means])
        keys = {"One run": runs, "Mean, on its 95% confidence interval": means}
        self._legend = MarkLegend("gaps", keys)
        self._add_legend(self._legend)

    def update(self, sweep: SweepAnalysis) -> None:
        self._draw(sweep)
        self._legend.update()

    def _draw(self, sweep: SweepAnalysis) -> None:
        if not sweep.runs:
            self._say(NO_RUNS)
            return

        runs: list[tuple[float, float]] = []
        means = []
        for cell, (mean, low, high) in enumerate(sweep.estimates):
            gaps = sweep.gaps[cell][np.isfinite(sweep.gaps[cell])]
            # Spread the runs over the row's height, so that equal gaps do not hide each other.
            heights = np.linspace(-0.25, 0.25, len(gaps) + 2)[1:-1] - cell
            runs += zip(gaps, heights, strict=True)
            text = f"{sweep.labels[cell]}: {mean:.2f}%"
            if np.isfinite(low):
                text += f" ({low:.2f} to {high:.2f})"
            means.append((mean, -cell, low, high, text))
        fill(self._runs, runs)
        fill(self._means, means)

        all_x = [0, *self._runs.data["x"], *np.ravel(sweep.estimates)]
        left = np.nanmin(all_x)
        right = np.nanmax(all_x)
        margin = (0.03 * (right - left)) or 1
        rows = len(means)
        self._frame(
            "Gap by setting; lower is better",
            (left - margin, 0.5),
            (right + margin, 0.5 - rows),
            height=110 + min(40 * rows, max(300, 16 * rows)),
            least_height=70 + 14 * rows,
        )
        self._names.set(sweep.labels)


class HeatMapView(Chart):
    """A `View` of the mean gap for each pair of values of two settings.

    It chooses P and the mutation rate if those were varied, and averages over any other settings.
    """

    def __init__(self) -> None:
        super().__init__("heat_map", x_axis_label=" ", y_axis_label=" ")
        plot = self.figure
        self._cells = self._source("cells", "x y shade label ink text")
        self._x_names = TickNames("heat_map_x", plot.xaxis[0])
        self._y_names = TickNames("heat_map_y", plot.yaxis[0])
        self._x_title = SyncedProperty("heat_map_x_title", plot.xaxis[0], "axis_label")
        self._y_title = SyncedProperty("heat_map_y_title", plot.yaxis[0], "axis_label")

        shades = linear_cmap("shade", Viridis256[::-1], 0, 1)
        cells = plot.rect(
            "x", "y", 0.98, 0.98, source=self._cells, fill_color=shades, line_color=None
        )
        plot.text(
            "x", "y", "label", source=self._cells, text_color="ink", text_align="center",
            text_baseline="middle", text_font_size="12px",
        )  # fmt: skip
        self._colour_bar(shades, "Mean gap", {0: "least", 1: "greatest"})
        hover(plot, [cells])

    def update(self, sweep: SweepAnalysis) -> None:
        grid = sweep.design.grid
        if len(grid) < 2:
            self._say("A heat map needs two settings.")
            return
        if not sweep.runs:
            self._say(NO_RUNS)
            return

        x_name, y_name = _settings_for_axes(list(grid))
        means = _mean_gaps(sweep, x_name, y_name)
        columns, rows = means.shape
        self._frame(
            "Mean gap (%)",
            (-0.5, 0.5),
            (columns - 0.5, 0.5 - rows),
            height=120 + 44 * rows,
            least_height=70 + 18 * rows,
        )
        self._x_names.set(worded(x_name, value) for value in grid[x_name])
        self._y_names.set(worded(y_name, value) for value in grid[y_name])
        self._x_title.set(SETTINGS[x_name].label)
        self._y_title.set(SETTINGS[y_name].label)

        cells = []
        for x, y in np.argwhere(~np.ma.getmaskarray(means)).tolist():
            mean = means[x, y]
            shade = (mean - means.min()) / (np.ptp(means.compressed()) or 1)
            ink = "black" if shade < 0.5 else "white"
            choice = described({x_name: grid[x_name][x], y_name: grid[y_name][y]})
            cells.append((x, -y, shade, f"{mean:.2f}", ink, f"{choice}: {mean:.3f}%"))
        fill(self._cells, cells)


def _settings_for_axes(varied: list[str]) -> list[str]:
    """The two settings that a heat map shows. Those in `STEERING` are preferred."""
    preferred = [name for name in STEERING if name in varied]
    others = [name for name in varied if name not in STEERING]
    return (preferred + others)[:2]


def _mean_gaps(sweep: SweepAnalysis, x_name: str, y_name: str) -> Any:
    """The mean gap by the values of two settings. It is masked where no run has finished."""
    grid = sweep.design.grid
    names = list(grid)
    lengths = [len(values) for values in grid.values()]
    gaps = sweep.gaps.reshape(*lengths, -1)
    gaps = np.moveaxis(gaps, [names.index(x_name), names.index(y_name)], [0, 1])
    return np.ma.masked_invalid(gaps.reshape(*gaps.shape[:2], -1)).mean(axis=2)


class TimeToTargetView(Chart):
    """A `View` of the share of runs that have reached the target, for the best few choices."""

    def __init__(self) -> None:
        super().__init__("targets", x_axis_label="Seconds", y_axis_label="Runs on target (%)")
        plot = self.figure
        plot.grid.visible = True
        self._curves = self._source("curves", "x y colour text")

        curves = plot.multi_line("x", "y", source=self._curves, color="colour", line_width=2.5)
        hover(plot, [curves], line_policy="interp")
        swatches = [Line(line_color=colour, line_width=2.5) for colour in CURVE_COLOURS]
        self._legend = Legend("targets", swatches)
        self._add_legend(self._legend)

    def update(self, sweep: SweepAnalysis) -> None:
        if not sweep.runs:
            self._legend.show(())
            self._say(NO_RUNS)
            return

        times = seconds_to_target(sweep)
        by_mean_gap = sorted(times, key=lambda cell: sweep.estimates[cell].mean)
        best = sorted(by_mean_gap[: len(CURVE_COLOURS)])

        goal = "the target" if "target" in sweep.design.fixed else "the median final cost"
        title = f"Time to reach {goal}"
        if len(best) < len(times):
            title += f" ({len(best)} best choices)"
        right = max(result.runtime for _, result in sweep.runs)
        self._frame(title, (0, -2), (right, 104), height=340, least_height=160)

        curves = []
        for cell, colour in zip(best, CURVE_COLOURS, strict=False):
            reached = np.sort(times[cell][np.isfinite(times[cell])])
            shares = 100 * np.arange(len(reached) + 1) / len(times[cell])
            x = np.r_[0, reached.repeat(2), right]
            curves.append((x, shares.repeat(2), colour, sweep.labels[cell]))
        fill(self._curves, curves)
        self._legend.show(enumerate(sweep.labels[cell] for cell in best))


def seconds_to_target(sweep: SweepAnalysis) -> dict[int, Array]:
    """For each cell, when each of its runs reached the target, or infinity if it never did.

    If the sweep has no `target`, each problem's target is the median of its runs' final costs.
    """
    times: dict[int, list[float]] = {}
    for index, start in enumerate(sweep.design.starts):
        runs = [(trial.cell, result) for trial, result in sweep.runs if trial.problem == index]
        if not runs:
            continue
        target = sweep.design.fixed.get("target")
        if target is None:
            target = median_high(result.cost for _, result in runs)
        sign = start.problem.sign
        for cell, result in runs:
            on_target = [seconds for seconds, cost in result.trace if sign * (cost - target) <= 0]
            times.setdefault(cell, []).append(min(on_target, default=np.inf))
    return {cell: np.array(seconds) for cell, seconds in times.items()}
