"""Tells the page's scripts where the layout plot has its plants and sites, for dragging."""

from typing import Any

import numpy as np

from qapviz.model import Array
from qapviz.views.plots.shown import Shown
from qapviz.views.plots.view import fill, source


class Handles:
    """Two data sources that draw nothing. Each row is a box: its centre and size, in data units.

    "handles" has a row for each plant, and "targets" has one for each site. `plant` and `site`
    are the problem's own indices, and `label` is the full name. With before and after, the boxes
    are those of after.
    """

    def __init__(self, plot: Any) -> None:
        self._handles = source("handles", "x y width height plant site label")
        self._targets = source("targets", "x y width height site label")
        for boxes in (self._handles, self._targets):
            plot.rect("x", "y", "width", "height", source=boxes, visible=False)

    def update(self, shown: Shown) -> None:
        """Both are empty if the geometry is exchanged, as the plants are then drawn as sites."""
        if shown.places.geometry.exchanged:
            fill(self._handles)
            fill(self._targets)
            return
        problem = shown.problem
        plants = len(shown.layout)
        self._handles.data = _columns(shown.boxes) | {
            "plant": np.arange(plants, dtype=np.int32),
            "site": shown.layout.astype(np.int32),
            "label": list(problem.plants[:plants]),
        }
        self._targets.data = _columns(shown.panel.tiles) | {
            "site": np.arange(len(problem.sites), dtype=np.int32),
            "label": list(problem.sites),
        }


def _columns(boxes: Array) -> dict[str, Any]:
    return dict(zip(("x", "y", "width", "height"), boxes.T.copy(), strict=True))
