"""Reads a list of pairs, links, routes or operations into a square matrix."""

from collections import Counter, defaultdict
from itertools import chain, pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.parse.amounts import Amounts, in_one_unit, read_amounts
from qapviz.io.tables.parse.names import column_of_names, indexed, names_by_row
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.spec import Form, ListSpec, Notation, Slot
from qapviz.model import Array, InputError, count


class Steps(NamedTuple):
    """The steps from one name to another that a list describes."""

    origins: list[str]
    targets: list[str]
    rows: Array  # the row that holds each step's amount
    uses: Counter[str]  # all names, in the order that they are to have
    routes: int
    are_pairs: bool


def read_list(spec: ListSpec, reading: Reading) -> Square:
    """Read a list of flows or distances. Each step of a route carries the route's amount."""
    amounts = _amounts(spec, reading)
    if spec.form is Form.ROUTES:
        steps = _route_steps(dict(enumerate(names_by_row(spec, Slot.STOPS))), spec, reading)
    elif spec.form is Form.OPERATIONS:
        steps = _route_steps(_routes_by_part(spec, amounts, reading), spec, reading)
    else:
        steps = _pair_steps(spec)

    labels, index = indexed(spec, steps.uses)
    ends = np.array([list(map(index.__getitem__, end)) for end in steps[:2]], int)
    counts = ~amounts.blank[steps.rows, 0]
    if not steps.are_pairs:  # Two operations at one station are not a move.
        counts &= ends[0] != ends[1]
    cells = tuple(ends[:, counts])
    rows = steps.rows[counts]

    blank = np.ones((len(labels), len(labels)), bool)
    blank[cells] = False
    values = np.zeros(blank.shape, amounts.values.dtype)
    if spec.role != "flow":
        _put(values, cells, rows, amounts, spec)
    else:
        np.add.at(values, cells, amounts.values[rows, 0])
        has_repeats = len(rows) > np.count_nonzero(~blank)
        if has_repeats and steps.are_pairs and Slot.AMOUNT in spec.columns:
            text = f"{spec.body.name} lists some pairs more than once. Their amounts were added."
            reading.warn(text)

    noun = "link" if spec.form is Form.LINKS else "pair" if steps.are_pairs else "route"
    form = f"a list of {count(steps.routes, noun)}"
    return Square(values, blank, labels, form, spec, uses=steps.uses)


def _put(
    values: Array, cells: tuple[Array, ...], rows: Array, amounts: Amounts, spec: ListSpec
) -> None:
    """Write each distance into its cell. A pair that comes twice must have the same distance."""
    given = amounts.values[rows, 0]
    _, firsts = np.unique(np.ravel_multi_index(cells, values.shape), return_index=True)
    values[cells[0][firsts], cells[1][firsts]] = given[firsts]
    differing = rows[values[cells] != given]
    if len(differing):
        cause = "this pair is listed before, with a different value. Delete one of the rows."
        spec.cells(Slot.AMOUNT).refuse(differing[0], 0, cause)


def _pair_steps(spec: ListSpec) -> Steps:
    """Each row is a step, or one step for each name if its "to" has several."""
    names = column_of_names(spec, Slot.FROM)
    if spec.separators:
        several = names_by_row(spec, Slot.TO)
        rows = np.repeat(np.arange(len(names)), list(map(len, several)))
        origins = [names[row] for row in rows]
        targets = list(chain.from_iterable(several))
    else:
        rows = np.arange(len(names))
        origins = names
        targets = column_of_names(spec, Slot.TO)
    return Steps(origins, targets, rows, Counter(chain(names, targets)), len(rows), True)


def _route_steps(routes: dict[int, list[str]], spec: ListSpec, reading: Reading) -> Steps:
    """Split routes, by the row of their amount, into steps. First stops lead the order of names."""
    origins = []
    targets = []
    rows = []
    for row, route in routes.items():
        if len(route) < 2:
            item = f"row {spec.body.rows[row] + 1}"
            text = f"{spec.body.name}, {item}: a route with fewer than two stops has no flow."
            reading.note(text, f"{spec.body.name}: short route", item)
        for origin, target in pairwise(route):
            origins.append(origin)
            targets.append(target)
            rows.append(row)
    uses = Counter(filter(None, chain.from_iterable(zip_longest(*routes.values()))))
    are_pairs = spec.form is Form.ROUTES and all(len(route) == 2 for route in routes.values())
    return Steps(origins, targets, np.array(rows, int), uses, len(routes), are_pairs)


def _routes_by_part(spec: ListSpec, amounts: Amounts, reading: Reading) -> dict[int, list[str]]:
    """Join the rows of each part into a route, in the order of their steps if they have any."""
    body = spec.body
    rows_by_part: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(column_of_names(spec, Slot.PART)):
        rows_by_part[body.sheet.key(name)].append(row)
    if len(rows_by_part) == len(body.rows):
        raise InputError(
            f"{spec.table.where} has one row for each part, and no route. Write each part's route, "
            "such as Saws > Paint, or use the headings From, To and Amount."
        )

    order = np.arange(len(body.rows))
    if Slot.STEP in spec.columns:
        notation = Notation(spec.notation.decimal)
        order = read_amounts(spec.cells(Slot.STEP), notation, reading).values[:, 0]
    stops = column_of_names(spec, Slot.STOPS)
    routes = {}
    for rows in rows_by_part.values():
        first, *others = [row for row in rows if not amounts.blank[row, 0]] or rows[:1]
        for row in others:
            if amounts.values[row, 0] != amounts.values[first, 0]:
                cause = "this part has a different amount above. Use one amount for each part."
                spec.cells(Slot.AMOUNT).refuse(row, 0, cause)
        rows.sort(key=order.__getitem__)
        _refuse_alternatives(spec, rows, order, stops)
        routes[first] = [stops[row] for row in rows]
    return routes


def _refuse_alternatives(spec: ListSpec, rows: list[int], order: Array, stops: list[str]) -> None:
    for before, row in pairwise(rows):
        if order[before] == order[row] != 0 and stops[before] != stops[row]:
            cause = (
                f"this part has the same step at {stops[before]!r} and at {stops[row]!r}. If they "
                "are alternatives, keep the one that is used."
            )
            spec.cells(Slot.STEP).refuse(row, 0, cause)


def _amounts(spec: ListSpec, reading: Reading) -> Amounts:
    """Read the column of amounts. Without one, each row counts as 1."""
    if Slot.AMOUNT not in spec.columns:
        shape = len(spec.body.rows), 1
        return Amounts(np.ones(shape), np.zeros(shape, bool))
    cells = spec.cells(Slot.AMOUNT)
    if spec.role == "flow" and spec.form is not Form.OPERATIONS and not spec.notation.ratings:
        _warn_of_blank_amounts(cells, reading)
    amounts = read_amounts(cells, spec.notation, reading)
    if Slot.UNIT in spec.columns:
        return in_one_unit(amounts, spec.cells(Slot.UNIT), reading)
    return amounts


def _warn_of_blank_amounts(cells: Block, reading: Reading) -> None:
    for row in np.flatnonzero(cells.kinds[:, 0] == BLANK).tolist():
        if cells.shown(row, 0) != "":
            reading.warn(f"{cells.name}: a merged amount was counted for each of its rows.")
        else:
            text = f"{cells.place(row, 0)}: a blank amount counts as 0."
            reading.warn(text, f"{cells.name}: blank amount", f"row {cells.rows[row] + 1}")
