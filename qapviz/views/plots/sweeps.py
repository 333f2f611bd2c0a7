"""Views of a sweep: gaps by setting, a heat map of two settings, and the time to a target."""

import numpy as np
from bokeh.palettes import Viridis256
from bokeh.transform import linear_cmap

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.model import SETTINGS, Array
from qapviz.model.settings import STEERING, described, worded
from qapviz.views.plots.chart import Chart, TickNames
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.style import FAINT, INK, hover
from qapviz.views.plots.view import SyncedProperty, fill

NO_RUNS = "This appears once a run has ended."
GAP = "Gap to the best cost (%)"
# Paul Tol's muted set, as far as it shows on a dark page too.
CURVE_COLOURS = ("#cc6677", "#44aa99", "#aa4499", "#999933", "#6699cc", "#bb8844", "#888888")


class GapsView(Chart):
    def __init__(self) -> None:
        super().__init__("gaps", x_axis_label=GAP)
        plot = self.root
        plot.xgrid.visible = True
        self._runs = self._source("runs", "x y")
        self._means = self._source("means", "x y low high text")
        self._names = TickNames("gaps_names", plot.yaxis[0], most=200, longest=70)
        runs = plot.scatter(
            "x", "y", source=self._runs, color=FAINT, alpha=0.55, line_color=None, size=5
        )
        plot.segment("low", "y", "high", "y", source=self._means, color=INK, line_width=3)
        means = plot.scatter("x", "y", source=self._means, color=INK, marker="diamond", size=14)
        hover(plot, [means])
        self._legend = Legend(
            "gaps", plot, {"One run": runs, "Mean, on its 95% confidence interval": means}
        )

    def update(self, sweep: SweepAnalysis) -> None:
        if not sweep.runs:
            self._say(NO_RUNS)
            return
        runs: list[tuple[float, float]] = []
        means = []
        for cell, (mean, low, high) in enumerate(sweep.estimates):
            gaps = sweep.gaps[cell][np.isfinite(sweep.gaps[cell])]
            runs += zip(gaps, np.linspace(-0.25, 0.25, len(gaps) + 2)[1:-1] - cell, strict=True)
            within = f" ({low:.2f} to {high:.2f})" if np.isfinite(low) else ""
            means.append((mean, -cell, low, high, f"{sweep.labels[cell]}: {mean:.2f}%{within}"))
        ends = [0, *(x for x, _ in runs), *np.ravel(sweep.estimates)]
        least = np.nanmin(ends)
        most = np.nanmax(ends)
        margin = 0.03 * (most - least) or 1
        corners = (least - margin, 0.5), (most + margin, 0.5 - len(means))
        height = 110 + min(40 * len(means), max(300, 16 * len(means)))
        self._frame("Gap by setting; less is better", *corners, height=height)
        self._names.set(sweep.labels)
        fill(self._runs, runs)
        fill(self._means, means)
        self._legend.update()


