"""Reads a list of pairs, or a routing sheet, into a value from each name to each."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import (
    Amounts,
    in_one_unit,
    is_rated,
    read_amounts,
    read_ratings,
)
from qapviz.io.tables.interpret.columns import headed, numeric_columns, tell_left_out, unit_column
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.entries import entries, has_header, without_totals
from qapviz.io.tables.interpret.list_columns import ListColumns, goes_forwards
from qapviz.io.tables.interpret.names import warn_of_compounds, warn_of_slips
from qapviz.io.tables.interpret.routes import split_routes
from qapviz.io.tables.interpret.square import Square
from qapviz.io.tables.values import DASHES
from qapviz.model import InputError, Labels, count, key
from qapviz.model.matrix import MAX_SIZE

Route = tuple[int, list[str]]  # the row that has its amount, and its stops
DITTO = ('"', "''", "\N{DITTO MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}", "ditto", "same as above")


def read_list(table: FoundTable, columns: ListColumns, role: str, reading: Reading) -> Square:
    stops, amount, part = columns
    used = [c for c in (part, *stops, amount) if c is not None]
    body = entries(table, columns, reading)
    if len(stops) <= 2 or (amount or 0) > stops[-1]:  # a short route may end its line early
        check_even(body.part(columns=used))
    amounts = _amounts(table, body, columns, role, reading)
    units = None if amount is None else unit_column(table, used)
    if units is not None:
        amounts = in_one_unit(amounts, body.part(columns=[units]), reading)
    if part is None:
        routes = list(enumerate(_routes_by_row(body, stops, reading)))
    else:
        routes = list(_routes_by_part(table, body, columns, amounts, used, reading))
    tell_left_out(table, used if units is None else [*used, units], role, reading)
    labels = _names(body, routes, stops)
    warn_of_slips(body.name, Counter(stop for _, route in routes for stop in route), reading)
    warn_of_compounds(body.name, labels, reading)

    index = {key(name): place for place, name in enumerate(labels)}
    size = len(labels)
    values = np.zeros((size, size), amounts.values.dtype)
    blank = np.ones((size, size), bool)
    are_pairs = part is None and all(len(route) == 2 for _, route in routes)
    repeats = False
    for row, route in routes:
        value = amounts.values[row, 0]
        steps = pairwise(index[key(stop)] for stop in route)
        for pair in () if amounts.blank[row, 0] else steps:
            if pair[0] == pair[1] and not are_pairs:
                continue  # two operations at one station
            if role != "flow" and not blank[pair] and values[pair] != value:
                body.refuse(
                    row, amount or 0, "this pair is listed before, with another value. Keep one."
                )
            repeats |= not blank[pair]
            values[pair] = values[pair] + value if role == "flow" else value
            blank[pair] = False
    if repeats and are_pairs and role == "flow" and amount is not None:
        reading.warn(f"{body.name} lists some pairs more than once. Their amounts were added.")
    form = f"a list of {count(len(routes), 'pair' if are_pairs else 'route')}"
    names = tuple(table.column_names[column] for column in used)
    assumed = _assumed_ends(table, columns, role, reading)
    square = Square(values, blank, labels, form, names, listed=True, assumed_ends=assumed)
    return without_totals(square, body.name, reading) if role == "flow" else square


def _assumed_ends(table: FoundTable, columns: ListColumns, role: str, reading: Reading) -> str:
    """What to say if pairs have headings, and neither those nor the user tell which is "from"."""
    told = reading.columns_of(role) or goes_forwards(table, columns.stops)
    if told or len(columns.stops) != 2 or not has_header(table, columns, reading):
        return ""
    origin, target = (table.column_names[column] for column in columns.stops)
    return (
        f"{table.place} was taken to go from {origin!r} to {target!r}. The other way round would "
        "change the cost. The option columns says which, with from first."
    )


def _routes_by_row(body: Block, stops: list[int], reading: Reading) -> list[list[str]]:
    cells = body.part(columns=stops)
    if len(stops) == 1:
        return split_routes(cells)
    if len(stops) == 2:
        origins = _filled_down(cells, 0, reading)
        return [[name, cells.name_at(row, 1)] for row, name in enumerate(origins)]
    return [
        [
            cells.name_at(row, c)
            for c, cell in enumerate(cells.row(row))
            if cell not in ("", *DASHES)
        ]
        for row in range(len(body.rows))
    ]


def _names(body: Block, routes: list[Route], stops: list[int]) -> Labels:
    """In the order of the routes' first stops, then of their second, and so on."""
    names: dict[str, str] = {}
    for step in range(max(len(route) for _, route in routes)):
        for row, route in routes:
            if step < len(route):
                names.setdefault(key(route[step]), route[step])
            if len(names) > MAX_SIZE:
                cause = f"with {route[step]!r}, the names pass the limit of {MAX_SIZE:,}."
                body.refuse(row, stops[min(step, len(stops) - 1)], cause)
    if not names:
        raise InputError(f"{body.name} has no names.")
    return tuple(names.values())


