"""Writes the spec of a table of sites: their names, their coordinates and their floors."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from qapviz.io.questions import Question
from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import WORD, Block
from qapviz.io.tables.detect.columns import (
    columns_question,
    edited_columns,
    headed,
    numeric_columns,
    picked_columns,
    sample,
    text_columns,
)
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.ragged import check_even
from qapviz.io.tables.spec import Columns, Form, SitesSpec, Slot
from qapviz.io.tables.values import unit_named
from qapviz.io.tables.words import Words
from qapviz.model import InputError, key, label, listing

COORDINATES = (Slot.X, Slot.Y, Slot.Z)


class Axes(NamedTuple):
    """The headings of two coordinates, and the metric that they imply, if any."""

    first: Words
    second: Words
    metric: str | None


_X = Words("x|x(?:pos|coord\\w*)|east|easting")
_Y = Words("y|y(?:pos|coord\\w*)|north|northing")
AXES = (
    Axes(
        Words("lat|latitude|latitud|breitengrad"),
        Words("lon|lng|long|longitude|longitud|langengrad"),
        "great-circle",
    ),
    Axes(_X, _Y, None),
    Axes(Words("col|column"), Words("row"), "manhattan"),
)
_EXTENT = Words("size|seats|capacity")  # as in "x size" and "Seats per row"
_AMOUNT = words.SIZE | words.SEATS | Words("min|minimum|max|maximum|fewest|at least|at most|limit")
HEIGHT = Words("z|z(?:pos|coord\\w*)|elevation|altitude")
FLOOR = Words(
    "(?:floor|level|storey|story|deck|lvl|etage|geschoss|stock|stockwerk|ebene|niveau|piso|planta"
    "|piano|andar|verdieping)(?: no| nr| number| id)?"
)
_FLOOR_NAME = Words("floor name")
_FLOORS = {
    0: Words("(?:g|gf|ground|eg|erdgeschoss|rdc)(?: floor| level)?"),
    -1: Words("(?:b|lg|basement|lower ground|cellar|ug|keller)(?: floor| level)?"),
} | {
    level: Words(f"{name}(?: floor| level)?")
    for level, name in enumerate(("first", "second", "third", "fourth", "fifth", "sixth"), 1)
}


class SiteColumns(NamedTuple):
    """The columns of a table of sites, and the metric that their headings imply."""

    name: int | None
    axes: list[int]
    floor: int | None
    metric: str | None


def axis_columns(table: FoundTable) -> tuple[list[list[int]], str | None] | None:
    """Find the columns headed as two coordinates, such as "x" and "y".

    Return the candidate columns for each coordinate and the metric that they imply, or None.
    """
    numeric = numeric_columns(table)

    def candidates(wording: Words) -> list[int]:
        columns = [c for c in headed(table, wording) if c not in headed(table, _EXTENT)]
        return [c for c in columns if c in numeric] or columns

    for axes in AXES:
        first = candidates(axes.first)
        second = candidates(axes.second)
        only_first = [c for c in first if c not in second]
        only_second = [c for c in second if c not in first]
        if only_first and only_second:
            return [only_first, only_second], axes.metric
    return None


def is_headed_as_amount(heading: str) -> bool:
    """Whether a heading names a size, a capacity or a minimum, and so no coordinate."""
    return _AMOUNT.within(heading)


def sites_spec(table: FoundTable, ledger: Ledger, only_draws: bool) -> SitesSpec:
    """`only_draws` says that another table has the distances."""
    name, axes, floor, metric = _site_columns(table, ledger)
    columns = {
        Slot.NAMES: [] if name is None else [name],
        **{slot: [axis] for slot, axis in zip(COORDINATES, axes, strict=False)},
        Slot.FLOOR: [] if floor is None else [floor],
        Slot.FLOOR_NAME: headed(table, _FLOOR_NAME)[:1] if only_draws or floor is not None else [],
    }
    filled = {slot: each for slot, each in columns.items() if each}
    spec = SitesSpec(**list_fields(table, "sites", Form.COORDINATES, filled, ledger), metric=metric)
    check_even(spec.cells(*filled))
    return replace(
        spec,
        notation=notation_of(spec.cells(*COORDINATES), ledger.reading),
        scales=_scales(table, axes, ledger.reading),
        floors={} if floor is None else _floor_numbers(spec.cells(Slot.FLOOR)),
    )


def _site_columns(table: FoundTable, ledger: Ledger) -> SiteColumns:
    """Choose the columns as the user has, or else by heading, or else by position."""
    reading = ledger.reading
    floors = [c for c, text in enumerate(table.headings[:100]) if FLOOR.are(text)]
    if (edited := edited_columns(table, "sites", ledger)) is not None:
        return _as_edited(table, edited, reading)
    if picked := picked_columns(table, "sites", ledger):
        return _as_picked(table, picked, floors, reading)

    if found := axis_columns(table):
        (first, second), metric = found
        if len(first) > 1 or len(second) > 1:
            choices = zip(first, second, strict=False)
            raise _question(table, "has more than one column for a coordinate", choices)
        if metric is None and reading.metric == "great-circle":
            axes = [second[0], first[0]]  # y is the latitude.
        else:
            heights = [] if metric == "great-circle" else headed(table, HEIGHT)
            axes = [first[0], second[0], *heights[:1]]
    else:
        axes = _unheaded_axes(table, floors, reading)
        metric = None

    if len(axes) == 3 and reading.floor_distance is None:
        floors = []  # The third coordinate already says how far apart the floors are.
    others = [c for c in range(len(table.headings)) if c not in (*axes, *floors)]
    return SiteColumns(_name_column(table, others), axes, floors[0] if floors else None, metric)


def _as_edited(table: FoundTable, columns: Columns, reading: Reading) -> SiteColumns:
    name, floor = (
        columns[slot][0] if slot in columns else None for slot in (Slot.NAMES, Slot.FLOOR)
    )
    axes = [columns[slot][0] for slot in COORDINATES if slot in columns]
    return _in_order(table, SiteColumns(name, axes, floor, None), reading)


def _as_picked(
    table: FoundTable, picked: list[int], floors: list[int], reading: Reading
) -> SiteColumns:
    """Interpret the user's columns: perhaps a name, two coordinates, and perhaps a floor or z."""
    name = None
    axes = list(picked)
    if len(axes) > 2 and not _X.within(table.headings[axes[0]]):
        name = axes.pop(0)
    if len(axes) not in (2, 3):
        raise InputError("The columns of sites must be a name, x and y, and perhaps a floor or z.")

    floor = None
    has_floor_distance = reading.floor_distance is not None
    if len(axes) == 3 and (axes[2] in floors or (has_floor_distance and not floors)):
        floor = axes.pop()
    elif floors and (len(axes) == 2 or has_floor_distance):
        floor = floors[0]
    return _in_order(table, SiteColumns(name, axes, floor, None), reading)


