"""The base classes of the views that consist of one figure, and names for an axis's ticks."""

from collections.abc import Iterable
from typing import Any

from bokeh.layouts import column
from bokeh.models import AdaptiveTicker, CustomJS, CustomJSHover, CustomJSTickFormatter

from qapviz.model import RunRecord
from qapviz.views.plots import setting_changes
from qapviz.views.plots.legend import Legend, MarkLegend
from qapviz.views.plots.scripts import deferred, on_range_change
from qapviz.views.plots.setting_changes import SettingChanges
from qapviz.views.plots.style import FAINT, INK, colour_bar, frame, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source

# A figure's usual height in pixels, and the least height if it has to fit its place.
HEIGHT = 450
LEAST_HEIGHT = 110


class Chart:
    """A figure whose title, height and extent follow its data, or that shows only a message.

    Args:
        name: The prefix of the names of its data sources.
        has_axes: Whether it shows its axes.
        **options: Options for Bokeh's `figure`.

    Attributes:
        figure: The Bokeh figure.
        root: The figure, with its legend if it has one.
    """

    def __init__(self, name: str, has_axes: bool = True, **options: Any) -> None:
        self._name = name
        self._sources: list[Any] = []
        self._extent = self._source("extent", "x y")
        self._hint = self._source("hint", "text")

        defaults = {"title": " ", "height": HEIGHT, "tools": "box_zoom,reset"}
        plot = plain_figure(**(defaults | options))
        self.figure = plot
        self.root = plot
        plot.grid.visible = False
        self._title = SyncedProperty(f"{name}_title", plot.title, "text")
        self._height = SyncedProperty(f"{name}_height", plot, "height")
        self._least_height = SyncedProperty(f"{name}_least_height", plot, "min_height")
        plot.axis.visible = has_axes
        axes = enumerate(plot.axis if has_axes else ())
        self._axes = [SyncedProperty(f"{name}_axis{i}", axis, "visible") for i, axis in axes]
        frame(plot, self._extent)
        # This is the centre of the extent that `_say` sets.
        plot.text(
            1.5, 1.5, "text", source=self._hint, text_align="center", text_baseline="middle",
            text_font_size="14px", text_color=FAINT,
        )  # fmt: skip

    def _source(self, part: str, columns: str | tuple[str, ...]) -> Any:
        """Make a data source, which `_say` will empty."""
        data = source(f"{self._name}_{part}", columns)
        self._sources.append(data)
        return data

    def _add_legend(self, legend: Legend) -> None:
        self.root = column(self.figure, legend.figure, sizing_mode="stretch_width")

    def _colour_bar(self, shades: Any, title: str, labels: dict[float, str]) -> None:
        """Add a colour bar, which is hidden whenever the axes are."""
        bar = colour_bar(self.figure, shades, title, labels)
        self._axes.append(SyncedProperty(f"{self._name}_colour_bar", bar, "visible"))

    def _frame(
        self,
        title: str,
        *corners: tuple[float, float],
        height: int = HEIGHT,
        least_height: int = LEAST_HEIGHT,
    ) -> None:
        """Set the title, the heights and two opposite corners, and remove any message."""
        self._title.set(title)
        self._height.set(height)
        self._least_height.set(min(height, least_height))
        fill(self._extent, corners)
        fill(self._hint)
        for axis in self._axes:
            axis.set(True)

    def _say(self, text: str) -> None:
        """Empty the figure, and show a message instead."""
        for data in self._sources:
            fill(data)
        self._frame(" ", (1, 1), (2, 2))
        fill(self._hint, [(text,)])
        for axis in self._axes:
            axis.set(False)


class RunChart(Chart):
    """A `View` of a run."""

    _before_the_run = "This appears once the run starts."

    def update(self, scene: Scene) -> None:
        if scene.run is None:
            self._say(self._before_the_run)
        else:
            self._draw(scene, scene.run)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        """Fill the data sources. `run` is the scene's run."""
        raise NotImplementedError


class TimeChart(RunChart):
    """A `View` over the iterations, which marks the moment and the changes of settings.

    A subclass draws its own marks, and then calls `_finish` with those that need a key.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, x_axis_label="Iteration", tools="xbox_zoom,reset", **options)
        self.figure.xaxis.ticker.desired_num_ticks = 4
        self.figure.min_border_right = 20  # for the last tick's label
        self._moment = self._source("moment", "x")
        self._changes = SettingChanges(f"{name}_setting_changes")

    def _finish(self, keys: dict[str, Any]) -> None:
        plot = self.figure
        plot.vspan("x", source=self._moment, color=INK, line_width=2.5)
        changes = self._changes.add_lines(plot)
        self._changes.add_flags(plot)
        self._legend = MarkLegend(self._name, keys | {setting_changes.KEY: changes})
        self._add_legend(self._legend)

    def update(self, scene: Scene) -> None:
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
        self._changes.update(scene.run)
        super().update(scene)
        self._legend.update()

    def _say(self, text: str) -> None:
        super()._say(text)
        self._changes.update(None)


def fit_names(plot: Any, dimension: str) -> None:
    """Keep the stacked names along the "x" or "y" axis apart, at any size and zoom.

    Their font shrinks to fit. Where even the smallest is too large, some names are left out.
    """
    length = "inner_width" if dimension == "x" else "inner_height"
    axis_range = getattr(plot, f"{dimension}_range")
    code = f"""
        if (plot.properties.{length}.is_unset) return
        const pitch = plot.{length} / Math.abs(range.end - range.start)
        if (!(pitch > 0)) return
        const step = Math.ceil(8 / pitch)
        axis.major_label_text_font_size = `${{Math.min(12, Math.floor(step * pitch))}}px`
        axis.ticker.setv({{ min_interval: step, max_interval: step }})
    """
    parts = {"plot": plot, "axis": getattr(plot, f"{dimension}axis")[0], "range": axis_range}
    fit = deferred(CustomJS(args=parts, code=code))
    plot.js_on_change(length, fit)
    on_range_change(axis_range, fit)


class TickNames:
    """Names for the whole numbers of an axis: 0, 1, 2 along x, or 0, -1, -2 down y.

    A categorical axis would typeset a name such as $$x$$. Bokeh leaves a formatter's text alone.

    Args:
        name: The name of the data source.
        axis: The axis to label, or None if the names are only for tooltips.
        most: Roughly the largest number of ticks.
        longest: The number of letters after which a tick's name is cut off.

    Attributes:
        in_hover: A formatter that shows these names in a tooltip.
    """

    def __init__(self, name: str, axis: Any = None, most: int = 40, longest: int = 30) -> None:
        self._source = source(name, "name")
        names = {"names": self._source}
        look_up = 'names.data.name[Math.abs(at)] ?? ""'
        self.in_hover = CustomJSHover(args=names, code=f"const at = value; return {look_up}")
        if axis is not None:
            axis.ticker = AdaptiveTicker(min_interval=1, desired_num_ticks=most, num_minor_ticks=0)
            code = f"""
                const at = tick, name = {look_up}
                return name.length > {longest} ? name.slice(0, {longest}) + "…" : name
            """
            axis.formatter = CustomJSTickFormatter(args=names, code=code)

    def set(self, names: Iterable[str]) -> None:
        fill(self._source, [(name,) for name in names])
