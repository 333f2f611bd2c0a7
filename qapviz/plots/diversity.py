"""How unlike each other an island's members are, over the iterations."""

import numpy as np

from qapviz.events import POLLINATION
from qapviz.plots.chart import HEIGHT, NOT_STARTED, Chart
from qapviz.plots.lanes import MARK_SLOTS, lanes_height, name_lanes
from qapviz.plots.look import INK, TILE, hover, island_colour, legend
from qapviz.plots.thinning import bands, one_a_slot, slot_width
from qapviz.plots.view import Scene, fill, fill_columns
from qapviz.text import number

LANE = 0.86  # the height of 100%


class DiversityView(Chart):
    """A `View`."""

    def __init__(self) -> None:
        super().__init__(
            "diversity",
            x_axis_label="Iteration",
            y_axis_label="Diversity (0 to 100% in each lane)",
            tools="xbox_zoom,reset",
            min_border_left=84,
        )
        plot = self.root
        self._lanes = self._source("lanes", "y right")
        self._areas = self._source("areas", "x y colour")
        self._samples = self._source("samples", "x y island share")
        self._rounds = self._source("pollinations", "x alpha text")
        self._moment = self._source("moment", "x")
        name_lanes(plot)
        plot.hbar("y", LANE, "right", source=self._lanes, color=TILE, alpha=0.5)
        plot.patches("x", "y", source=self._areas, color="colour", fill_alpha=0.55, line_width=1)
        rounds = plot.vspan("x", source=self._rounds, line_color=INK, line_alpha="alpha")
        plot.vspan("x", source=self._moment, line_color=INK, line_width=2.5)
        samples = plot.scatter("x", "y", source=self._samples, fill_color=None, line_color=None)
        hover(plot, [rounds])
        hover(plot, [samples], "Island @island, iteration @x{0,0}: @share{0.0%}", limit=1)
        legend(plot, {"Pollination": rounds})

    def update(self, scene: Scene) -> None:
        result = scene.result
        if result is None:
            self._say(NOT_STARTED)
            return
        drawn, right = bands(result), max(10, result.iterations)
        self._frame(
            "The share of plants that two members of an island place differently",
            (0, -0.5),
            (right, -len(drawn) - 0.5),
            height=max(HEIGHT, lanes_height(len(drawn))),
        )
        areas, samples = [], []
        for island, band in enumerate(drawn):
            x, floor = band.iteration, -(island + 1) - LANE / 2
            y = floor + LANE * band.diversity
            areas.append((np.r_[x[0], x, x[-1]], np.r_[floor, y, floor], island_colour(island)))
            samples.append((x, y, np.full(len(x), island + 1), band.diversity))
        fill(self._lanes, ((-(island + 1), right) for island in range(len(drawn))))
        fill(self._areas, areas)
        fill_columns(self._samples, *np.hstack(samples))
        rounds = one_a_slot(result._of_kind(POLLINATION), slot_width(right, MARK_SLOTS))
        told = (
            (e.iteration, 0.3, f"Pollination at iteration {number(e.iteration)}") for e in rounds
        )
        fill(self._rounds, told)
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
