"""How unlike each other an island's members are, over the iterations."""

import numpy as np

from qapviz.model import RunRecord, number
from qapviz.model.events import POLLINATION
from qapviz.views.plots.chart import HEIGHT, RunChart
from qapviz.views.plots.lane_labels import lanes_height, name_lanes
from qapviz.views.plots.lanes import MARK_SLOTS
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.style import INK, TILE, TIMELINE, hover, island_colour
from qapviz.views.plots.thinning import bands, one_a_slot, slot_width
from qapviz.views.plots.view import Scene, fill, fill_columns

LANE = 0.86  # the height of 100%


class DiversityView(RunChart):
    def __init__(self) -> None:
        super().__init__("diversity", y_axis_label="Diversity (0 to 100% in each lane)", **TIMELINE)
        plot = self.root
        self._lanes = self._source("lanes", "y right")
        self._areas = self._source("areas", "x y colour")
        self._samples = self._source("samples", "x y island share")
        self._rounds = self._source("pollinations", "x alpha text")
        name_lanes(plot)
        plot.hbar("y", LANE, "right", source=self._lanes, color=TILE, alpha=0.5)
        plot.patches("x", "y", source=self._areas, color="colour", fill_alpha=0.55, line_width=1)
        rounds = plot.vspan("x", source=self._rounds, line_color=INK, line_alpha="alpha")
        samples = plot.scatter("x", "y", source=self._samples, fill_color=None, line_color=None)
        hover(plot, [rounds])
        hover(plot, [samples], "Island @island, iteration @x{0,0}: @share{0.0%}", limit=1)
        self._legend = Legend("diversity", plot, {"Pollination": rounds})

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        drawn = bands(run)
        right = max(10, run.iterations)
        title = "The share of plants that two members of an island place differently"
        height = max(HEIGHT, lanes_height(len(drawn)))
        self._frame(title, (0, -0.5), (right, -len(drawn) - 0.5), height=height)
        areas = []
        samples = []
        for island, band in enumerate(drawn):
            x = band.iteration
            floor = -(island + 1) - LANE / 2
            y = floor + LANE * band.diversity
            areas.append((np.r_[x[0], x, x[-1]], np.r_[floor, y, floor], island_colour(island)))
            samples.append((x, y, np.full(len(x), island + 1), band.diversity))
        fill(self._lanes, ((-(island + 1), right) for island in range(len(drawn))))
        fill(self._areas, areas)
        fill_columns(self._samples, *np.hstack(samples))
        rounds = one_a_slot(run.events(POLLINATION), slot_width(right, MARK_SLOTS))
        told = (
            (e.iteration, 0.3, f"Pollination at iteration {number(e.iteration)}") for e in rounds
        )
        fill(self._rounds, told)

    def update(self, scene: Scene) -> None:
        super().update(scene)
        self._legend.update()
