"""Reads the table of a part that has no reader of its own, in the layout that an export has."""

from typing import Any

from qapviz.io.reading import ROOM_ROLES, RULE_KINDS, SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.spec import TableSpec
from qapviz.model import InputError, count, key, listing
from qapviz.model.forms import Part, Rows
from qapviz.model.labels import Axes
from qapviz.model.parts import TABLE_PARTS

# The readers of these parts accept many layouts, and find their tables by many names.
_WITH_OWN_READER = (
    "flow", "distance", "site_cost", "fixed", "allowed", "min_load", *ROOM_ROLES, *RULE_KINDS,
)  # fmt: skip


def parts_without_reader() -> list[Part]:
    return [part for name, part in TABLE_PARTS.items() if name not in _WITH_OWN_READER]


def read_declared(spec: TableSpec, part: Part, axes: Axes, reading: Reading) -> Any:
    """The part's keyword. The table must have the headings that the part's form writes."""
    rows = rows_of(spec)
    headings = part.form.rows(part.checked(None, axes), axes)[0]
    if list(map(key, rows[0])) != list(map(key, headings)):
        raise InputError(f"{spec.table.where} must have the headings {listing(headings)}.")
    reading.tables[part.name] = list_account(spec, rows)
    return part.form.from_rows(spec.table.where, rows, axes.plants.labels, axes.sites.labels)


def rows_of(spec: TableSpec) -> Rows:
    return [tuple(spec.table.row(row)) for row in range(len(spec.table.rows))]


def list_account(spec: TableSpec, rows: Rows) -> TableAccount:
    """The account of a list that was read cell for cell."""
    total = f"It has {count(len(rows) - 1, 'row')}."
    return TableAccount(
        spec.table.where, "a list", tuple(map(str, rows[0])), rows[: SHOWN_ROWS + 1], total
    )
