"""What produced each improvement of an island's best cost."""

from collections import Counter

import numpy as np

from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import BY_START, IMPROVEMENT, ORIGINS
from qapviz.views.plots.chart import RunChart, TickNames
from qapviz.views.plots.style import FAINT, RULE, TIMELINE, hover, island_colour
from qapviz.views.plots.thinning import slot_width
from qapviz.views.plots.view import Scene, fill

MARKERS = dict(zip(ORIGINS, ("square", "plus", "star", "circle", "inverted_triangle"), strict=True))
LABELS = [origin.replace("_", " ").capitalize() for origin in ORIGINS]
SLOTS = 480  # along a row, shared by all islands


class OriginsView(RunChart):
    """A row for each origin, and in it a line for each island."""

    def __init__(self) -> None:
        super().__init__("origins", y_axis_label="Origin", **TIMELINE)
        plot = self.root
        self._marks = self._source("marks", "x y marker colour text")
        self._tallies = self._source("tallies", "y text")
        self._rows = TickNames("origins_rows", plot.yaxis[0])
        plot.hspan("y", source=self._tallies, line_color=RULE)
        plot.text(
            0, "y", "text", source=self._tallies, text_baseline="top", y_offset=4,
            text_font_size="11px", text_color=FAINT,
        )  # fmt: skip
        marks = plot.scatter(
            "x", "y", source=self._marks, marker="marker", color="colour", size=8, fill_alpha=0.6
        )
        hover(plot, [marks], limit=4)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        gains, falls = _with_falls(run.history.gains)
        islands = run.settings.islands
        # Only the memetic method's first members can improve on a start.
        shown = [o for o in range(len(ORIGINS)) if o != BY_START or (gains["origin"] == o).any()]
        right = max(10, run.iterations)
        title = "What lowered each island's best cost"
        last = run.iterations if scene.moment is None else scene.moment
        if scene.moment is not None:
            title += f", up to iteration {number(last)}"
        gains, falls = (each[gains["iteration"] <= last] for each in (gains, falls))
        self._frame(title, (-0.015 * right, 0.5), (1.015 * right, 0.5 - len(shown)))
        self._rows.set(LABELS[origin] for origin in shown)
        records = Counter(e.cause for e in run.events(IMPROVEMENT) if 0 < e.iteration <= last)
        width = slot_width(right, max(12, SLOTS // max(4, islands)))
        marks = []
        tallies = []
        for row, origin in enumerate(shown):
            own = gains["origin"] == origin
            share = falls[own].sum() / (falls.sum() or 1)
            tally = (
                f"{count(int(own.sum()), 'improvement')}, {share:.1%} of the fall in cost; "
                f"{records[ORIGINS[origin]]:,} new to the whole run"
            )
            tallies.append((0.5 - row, tally))
            for island, iteration, _, cost, _ in _one_a_slot(gains[own], islands, width).tolist():
                y = 0.22 - row - 0.68 * (island + 0.5) / islands
                text = (
                    f"{LABELS[origin]}: island {island + 1} reached {number(cost)} "
                    f"at iteration {number(iteration)}"
                )
                marks.append((iteration, y, MARKERS[ORIGINS[origin]], island_colour(island), text))
        fill(self._marks, marks)
        fill(self._tallies, tallies)


def _with_falls(gains: Array) -> tuple[Array, Array]:
    """All gains but each island's first population's, and by how much each changed the cost."""
    gains = gains[np.argsort(gains["island"], kind="stable")]
    later = np.diff(gains["island"]) == 0
    return gains[1:][later], np.abs(np.diff(gains["cost"].astype(float)))[later]


def _one_a_slot(gains: Array, islands: int, width: int) -> Array:
    slots = gains["iteration"] // width * islands + gains["island"]
    return np.array(gains[np.unique(slots, return_index=True)[1]])
