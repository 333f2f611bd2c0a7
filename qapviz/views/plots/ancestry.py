"""Whose genes each island has, over the iterations, beside a diagram of the migrants' ways."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.layouts import row

from qapviz.model import Array, RunRecord
from qapviz.model.dyes import DYES, FRESH, ISLAND_DYES, MUTATED, shares
from qapviz.views.plots.chart import HEIGHT, RunChart
from qapviz.views.plots.lane_labels import Traits, lanes_height, name_lanes
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.migration import MigrationDiagram
from qapviz.views.plots.style import ISLAND_COLOURS, TIMELINE, hover
from qapviz.views.plots.thinning import slot_width
from qapviz.views.plots.view import Scene, fill

LANE = 0.86  # the height of 100%
SLOTS, HOVER_SLOTS = 1_600, 160  # shared by all islands
COLOURS = (*ISLAND_COLOURS, "#cfcfcf", "#6b6b6b")  # by dye


class AncestryView:
    """A `View`."""

    def __init__(self) -> None:
        self._lanes = AncestryLanes()
        self._diagram = MigrationDiagram()
        self.root = row(self._lanes.root, self._diagram.figure, sizing_mode="stretch_width")

    def update(self, scene: Scene) -> None:
        self._lanes.update(scene)
        self._diagram.update(scene)


class AncestryLanes(RunChart):
    def __init__(self) -> None:
        super().__init__("ancestry", y_axis_label="Genes (0 to 100% in each lane)", **TIMELINE)
        plot = self.root
        name_lanes(plot)
        self._areas = [self._source(f"dye{dye}", "x y") for dye in range(DYES)]
        self._told = self._source("shares", "x y width text")
        keys = {}
        for dye, area in enumerate(self._areas):
            drawn = plot.patches("x", "y", source=area, color=COLOURS[dye], line_color=None)
            keys[_name(dye, 1).capitalize()] = drawn
        told = plot.rect("x", "y", "width", LANE, source=self._told, color=None)
        hover(plot, [told], limit=1)
        self._traits = Traits("ancestry_traits", plot, LANE / 2 - 0.03)
        self._legend = Legend("ancestry", plot, keys, ncols=4)

    def update(self, scene: Scene) -> None:
        self._traits.update(None)
        super().update(scene)
        self._legend.update()

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        samples = run.history.samples
        islands = run.settings.islands
        right = max(10, run.iterations)
        if run.settings.method != "paper":
            return self._say("Only the paper's method passes on single genes.")
        if not shares(samples[:1]).any():
            return self._say("This file has no ancestry. A replay of the run has.")
        title = "Where each island's genes were first drawn"
        height = lanes_height(islands)
        self._frame(title, (0, -0.5), (right, -islands - 0.5), height=max(HEIGHT, height))
        self._traits.update(run.settings_at(scene.moment))
        areas: list[list[tuple[Array, Array]]] = [[] for _ in range(DYES)]
        told: list[tuple[Any, ...]] = []
        for island in range(islands):
            own = samples[samples["island"] == island]
            thinned = _thinned(own, slot_width(right, max(50, SLOTS // max(4, islands))))
            for dye, outline in _stacked(thinned, floor=-(island + 1) - LANE / 2):
                areas[dye].append(outline)
            width = slot_width(right, max(4, HOVER_SLOTS // islands))
            told += _described(_thinned(own, width), width, islands)
        for area, outlines in zip(self._areas, areas, strict=True):
            fill(area, outlines)
        return fill(self._told, told)


def _thinned(samples: Array, width: int) -> Array:
    """The first sample in each slot, and the very last."""
    firsts = np.unique(samples["iteration"] // width, return_index=True)[1]
    return np.array(samples[np.union1d(firsts, [len(samples) - 1])])


def _stacked(samples: Array, floor: float) -> Iterator[tuple[int, tuple[Array, Array]]]:
    x = samples["iteration"].astype(float)
    each = shares(samples)
    tops = floor + LANE * each.cumsum(axis=1)
    for dye in np.flatnonzero(each.any(axis=0)).tolist():
        bottom = tops[:, dye] - LANE * each[:, dye]
        yield dye, (np.append(x, x[::-1]), np.append(tops[:, dye], bottom[::-1]))


def _described(samples: Array, width: int, islands: int) -> Iterator[tuple[Any, ...]]:
    for (island, at), each in zip(
        samples[["island", "iteration"]].tolist(), shares(samples), strict=True
    ):
        dyes = (dye for dye in np.argsort(-each).tolist() if each[dye] >= 0.005)
        parts = ", ".join(f"{each[dye]:.0%} {_name(dye, islands)}" for dye in dyes)
        yield at, -(island + 1), width, f"Island {island + 1}, iteration {at:,}: {parts}"


def _name(dye: int, islands: int) -> str:
    if dye in (FRESH, MUTATED):
        return "fresh draws" if dye == FRESH else "mutations"
    alike = [str(island + 1) for island in range(dye, max(islands, dye + 1), ISLAND_DYES)]
    return f"island {' or '.join(alike[:3])}{' ...' if len(alike) > 3 else ''}"
