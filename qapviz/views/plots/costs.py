"""The upper half of the progress plot: the best cost of each island and of the whole run."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.model import RunRecord, Settings, number
from qapviz.model.events import IMPROVEMENT, Event
from qapviz.views.plots.earlier import EarlierCurves
from qapviz.views.plots.style import FAINT, INK, frame, hover, island_colour, plain_figure
from qapviz.views.plots.thinning import Band, bands, staircase
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source
from qapviz.views.text import island_traits

TITLE = "Best cost by iteration"
TITLE_WITH_WINDOW = f"{TITLE} (drag the window to move the lanes)"
HEIGHT = 170  # pixels
LEAST_HEIGHT = 85
SETTLING = 0.04  # In this first share of a run, costs may lie above the top of the plot.
MOST_IMPROVEMENTS = 300  # Only the latest are drawn.


class CostPlot:
    """Shows the best costs, with the best known cost and any earlier runs.

    Attributes:
        figure: The Bokeh figure.
        earlier: The curves of earlier runs.
        legend: The renderers that need a key, by its label.
    """

    def __init__(self) -> None:
        self._islands = source("island_bests", "x y colour text")
        self._overall = source("overall_best", "x y text")
        self._known = source("best_known", "y text")
        self._extent = source("cost_extent", "x y")

        plot = plain_figure(title=TITLE, height=HEIGHT, min_height=LEAST_HEIGHT, min_border=2)
        self.figure = plot
        plot.yaxis.ticker.desired_num_ticks = 3
        plot.axis.major_label_text_font_size = "10px"
        frame(plot, self._extent)
        self._title = SyncedProperty("cost_title", plot.title, "text")
        self._label_alpha = SyncedProperty("cost_labels", plot.yaxis[0], "major_label_text_alpha")
        self.earlier = EarlierCurves(plot)

        known = plot.hspan("y", source=self._known, line_color=FAINT)
        overall = plot.step(
            "x", "y", source=self._overall, mode="after", color=INK, line_width=5, alpha=0.3
        )
        islands = plot.multi_line("x", "y", source=self._islands, color="colour", line_width=1.8)
        steps = plot.scatter(
            "x", "y", source=self._overall, size=7, fill_color=None, line_color=None
        )
        hover(plot, [known, islands, steps])
        self.legend = {"Overall best": overall, "Best known": known}

    def show_earlier_only(self, scene: Scene) -> None:
        """Show a scene that has no run."""
        self._title.set(TITLE)
        for data in (self._islands, self._overall, self._known):
            fill(data)
        self.earlier.update(scene)
        if scene.earlier:
            last = scene.earlier[-1]
            self._frame(last, float(last.cost), bands(last), scene.earlier)
        else:
            fill(self._extent, [(0, 0), (1_000, 1)])
            self._label_alpha.set(0)  # These numbers are not costs.

    def update(self, scene: Scene, run: RunRecord, island_bands: list[Band]) -> None:
        self._title.set(TITLE_WITH_WINDOW)
        settings = run.settings_at(None)
        curves = [_curve(settings, island, band) for island, band in enumerate(island_bands)]
        fill(self._islands, curves)

        improvements = run.events(IMPROVEMENT)[-MOST_IMPROVEMENTS:]
        best = float(improvements[-1].cost or 0)
        steps = [_improvement(event) for event in improvements]
        steps.append((run.iterations, best, f"Best: {number(run.cost)}"))
        fill(self._overall, steps)
        self.earlier.update(scene)
        self._frame(run, best, island_bands, scene.earlier)

    def _frame(
        self, run: RunRecord, best: float, island_bands: list[Band], earlier: Sequence[RunRecord]
    ) -> None:
        """Set the axes to suit the curves, and draw the best known cost."""
        known = run.problem.best_known
        if known is None:
            fill(self._known)
        else:
            fill(self._known, [(float(known), f"Best known: {number(known)}")])
            best = min(best, float(known))

        bottom, top = _cost_range(run, best, island_bands, earlier)
        right = max(_right_edge(each) for each in (run, *earlier))
        fill(self._extent, [(0, bottom), (right, top)])
        self._label_alpha.set(1)


def _curve(settings: Settings, island: int, band: Band) -> tuple[Any, ...]:
    """The x, y, colour and tooltip of an island's curve."""
    text = f"Best of island {island + 1}"
    if traits := island_traits(settings, island):
        text += f", {traits}"
    x, y = staircase(band)
    return x, y, island_colour(island), text


def _improvement(event: Event) -> tuple[int, float, str]:
    """The x, y and tooltip of a step in the overall best cost."""
    island = event.island or 0
    cost = event.cost or 0
    text = f"Island {island + 1} found {number(cost)} at iteration {number(event.iteration)}"
    return event.iteration, float(cost), text


def _cost_range(
    run: RunRecord, best: float, island_bands: list[Band], earlier: Sequence[RunRecord]
) -> tuple[float, float]:
    """The ends of the y axis. They leave out the first costs, which would flatten the curves."""
    settled_at = SETTLING * run.iterations
    settled = [float(np.interp(settled_at, band.iteration, band.best)) for band in island_bands]
    costs = [best, min(settled) if run.problem.maximize else max(settled)]
    costs += [float(other.cost) for other in earlier]
    costs.sort(reverse=run.problem.maximize)

    best = costs[0]
    span = costs[-1] - best  # negative when maximising
    if span == 0:
        span = run.problem.sign * max(abs(best) / 100, 1)
    bottom, top = sorted([best - 0.07 * span, best + 1.15 * span])
    return bottom, top


def _right_edge(run: RunRecord) -> float:
    """The end of the x axis. During a run it grows in steps, so that the curves hold still."""
    needed = max(10, run.iterations * 1.01)
    if run.stop_reason:
        return needed
    next_step = math.pow(1.5, math.ceil(math.log(needed, 1.5)))
    limit = 1.01 * (run.settings.max_iterations or math.inf)
    return max(needed, min(limit, next_step))
