"""Decides the position and the label of each plant in the layout plot."""

import math
from collections.abc import Sequence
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
FONTS_IN_BOXES = (12, 11, 9, 8)  # The largest size that fits is used.

# The parts of a shared site's box that have no room for plants, in pixels.
HEADING = 17
BAR = 5
INSET = 4


class Places(NamedTuple):
    """Each plant's position and label, and the labels' font size in pixels."""

    points: Array
    labels: list[str]  # A label is empty if there is no room for it.
    font: int

    def half_size(self, plant: int) -> Array:
        """Half the width and half the height of a plant's label with its padding, in pixels."""
        lines = self.labels[plant].split("\n")
        width = LETTER * max(len(line) for line in lines) * self.font
        height = len(lines) * self.font
        return np.array([width / 2 + 5, height / 2 + 5])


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


def one_to_a_site(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], large: bool
) -> Places:
    """Put each plant at the centre of its site, with its note on a line below its name."""
    sites = len(geometry.points)
    if _is_crowded(sites, large):
        font = 9
    elif large and sites <= 25:
        font = 13
    else:
        font = 11

    points = geometry.points[placed]
    if sites > MOST_LABELS:
        return Places(points, [""] * len(placed), font)

    labels = []
    for plant, note in enumerate(notes):
        name = names[plant]
        if _is_replaced_by_number(name, sites, large):
            name = str(plant + 1)
        lines = wrap(name, 11, break_long_words=False)
        if note:
            lines.append(note)
        labels.append("\n".join(lines))
    return Places(points, labels, font)


def in_boxes(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], scale: float
) -> Places:
    """Arrange the plants in rows inside their sites' boxes. `scale` is in pixels per unit.

    If the labels do not fit even in the smallest font, no plant gets a label.
    """
    assert geometry.tile
    box = FILL * scale * np.array(geometry.tile)
    room = np.maximum(box - (2 * INSET, HEADING + BAR + INSET), 1)
    labels = [f"{name} {note}".strip() for name, note in zip(names, notes, strict=False)]
    occupants = [np.flatnonzero(placed == site) for site in range(len(geometry.points))]

    for font in FONTS_IN_BOXES:
        columns = _columns_for_labels(labels, occupants, room, font)
        if columns is not None:
            break
    if columns is None:
        labels = [""] * len(labels)
        columns = [math.ceil(math.sqrt(len(plants) * room[0] / room[1])) for plants in occupants]

    points = np.zeros((len(placed), 2))
    for site, plants in enumerate(occupants):
        offsets = _offsets_in_box(len(plants), columns[site], room)
        points[plants] = geometry.points[site] + offsets / scale
    return Places(points, labels, font)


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
