"""Adds the explorer's style sheet to the page, and the tooltips that ipywidgets does not show."""

from collections.abc import Iterable, Mapping
from typing import Any

from anywidget import AnyWidget
from traitlets import Dict

from qapviz.views.channel import static
from qapviz.views.notebook import family


class PageExtras(AnyWidget):
    """An invisible widget that loads the style sheet and gives labelled controls their tooltips.

    Args:
        parts: The widgets that contain the controls.
        later: The tooltips of controls that will be created later, by label.
    """

    _esm = static("explorer/static/tooltips.js")
    _css = static("explorer/static/explorer.css")
    by_label = Dict().tag(sync=True)

    def __init__(self, parts: Iterable[Any], later: Mapping[str, str]) -> None:
        tooltips = dict(later)
        for part in parts:
            for control in family(part):
                if control.tooltip:
                    tooltips[control.description] = control.tooltip
        super().__init__(by_label=tooltips)
