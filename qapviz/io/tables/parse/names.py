"""Reads the names in the columns of a list."""

from collections.abc import Iterable

from qapviz.io.tables.spec import ListSpec, Slot, TableSpec
from qapviz.io.tables.values import DASHES, fault, is_error, split_names
from qapviz.model import InputError, Labels
from qapviz.model.matrix import MAX_SIZE


def names_at(spec: ListSpec, column: int) -> list[str]:
    """Return the name in each row, or "". A ditto in the spec's first column repeats a name."""
    names = spec.body.names(column)
    for name in filter(is_error, dict.fromkeys(names)):
        spec.body.refuse(names.index(name), column, f"{name!r} {fault(name, '.')}")
    if spec.dittos and column == next(iter(spec.columns.values()))[0]:
        for row in range(1, len(names)):
            if names[row] in spec.dittos:
                names[row] = names[row - 1]
    return names


def column_of_names(spec: ListSpec, slot: Slot) -> list[str]:
    """Return the name in each row, and refuse a blank."""
    column = spec.columns[slot][0]
    names = names_at(spec, column)
    if "" in names:
        spec.body.name_at(names.index(""), column)  # This raises the error.
    return names


def names_by_row(spec: ListSpec, slot: Slot) -> list[list[str]]:
    """Return all names that each row has in a slot's columns. A blank or a dash is no name."""
    rows: list[list[str]] = [[] for _ in spec.body.rows]
    for column in spec.columns.get(slot, ()):
        separator = spec.separators.get(column)
        for names, cell in zip(rows, names_at(spec, column), strict=True):
            if separator and len(cell) > 1:
                names += split_names(cell, separator)
            elif cell and cell not in DASHES:
                names.append(cell)
    return rows


def indexed(spec: TableSpec, spellings: Iterable[str]) -> tuple[Labels, dict[str, int]]:
    """Return the distinct names in order of first mention, and the index of each spelling."""
    sheet = spec.body.sheet
    by_key: dict[str, int] = {}
    labels: list[str] = []
    index = {}
    for name in spellings:
        index[name] = by_key.setdefault(sheet.key(name), len(labels))
        if index[name] == len(labels):
            labels.append(name)
        if len(labels) > MAX_SIZE:
            raise InputError(
                f"{spec.table.where}: {name!r} takes the list past the limit of {MAX_SIZE:,} names."
            )
    if not labels:
        raise InputError(f"{sheet.name} has no names.")
    return tuple(labels), index


def distinct_names(spec: TableSpec, slot: Slot = Slot.NAMES) -> Labels:
    """Return a column's names, and refuse a blank or a duplicate."""
    column = spec.columns[slot][0]
    return spec.body.distinct_names([(row, column) for row in range(len(spec.body.rows))])
