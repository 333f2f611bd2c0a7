"""Tells the page's scripts where the layout plot has its plants and sites, for dragging."""

from typing import Any

import numpy as np

from qapviz.model import Array, Instance
from qapviz.views.plots.view import fill, source


class Handles:
    """Two data sources that draw nothing. Each row is a box: its centre and size, in data units.

    "handles" has a row for each plant, and "targets" has one for each site. `plant` and `site`
    are the problem's own indices, and `label` is the full name.
    """

    def __init__(self, plot: Any) -> None:
        self._handles = source("handles", "x y width height plant site label")
        self._targets = source("targets", "x y width height site label")
        for boxes in (self._handles, self._targets):
            plot.rect("x", "y", "width", "height", source=boxes, visible=False)

    def update(self, problem: Instance, layout: Array, plants: Array, sites: Array) -> None:
        """`plants` and `sites` have the x, y, width and height of each box."""
        self._handles.data = _columns(plants) | {
            "plant": np.arange(len(layout), dtype=np.int32),
            "site": layout.astype(np.int32),
            "label": list(problem.plants[: len(layout)]),
        }
        self._targets.data = _columns(sites) | {
            "site": np.arange(len(sites), dtype=np.int32),
            "label": list(problem.sites),
        }

    def clear(self) -> None:
        fill(self._handles)
        fill(self._targets)


def _columns(boxes: Array) -> dict[str, Any]:
    return dict(zip(("x", "y", "width", "height"), boxes.T.copy(), strict=True))
