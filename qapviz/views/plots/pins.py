"""Marks the sites to which plants are pinned for the next run, where they do not stand yet."""

from collections import defaultdict
from typing import Any

import numpy as np

from qapviz.model import Array, Instance
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.places import FILL
from qapviz.views.plots.style import CHANGED, INK, PAPER
from qapviz.views.plots.view import fill, source

AROUND_DOT = 30  # the width and height of the outline of a site that has no tile, in pixels


def is_on_its_pin(problem: Instance, layout: Array, plant: int) -> bool:
    return plant in problem.fixed and plant < len(layout) and layout[plant] == problem.fixed[plant]


class PinMarks:
    """Gives each such site a dashed outline, with the plants' names on its lower edge."""

    def __init__(self, plot: Any) -> None:
        self._pins = source("pins", "x y width height bottom label")
        plot.rect(
            "x", "y", "width", "height", source=self._pins, fill_color=None, line_color=CHANGED,
            line_dash="4 3", line_width=2, border_radius=4,
        )  # fmt: skip
        plot.text(
            "x", "bottom", "label", source=self._pins, text_align="center", text_baseline="middle",
            text_font_size="10px", text_color=INK, background_fill_color=PAPER,
            border_line_color=CHANGED, border_radius=3, padding=(2, 0),
        )  # fmt: skip

    def update(self, problem: Instance, layout: Array, geometry: Geometry, scale: float) -> None:
        """Mark the pins that a layout does not meet. `scale` is in pixels per unit."""
        names = defaultdict(list)
        for plant, site in problem.fixed.items():
            if is_on_its_pin(problem, layout, plant):
                continue
            if geometry.exchanged:  # The problem's plants are drawn as the sites.
                names[plant].append(problem.sites[site])
            else:
                names[site].append(problem.plants[plant])

        if geometry.tile:
            width, height = FILL * np.array(geometry.tile)
        else:
            width, height = np.full(2, AROUND_DOT / scale)
        rows = []
        for point, pinned in names.items():
            x, y = geometry.points[point]
            rows.append((x, y, width, height, y - height / 2, f"pin: {', '.join(pinned)}"))
        fill(self._pins, rows)
