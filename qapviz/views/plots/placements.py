"""The placements plot: how often each plant is on each site, in the islands' best members."""

import math

import numpy as np
from bokeh.palettes import Viridis256
from bokeh.transform import linear_cmap

from qapviz.model import RunRecord, number
from qapviz.model.island_state import GOOD_MEMBERS
from qapviz.views.plots.chart import RunChart, TickNames, fit_names
from qapviz.views.plots.style import hover
from qapviz.views.plots.view import Scene, fill_columns

MOST_PLANTS = 150


class PlacementsView(RunChart):
    """A grid of plants by sites. A square's size and colour show how common a placement is."""

    def __init__(self) -> None:
        super().__init__("placements", x_axis_label="Site", y_axis_label="Plant")
        plot = self.figure
        plot.grid.visible = True
        plot.xaxis.major_label_orientation = math.pi / 2
        self._cells = self._source("cells", "x y share side")
        self._plants = TickNames("placements_plants", plot.yaxis[0], longest=22)
        self._sites = TickNames("placements_sites", plot.xaxis[0], longest=14)
        fit_names(plot, "x")
        fit_names(plot, "y")

        # The middle part of the palette is visible on both a light and a dark page.
        shades = linear_cmap("share", Viridis256[215:70:-1], 0, 1)
        cells = plot.rect(
            "x", "y", "side", "side", source=self._cells, fill_color=shades, line_color=None
        )
        self._colour_bar(shades, "Share of good layouts", {0: "0%", 0.5: "50%", 1: "100%"})
        formatters = {"@x": self._sites.in_hover, "@y": self._plants.in_hover}
        hover(plot, [cells], "@y{name} is on site @x{name} in @share{0%}", formatters=formatters)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        if scene.record is None:
            self._say(scene.why_no_record)
            return

        run = scene.record
        problem = scene.problem
        layouts = run.good_layouts[:, :MOST_PLANTS]
        plants = layouts.shape[1]
        sites = len(problem.sites)

        title = f"Each island's {GOOD_MEMBERS} best at iteration {number(run.iterations)}"
        if len(problem.plants) > MOST_PLANTS:
            title += f" (first {MOST_PLANTS} plants)"
        self._frame(title, (-0.5, 0.5), (sites - 0.5, 0.5 - plants))
        self._plants.set(problem.plants[:MOST_PLANTS])
        self._sites.set(problem.sites)

        # Number the cells row by row, and count how often each occurs.
        cells, counts = np.unique(np.arange(plants) * sites + layouts, return_counts=True)
        rows, columns = np.divmod(cells, sites)
        shares = counts / len(layouts)
        sides = 0.25 + 0.75 * np.sqrt(shares)
        fill_columns(self._cells, columns, -rows, shares, sides)
