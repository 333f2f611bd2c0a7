"""Marks the sites to which plants are pinned for the next run, where they do not stand yet."""

from collections import defaultdict
from typing import Any

from qapviz.views.plots.labels import SMALLEST_FONT
from qapviz.views.plots.lettering import cut
from qapviz.views.plots.scaled_text import ScaledText
from qapviz.views.plots.shown import Shown
from qapviz.views.plots.style import CHANGED, INK, PAPER
from qapviz.views.plots.view import fill, source

LEAST_WIDTH = 90  # the pixels that the names may take, however small the tile is


class PinMarks:
    """Gives each such site a dashed outline, with the plants' names on its lower edge."""

    def __init__(self, plot: Any, text: ScaledText) -> None:
        self._pins = source("pins", "x y width height bottom label font")
        plot.rect(
            "x", "y", "width", "height", source=self._pins, fill_color=None, line_color=CHANGED,
            line_dash="4 3", line_width=2, border_radius=4,
        )  # fmt: skip
        text.add(
            self._pins, y="bottom", text_align="center", text_baseline="middle", text_color=INK,
            background_fill_color=PAPER, border_line_color=CHANGED, border_radius=3, padding=(2, 0),
        )  # fmt: skip

    def update(self, shown: Shown) -> None:
        problem = shown.problem
        names = defaultdict(list)
        for plant, site in problem.fixed.items():
            if shown.is_on_its_pin(plant):
                continue
            if shown.places.geometry.exchanged:  # The problem's plants are drawn as the sites.
                names[plant].append(problem.sites[site])
            else:
                names[site].append(problem.plants[plant])

        rows = []
        for tile, pinned in names.items():
            x, y, width, height = shown.panel.tiles[tile]
            label = cut(f"pin: {', '.join(pinned)}", max(width, LEAST_WIDTH) / SMALLEST_FONT)
            rows.append((x, y, width, height, y - height / 2, label, SMALLEST_FONT))
        fill(self._pins, rows)
