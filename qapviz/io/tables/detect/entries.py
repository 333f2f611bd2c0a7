"""Separates the entries of a list from its header, subheadings and totals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.io.tables.cells import VALUE, Block, column_letters
from qapviz.io.tables.detect.header import FirstRow
from qapviz.io.tables.detect.totals import is_total_row, names_a_total
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Columns, Form, Slot
from qapviz.io.tables.values import Cell
from qapviz.model import InputError, Names

_NAME_SLOTS = (Slot.FROM, Slot.TO, Slot.STOPS, Slot.NAMES, Slot.WISHES, Slot.PLANTS, Slot.SITES)
_NUMBER_SLOTS = (Slot.AMOUNT, Slot.X, Slot.Y, Slot.Z)
# In these forms, a row with only one word cannot be an entry.
_WITH_SUBHEADINGS = (Form.PAIRS, Form.LINKS, Form.ROUTES, Form.OPERATIONS)
_TOTALS = "the row of totals was left out"


def list_fields(
    table: FoundTable,
    role: str,
    form: Form,
    columns: Columns,
    ledger: Ledger,
    known: Sequence[Names] = (),
) -> dict[str, Any]:
    """Find a list's header and body, and return the fields that the specs of all lists have.

    `known` has the names that each column of names may hold, if the problem has them yet.
    """
    names = [column for slot in _NAME_SLOTS for column in columns.get(slot, ())]
    numbers = [column for slot in _NUMBER_SLOTS for column in columns.get(slot, ())]
    if form is Form.GROUPS:
        names += columns.get(Slot.GROUP, ())
    block = table.block
    first_row = FirstRow(table, role, ledger, names, numbers, known)
    has_header = first_row.is_header()
    body = block.part(slice(1, None)) if has_header else block
    if not body.rows and form is not Form.PLACEMENTS:
        raise InputError(f"{block.name} has a header but no rows.")

    letters = [column_letters(column) for column in block.columns]
    used = [column for slot in columns.values() for column in slot]
    return {
        "role": role,
        "form": form,
        "table": block,
        "header": (block.part([0], used),) if has_header else (),
        "body": _entries(body, form, first_row, has_header),
        "columns": columns,
        "headings": table.column_names if has_header else letters,
    }


def _entries(body: Block, form: Form, first_row: FirstRow, has_header: bool) -> Block:
    """Return the body without its totals, its repeated headers and its subheadings."""
    header = first_row.table.block.row(0) if has_header else None
    dropped = set()
    for row in _unusual_rows(body, first_row):
        if not body.kinds[row].any():  # as a DataFrame may have
            dropped.add(row)
        elif what := _other_than_entry(body, row, form, first_row, header):
            dropped.add(row)
            item = f"row {body.rows[row] + 1}, {body.text(row)[:40]!r}"
            first_row.ledger.leave_out(
                body.part([row]),
                f"{body.name}, {item}: {what}.",
                warn=what == _TOTALS,
                kind=body.name + what,
                item=item,
            )
    if not dropped:
        return body
    if len(dropped) == len(body.rows):
        raise InputError(f"{body.name} has a header but no rows.")
    return body.part([row for row in range(len(body.rows)) if row not in dropped])


def _other_than_entry(
    body: Block, row: int, form: Form, first_row: FirstRow, header: list[Cell] | None
) -> str:
    """Say what a row is taken for, or return "" if it is an entry."""
    cells = body.row(row)
    first, *rest = (cell for cell in cells if cell != "")
    if any(first in names for names in first_row.known):
        return ""
    if len(body.rows) > 1 and is_total_row(body, row, first_row.names, first_row.numbers):
        return _TOTALS
    if cells == header:
        return "a repeated header was passed over"
    is_lone_word = not rest and VALUE not in body.kinds[row] and len(cells) > 2
    if is_lone_word and row < len(body.rows) - 1 and form in _WITH_SUBHEADINGS:
        return "a subheading was passed over"
    return ""


def _unusual_rows(body: Block, first_row: FirstRow) -> list[int]:
    """Return the last row, and the rows that lack a name or a number, or have a telling name.

    A long list is read much faster if only these are looked at one by one.
    """
    names = list(first_row.names[:2])
    unusual = ~body.kinds[:, names].all(axis=1)
    unusual |= (body.kinds[:, list(first_row.numbers)] != VALUE).any(axis=1)
    unusual[-1:] = True
    if names and len(names) + len(first_row.numbers) < 3:
        cells = body.column(names[0])
        telling: set[Cell] = {first_row.cells[0], *filter(names_a_total, set(cells))}
        unusual |= np.fromiter(map(telling.__contains__, cells), bool, len(cells))
    rows: list[int] = np.flatnonzero(unusual).tolist()
    return rows
