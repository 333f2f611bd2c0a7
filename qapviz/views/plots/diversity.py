"""The diversity plot: how much each island's members differ, over the iterations."""

import numpy as np

from qapviz.model import RunRecord, number
from qapviz.model.events import POLLINATION
from qapviz.views.plots.chart import HEIGHT, TimeChart
from qapviz.views.plots.lane_labels import lane_centre, lanes_height, least_lanes_height, name_lanes
from qapviz.views.plots.style import INK, TILE, hover, island_colour
from qapviz.views.plots.thinning import Band, bands, thinned_view, with_slots
from qapviz.views.plots.view import Scene, fill, fill_columns

LANE = 0.86  # the height that stands for 100%


class DiversityView(TimeChart):
    """A lane for each island, with a vertical line at each pollination."""

    def __init__(self) -> None:
        super().__init__("diversity", y_axis_label="Diversity (0 to 100% in each lane)")
        plot = self.figure
        self._lanes = self._source("lanes", "y right")
        self._areas = self._source("areas", "x y colour")
        self._samples = self._source("samples", "x y island share")
        self._pollinations = self._source("pollinations", "x slot text")

        name_lanes(plot)
        plot.hbar("y", LANE, "right", source=self._lanes, color=TILE, alpha=0.5)
        plot.patches("x", "y", source=self._areas, color="colour", fill_alpha=0.55, line_width=1)
        lines = plot.vspan(
            "x", source=self._pollinations, view=thinned_view(plot), line_color=INK, line_alpha=0.4
        )
        samples = plot.scatter("x", "y", source=self._samples, fill_color=None, line_color=None)
        hover(plot, [lines])
        hover(plot, [samples], "Island @island, iteration @x{0,0}: @share{0.0%}", limit=1)
        self._finish({"Pollination": lines})

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        island_bands = bands(run)
        islands = len(island_bands)
        right = max(10, run.iterations)
        title = "The share of plants that two members place differently"
        self._frame(
            title, (0, -0.5), (right, -islands - 0.5), height=max(HEIGHT, lanes_height(islands)),
            least_height=least_lanes_height(islands),
        )  # fmt: skip
        fill(self._lanes, [(lane_centre(island), right) for island in range(islands)])
        self._draw_areas(island_bands)

        lines = []
        iterations = [event.iteration for event in run.events(POLLINATION)]
        for index, slot in with_slots(iterations, right):
            x = iterations[index]
            lines.append((x, slot, f"Pollination at iteration {number(x)}"))
        fill(self._pollinations, lines)

    def _draw_areas(self, island_bands: list[Band]) -> None:
        areas = []
        samples = []
        for island, band in enumerate(island_bands):
            x = band.iteration
            floor = lane_centre(island) - LANE / 2
            y = floor + LANE * band.diversity
            areas.append((np.r_[x[0], x, x[-1]], np.r_[floor, y, floor], island_colour(island)))
            samples.append((x, y, np.full(len(x), island + 1), band.diversity))
        fill(self._areas, areas)
        fill_columns(self._samples, *np.hstack(samples))
