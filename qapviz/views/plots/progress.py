"""The progress plot: the best costs of the whole run, above a window with each island's lane."""

from bokeh.layouts import column

from qapviz.views.plots import setting_changes
from qapviz.views.plots.costs import CostPlot
from qapviz.views.plots.lanes import LanePlot
from qapviz.views.plots.legend import MarkLegend
from qapviz.views.plots.setting_changes import SettingChanges
from qapviz.views.plots.style import FAINT, INK, across_frame
from qapviz.views.plots.thinning import SAMPLE_SLOTS, bands
from qapviz.views.plots.view import Scene, fill, source
from qapviz.views.plots.window import Window


class ProgressView:
    """A `View` of a run's costs. The upper plot is an overview, which moves the lanes' window."""

    def __init__(self) -> None:
        self._costs = CostPlot()
        self._lanes = LanePlot()
        above = self._costs.figure
        below = self._lanes.figure
        self._window = Window(above, below)

        self._changes = SettingChanges("setting_changes")
        self._moment = source("moment", "x")
        self._changes.add_lines(above)
        changes = self._changes.add_lines(below)
        for plot in (above, below):
            plot.vspan("x", source=self._moment, line_color=INK, line_width=2.5)
        self._changes.add_flags(above)

        self._hint = source("hint", "text")
        below.text(
            0.5, 0.5, "text", source=self._hint, text_align="center", text_baseline="middle",
            text_font_size="14px", text_color=FAINT, **across_frame(below, "x", "y"),
        )  # fmt: skip

        keys = self._costs.legend | self._lanes.legend | {setting_changes.KEY: changes}
        self._legend = MarkLegend("progress", keys, least_rows=1)
        parts = [above, self._costs.earlier.legend.figure, below, self._legend.figure]
        self.root = column(parts, sizing_mode="stretch_width")
        self._drawn_runs: tuple[object, ...] = ()  # Going back changes only a few marks.

    def update(self, scene: Scene) -> None:
        run = scene.run
        if run is None:
            self._costs.show_earlier_only(scene)
            self._lanes.clear(scene.spec.settings.islands)
            fill(self._hint, [("Costs appear here once the run starts.",)])
        elif (run, *scene.earlier) != self._drawn_runs:
            # The lanes show only a part of the run at a time, so they need finer bands.
            island_bands = bands(run, 2 * SAMPLE_SLOTS)
            self._costs.update(scene, run, island_bands)
            self._lanes.update(run, island_bands)
            fill(self._hint)
        self._drawn_runs = (run, *scene.earlier)

        if run:
            self._lanes.show_moment(scene, run)
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
        self._window.update(run, scene.moment)
        self._changes.update(run)
        self._legend.update()
