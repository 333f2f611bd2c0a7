"""Reads a list of pairs or a routing sheet into a square matrix."""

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
from qapviz.model import Array, InputError, Labels, count, key
from qapviz.model.matrix import MAX_SIZE

Route = tuple[int, list[str]]  # the row that holds the route's amount, and the route's stops
DITTO = ('"', "''", "\N{DITTO MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}", "ditto", "same as above")


def read_list(table: FoundTable, columns: ListColumns, role: str, reading: Reading) -> Square:
    """Read a list of flows or distances. Each step of a route carries the route's amount."""
    stops, amount, part = columns
    used = [c for c in (part, *stops, amount) if c is not None]
    body = entries(table, columns, reading)
    if len(stops) <= 2 or (amount or 0) > stops[-1]:  # Otherwise a short route ends its line early.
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

    are_pairs = part is None and all(len(route) == 2 for _, route in routes)
    steps = _steps(routes, labels, amounts.blank, are_pairs)
    shape = len(labels), len(labels)
    values = np.zeros(shape, amounts.values.dtype)
    blank = np.ones(shape, bool)
    has_repeats = False
    for row, pair in steps:
        value = amounts.values[row, 0]
        is_repeat = not blank[pair]
        if role == "flow":
            values[pair] += value
        elif is_repeat and values[pair] != value:
            cause = "this pair is listed before, with a different value. Delete one of the rows."
            body.refuse(row, amount or 0, cause)
        else:
            values[pair] = value
        blank[pair] = False
        has_repeats |= is_repeat
    if has_repeats and are_pairs and role == "flow" and amount is not None:
        reading.warn(f"{body.name} lists some pairs more than once. Their amounts were added.")

    form = f"a list of {count(len(routes), 'pair' if are_pairs else 'route')}"
    names = tuple(table.column_names[column] for column in used)
    assumed = _assumed_ends(table, columns, role, reading)
    square = Square(values, blank, labels, form, names, listed=True, assumed_ends=assumed)
    return without_totals(square, body.name, reading) if role == "flow" else square


def _steps(
    routes: list[Route], labels: Labels, blank: Array, are_pairs: bool
) -> Iterator[tuple[int, tuple[int, int]]]:
    """Yield each step of the routes that have an amount: its row, and the indices of its ends."""
    index = {key(name): place for place, name in enumerate(labels)}
    for row, route in routes:
        if blank[row, 0]:
            continue
        for pair in pairwise(index[key(stop)] for stop in route):
            if are_pairs or pair[0] != pair[1]:  # Two operations at one station are not a move.
                yield row, pair


def _assumed_ends(table: FoundTable, columns: ListColumns, role: str, reading: Reading) -> str:
    """Return a warning if neither the headings nor the user say which column is "from", or ""."""
    told = reading.columns_of(role) or goes_forwards(table, columns.stops)
    if told or len(columns.stops) != 2 or not has_header(table, columns, reading):
        return ""
    origin = table.column_names[columns.stops[0]]
    target = table.column_names[columns.stops[1]]
    return (
        f"{table.place} was taken to go from {origin!r} to {target!r}. The other way round would "
        "change the cost. To set the direction, use the option columns with the from column first."
    )


def _routes_by_row(body: Block, stops: list[int], reading: Reading) -> list[list[str]]:
    """Return the stops of each row."""
    cells = body.part(columns=stops)
    if len(stops) == 1:
        return split_routes(cells)
    if len(stops) == 2:
        origins = _filled_down(cells, 0, reading)
        return [[name, cells.name_at(row, 1)] for row, name in enumerate(origins)]

    routes = []
    for row in range(len(body.rows)):
        filled = [c for c, cell in enumerate(cells.row(row)) if cell != "" and cell not in DASHES]
        routes.append([cells.name_at(row, column) for column in filled])
    return routes


def _names(body: Block, routes: list[Route], stops: list[int]) -> Labels:
    """Return all names: the routes' first stops, then their second stops, and so on."""
    names: dict[str, str] = {}
    for step in range(max(len(route) for _, route in routes)):
        for row, route in routes:
            if step < len(route):
                names.setdefault(key(route[step]), route[step])
            if len(names) > MAX_SIZE:
                cause = f"{route[step]!r} takes the list past the limit of {MAX_SIZE:,} names."
                body.refuse(row, stops[min(step, len(stops) - 1)], cause)
    if not names:
        raise InputError(f"{body.name} has no names.")
    return tuple(names.values())


def _amounts(
    table: FoundTable, body: Block, columns: ListColumns, role: str, reading: Reading
) -> Amounts:
    """Read the column of amounts. A list of flows without one counts each row as 1."""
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
    if role == "flow" and part is None:
        _warn_of_blank_amounts(cells, reading)
    return read_amounts(cells, reading)


def _warn_of_blank_amounts(cells: Block, reading: Reading) -> None:
    blanks = np.flatnonzero(cells.kinds[:, 0] == BLANK).tolist()
    if any(cells.shown(row, 0) != "" for row in blanks):
        reading.warn(f"{cells.name}: a merged amount was counted for each of its rows.")
    elif blanks:
        others = f", as do {len(blanks) - 1:,} more" if len(blanks) > 1 else ""
        reading.warn(f"{cells.place(blanks[0], 0)}: a blank amount counts as 0{others}.")


def _filled_down(body: Block, column: int, reading: Reading) -> list[str]:
    """Return a column's names, with ditto marks and blanks filled in from the row above.

    Blanks are filled only if no name is written twice, as in a pivot table.
    """
    rows = range(len(body.rows))
    names = {row: body.name_at(row, column) for row in rows if body.shown(row, column) != ""}
    for row in names:
        if key(names[row]) in DITTO and row - 1 in names:
            names[row] = names[row - 1]

    written = [name for row, name in names.items() if body.cell(row, column) != ""]
    blanks = [row for row in rows if row not in names]
    if blanks and 0 in names and len(set(written)) == len(written):
        place = body.place(blanks[0], column)
        reading.warn(f"{place}: blank names were taken from the rows above.")
        for row in blanks:
            names[row] = names[row - 1]
    return [names.get(row) or body.name_at(row, column) for row in rows]  # refuses other blanks


def _routes_by_part(
    table: FoundTable,
    body: Block,
    columns: ListColumns,
    amounts: Amounts,
    used: list[int],
    reading: Reading,
) -> Iterator[Route]:
    """Yield each part's route from a sheet with one row per operation.

    The operations are sorted by a column such as "Step", if there is one.
    """
    rows_by_part: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(_filled_down(body, columns.part or 0, reading)):
        rows_by_part[key(name)].append(row)
    if all(len(rows) == 1 for rows in rows_by_part.values()):
        raise InputError(
            f"{table.place} has one row for each part, and no route. Write each part's route, such "
            "as Saws > Paint, or use the headings From, To and Amount."
        )

    steps = [c for c in headed(table, words.STEP) if c in numeric_columns(table) and c not in used]
    order = read_amounts(body.part(columns=steps[:1]), reading).values[:, 0] if steps else None
    for rows in rows_by_part.values():
        with_amount = [row for row in rows if not amounts.blank[row, 0]]
        first = with_amount[0] if with_amount else rows[0]
        for row in with_amount:
            if amounts.values[row, 0] != amounts.values[first, 0]:
                cause = "this part has a different amount above. Use one amount for each part."
                body.refuse(row, columns.amount or 0, cause)
        if order is not None:
            rows.sort(key=order.__getitem__)
        yield first, [body.name_at(row, columns.stops[0]) for row in rows]
