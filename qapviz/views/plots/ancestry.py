"""The ancestry plot: where each island's genes came from."""

from typing import Any

import numpy as np

from qapviz.model import Array, RunRecord
from qapviz.model.dyes import DYES, FRESH, ISLAND_DYES, MUTATED, shares
from qapviz.views.plots.chart import HEIGHT, TimeChart
from qapviz.views.plots.lane_labels import (
    Traits,
    lane_centre,
    lanes_height,
    least_lanes_height,
    name_lanes,
)
from qapviz.views.plots.style import ISLAND_COLOURS, hover
from qapviz.views.plots.thinning import slot_width
from qapviz.views.plots.view import Scene, fill

LANE = 0.86  # the height that stands for 100%
# The numbers of samples that are drawn and that have a tooltip, for all islands together.
SLOTS = 1_600
HOVER_SLOTS = 160
COLOURS = (*ISLAND_COLOURS, "#cfcfcf", "#6b6b6b")  # by dye


class AncestryView(TimeChart):
    """A lane for each island, with the shares of the dyes (see `model/dyes.py`) stacked in it."""

    def __init__(self) -> None:
        super().__init__("ancestry", y_axis_label="Genes (0 to 100% in each lane)")
        plot = self.figure
        name_lanes(plot)
        self._areas = [self._source(f"dye{dye}", "x y") for dye in range(DYES)]
        self._tooltips = self._source("shares", "x y width text")

        keys = {}
        for dye, area in enumerate(self._areas):
            patches = plot.patches("x", "y", source=area, color=COLOURS[dye], line_color=None)
            keys[_dye_name(dye, islands=1).capitalize()] = patches
        hover_areas = plot.rect("x", "y", "width", LANE, source=self._tooltips, color=None)
        hover(plot, [hover_areas], limit=1)
        self._traits = Traits("ancestry_traits", plot, LANE / 2 - 0.03)
        self._finish(keys)

    def update(self, scene: Scene) -> None:
        self._traits.update(None)
        super().update(scene)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        samples = run.history.samples
        if run.settings.method != "paper":
            self._say("Ancestry is traced only with the paper's method.")
            return
        if not shares(samples[:1]).any():
            self._say("This file has no ancestry. Replay the run to see it.")
            return

        islands = run.settings.islands
        right = max(10, run.iterations)
        title = "Where each island's genes were first drawn"
        self._frame(
            title, (0, -0.5), (right, -islands - 0.5), height=max(HEIGHT, lanes_height(islands)),
            least_height=least_lanes_height(islands),
        )  # fmt: skip
        self._traits.update(run.settings_at(scene.moment))

        drawing_width = slot_width(right, max(50, SLOTS // max(4, islands)))
        tooltip_width = slot_width(right, max(4, HOVER_SLOTS // islands))
        outlines: list[list[tuple[Array, Array]]] = [[] for _ in range(DYES)]
        tooltips = []
        for island in range(islands):
            own = samples[samples["island"] == island]
            floor = lane_centre(island) - LANE / 2
            for dye, outline in _stacked_outlines(_thinned(own, drawing_width), floor).items():
                outlines[dye].append(outline)
            tooltips += _tooltips(_thinned(own, tooltip_width), tooltip_width, islands)
        for dye, area in enumerate(self._areas):
            fill(area, outlines[dye])
        fill(self._tooltips, tooltips)


def _thinned(samples: Array, width: int) -> Array:
    """The first sample in each slot of `width` iterations, and the last sample of all."""
    _, firsts = np.unique(samples["iteration"] // width, return_index=True)
    return np.array(samples[np.union1d(firsts, [len(samples) - 1])])


def _stacked_outlines(samples: Array, floor: float) -> dict[int, tuple[Array, Array]]:
    """For each dye that occurs in an island's samples, the x and y of its area's outline."""
    x = samples["iteration"].astype(float)
    dye_shares = shares(samples)
    tops = floor + LANE * dye_shares.cumsum(axis=1)
    outlines = {}
    for dye in np.flatnonzero(dye_shares.any(axis=0)).tolist():
        top = tops[:, dye]
        bottom = top - LANE * dye_shares[:, dye]
        outlines[dye] = (np.append(x, x[::-1]), np.append(top, bottom[::-1]))
    return outlines


def _tooltips(samples: Array, width: int, islands: int) -> list[tuple[Any, ...]]:
    """The x, y, width and text of a tooltip for each sample. It lists the largest share first."""
    rows = []
    moments = samples[["island", "iteration"]].tolist()
    for (island, iteration), share in zip(moments, shares(samples), strict=True):
        dyes = [dye for dye in np.argsort(-share).tolist() if share[dye] >= 0.005]
        parts = ", ".join(f"{share[dye]:.0%} {_dye_name(dye, islands)}" for dye in dyes)
        text = f"Island {island + 1}, iteration {iteration:,}: {parts}"
        rows.append((iteration, lane_centre(island), width, text))
    return rows


def _dye_name(dye: int, islands: int) -> str:
    """Where a dye's genes came from. The dyes repeat, so this may be "island 1 or 9"."""
    if dye == FRESH:
        return "fresh draws"
    if dye == MUTATED:
        return "mutations"
    numbers = [str(island + 1) for island in range(dye, max(islands, dye + 1), ISLAND_DYES)]
    name = f"island {' or '.join(numbers[:3])}"
    return f"{name} ..." if len(numbers) > 3 else name
