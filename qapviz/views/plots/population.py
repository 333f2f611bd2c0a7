"""The population plot: where each member of an island puts each plant."""

import numpy as np
from bokeh.palettes import Viridis256
from bokeh.transform import linear_cmap

from qapviz.model import RunRecord, number
from qapviz.views.plots.chart import RunChart, TickNames, fit_names
from qapviz.views.plots.style import hover
from qapviz.views.plots.view import Scene, fill_columns

MOST_PLANTS = 60


class PopulationView(RunChart):
    """A grid of plants by members, coloured by site. A converged population shows as stripes."""

    def __init__(self) -> None:
        super().__init__(
            "population", x_axis_label="Member, from the best to the worst", y_axis_label="Plant"
        )
        plot = self.figure
        self._cells = self._source("cells", "x y site shade")
        self._plants = TickNames("population_plants", plot.yaxis[0], longest=22)
        fit_names(plot, "y")
        self._ranks = TickNames("population_ranks", plot.xaxis[0], most=8)
        self._sites = TickNames("population_sites")
        self._members = TickNames("population_members")

        shades = linear_cmap("shade", Viridis256, 0, 1)
        cells = plot.rect("x", "y", 1, 1, source=self._cells, color=shades, line_width=0.5)
        self._colour_bar(shades, "Site", {0: "first", 1: "last"})
        formatters = {
            "@x": self._members.in_hover,
            "@y": self._plants.in_hover,
            "@site": self._sites.in_hover,
        }
        hover(plot, [cells], "@x{name}: @y{name} on site @site{name}", formatters=formatters)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        if scene.record is None:
            self._say(scene.why_no_record)
            return

        run = scene.record
        problem = scene.problem
        ranks, costs, sites = run.islands[scene.island].members
        sites = sites[:, :MOST_PLANTS]
        members, plants = sites.shape

        title = f"Members of island {scene.island + 1} at iteration {number(run.iterations)}"
        if len(problem.plants) > MOST_PLANTS:
            title += f" (first {MOST_PLANTS} plants)"
        self._frame(title, (-0.5, 0.5), (members - 0.5, 0.5 - plants))

        self._plants.set(problem.plants[:MOST_PLANTS])
        self._sites.set(problem.sites)
        self._ranks.set(number(rank + 1) for rank in ranks.tolist())
        self._members.set(
            f"Member {number(rank + 1)}, cost {number(cost)}"
            for rank, cost in zip(ranks.tolist(), costs.tolist(), strict=True)
        )

        rows, columns = np.meshgrid(np.arange(plants), np.arange(members))
        shades = sites / max(1, len(problem.sites) - 1)
        fill_columns(self._cells, columns, -rows, sites, shades)
