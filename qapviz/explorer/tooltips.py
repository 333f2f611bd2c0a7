"""Shows the tooltips that ipywidgets drops: those of labelled lists, boxes and tick boxes."""

from collections.abc import Iterable, Mapping
from typing import Any

from anywidget import AnyWidget
from traitlets import Dict

from qapviz.explorer.canvas import asset
from qapviz.explorer.cells import family


class Tooltips(AnyWidget):
    """Stands beside some widgets in an explorer, and serves all controls inside them."""

    _esm = asset("tooltips.js")
    by_label = Dict().tag(sync=True)

    def __init__(self, parts: Iterable[Any], later: Mapping[str, str]) -> None:
        """`later` has the tooltips, by label, of controls that do not exist yet."""
        controls = (each for part in parts for each in family(part) if each.tooltip)
        super().__init__(
            by_label={**later, **{each.description: each.tooltip for each in controls}}
        )
