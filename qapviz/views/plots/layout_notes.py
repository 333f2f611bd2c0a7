"""The words around the layout: the names of the panels and the floors, the legend and the key."""

from collections.abc import Sequence
from typing import Any

from qapviz.model.wording import titled
from qapviz.views.plots.arrangement import NAME_HEIGHT
from qapviz.views.plots.lettering import cut, ems
from qapviz.views.plots.places import Places
from qapviz.views.plots.plants import Badges, Symbol
from qapviz.views.plots.scaled_text import ScaledText
from qapviz.views.plots.style import FAINT, INK
from qapviz.views.plots.view import fill, source

LEGEND_HEIGHT = 17  # pixels
LEGEND_FONT = 10
SYMBOL_WIDTH = 17
ENTRY_GAP = 10
NAME_FONT = 11


class Notes:
    """Writes into a plot. A line beside each floor's name shows how far the floor reaches."""

    def __init__(self, plot: Any, text: ScaledText) -> None:
        self._panel_names = source("panel_names", "x y label font")
        self._floor_names = source("floor_names", "x y label font rule_start rule_end")
        self._legend = source("caption", "x y label font")
        self._key = source("layout_key", "x y label font")
        text.add(self._panel_names, text_baseline="middle", text_color=INK, text_font_style="bold")
        text.add(self._floor_names, text_baseline="middle", text_color=INK)
        plot.segment("rule_start", "y", "rule_end", "y", source=self._floor_names, color=FAINT)
        text.add(self._legend, text_baseline="middle", text_color=FAINT)
        text.add(self._key, text_baseline="top", text_color=INK)
        self._symbols = Badges(plot, "legend_symbols")

    def arrange(self, places: Places) -> None:
        """Write what is the same for every layout."""
        framing = places.arrangement.framing
        width = framing.plan.span[0] * framing.scale[0]
        names = [cut(titled("Floor", name), width / NAME_FONT) for name in places.geometry.floors]
        floors = []
        for panel in places.panels:
            for (left, top), name in zip(panel.floor_corners, names, strict=False):
                end = left + width - 2
                start = min(left + NAME_FONT * ems(name) + 8, end)
                floors.append((left + 2, top + NAME_HEIGHT / 2 - 1, name, NAME_FONT, start, end))
        fill(self._floor_names, floors)

        key = places.arrangement.key
        top = places.bottom - LEGEND_HEIGHT
        fill(self._key, [(x, top - down, text, key.font) for x, down, text in key.entries])

    def update(self, places: Places, panel_names: Sequence[str], symbols: Sequence[Symbol]) -> None:
        names = [
            (panel.low[0] + 2, panel.high[1] + NAME_HEIGHT / 2, name, NAME_FONT)
            for panel, name in zip(places.panels, panel_names, strict=False)
        ]
        fill(self._panel_names, names)

        remarks = _remarks(places)
        texts = [symbol.meaning for symbol in symbols] + remarks
        fixed_width = SYMBOL_WIDTH * len(symbols) + ENTRY_GAP * len(texts)
        room = max(places.needs.width - fixed_width, 1)
        font = min(LEGEND_FONT, room / (sum(map(ems, texts)) or 1))
        x = 2.0
        y = places.bottom - LEGEND_HEIGHT / 2 - 1
        marks = []
        labels = []
        for index, text in enumerate(texts):
            if index < len(symbols):
                marks.append((x + SYMBOL_WIDTH / 2 - 2, y, symbols[index]))
                x += SYMBOL_WIDTH
            labels.append((x, y, text, font))
            x += font * ems(text) + ENTRY_GAP
        self._symbols.update(marks)
        fill(self._legend, labels)


def _remarks(places: Places) -> list[str]:
    """How the sites were positioned, unless that is plain, and how to find any missing names."""
    geometry = places.geometry
    problem = geometry.problem
    is_given = problem.coordinates is not None or problem.provenance.floor_plan is not None
    remarks = []
    if geometry.exchanged:
        remarks.append("Positions estimated from the first matrix.")
    elif geometry.points is not None and not is_given:
        remarks.append("Positions estimated from distances.")
    elif is_given and not places.arrangement.framing.is_to_scale:
        remarks.append("Not to scale.")
    if places.arrangement.wording is None:
        remarks.append("Hover for names.")
    return remarks
