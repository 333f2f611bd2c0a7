"""Decides the position and the label of each plant in the layout plot."""

import math
import re
from collections.abc import Sequence
from itertools import product
from textwrap import wrap
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, Instance
from qapviz.views.plots.geometry import Geometry

MOST_NAMES = 42  # With more sites than this, long names are replaced by numbers.
MOST_NAMES_IF_LARGE = 63  # the same limit in a large plot
MOST_LABELS = 150  # With more sites than this, there are no labels, only tooltips.
SHORT_NAME = 3  # A name of up to this many letters takes no more room than a number.
FILL = 0.94  # the share of a tile's width and height that is drawn
LETTER = 0.56  # the typical width of a letter, as a share of the font size
FONTS = (16, 15, 14, 13, 12, 11, 10, 9, 8)  # in pixels; the largest that fits is used
PIXELS_PER_FONT = 36  # A font above 12 pixels needs a plot that is this many times as tall.
LINE_LENGTH = 11  # in letters, for a label that has no tile
LABEL_LENGTHS = (60, 40, 28, 20, 16, 12, 9, 6)  # the most letters to try, in a shared site
PADDING = 6  # pixels that a label's box adds to its width and its height
HEIGHT_FOR_HEADING = 36  # A tile has a heading only if it is taller than this many pixels.

# The parts of a site's box that have no room for plants, in pixels.
HEADING = 13
BAR = 5
INSET = 4


class Places(NamedTuple):
    """Each plant's position and label, and the labels' font size in pixels."""

    points: Array
    labels: list[str]  # A label is empty if there is no room for it.
    font: int
    has_numbers: bool = False  # whether some names are replaced by numbers

    def half_size(self, plant: int) -> Array:
        """Half the width and half the height of a plant's label with its padding, in pixels."""
        lines = self.labels[plant].split("\n")
        width = max(_ems(line) for line in lines) * self.font
        height = len(lines) * self.font
        return np.array([(width + PADDING) / 2, (height + PADDING) / 2])


def _ems(text: str) -> float:
    """Roughly the width of a text, as a multiple of the font size."""
    narrow = sum(letter in " fijlrtI.,-()" for letter in text)
    wide = sum(letter in "mw" or letter.isupper() or ord(letter) > 0x2000 for letter in text)
    return LETTER * (len(text) - 0.45 * narrow + 0.4 * wide)


def shows_numbers(problem: Instance, large: bool) -> bool:
    """Whether the layout plot labels some plants with their numbers instead of their names."""
    sites = len(problem.sites)
    if problem.shares_sites or sites > MOST_LABELS:
        return False
    return any(_is_replaced_by_number(name, sites, large) for name in problem.plants)


def _is_replaced_by_number(name: str, sites: int, large: bool) -> bool:
    return _is_crowded(sites, large) and len(name) > SHORT_NAME


def _is_crowded(sites: int, large: bool) -> bool:
    return sites > (MOST_NAMES_IF_LARGE if large else MOST_NAMES)


def fonts_for(height: int) -> list[int]:
    """The font sizes that suit a plot of this height, from the largest."""
    return [font for font in FONTS if font <= max(12, height / PIXELS_PER_FONT)]


def has_headings(problem: Instance, geometry: Geometry, sites: Sequence[str], scale: float) -> bool:
    """Whether the sites are tiles with a name or a load to show, and with room for it."""
    has_text = problem.has_capacities or not all(name.isdigit() for name in sites)
    if geometry.tile is None or not has_text:
        return False
    return FILL * geometry.tile[1] * scale > HEIGHT_FOR_HEADING


class Fit(NamedTuple):
    """What the labels have to fit into.

    Attributes:
        scale: Pixels per unit.
        fonts: The font sizes to try, from the largest.
        heading: The pixels at the top of a tile that its heading takes.
        large: Whether the layout is the main picture.
        is_exact: Whether the scale is the real one, and not an estimate.
    """

    scale: float
    fonts: list[int]
    heading: int
    large: bool
    is_exact: bool


def one_to_a_site(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], fit: Fit
) -> Places:
    """Put each plant on its site, with its note on a line below its name.

    The labels get the largest font that fits. If none does, and the scale is exact, the plants
    that have too little room are labelled with their numbers.
    """
    sites = len(geometry.points)
    points = geometry.points[placed] - (0, fit.heading / 2 / fit.scale)
    if sites > MOST_LABELS or len(placed) == 0:
        return Places(points, [""] * len(placed), fit.fonts[-1])

    numbers = [str(plant + 1) for plant in range(len(placed))]
    texts = [
        number if _is_replaced_by_number(name, sites, fit.large) else name
        for name, number in zip(names, numbers, strict=True)
    ]
    for font in fit.fonts:
        places = Places(points, _wrapped(texts, notes, geometry, fit, font), font)
        cramped = _cramped(places, geometry, fit)
        if not cramped.any():
            break

    if fit.is_exact:
        for plant in np.flatnonzero(cramped):
            if len(texts[plant]) > SHORT_NAME:
                texts[plant] = numbers[plant]
    labels = _wrapped(texts, notes, geometry, fit, font)
    return Places(points, labels, font, has_numbers=texts != list(names))


