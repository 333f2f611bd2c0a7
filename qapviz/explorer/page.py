"""Brings the explorer's style sheet into the page, and the tooltips that ipywidgets drops."""

from collections.abc import Iterable, Mapping
from typing import Any

from anywidget import AnyWidget
from traitlets import Dict

from qapviz.views.channel import static
from qapviz.views.notebook import family


class PageExtras(AnyWidget):
    """Stands beside some widgets in an explorer, and serves the labelled controls inside them."""

    _esm = static("explorer/static/tooltips.js")
    _css = static("explorer/static/explorer.css")
    by_label = Dict().tag(sync=True)

    def __init__(self, parts: Iterable[Any], later: Mapping[str, str]) -> None:
        """`later` has the tooltips, by label, of controls that do not exist yet."""
        controls = (each for part in parts for each in family(part) if each.tooltip)
        super().__init__(
            by_label={**later, **{each.description: each.tooltip for each in controls}}
        )
