"""The plants of the layout plot: their labels, and the badges for pins and broken rules."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from qapviz.model import Array
from qapviz.views.plots.scaled_text import ScaledText
from qapviz.views.plots.shown import Shown, move_in_words
from qapviz.views.plots.sites import load_faults
from qapviz.views.plots.style import BROKEN, CHANGED, INK, MOVED, PAPER, USED
from qapviz.views.plots.view import fill, source

MOST_RULES_IN_TOOLTIP = 5
BOX = ("x", "y", "width", "height")


class Symbol(NamedTuple):
    """A mark that the legend explains."""

    meaning: str
    marker: str
    size: int
    colour: str
    label: str = ""


BREAKS = Symbol("breaks a rule", "triangle", 14, BROKEN, "!")
PINNED = Symbol("pinned", "diamond", 11, CHANGED)
MOVES = Symbol("moves", "square", 9, MOVED)


class Badges:
    """Draws symbols. Each is given with its x and y."""

    def __init__(self, plot: Any, name: str) -> None:
        self._badges = source(name, ("x", "y", *Symbol._fields))
        plot.scatter("x", "y", "size", source=self._badges, marker="marker", color="colour")
        plot.text(
            "x", "y", "label", source=self._badges, text_align="center", text_baseline="middle",
            text_font_size="9px", text_font_style="bold", text_color="white",
        )  # fmt: skip

    def update(self, badges: Sequence[tuple[float, float, Symbol]]) -> None:
        fill(self._badges, [(x, y, *symbol) for x, y, symbol in badges])


class PlantMarks:
    """Draws the plants into a plot.

    Attributes:
        renderers: The marks that have tooltips.
        symbols: The symbols that the picture uses at present.
    """

    def __init__(self, plot: Any) -> None:
        self._plants = source("plants", "x y width height label font outline alpha text")
        self._marks = source("plant_marks", "x y width height colour tint dash")
        self.symbols: list[Symbol] = []

        boxes = plot.rect(
            *BOX, source=self._plants, fill_color=PAPER, line_color=INK, line_alpha="alpha",
            line_width="outline", border_radius=3,
        )  # fmt: skip
        plot.rect(
            *BOX, source=self._marks, color="colour", fill_alpha="tint", line_dash="dash",
            line_width=1.2, border_radius=3,
        )  # fmt: skip
        self.renderers = [boxes]

    def add_labels(self, plot: Any, text: ScaledText) -> None:
        """Call this after adding the lines that should pass between the boxes and their text."""
        text.add(self._plants, text_align="center", text_baseline="middle", text_color=INK)
        self._badges = Badges(plot, "badges")

    def update(self, panels: Sequence[Shown], picked: Collection[int], today: Array | None) -> None:
        """Draw the plants, those of the last panel first. `picked` has the problem's own plants."""
        plants = []
        marks = []
        badges: list[tuple[float, float, Symbol]] = []
        for shown in reversed(panels):
            places = shown.places
            for plant, box in enumerate(shown.boxes.round(1).tolist()):
                owner = shown.owners[plant]
                label = places.labels[plant]
                if mark := _mark(shown, owner):
                    marks.append((*box, *mark))
                if label or mark or owner in picked:
                    outline = (4, 1) if owner in picked else (1, 0.4)
                    tooltip = _tooltip(shown, plant, today, panels[-1].layout)
                    plants.append((*box, label, places.arrangement.font, *outline, tooltip))
            badges += _badges(shown)

        fill(self._plants, plants)
        fill(self._marks, marks)
        self._badges.update(badges)
        in_use = {symbol for _, _, symbol in badges}
        if panels[-1].moved.any():
            in_use.add(MOVES)
        self.symbols = [symbol for symbol in (MOVES, PINNED, BREAKS) if symbol in in_use]


def _mark(shown: Shown, owner: int) -> tuple[str, float, str] | None:
    """The colour, the opacity of the fill and the dash that mark a plant, if it is marked."""
    has_label = shown.places.arrangement.wording is not None
    tint = 0.16 if has_label else 1
    if owner in shown.broken:
        return MOVED if shown.moved[owner] else BROKEN, tint, "dashed"
    if shown.moved[owner]:
        is_before = shown.panel is not shown.places.panels[-1]
        return MOVED, 0 if is_before else tint, "solid"
    # If each site holds one plant, a mark without a label would say nothing.
    if not has_label and len(shown.layout) != len(shown.problem.sites):
        return USED, tint, "solid"
    return None


def _badges(shown: Shown) -> Iterator[tuple[float, float, Symbol]]:
    """The badges of a panel's plants, and those of the sites that hold too much or too little."""
    # In a list, a badge at a corner would seem to belong to two plants.
    rise = 0.5 if shown.places.needs.slots == 1 else 0
    for plant, owner in enumerate(shown.owners):
        if owner in shown.broken:
            x, y, width, height = shown.boxes[plant]
            yield x + width / 2 - 2, y + rise * height - 1, BREAKS
        if shown.is_on_its_pin(owner):
            x, y, width, height = shown.boxes[plant]
            yield x - width / 2, y - rise * height, PINNED
    for site in load_faults(shown.problem, shown.layout):
        x, y, width, height = shown.panel.tiles[site]
        yield x + width / 2 - 7, y - height / 2 + 5, BREAKS


def _tooltip(shown: Shown, plant: int, today: Array | None, after: Array) -> str:
    """A plant's full name, with its move, its pin and the rules that it breaks."""
    problem = shown.problem
    owner = shown.owners[plant]
    text = problem.nouns.plant_called(problem.plants[plant])
    if today is not None and shown.moved[owner] and not shown.places.geometry.exchanged:
        text = move_in_words(problem, plant, today[plant], after[plant])
    if shown.is_on_its_pin(owner):
        text += " (pinned)"
    if rules := shown.broken.get(owner):
        text += f". Not kept: {'; '.join(rules[:MOST_RULES_IN_TOOLTIP])}"
        if len(rules) > MOST_RULES_IN_TOOLTIP:
            text += f"; and {len(rules) - MOST_RULES_IN_TOOLTIP:,} more"
    return text