class HeatMapView(Chart):
    """A `View`. It prefers P and the mutation rate, and takes the mean over any other settings."""

    def __init__(self) -> None:
        super().__init__("heat_map", x_axis_label=" ", y_axis_label=" ")
        plot = self.root
        self._cells = self._source("cells", "x y shade label ink text")
        axes = {"x": plot.xaxis[0], "y": plot.yaxis[0]}
        self._names = [TickNames(f"heat_map_{side}", axis) for side, axis in axes.items()]
        self._titles = [
            SyncedProperty(f"heat_map_{s}_title", axis, "axis_label") for s, axis in axes.items()
        ]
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
        if len(grid) < 2 or not sweep.runs:
            self._say(NO_RUNS if len(grid) > 1 else "A heat map needs two settings.")
            return
        pair = sorted(grid, key=lambda name: (*STEERING, name).index(name))[:2]
        gaps = sweep.gaps.reshape(*map(len, grid.values()), -1)
        gaps = np.moveaxis(gaps, [list(grid).index(name) for name in pair], [0, 1])
        means = np.ma.masked_invalid(gaps.reshape(*gaps.shape[:2], -1)).mean(axis=2)
        columns, rows = means.shape
        self._frame(
            "Mean gap (%)", (-0.5, 0.5), (columns - 0.5, 0.5 - rows), height=120 + 44 * rows
        )
        for name, names, title in zip(pair, self._names, self._titles, strict=True):
            names.set(worded(name, value) for value in grid[name])
            title.set(SETTINGS[name].label)
        cells = []
        for x, y in np.argwhere(~np.ma.getmaskarray(means)).tolist():
            mean = means[x, y]
            shade = (mean - means.min()) / (np.ptp(means.compressed()) or 1)
            label = described({pair[0]: grid[pair[0]][x], pair[1]: grid[pair[1]][y]})
            ink = "black" if shade < 0.5 else "white"
            cells.append((x, -y, shade, f"{mean:.2f}", ink, f"{label}: {mean:.3f}%"))
        fill(self._cells, cells)


class TimeToTargetView(Chart):
    """A `View` of the best few cells. Without a `target`, a problem's median cost is its own."""

    def __init__(self) -> None:
        super().__init__("targets", x_axis_label="Seconds", y_axis_label="Runs on target (%)")
        plot = self.root
        plot.grid.visible = True
        self._curves = self._source("curves", "x y colour text")
        self._keys = self._source("keys", "x offset colour text")
        curves = plot.multi_line("x", "y", source=self._curves, color="colour", line_width=2.5)
        plot.scatter("x", "offset", source=self._keys, color="colour", marker="square", size=10)
        plot.text(
            "x", "offset", "text", source=self._keys, x_offset=9, text_color=INK,
            text_baseline="middle", text_font_size="11px",
        )  # fmt: skip
        hover(plot, [curves], line_policy="interp")

    def update(self, sweep: SweepAnalysis) -> None:
        if not sweep.runs:
            self._say(NO_RUNS)
            return
        right = max(result.runtime for _, result in sweep.runs)
        times = seconds_to_target(sweep)
        means = [each.mean for each in sweep.estimates]
        best = sorted(sorted(times, key=lambda cell: means[cell])[: len(CURVE_COLOURS)])
        goal = "the target" if "target" in sweep.design.fixed else "the median final cost"
        some = f", for the {len(best)} best choices" if len(best) < len(times) else ""
        self._frame(f"Time to reach {goal}{some}", (0, -2), (right, 104), height=340)
        curves = []
        keys = []
        for place, (cell, colour) in enumerate(zip(best, CURVE_COLOURS, strict=False)):
            reached = np.sort(times[cell][np.isfinite(times[cell])])
            shares = 100 * np.arange(len(reached) + 1) / len(times[cell])
            x = np.r_[0, reached.repeat(2), right]
            curves.append((x, shares.repeat(2), colour, sweep.labels[cell]))
            keys.append((0.02 * right, 99 - 6 * place, colour, sweep.labels[cell]))
        fill(self._curves, curves)
        fill(self._keys, keys)


def seconds_to_target(sweep: SweepAnalysis) -> dict[int, Array]:
    """For each cell, when each of its runs reached the target, or infinity."""
    times: dict[int, list[float]] = {}
    for index, start in enumerate(sweep.design.starts):
        runs = [(trial.cell, result) for trial, result in sweep.runs if trial.problem == index]
        costs = sorted(result.cost for _, result in runs)
        for cell, result in runs:
            target = sweep.design.fixed.get("target")
            target = costs[len(costs) // 2] if target is None else target
            hits = (at for at, cost in result.trace if start.problem.sign * (cost - target) <= 0)
            times.setdefault(cell, []).append(min(hits, default=np.inf))
    return {cell: np.array(seconds) for cell, seconds in times.items()}
