"""Dashed curves of earlier runs' best costs, for comparison with the present run."""

from typing import Any

import numpy as np
from bokeh.models import Line

from qapviz.model import Array, RunRecord, number
from qapviz.views.plots.differences import differences
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.style import INK, PAPER, hover
from qapviz.views.plots.thinning import Band, bands, staircase
from qapviz.views.plots.view import Scene, fill, source

# The colour and the dashes of each curve. No island has such a colour, or a dashed curve.
STYLES = (
    ("#a9714b", "dashed"),
    ("#7a8ca3", "dotted"),
    ("#d64545", "dashdot"),
    ("#6aa121", "dotted"),
    ("#17a5b0", "dashed"),
)
LINE_WIDTH = 1.8


class EarlierCurves:
    """Draws the curves into a plot. Each has a number, and a key in `legend`."""

    def __init__(self, plot: Any) -> None:
        self._curves = source("earlier_runs", "x y colour dash text")
        self._tags = source("earlier_tags", "x y colour label")
        self._cache: dict[RunRecord, tuple[Array, Array]] = {}

        curves = plot.multi_line(
            "x", "y", source=self._curves, color="colour", line_dash="dash", line_width=LINE_WIDTH
        )
        plot.text(
            "x", "y", "label", source=self._tags, text_align="center", text_baseline="middle",
            text_font_size="10px", text_color=INK, background_fill_color=PAPER,
            border_line_color="colour", border_radius=6, padding=(3, 0), level="annotation",
        )  # fmt: skip
        hover(plot, [curves], line_policy="interp")
        swatches = [
            Line(line_color=colour, line_dash=dash, line_width=LINE_WIDTH)
            for colour, dash in STYLES
        ]
        self.legend = Legend("earlier", swatches)

    def update(self, scene: Scene) -> None:
        """Draw the latest earlier runs. Their keys compare them with the present or next run."""
        runs = list(scene.earlier)[-len(STYLES) :]
        self._cache = {run: self._cache.get(run) or _curve(run) for run in runs}
        spec = scene.run.spec if scene.run else scene.spec
        changes = spec.schedule
        if scene.run and runs:
            changes = changes | scene.run.changes

        curves = []
        tags = []
        labels = []
        for index, run in enumerate(runs):
            x, y = self._cache[run]
            colour, dash = STYLES[index]
            label = f"{index + 1}: {differences(run, spec, changes)}"
            curves.append((x, y, colour, dash, f"Earlier run {label}; best {number(run.cost)}"))
            tag_x = x[-1] * (0.8 - 0.08 * index)  # staggered, so that the tags do not overlap
            tags.append((tag_x, np.interp(tag_x, x, y), colour, str(index + 1)))
            labels.append(label)
        fill(self._curves, curves)
        fill(self._tags, tags)
        self.legend.show(enumerate(labels))


def _curve(run: RunRecord) -> tuple[Array, Array]:
    """The x and y of the best cost of all islands, as a staircase."""
    island_bands = bands(run)
    x = np.unique(np.concatenate([band.iteration for band in island_bands]))
    costs = [band.best[np.searchsorted(band.iteration, x, "right") - 1] for band in island_bands]
    best = np.max(costs, axis=0) if run.problem.maximize else np.min(costs, axis=0)
    return staircase(Band(x, best, best, best))  # It reads only the first two fields.