def _amounts(
    table: FoundTable, body: Block, columns: ListColumns, role: str, reading: Reading
) -> Amounts:
    _, column, part = columns
    if column is None and role != "flow":
        raise InputError(f"{table.place} has no column of numbers for the distances.")
    if column is None:
        reading.warn(f"{table.place} has no column of amounts, so each row was counted as 1.")
        return Amounts(np.ones((len(body.rows), 1)), np.zeros((len(body.rows), 1), bool))
    cells = body.part(columns=[column])
    heading = table.headings[column]
    if role == "flow" and is_rated(cells, reading):
        return read_ratings(cells, reading)
    opposite = words.DISTANCE if role == "flow" else words.FLOW
    if opposite.begin(heading) and not reading.columns_of(role):
        reading.warn(f"{table.place}: the column {heading!r} was read as the {role}s.")
    blanks = (
        np.flatnonzero(cells.kinds[:, 0] == BLANK).tolist()
        if role == "flow" and part is None
        else []
    )
    if any(cells.shown(row, 0) != "" for row in blanks):
        reading.warn(f"{body.name}: a merged amount was counted for each of its rows.")
    elif blanks:
        others = f", as do {len(blanks) - 1:,} more" if len(blanks) > 1 else ""
        reading.warn(f"{cells.place(blanks[0], 0)}: a blank amount counts as 0{others}.")
    return read_amounts(cells, reading)


def _filled_down(body: Block, column: int, reading: Reading) -> list[str]:
    """A column's names, where each may be written once for a group of rows, as in a pivot table."""
    written = [row for row in range(len(body.rows)) if body.shown(row, column) != ""]
    own = {row: body.name_at(row, column) for row in written}
    for row in written:
        if key(own[row]) in DITTO and row - 1 in own:
            own[row] = own[row - 1]
    anchors = [name for row, name in own.items() if body.cell(row, column) != ""]
    if len(written) < len(body.rows) and 0 in own and len(set(anchors)) == len(anchors):
        gap = next(row for row in range(len(body.rows)) if row not in own)
        reading.warn(f"{body.place(gap, column)}: blank names were taken from the rows above.")
        for row in range(gap, len(body.rows)):
            own.setdefault(row, own[row - 1])
    return [own.get(row) or body.name_at(row, column) for row in range(len(body.rows))]


def _routes_by_part(
    table: FoundTable,
    body: Block,
    columns: ListColumns,
    amounts: Amounts,
    used: list[int],
    reading: Reading,
) -> Iterator[Route]:
    """One row for each operation, in the order of their numbers if they have any."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(_filled_down(body, columns.part or 0, reading)):
        rows[key(name)].append(row)
    if all(len(each) == 1 for each in rows.values()):
        raise InputError(
            f"{table.place} has one row for each part, and no route. Give each part its stops, as "
            "in Saws > Paint, or head the columns from, to and amount."
        )
    steps = [c for c in headed(table, words.STEP) if c in numeric_columns(table) and c not in used]
    order = read_amounts(body.part(columns=steps[:1]), reading).values[:, 0] if steps else None
    for each in rows.values():
        given = [row for row in each if not amounts.blank[row, 0]] or each[:1]
        for row in given:
            if amounts.values[row, 0] != amounts.values[given[0], 0]:
                body.refuse(
                    row, columns.amount or 0, "this part has another amount above. Give it one."
                )
        ordered = each if order is None else sorted(each, key=order.__getitem__)
        yield given[0], [body.name_at(row, columns.stops[0]) for row in ordered]
