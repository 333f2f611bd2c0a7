"""Views in tabs. One is made when its tab is first opened, and is drawn only while it is open."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.canvas import Canvas
from qapviz.plots.view import View


class ViewTabs:
    def __init__(
        self, views: Mapping[str, Callable[[], View]], on_change: Callable[[], None]
    ) -> None:
        self._views, self._on_change = dict(views), on_change
        self._pages = {name: widgets.VBox() for name in views}
        titles = [name.replace("_", " ").capitalize() for name in views]
        self.widget = widgets.Tab(list(self._pages.values()), titles=titles)
        self.widget.observe(lambda _: on_change(), "selected_index")

    @property
    def current(self) -> str:
        return list(self._views)[self.widget.selected_index or 0]

    def open(self, name: str) -> None:
        self.widget.selected_index = list(self._views).index(name)

    def show(self, subject: Any, passing: bool = False) -> None:
        name = self.current
        page = self._pages[name]
        canvas = page.children[0] if page.children else Canvas(self._views[name]())
        canvas.show(subject, passing)
        page.children = [canvas]
