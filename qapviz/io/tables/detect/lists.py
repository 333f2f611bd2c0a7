"""Writes the spec of a table of flows, distances or groups, which may be a list or a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace

from qapviz.io.tables import words
from qapviz.io.tables.detect.amount_column import amount_column, unit_column
from qapviz.io.tables.detect.clues import Clues, Shape
from qapviz.io.tables.detect.columns import headed
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.detect.list_forms import shape_of
from qapviz.io.tables.detect.matrix import matrix_spec
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.picks import groups_shape, picked_shape
from qapviz.io.tables.detect.routes import route_separator, separator_of
from qapviz.io.tables.detect.totals import without_total_plant
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.names import names_at
from qapviz.io.tables.ragged import check_even
from qapviz.io.tables.spec import Columns, Direction, Edit, Form, ListSpec, MatrixSpec, Slot
from qapviz.model import key, listing

DITTOS = ('"', "''", "\N{DITTO MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}", "ditto", "same as above")
_BETWEEN_NAMES = (r"[;|>\n]", ",", r"&|\band\b")  # in a cell of wishes or of members
_TIME = words.Words("times?|hours|hrs|minutes|mins?|seconds|setup|duration")  # of an operation
_SURNAME = words.Words("last ?name|surname|family name|nachname|apellidos?")
_ENDS = (Slot.FROM, Slot.TO)


def square_spec(table: FoundTable, role: str, ledger: Ledger) -> ListSpec | MatrixSpec:
    """Describe a table whose role is "flow", "distance" or "groups"."""
    clues = Clues(table, role, ledger.reading)
    if role != "distance" and clues.is_titled(words.APART):
        ledger.reading.warn(
            f"{table.place} seems to say who must be apart, but a positive flow draws plants "
            "together."
        )
    picked = picked_shape(clues, ledger)
    shape = picked or (groups_shape(clues) if role == "groups" else shape_of(clues))
    if shape.form in (Form.MATRIX, Form.TURNED):
        return matrix_spec(table, role, shape.form if picked else None, ledger)
    if shape.question:
        raise shape.question
    if shape.warning:
        ledger.reading.warn(shape.warning)

    columns = shape.columns if picked else _with_amounts(clues, shape)
    fields = list_fields(table, role, shape.form, _with_added_slots(clues, shape, columns), ledger)
    spec = ListSpec(**fields)
    if spec.form in (Form.PAIRS, Form.LINKS, Form.OPERATIONS) or _ends_in_amounts(spec):
        check_even(spec.cells(*spec.columns))
    spec = _with_notation(spec, ledger)
    spec = replace(
        spec,
        direction=Direction.GIVEN if picked else _direction(spec),
        separators=_separators(spec),
        dittos=_dittos(spec, ledger),
        group_kinds={c: words.plain(table.headings[c]) for c in spec.columns.get(Slot.GROUP, ())},
    )
    has_set_form = ledger.edit_by_role.get(role, Edit()).form and Slot.AMOUNT in spec.columns
    if role == "distance" and not has_set_form and _are_links(clues, spec):
        spec = replace(spec, form=Form.LINKS)
    _warn_of_rules(spec, ledger)
    if not picked:
        _tell_of_meaning(spec, ledger)
    return spec


def _ends_in_amounts(spec: ListSpec) -> bool:
    """Whether every line of a routing sheet must be complete. A short route may end one early."""
    stops = spec.columns.get(Slot.STOPS, ())
    amounts = spec.columns.get(Slot.AMOUNT, [0])
    return bool(stops) and (len(stops) <= 2 or amounts[0] > max(stops))


# Columns


def _with_amounts(clues: Clues, shape: Shape) -> Columns:
    """Add the column of amounts to the columns of names, which are put in the order of travel."""
    columns = dict(shape.columns)
    if shape.form in (Form.WISHES, Form.GROUPS):
        return columns
    if shape.form is Form.PAIRS:
        origin, target = (clues.headings[columns[end][0]] for end in _ENDS)
        if _goes_forwards(target, origin) and not _goes_forwards(origin, target):
            columns = {Slot.FROM: columns[Slot.TO], Slot.TO: columns[Slot.FROM]}

    names = [column for slot in columns.values() for column in slot]
    rated = clues.rated if clues.role == "flow" else []
    times = headed(clues.table, _TIME) if shape.form is Form.OPERATIONS else []
    amount = amount_column(clues.table, names, clues.role, rated, times)
    return columns if amount is None else columns | {Slot.AMOUNT: [amount]}


def _with_added_slots(clues: Clues, shape: Shape, columns: Columns) -> Columns:
    """Add any column with each row's unit, with the order of the operations, or with surnames."""
    more = dict(columns)
    used = [column for slot in columns.values() for column in slot]
    if Slot.AMOUNT in columns and (unit := unit_column(clues.table, used)) is not None:
        more[Slot.UNIT] = [unit]
    if shape.form is Form.OPERATIONS and Slot.STEP not in columns:
        steps = [c for c in headed(clues.table, words.STEP) if c in clues.numeric and c not in used]
        if steps:
            more[Slot.STEP] = steps[:1]
    if Slot.NAMES in columns and (surnames := _surnames(clues, columns, used)):
        more[Slot.SURNAME] = surnames
    return more


