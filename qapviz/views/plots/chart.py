"""A figure whose title, size, extent and tick names follow what it shows."""

from collections.abc import Iterable
from typing import Any

from bokeh.models import AdaptiveTicker, CustomJSHover, CustomJSTickFormatter

from qapviz.model import RunRecord
from qapviz.views.plots.style import FAINT, INK, colour_bar, frame, plain_figure
from qapviz.views.plots.view import Scene, SyncedProperty, fill, source

HEIGHT = 450  # of the views that share the explorer's tabs


class Chart:
    """The base of the views that are one figure. Its sources' names begin with its own."""

    def __init__(self, name: str, **options: Any) -> None:
        self._name = name
        self._sources = list[Any]()
        defaults = {"title": " ", "height": HEIGHT, "tools": "box_zoom,reset"}
        plot = self.root = plain_figure(**defaults | options)
        plot.grid.visible = False
        self._title = SyncedProperty(f"{name}_title", plot.title, "text")
        self._height = SyncedProperty(f"{name}_height", plot, "height")
        self._axes = [
            SyncedProperty(f"{name}_axis{i}", axis, "visible") for i, axis in enumerate(plot.axis)
        ]
        self._extent, self._hint = self._source("extent", "x y"), self._source("hint", "text")
        frame(plot, self._extent)
        plot.text(
            1.5, 1.5, "text", source=self._hint, text_align="center", text_baseline="middle",
            text_font_size="14px", text_color=FAINT,
        )  # fmt: skip

    def _source(self, part: str, columns: str) -> Any:
        self._sources.append(source(f"{self._name}_{part}", columns))
        return self._sources[-1]

    def _colour_bar(self, shades: Any, title: str, labels: dict[float, str]) -> None:
        bar = colour_bar(self.root, shades, title, labels)
        self._axes.append(SyncedProperty(f"{self._name}_colour_bar", bar, "visible"))

    def _frame(self, title: str, *corners: tuple[float, float], height: int = HEIGHT) -> None:
        """Get ready to show something that lies between two corners."""
        self._title.set(title)
        self._height.set(height)
        fill(self._extent, corners)
        fill(self._hint)
        for axis in self._axes:
            axis.set(True)

    def _say(self, text: str) -> None:
        """Show nothing but a sentence."""
        for each in self._sources:
            fill(each)
        self._frame(" ", (1, 1), (2, 2))
        fill(self._hint, [(text,)])
        for axis in self._axes:
            axis.set(False)


class RunChart(Chart):
    """A `View` of a run. One whose x axis is the iteration marks the moment on it."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self._moment = self._source("moment", "x")
        if options.get("x_axis_label") == "Iteration":
            self.root.vspan("x", source=self._moment, color=INK, line_width=2.5, level="overlay")

    def update(self, scene: Scene) -> None:
        if scene.run is None:
            return self._say("This appears once the run starts.")
        fill(self._moment, [] if scene.moment is None else [(scene.moment,)])
        return self._draw(scene, scene.run)

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        raise NotImplementedError


class TickNames:
    """Names for the whole numbers of an axis: 0, 1, 2 along x, or 0, -1, -2 down y.

    Bokeh would typeset a category such as $$x$$, but leaves a formatter's text alone.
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
        fill(self._source, ((name,) for name in names))
