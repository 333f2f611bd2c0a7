"""A close view of the best costs: each island's, the run's, and the best known."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.model import RunRecord, Settings, number
from qapviz.model.events import IMPROVEMENT, Event
from qapviz.views.plots.earlier import EarlierCurves
from qapviz.views.plots.style import FAINT, INK, TIMELINE, frame, hover, island_colour, plain_figure
from qapviz.views.plots.thinning import Band, staircase
from qapviz.views.plots.view import SyncedProperty, fill, source
from qapviz.views.text import island_traits

HEIGHT = 190
HEIGHT_TO_COMPARE = 250
SETTLING = 0.04  # the share of a run whose first, high costs may leave the top of the plot


class CostPlot:
    def __init__(self) -> None:
        self._islands = source("island_bests", "x y colour text")
        self._overall = source("overall_best", "x y text")
        self._known = source("best_known", "y text")
        self.extent = source("cost_extent", "x y")

        plot = self.figure = plain_figure(
            title="Best cost", y_axis_label="Cost", height=HEIGHT, **TIMELINE
        )
        plot.yaxis.ticker.desired_num_ticks = 5
        frame(plot, self.extent)
        self._height = SyncedProperty("cost_height", plot, "height")
        self._earlier = EarlierCurves(plot)
        known = plot.hspan(
            "y", source=self._known, line_color=FAINT, line_dash="dashed", line_width=1.5
        )
        overall = plot.step(
            "x", "y", source=self._overall, mode="after", color=INK, line_width=5, alpha=0.3
        )
        islands = plot.multi_line("x", "y", source=self._islands, color="colour", line_width=1.8)
        steps = plot.scatter(
            "x", "y", source=self._overall, size=7, fill_color=None, line_color=None
        )
        hover(plot, [known, islands, steps])
        self.legend = {"Overall best": overall, "Best known": known}

    def clear(self) -> None:
        for each in (self._islands, self._overall, self._known):
            fill(each)
        fill(self.extent, [(0, 0), (1_000, 1)])
        self._earlier.update((), None, (0, 0))
        self._height.set(HEIGHT)

    def update(self, run: RunRecord, bands: list[Band], earlier: Sequence[RunRecord]) -> None:
        settings = run.settings_at(None)
        fill(self._islands, (_curve(settings, island, band) for island, band in enumerate(bands)))
        improvements = list(map(_improvement, run.events(IMPROVEMENT)[-300:]))
        best = improvements[-1][1]
        fill(self._overall, [*improvements, (run.iterations, best, f"Best: {number(run.cost)}")])

        known = run.problem.best_known
        if known is not None:
            best = min(best, float(known))
        fill(self._known, [] if known is None else [(float(known), f"Best known: {number(known)}")])

        early = SETTLING * run.iterations
        settled = (float(np.interp(early, band.iteration, band.best)) for band in bands)
        worst = min(settled) if run.problem.maximize else max(settled)
        sign = run.problem.sign
        ends = [sign * cost for cost in (best, worst, *(float(run.cost) for run in earlier))]
        best = sign * min(ends)
        worst = sign * max(ends)
        span = worst - best or sign * max(abs(best) / 100, 1)
        bottom, top = sorted([best - 0.07 * span, best + 1.15 * span])
        right = max(map(_right_edge, [run, *earlier]))
        fill(self.extent, [(0, bottom), (right, top)])
        self._earlier.update(earlier, run, corner=(right, top))
        self._height.set(HEIGHT_TO_COMPARE if earlier else HEIGHT)


def _curve(settings: Settings, island: int, band: Band) -> tuple[Any, ...]:
    text = f"Best of island {island + 1}, {island_traits(settings, island)}"
    return *staircase(band), island_colour(island), text.removesuffix(", ")


def _improvement(event: Event) -> tuple[int, float, str]:
    island = (event.island or 0) + 1
    at = event.iteration
    cost = event.cost or 0
    return at, float(cost), f"Island {island} found {number(cost)} at iteration {number(at)}"


def _right_edge(run: RunRecord) -> float:
    """While a run goes on, the axis grows in steps, so that what is drawn holds still."""
    reach = max(10, run.iterations * 1.01)
    if run.stop_reason:
        return reach
    limit = 1.01 * (run.settings.max_iterations or math.inf)
    return max(reach, min(limit, math.pow(1.5, math.ceil(math.log(reach, 1.5)))))