def _surnames(clues: Clues, columns: Columns, used: list[int]) -> list[int]:
    """The column of surnames, unless the wishes go by first names alone."""
    found = [column for column in headed(clues.table, _SURNAME) if column not in used]
    first_names = clues.names(columns[Slot.NAMES][0])
    is_enough = any(first_names & clues.names(column) for column in columns.get(Slot.WISHES, ()))
    return [] if is_enough else found[:1]


def _goes_forwards(origin: str, target: str) -> bool:
    """Whether two headings are like "From" and "To", or "Supplier" and "Customer"."""
    return words.SENDS.within(origin) and words.RECEIVES.within(target)


def _direction(spec: ListSpec) -> Direction:
    ends = spec.names_of(*_ENDS, Slot.STOPS)
    if len(ends) != 2 or not spec.header:
        return Direction.USUAL
    return Direction.STATED if _goes_forwards(*ends) else Direction.UNCLEAR


# Cells


def _with_notation(spec: ListSpec, ledger: Ledger) -> ListSpec:
    """Add how the amounts are written, and drop the rows that only sum the others up."""
    if Slot.AMOUNT not in spec.columns:
        return spec
    is_flow = spec.role == "flow"
    notation = notation_of(spec.cells(Slot.AMOUNT), ledger.reading, may_be_rated=is_flow)
    body = spec.body
    if is_flow and spec.form is Form.PAIRS:
        origin, target, amount = (spec.columns[slot][0] for slot in (*_ENDS, Slot.AMOUNT))
        body = without_total_plant(body, (origin, target), amount, notation.decimal, ledger)
    return replace(spec, notation=notation, body=body)


def _separators(spec: ListSpec) -> dict[int, re.Pattern[str]]:
    """What separates the names within a cell, for each column that has several in some cell."""
    stops = spec.columns.get(Slot.STOPS, ())
    if spec.form is Form.ROUTES and len(stops) == 1:
        return {stops[0]: route_separator(spec.cells(Slot.STOPS))}
    if spec.form is Form.ROUTES:
        whole = stops[1:2] if len(stops) == 3 and _lies_between_ends(spec) else ()
        found = {c: separator_of(list(filter(None, spec.body.names(c)))) for c in whole}
        return {column: separator for column, separator in found.items() if separator}

    return _separators_of_names(spec)


def _separators_of_names(spec: ListSpec) -> dict[int, re.Pattern[str]]:
    """Wishes and neighbours may share a cell, and so may what a plural such as "Items" heads."""
    plural = [c for slot in (Slot.GROUP, Slot.NAMES) for c in spec.columns.get(slot, ())]
    if spec.form is Form.WISHES:
        plural.remove(spec.columns[Slot.NAMES][0])
    separators = {c: _between(_BETWEEN_NAMES[:2]) for c in plural if _is_plural(spec.headings[c])}

    is_bare = spec.form in (Form.PAIRS, Form.LINKS) and Slot.AMOUNT not in spec.columns
    if spec.form is not Form.WISHES and not is_bare:
        return separators
    names = set(spec.cells(Slot.NAMES, Slot.FROM).names(0))
    # A mark that is part of someone's name separates nothing.
    marks = [mark for mark in _BETWEEN_NAMES if not re.search(mark, "\t".join(names))]
    for column in spec.columns[Slot.TO] if is_bare else spec.columns.get(Slot.WISHES, ()):
        cells = set(spec.body.names(column)) - names
        if marks and any(names.intersection(_between(marks).split(cell)) for cell in cells):
            separators[column] = _between(marks)
    return separators


