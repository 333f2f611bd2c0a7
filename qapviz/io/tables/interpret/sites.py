"""Reads a table of sites: their names, their coordinates and their floors."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import WORD, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.interpret.columns import (
    headed,
    numeric_columns,
    picked_columns,
    sample,
    text_columns,
)
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.values import unit_named
from qapviz.io.tables.words import Words
from qapviz.model import Array, InputError, key, label, listing
from qapviz.model.matrix import MAX_SIZE

# The headings of two columns, and the metric that they imply, if any.
AXES = (
    (
        Words("lat|latitude|latitud|breitengrad"),
        Words("lon|lng|long|longitude|longitud|langengrad"),
        "great-circle",
    ),
    (
        Words("x|x(?:pos|coord\\w*)|east|easting"),
        Words("y|y(?:pos|coord\\w*)|north|northing"),
        None,
    ),
    (Words("col|column"), Words("row"), "manhattan"),
)
HEIGHT = Words("z|z(?:pos|coord\\w*)|elevation|altitude")
FLOOR = Words(
    "(?:floor|level|storey|story|deck|lvl|etage|geschoss|stock|stockwerk|ebene|niveau|piso|planta"
    "|piano|andar|verdieping)(?: no| nr| number| id)?"
)
_FLOORS = {
    0: Words("(?:g|gf|ground|eg|erdgeschoss|rdc)(?: floor| level)?"),
    -1: Words("(?:b|lg|basement|lower ground|cellar|ug|keller)(?: floor| level)?"),
} | {
    level: Words(f"{name}(?: floor| level)?")
    for level, name in enumerate(("first", "second", "third", "fourth", "fifth", "sixth"), 1)
}


class SiteColumns(NamedTuple):
    name: int | None
    axes: list[int]
    floor: int | None
    metric: str | None


def axis_columns(table: FoundTable) -> tuple[list[list[int]], str | None] | None:
    """The columns that are headed as each of two coordinates, and the metric that they imply."""
    numeric = numeric_columns(table)
    for first, second, metric in AXES:
        found = [headed(table, each) for each in (first, second)]
        found = [[c for c in each if c in numeric] or each for each in found]
        found = [[c for c in each if c not in other] for each, other in (found, found[::-1])]
        if all(found):
            return found, metric
    return None


def read_sites(table: FoundTable, reading: Reading) -> Sites:
    block = table.block
    name, axes, floor, metric = _site_columns(table, reading)
    used = [c for c in (name, *axes, floor) if c is not None]
    check_even(block.part(columns=sorted(used)))
    labelled = block.sheet.labelled
    body = block.part(
        slice(int(labelled[0] if labelled else block.kinds[0, axes[1]] == WORD), None)
    )
    if len(body.rows) > 1 and (words.is_total(last := body.cell(-1, 0)) or words.MEAN.are(last)):
        reading.warn(f"{body.place(-1, 0)}: the row of totals was left out.")
        body = body.part(slice(-1))
    if not 0 < len(body.rows) <= MAX_SIZE:
        raise InputError(
            f"{block.name} has {len(body.rows):,} sites, and must have 1 to {MAX_SIZE:,}."
        )
    cells = body.part(columns=axes)
    points, blank = read_amounts(cells, reading)
    for row, column in np.argwhere(blank)[:1]:
        cells.refuse(row, column, "a coordinate is missing.")
    labels = None if name is None else names_in(body, [(r, name) for r in range(len(points))])
    floors = None if floor is None else _floor_numbers(body.part(columns=[floor]))
    names = tuple(table.column_names[column] for column in used)
    points = points.astype(float) * _scales(table, axes, reading)
    return Sites(block.name, points, labels, metric, floors, names)


def _site_columns(table: FoundTable, reading: Reading) -> SiteColumns:
    found = axis_columns(table)
    floors = [c for c, text in enumerate(table.headings[:100]) if FLOOR.are(text)]
    if picked := picked_columns(table, "sites", reading):
        return _as_picked(table, picked, floors, reading)
    if found:
        (across, along), metric = found
        heights = [] if metric == "great-circle" else headed(table, HEIGHT)
        axes = [across[0], along[0], *heights[:1]]
        if len(across) > 1 or len(along) > 1:
            raise _question(
                table, "has more than one column for a coordinate", zip(across, along, strict=False)
            )
        if metric is None and reading.metric == "great-circle":
            axes = [along[0], across[0]]  # y is the latitude
    else:
        axes = _unheaded_axes(table, floors, reading)
        metric = None
    if len(axes) == 3 and reading.floor_distance is None:
        floors = []  # the height says how far apart they are
    others = [c for c in range(len(table.headings)) if c not in (*axes, *floors)]
    return SiteColumns(_name_column(table, others), axes, next(iter(floors), None), metric)


def _as_picked(
    table: FoundTable, picked: list[int], floors: list[int], reading: Reading
) -> SiteColumns:
    """A name, two coordinates, and a floor or a third coordinate. The name may be left out."""
    name = (
        picked.pop(0)
        if len(picked) > 2 and not AXES[1][0].within(table.headings[picked[0]])
        else None
    )
    if len(picked) not in (2, 3):
        raise InputError("The columns of sites must be a name, x and y, and perhaps a floor or z.")
    floor = None
    if len(picked) == 3 and (
        picked[2] in floors or (reading.floor_distance is not None and not floors)
    ):
        floor = picked.pop()
    elif floors and (len(picked) == 2 or reading.floor_distance is not None):
        floor = floors[0]
    headings = [table.headings[column] for column in picked[:2]]
    for first, second, metric in AXES:
        for order in (1, -1):
            if all(
                each.within(h) for each, h in zip((first, second), headings[::order], strict=True)
            ):
                turn = -order if metric is None and reading.metric == "great-circle" else order
                return SiteColumns(name, [*picked[:2][::turn], *picked[2:]], floor, metric)
    return SiteColumns(name, picked, floor, None)


def _unheaded_axes(table: FoundTable, floors: list[int], reading: Reading) -> list[int]:
    """The last two columns, if nothing before them could be a coordinate too."""
    width = len(table.headings)
    text = text_columns(table)
    columns = [column for column in range(width) if column not in floors]
    numeric = [c for c in columns if c not in text and c > max(text[:1], default=-1)]
    if len(columns) in (2, 3):
        numeric = columns[-2:] if text else columns
    first = [key(cell) for cell in table.block.column(numeric[0])] if numeric else []
    first = first[int(WORD in table.block.kinds[0, numeric[:1]]) :]
    if (
        len(numeric) == 3
        and not text
        and len(set(first)) == len(first)
        and all(map(str.isdigit, first))
    ):
        if not counts_up(first):
            reading.warn(
                f"{table.place}: its first column was taken as names, not as a coordinate."
            )
        numeric = numeric[1:]
    headings = [table.headings[column] for column in numeric]
    if len(numeric) < 2:
        raise InputError(
            f"{table.block.name} should have a name and two coordinates for each site. "
            "Head the coordinates 'x' and 'y', or 'latitude' and 'longitude'."
        )
    if any(map(words.SIZE.within, headings)):
        doubt = f"has {listing(headings)}, which look like sizes and not like positions"
        raise _question(table, doubt, [numeric[:2]])
    if len(numeric) > 2:
        answers = [numeric[:3], numeric[-2:]] if text else [numeric[-2:]]
        raise _question(
            table, "has no columns headed x and y, and more than two of numbers", answers
        )
    if reading.metric == "great-circle":
        reading.warn(f"{table.block.name}: the latitude was taken to come before the longitude.")
    elif WORD in table.block.kinds[0, numeric]:
        reading.warn(f"{table.place}: {listing(headings)} were taken as the coordinates.")
    return numeric


def _question(table: FoundTable, doubt: str, answers: Iterable[Sequence[int]]) -> Question:
    names = table.column_names
    numeric = numeric_columns(table)
    name = _name_column(table, [c for c in range(len(names)) if c not in numeric] or [0])
    return Question(
        f"{table.place} {doubt}. Head the coordinates x and y, or pick its columns.",
        *(
            {"columns": {"sites": [names[c] for c in dict.fromkeys((name or 0, *axes))]}}
            for axes in answers
        ),
    )


def _name_column(table: FoundTable, others: list[int]) -> int | None:
    """The first whose cells all differ: by its heading, or else a column of text."""
    text = text_columns(table)

    def rank(column: int) -> tuple[bool, ...]:
        heading = table.headings[column]
        cells = sample(table, column)
        named = words.NAME.begin(heading) or words.SITE.begin(heading)
        return (
            len(set(cells)) < len(cells),
            not named,
            column != others[0] or heading == "",
            column not in text,
        )

    return min(others, key=rank, default=None)


def _scales(table: FoundTable, axes: list[int], reading: Reading) -> Array:
    """What turns coordinates whose headings name different units into the smallest of them."""
    names = (words.plain(table.headings[column]).split()[-1:] or [""] for column in axes)
    units = [unit for (name,) in names if (unit := unit_named(name)) and unit.measures == "length"]
    if len(units) < len(axes) or len(set(units)) == 1:
        return np.ones(len(axes))
    least = min(units, key=lambda unit: unit.size)
    reading.note(f"{table.place}: the coordinates were converted to {least.name}.")
    return np.array([float(unit.size / least.size) for unit in units])


def _floor_numbers(cells: Block) -> Array:
    """Ground is 0. Of just two floors, any names will do."""
    names = [cells.name_at(row, 0) for row in range(len(cells.rows))]
    levels = {name: _level(name) for name in names}
    distinct = list(dict.fromkeys(map(key, names)))
    if None in levels.values() and len(distinct) <= 2:
        return np.array([distinct.index(key(name)) for name in names], float)
    for row, name in enumerate(names):
        if levels[name] is None:
            cells.refuse(row, 0, f"it is unclear which floor {name!r} is. Number the floors.")
    return np.array([levels[name] for name in names], float)


def _level(name: str) -> float | None:
    if number := re.search(r"(?:(?<!\w)[-\N{MINUS SIGN}])?\d+(?:\.\d+)?", label(name)):
        level = float(number[0].replace("\N{MINUS SIGN}", "-"))
        return -abs(level) if _FLOORS[-1].are(name) else level
    return next((level for level, wording in _FLOORS.items() if wording.are(name)), None)