def _in_order(table: FoundTable, columns: SiteColumns, reading: Reading) -> SiteColumns:
    """If the headings name the coordinates, they decide the order and may imply a metric."""
    name, axes, floor, _ = columns
    headings = table.headings
    for known in AXES:
        for first, second in ((axes[0], axes[1]), (axes[1], axes[0])):
            if known.first.within(headings[first]) and known.second.within(headings[second]):
                y_is_latitude = known.metric is None and reading.metric == "great-circle"
                ordered = [second, first] if y_is_latitude else [first, second]
                return SiteColumns(name, [*ordered, *axes[2:]], floor, known.metric)
    return columns


def _unheaded_axes(table: FoundTable, floors: list[int], reading: Reading) -> list[int]:
    """Find the coordinates when no heading names them, as in the row "Bay 1, 0, 25".

    They are the last two columns, provided that no other column could be a coordinate too.
    """
    text = text_columns(table)
    columns = [column for column in range(len(table.headings)) if column not in floors]
    if len(columns) in (2, 3):
        numeric = columns[-2:] if text else columns
    else:
        first_text = text[0] if text else -1
        numeric = [c for c in columns if c not in text and c > first_text]

    if len(numeric) == 3 and not text and _has_numeric_names(table, numeric[0], reading):
        numeric = numeric[1:]
    if len(numeric) < 2:
        raise InputError(
            f"{table.block.name} should have a name and two coordinates for each site. "
            "Use the headings 'x' and 'y', or 'latitude' and 'longitude'."
        )

    headings = [table.headings[column] for column in numeric]
    if any(map(is_headed_as_amount, headings)):
        doubt = f"has {listing(headings)}, which look like sizes rather than positions"
        raise _question(table, doubt, [numeric[:2]])
    if len(numeric) > 2:
        doubt = "has more than two columns of numbers, and none are headed x and y"
        raise _question(table, doubt, [numeric[:3], numeric[-2:]] if text else [numeric[-2:]])

    if reading.metric == "great-circle":
        reading.warn(f"{table.block.name}: the latitude was assumed to come before the longitude.")
    elif WORD in table.block.kinds[0, numeric]:
        reading.warn(f"{table.place}: {listing(headings)} were read as the coordinates.")
    return numeric


