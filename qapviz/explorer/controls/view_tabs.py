"""A row of tabs above a plot."""

from collections.abc import Callable, Mapping
from typing import Any

from qapviz.explorer.controls.boxes import column
from qapviz.explorer.controls.inputs import tab_bar
from qapviz.views.canvas import Canvas
from qapviz.views.notebook import reveal
from qapviz.views.plots.view import View


class ViewTabs:
    """A tab for each view. A view is built when first opened, and updated only while open.

    Args:
        views: The views, by their names.
        tooltips: What each tab shows, by the name of its view. Only these views get a tab.
        on_choose: Called with the name of the view whose tab the user has chosen.
    """

    def __init__(
        self,
        views: Mapping[str, Callable[[], View]],
        tooltips: Mapping[str, str],
        on_choose: Callable[[str], None],
    ) -> None:
        self._views = views
        self._labels = {name: name.replace("_", " ").capitalize() for name in tooltips}
        self._bar = tab_bar(list(tooltips.values()), on_choose)
        self._canvases: dict[str, Canvas] = {}
        self.widget = column(self._bar.widget, name="views")

    def show(self, name: str) -> None:
        """Mark a view's tab, and hide the other views at once, as building one takes a moment."""
        self._bar.show(self._labels, name)
        for other, canvas in self._canvases.items():
            if other != name:
                reveal(canvas, False)

    def draw(self, name: str, subject: Any, passing: bool = False) -> None:
        """Update a view, with the arguments of `Canvas.show`, and then reveal it."""
        if name not in self._canvases:
            self._canvases[name] = Canvas(self._views[name](), fills=True)
        canvas = self._canvases[name]
        try:
            canvas.show(subject, passing)
        finally:
            reveal(canvas, True)
            self.widget.children = [self._bar.widget, *self._canvases.values()]
