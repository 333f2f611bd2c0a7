"""Where each plant is drawn in a layout, and under which label."""

import math
from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

import numpy as np

from qapviz.model import Array
from qapviz.views.plots.geometry import Geometry

MOST_NAMES = 42  # beyond so many sites, long names give way to numbers
MOST_LABELS = 150  # and beyond so many, hovering alone tells what is where
FILL = 0.94  # the share of a tile's width and height that is drawn
HEADING, BAR, INSET = 17, 5, 4  # pixels of a shared site's box that are not for its plants
LETTER = 0.56  # its usual width, by the font's size


class Places(NamedTuple):
    points: Array
    labels: list[str]  # empty where there is no room for one
    font: int
    numbered: bool = False  # whether numbers stand for names that have no room

    def half_size(self, plant: int) -> Array:
        """Of its label, in pixels."""
        lines = self.labels[plant].split("\n")
        letters = LETTER * max(map(len, lines)), len(lines)
        return np.array([each * self.font / 2 + 5 for each in letters])


def one_to_a_site(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], large: bool
) -> Places:
    sites = len(geometry.points)
    labels = []
    few = sites <= MOST_NAMES * (1.5 if large else 1)
    for index, note in enumerate(notes):
        name = names[index] if few or len(names[index]) <= 3 else str(index + 1)
        lines = wrap(name, 11, break_long_words=False) + ([note] if note else [])
        labels.append("\n".join(lines) if sites <= MOST_LABELS else "")
    font = 13 if large and sites <= 25 else 11 if few else 9
    numbered = not few and any(labels) and any(len(name) > 3 for name in names)
    return Places(geometry.points[placed], labels, font, numbered)


def in_boxes(
    geometry: Geometry, names: Sequence[str], placed: Array, notes: Sequence[str], scale: float
) -> Places:
    """In rows inside their site's box. `scale` is the pixels to a unit."""
    assert geometry.tile
    room = np.maximum(
        FILL * scale * np.array(geometry.tile) - (2 * INSET, HEADING + BAR + INSET), 1
    )
    labels = [f"{name} {note}".strip() for name, note in zip(names, notes, strict=False)]
    tenants = [np.flatnonzero(placed == site) for site in range(len(geometry.points))]
    for font in (12, 11, 9, 8):
        widths = [
            max((len(labels[p]) for p in each), default=1) * LETTER * font for each in tenants
        ]
        columns = [int(room[0] // (width + 10)) for width in widths]
        if all(
            len(t) <= c * (room[1] // (font + 6)) for t, c in zip(tenants, columns, strict=True)
        ):
            break
    else:
        labels = [""] * len(labels)
        columns = [math.ceil(math.sqrt(len(each) * room[0] / room[1])) for each in tenants]
    points = np.zeros((len(placed), 2))
    for centre, plants, most in zip(geometry.points, tenants, columns, strict=True):
        rows = math.ceil(len(plants) / max(most, 1))
        for row, line in enumerate(np.array_split(plants, rows) if rows else ()):
            points[line, 0] = ((np.arange(len(line)) + 0.5) / len(line) - 0.5) * room[0]
            points[line, 1] = (0.5 - (row + 0.5) / rows) * room[1] - (HEADING - BAR - INSET) / 2
        points[plants] = centre + points[plants] / scale
    return Places(points, labels, font)