def _between(marks: Sequence[str]) -> re.Pattern[str]:
    return re.compile(rf"\s*(?:{'|'.join(marks)})\s*")


def _is_plural(heading: str) -> bool:
    return heading.lower().endswith(("s", "children", "people")) and not heading.endswith("ss")


def _lies_between_ends(spec: ListSpec) -> bool:
    start, route, end = spec.names_of(Slot.STOPS)
    return _goes_forwards(start, end) and words.VIA.within(route)


def _dittos(spec: ListSpec, ledger: Ledger) -> frozenset[str]:
    """The cells that stand for the name above them, in the first column of a pair or a part.

    A blank does so only if no name is written twice, as in a pivot table.
    """
    slot = next(iter(spec.columns))
    first = spec.columns[slot][0]
    is_leftmost = first < min(spec.columns.get(Slot.NAMES, [first + 1]))
    if slot not in (Slot.FROM, Slot.PART, Slot.GROUP) or not is_leftmost:
        return frozenset()

    names = spec.body.names(first)
    distinct = set(names)
    dittos = {name for name in distinct if key(name) in DITTOS}
    if dittos and slot is Slot.FROM:  # A quotation mark may be a key of a keyboard.
        dittos -= set(spec.cells(Slot.TO).names(0))
    if "" not in distinct or not names[0]:
        return frozenset(dittos)

    written = [cell for cell in spec.body.column(first) if cell != "" and cell not in dittos]
    are_keys = all(len(name) <= 1 for name in distinct) and "".join(distinct).islower()
    if len(set(written)) == len(written) and not are_keys:  # Among keys, a blank may be a space.
        place = spec.body.place(names.index(""), first)
        ledger.reading.warn(f"{place}: blank names were taken from the rows above.")
        dittos.add("")
    return frozenset(dittos)


# Meaning


def _are_links(clues: Clues, spec: ListSpec) -> bool:
    """Whether a list of distances has only the pairs of neighbours.

    It has if it gives no lengths, or at most half of the pairs, or lacks some and is called so.
    """
    if Slot.AMOUNT not in spec.columns:
        return True
    origins, targets = (names_at(spec, spec.columns[end][0]) for end in _ENDS)
    sites = len(set(map(key, {*origins, *targets})))
    possible = sites * (sites - 1) // 2
    is_called = clues.is_titled(words.LINK) or any(map(words.LINK.within, spec.picks))
    if len(origins) >= possible and not is_called:
        return False
    listed = {frozenset(map(key, pair)) for pair in zip(origins, targets, strict=True)}
    found = sum(len(pair) == 2 for pair in listed)
    return found < possible if is_called else 2 * found <= possible


def _warn_of_rules(spec: ListSpec, ledger: Ledger) -> None:
    """Warn if the user has picked a column such as "Avoid" as wishes."""
    rules = list(filter(words.APART.within, spec.names_of(Slot.TO, Slot.WISHES, Slot.STOPS)))
    if rules and spec.role == "flow" and Slot.AMOUNT not in spec.columns:
        ledger.reading.warn(
            f"{spec.table.where}: the names under {listing(rules)} were read as flows, which draw "
            "plants together."
        )


def _tell_of_meaning(spec: ListSpec, ledger: Ledger) -> None:
    """Warn of what the columns were taken to mean, where the headings leave room for doubt."""
    place = spec.table.where
    warn = ledger.reading.warn
    opposite = words.DISTANCE if spec.role == "flow" else words.FLOW
    for heading in spec.names_of(Slot.AMOUNT) if spec.header else ():
        if opposite.begin(heading) or words.is_changed(heading) or words.APART.within(heading):
            warn(f"{place}: the column {heading!r} was read as the {spec.role}s.")

    if spec.role == "flow" and Slot.GROUP in spec.columns:
        warn(
            f"{place}: any two names under {listing(spec.names_of(Slot.NAMES))} have a flow of 1 "
            f"for each group under {listing(spec.names_of(Slot.GROUP))} that they share."
        )
    elif spec.role == "flow" and Slot.AMOUNT not in spec.columns and spec.form is not Form.WISHES:
        warn(f"{place} has no column of amounts, so each row was counted as 1.")