def _wrapped(
    texts: Sequence[str], notes: Sequence[str], geometry: Geometry, fit: Fit, font: int
) -> list[str]:
    """The labels, broken into lines that suit the width of a tile."""
    letters = LINE_LENGTH
    if geometry.tile:
        letters = max(1, int((geometry.tile[0] * fit.scale - PADDING) / (LETTER * font)))
    labels = []
    for text, note in zip(texts, notes, strict=True):
        # A number at the end, as in "Table 1", stays on the line of the word before it.
        lines = wrap(re.sub(r" (?=\d{1,2}$)", "\xa0", text), letters, break_long_words=False)
        lines = [line.replace("\xa0", " ") for line in lines]
        if note:
            lines.append(note)
        labels.append("\n".join(lines))
    return labels


def _cramped(places: Places, geometry: Geometry, fit: Fit) -> Array:
    """For each label, whether it sticks out of its tile or, without tiles, overlaps another."""
    halves = np.array([places.half_size(plant) for plant in range(len(places.labels))])
    if geometry.tile:
        room = fit.scale * np.array(geometry.tile) * (1, FILL) - (0, fit.heading)
        return np.array((2 * halves > room).any(axis=1))

    apart = fit.scale * abs(places.points[:, None] - places.points)
    overlaps = (apart < halves[:, None] + halves).all(axis=2)
    np.fill_diagonal(overlaps, False)
    return np.array(overlaps.any(axis=1))


def in_boxes(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], fit: Fit
) -> Places:
    """Arrange the plants in rows inside their sites' boxes.

    If the labels do not fit even in the smallest font, the longest are shortened. If that does not
    help either, no plant gets a label.
    """
    assert geometry.tile
    box = FILL * fit.scale * np.array(geometry.tile)
    room = np.maximum(box - (2 * INSET, HEADING + BAR + INSET), 1)
    occupants = [np.flatnonzero(placed == site) for site in range(len(geometry.points))]

    for letters, font in product(LABEL_LENGTHS, fit.fonts):
        labels = [shortened(name, letters, note) for name, note in zip(names, notes, strict=False)]
        columns = _columns_for_labels(labels, occupants, room, font)
        if columns is not None:
            break
    if columns is None:
        labels = [""] * len(labels)
        columns = [math.ceil(math.sqrt(len(plants) * room[0] / room[1])) for plants in occupants]

    points = np.zeros((len(placed), 2))
    for site, plants in enumerate(occupants):
        offsets = _offsets_in_box(len(plants), columns[site], room)
        points[plants] = geometry.points[site] + offsets / fit.scale
    return Places(points, labels, font)


def shortened(name: str, letters: int, note: str = "") -> str:
    """A name with a note after it. The name is cut so that both have about so many letters.

    >>> shortened("Reception", 20, "(pinned)"), shortened("Reception", 16, "(pinned)")
    ('Reception (pinned)', 'Recept… (pinned)')
    """
    ending = f" {note}" if note else ""
    room = max(SHORT_NAME + 1, letters - len(ending))
    if len(name) > room:
        name = name[: room - 1].rstrip() + "…"
    return name + ending


def _columns_for_labels(
    labels: list[str], occupants: list[Array], room: Array, font: int
) -> list[int] | None:
    """How many labels fit side by side in each box, or None if some box is too small."""
    rows = room[1] // (font + 6)
    columns_by_site = []
    for plants in occupants:
        longest = max((len(labels[plant]) for plant in plants), default=1)
        columns = int(room[0] // (longest * LETTER * font + 10))
        if len(plants) > columns * rows:
            return None
        columns_by_site.append(columns)
    return columns_by_site


def _offsets_in_box(plants: int, columns: int, room: Array) -> Array:
    """Spread plants over rows of nearly equal length. Returns pixels from the box's centre."""
    offsets = np.zeros((plants, 2))
    if plants == 0:
        return offsets
    rows = math.ceil(plants / max(columns, 1))
    shift_down = (HEADING - BAR - INSET) / 2
    for row, in_row in enumerate(np.array_split(np.arange(plants), rows)):
        offsets[in_row, 0] = ((np.arange(len(in_row)) + 0.5) / len(in_row) - 0.5) * room[0]
        offsets[in_row, 1] = (0.5 - (row + 0.5) / rows) * room[1] - shift_down
    return offsets
