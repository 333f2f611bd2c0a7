"""The texts that can stand for the plants and the sites, their key, and the room that they need.

Sizes are in pixels.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qapviz.io.tables.cells import column_letters
from qapviz.model import Instance
from qapviz.model.labels import numbered
from qapviz.views.plots.lettering import (
    cut,
    ems,
    line_count,
    shapes,
    without_shared_words,
    wrapped,
)

SMALLEST_FONT = 9
PADDING = (5, 2.3)  # what a label's box and the gap to the next add to its text's width and height
KEY_GAP = 0.8  # between the columns of the key, in ems
LEAST_CUT_HEADING = 45  # A narrower heading would say too little if it were cut.


@dataclass(frozen=True)
class Wording:
    """A text for each plant.

    Attributes:
        numbered: The plants whose text is only a number or some letters, which need a key.
        remark: A sentence that explains how the names were shortened, if they were.
    """

    texts: Sequence[str]
    numbered: tuple[int, ...] = ()
    remark: str = ""

    @classmethod
    def with_numbers(
        cls, names: Sequence[str], plants: Collection[int], as_letters: bool
    ) -> "Wording":
        """Numbers or letters for these plants. If a name could be mistaken for one, all get one."""
        places = range(len(names))
        marks = [column_letters(plant) if as_letters else str(plant + 1) for plant in places]
        if any(name.isdigit() or name in marks for name in names):
            plants = places
        texts = [marks[plant] if plant in plants else names[plant] for plant in places]
        return cls(texts, tuple(plant for plant in sorted(plants) if texts[plant] != names[plant]))

    @property
    def marks(self) -> dict[int, str]:
        """The text of each plant that needs a key."""
        return {plant: self.texts[plant] for plant in self.numbered}

    @classmethod
    def shortened(cls, names: Sequence[str]) -> "Wording | None":
        """The names without the words that all of them have, if there are any."""
        start, rests, end = without_shared_words(names)
        if not start and not end:
            return None
        whole = f"{start} … {end}".strip()
        return cls(rests, remark=f"Each name in full is “{whole}”.")

    @cached_property
    def _shapes(self) -> dict[int, float]:
        return shapes(self.texts)

    def font_for(self, width: float, height: float, in_list: bool) -> float:
        """The largest font size at which each text fits into a box."""
        fonts = {
            lines: min((width - PADDING[0]) / widest, (height - PADDING[1]) / lines)
            for lines, widest in self._shapes.items()
        }
        if in_list:  # A list is easier to read in a smaller font than with broken lines.
            return max(fonts[1], min(max(fonts.values()), SMALLEST_FONT))
        return max(fonts.values())


class Key(NamedTuple):
    """A list of numbers with their names. Each entry has its x, its y below the top, and a text."""

    entries: Sequence[tuple[float, float, str]]
    font: int
    height: float

    @classmethod
    def of(cls, wording: Wording, names: Sequence[str], width: float) -> "Key":
        """The key to a wording, in as many columns as fit."""
        font = SMALLEST_FONT if width < 700 else 11
        pitch = font + 2
        line = width / font
        if wording.remark:
            columns = [[cut(text, line) for text in wrapped(wording.remark, line).split("\n")]]
        elif wording.numbered:
            texts = [
                f"{mark}  {cut(names[each], line - 3)}" for each, mark in wording.marks.items()
            ]
            columns = _in_columns(texts, line)
        else:
            return NO_KEY

        entries = []
        x = 2.0
        for column in columns:
            entries += [(x, row * pitch, text) for row, text in enumerate(column)]
            x += font * (max(map(ems, column)) + KEY_GAP)
        return cls(entries, font, len(columns[0]) * pitch + 2)


NO_KEY = Key((), SMALLEST_FONT, 0)


def _in_columns(texts: list[str], width: float) -> list[list[str]]:
    """Texts in the shortest columns that fit side by side into a width in ems."""
    for rows in range(1, len(texts)):
        columns = [texts[first : first + rows] for first in range(0, len(texts), rows)]
        if sum(max(map(ems, column)) + KEY_GAP for column in columns) <= width:
            return columns
    return [texts]


class Headings:
    """The sites' names as they stand at the top of their tiles.

    Attributes:
        are_needed: False if the names only count the sites, and so say little.
        look_like_plants: Whether a heading could be mistaken for a plant's number.
    """

    def __init__(self, problem: Instance) -> None:
        names = problem.sites
        only_count = all(name == str(site + 1) for site, name in enumerate(names))
        self.are_needed = problem.shares_sites or not only_count
        self._full = [" ".join(problem.nouns.site_called(name).split()) for name in names]
        if not problem.shares_sites:
            self._full = [" ".join(name.split()) for name in names]
        _, self._short, _ = without_shared_words(self._full)
        plant_numbers = set(numbered(len(problem.plants)))
        self.look_like_plants = self.are_needed and not plant_numbers.isdisjoint(self._short)

    @cached_property
    def _shapes(self) -> dict[int, float]:
        return shapes(self._short)

    def lines_for(self, width: float) -> int:
        """How many lines the headings need in the smallest font, or 0 if they do not fit."""
        for lines in (1, 2):
            if self._shapes.get(lines, math.inf) * SMALLEST_FONT <= width:
                return lines
        return 1 if width >= LEAST_CUT_HEADING else 0

    def texts(self, width: float, font: int) -> tuple[list[str], int]:
        """The headings for a width, and their font size, which is at most `font`."""
        for names in (self._full, self._short):
            fitting = int(width / max(0.5, *map(ems, names)))
            if fitting >= SMALLEST_FONT:
                return names, min(font, fitting)
        line = width / SMALLEST_FONT
        texts = [wrapped(name, line) for name in self._short]
        if self.lines_for(width) == 1 or max(map(line_count, texts)) > 2:
            texts = [cut(name, line) for name in self._short]
        return texts, SMALLEST_FONT