def _has_numeric_names(table: FoundTable, column: int, reading: Reading) -> bool:
    """Whether a column has distinct whole numbers. Warn of this guess unless they count up."""
    cells = [key(cell) for cell in table.block.column(column)]
    if table.block.kinds[0, column] == WORD:
        cells = cells[1:]
    if len(set(cells)) < len(cells) or not all(map(str.isdigit, cells)):
        return False
    if not counts_up(cells):
        reading.warn(f"{table.place}: its first column was read as names, not as a coordinate.")
    return True


def _question(table: FoundTable, doubt: str, choices: Iterable[Sequence[int]]) -> Question:
    """Return a question that offers each choice of coordinates, after the column of names."""
    numeric = numeric_columns(table)
    not_numeric = [c for c in range(len(table.headings)) if c not in numeric]
    name = _name_column(table, not_numeric) or 0
    message = (
        f"{table.place} {doubt}. Give the coordinates the headings x and y, or pick the columns "
        "to read."
    )
    columns = [[name, *(axis for axis in axes if axis != name)] for axes in choices]
    return columns_question(message, table, "sites", columns)


def _name_column(table: FoundTable, others: list[int]) -> int | None:
    """Choose the column with the sites' names among `others`, or return None if there are none."""
    text = text_columns(table)

    def merits(column: int) -> tuple[bool, ...]:
        """Return the signs of a column of names, the most important first."""
        heading = table.headings[column]
        cells = sample(table, column)
        has_no_repeats = len(set(cells)) == len(cells)
        is_headed_as_name = words.NAME.begin(heading) or words.SITE.begin(heading)
        is_first_and_headed = column == others[0] and heading != ""
        return has_no_repeats, is_headed_as_name, is_first_and_headed, column in text

    return max(others, key=merits, default=None)


def _scales(table: FoundTable, axes: list[int], reading: Reading) -> list[float]:
    """Return the factors that convert coordinates such as "x (m)" and "z (km)" to one unit."""
    units = []
    for column in axes:
        last_word = words.plain(table.headings[column]).rpartition(" ")[2]
        unit = unit_named(last_word)
        if unit and unit.measures == "length":
            units.append(unit)
    if len(units) < len(axes) or len(set(units)) == 1:
        return [1] * len(axes)

    smallest = min(units, key=lambda unit: unit.size)
    reading.note(f"{table.place}: the coordinates were converted to {smallest.name}.")
    return [float(unit.size / smallest.size) for unit in units]


def _floor_numbers(cells: Block) -> dict[str, float]:
    """Convert floor names to numbers, with the ground floor as 0. Two floors may have any names."""
    names = [cells.name_at(row, 0) for row in range(len(cells.rows))]
    levels = {name: _level(name) for name in names}
    distinct = list(dict.fromkeys(map(key, names)))
    if None in levels.values() and len(distinct) <= 2:
        return {name: distinct.index(key(name)) for name in levels}
    for row, name in enumerate(names):
        if levels[name] is None:
            cells.refuse(row, 0, f"it is unclear which floor {name!r} is. Number the floors.")
    return {name: level or 0 for name, level in levels.items()}


def _level(name: str) -> float | None:
    """Return the number of a floor such as "Level 2", "B1" or "Ground", or None if unclear."""
    if number := re.search(r"(?:(?<!\w)[-\N{MINUS SIGN}])?\d+(?:\.\d+)?", label(name)):
        level = float(number[0].replace("\N{MINUS SIGN}", "-"))
        return -abs(level) if _FLOORS[-1].are(name) else level
    return next((level for level, wording in _FLOORS.items() if wording.are(name)), None)
