"""The origins plot: what caused each improvement of an island's best cost."""

from collections import Counter
from typing import Any

import numpy as np

from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import BY_START, IMPROVEMENT, ORIGINS
from qapviz.views.plots.chart import TickNames, TimeChart
from qapviz.views.plots.style import FAINT, PAPER, RULE, hover, island_colour
from qapviz.views.plots.thinning import slot_width
from qapviz.views.plots.view import Scene, fill

MARKERS = dict(zip(ORIGINS, ("square", "plus", "star", "circle", "inverted_triangle"), strict=True))
LABELS = [origin.replace("_", " ").capitalize() for origin in ORIGINS]
SLOTS = 480  # the largest number of marks in a row, for all islands together


class OriginsView(TimeChart):
    """A row for each origin. Within a row, each island has its own line of marks."""

    def __init__(self) -> None:
        super().__init__("origins")
        plot = self.figure
        self._marks = self._source("marks", "x y marker colour text")
        self._tallies = self._source("tallies", "y text")
        self._rows = TickNames("origins_rows", plot.yaxis[0])

        plot.hspan("y", source=self._tallies, line_color=RULE)
        plot.text(
            0, "y", "text", source=self._tallies, text_baseline="top", y_offset=4,
            text_font_size="11px", text_color=FAINT, background_fill_color=PAPER,
            level="overlay",
        )  # fmt: skip
        marks = plot.scatter(
            "x", "y", source=self._marks, marker="marker", color="colour", size=8, fill_alpha=0.6
        )
        hover(plot, [marks], limit=4)
        self._finish({})

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        gains, falls = _with_falls(run.history.gains)
        origins = list(range(len(ORIGINS)))
        if BY_START not in gains["origin"]:  # Only the memetic method has such gains.
            origins.remove(BY_START)

        title = "What lowered each island's best cost"
        last = run.iterations
        if scene.moment is not None:
            last = scene.moment
            title += f", up to iteration {number(last)}"
        right = max(10, run.iterations)
        self._frame(title, (-0.015 * right, 0.5), (1.015 * right, 0.5 - len(origins)))
        self._rows.set(LABELS[origin] for origin in origins)

        so_far = gains["iteration"] <= last
        gains = gains[so_far]
        falls = falls[so_far]
        overall = Counter(
            event.cause for event in run.events(IMPROVEMENT) if 0 < event.iteration <= last
        )
        islands = run.settings.islands
        width = slot_width(right, max(12, SLOTS // max(4, islands)))

        marks = []
        tallies = []
        for row, origin in enumerate(origins):
            own = gains["origin"] == origin
            marks += _marks(_one_a_slot(gains[own], islands, width), origin, row, islands)
            share = falls[own].sum() / (falls.sum() or 1)
            tally = (
                f"{count(int(own.sum()), 'improvement')}, {share:.1%} of the fall in cost; "
                f"{overall[ORIGINS[origin]]:,} new to the whole run"
            )
            tallies.append((0.5 - row, tally))
        fill(self._marks, marks)
        fill(self._tallies, tallies)


def _with_falls(gains: Array) -> tuple[Array, Array]:
    """The gains, and by how much each changed its island's best cost.

    Each island's first gain is left out, because it is only the best of the first population.
    """
    gains = gains[np.argsort(gains["island"], kind="stable")]
    follows_same_island = np.diff(gains["island"]) == 0
    falls = np.abs(np.diff(gains["cost"].astype(float)))
    return gains[1:][follows_same_island], falls[follows_same_island]


def _one_a_slot(gains: Array, islands: int, width: int) -> Array:
    """Each island's first gain in each slot of `width` iterations."""
    slots = gains["iteration"] // width * islands + gains["island"]
    _, firsts = np.unique(slots, return_index=True)
    return np.array(gains[firsts])


def _marks(gains: Array, origin: int, row: int, islands: int) -> list[tuple[Any, ...]]:
    """The x, y, marker, colour and tooltip of each gain in one row."""
    marks = []
    for island, iteration, cost in gains[["island", "iteration", "cost"]].tolist():
        y = 0.22 - row - 0.68 * (island + 0.5) / islands
        text = (
            f"{LABELS[origin]}: island {island + 1} reached {number(cost)} "
            f"at iteration {number(iteration)}"
        )
        marks.append((iteration, y, MARKERS[ORIGINS[origin]], island_colour(island), text))
    return marks
