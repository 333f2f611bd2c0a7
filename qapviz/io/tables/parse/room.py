"""Reads the plants' sizes and the sites' capacities, and brings them to one unit."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from qapviz.io.reading import ROOM_ROLES, SHOWN_ROWS, Reading
from qapviz.io.tables.parse.amounts import Amounts, read_amounts
from qapviz.io.tables.parse.names import distinct_names
from qapviz.io.tables.parse.square import account_of
from qapviz.io.tables.spec import Slot, TableSpec
from qapviz.io.tables.values import Unit
from qapviz.model import InputError, Names, count, listing, number
from qapviz.model.errors import did_you_mean
from qapviz.model.labels import Axes


def read_room(given: Mapping[str, Any], axes: Axes, reading: Reading) -> dict[str, Any]:
    """Return "sizes", "capacities" and "min_load" as `Problem` takes them, from specs or data."""
    specs = {role: each for role, each in given.items() if isinstance(each, TableSpec)}
    written = {role: _amounts(spec, reading) for role, spec in specs.items()}
    amounts = _in_common_unit({r: written[r] for r in ROOM_ROLES if r in written}, given, reading)
    if "min_load" in written:
        amounts["min_load"] = _minimums(written, amounts, specs["min_load"])

    room = dict(given)
    for role, spec in specs.items():
        names = axes.plants if role == "sizes" else axes.sites
        values = amounts[role].values.ravel().tolist()
        room[role] = _by_name(spec, values, names) if Slot.NAMES in spec.columns else values
        _account(spec, amounts[role], names, reading)
    return room


def _amounts(spec: TableSpec, reading: Reading) -> Amounts:
    cells = spec.cells(Slot.AMOUNT) if spec.columns else spec.body
    amounts = read_amounts(cells, spec.notation, reading)
    is_missing = amounts.blank & (spec.role != "min_load")  # A site need not have a minimum.
    for row, column in np.argwhere(is_missing | (amounts.values < 0)).tolist():
        who = repr(spec.cells(Slot.NAMES).name_at(row, 0)) if spec.columns else "each entry"
        cells.refuse(row, column, f"{who} needs a number here, 0 or more.")
    return amounts


def _in_common_unit(
    amounts: dict[str, Amounts], given: Mapping[str, Any], reading: Reading
) -> dict[str, Amounts]:
    """Convert both roles to the smallest unit that either has."""
    units = {role: each.unit for role, each in amounts.items() if each.unit}
    if len(units) == 1:
        ((role, unit),) = units.items()
        other = "sizes" if role == "capacities" else "capacities"
        if len(amounts[role].units) > 1:
            written = sorted(each.name for each in amounts[role].units)
            raise InputError(
                f"{given[role].table.where} has {role} in {listing(written)}, but the {other} have "
                "no unit. Give them one, or write all in the same unit."
            )
        if given[other] is not None:
            reading.note(f"The {other} have no unit, so they were taken to be in {unit.name}.")
    if len(units) < 2:
        return amounts

    if units["sizes"].measures != units["capacities"].measures:
        raise InputError(
            f"{given['sizes'].table.where} has sizes in {units['sizes'].name}, and "
            f"{given['capacities'].table.where} has capacities in {units['capacities'].name}. "
            "One cannot be converted to the other. Use one kind of unit for both."
        )
    smallest = min(units.values(), key=lambda unit: unit.size)
    if units["sizes"] != units["capacities"]:
        reading.note(f"The sizes and the capacities were converted to {smallest.name}.")
    return {role: _converted(each, units[role], smallest) for role, each in amounts.items()}


def _converted(amounts: Amounts, old: Unit, new: Unit) -> Amounts:
    factor = old.size / new.size
    values = [float(Fraction(str(value)) * factor) for value in amounts.values.ravel().tolist()]
    return Amounts(np.array(values), amounts.blank, frozenset([new]))


def _minimums(written: dict[str, Amounts], room: dict[str, Amounts], spec: TableSpec) -> Amounts:
    """Convert the minimum loads. With no unit of their own, they have that of the capacities."""
    minimums = written["min_load"]
    old = minimums.unit or written.get("capacities", minimums).unit
    new = next((each.unit for each in room.values() if each.unit), None)
    if not (old and new):
        return minimums
    if old.measures != new.measures:
        raise InputError(
            f"{spec.table.where} has minimum loads in {old.name}, but the room is in {new.name}. "
            "Use one kind of unit for both."
        )
    return _converted(minimums, old, new)


def _by_name(spec: TableSpec, values: list[Any], names: Names) -> list[Any]:
    """Put the values in the order of the problem's names, each of which must have a row.

    Only a minimum load may be missing, and is then 0.
    """
    written = distinct_names(spec)
    cells = spec.cells(Slot.NAMES)
    rows = {names.named(name, cells.place(row, 0)): row for row, name in enumerate(written)}
    for index, name in enumerate(names.labels):
        if index not in rows and spec.role != "min_load":
            hint = did_you_mean(name, written)
            raise InputError(
                f"{spec.table.where} has no row for the {names.noun} {name!r}. "
                f"Every {names.noun} needs one.{hint}"
            )
    return [values[rows[index]] if index in rows else 0 for index in range(len(names))]


def _account(spec: TableSpec, amounts: Amounts, names: Names, reading: Reading) -> None:
    values = amounts.values.ravel().astype(float)
    written = spec.cells(Slot.NAMES).names(0) if spec.columns else names.labels
    heading = spec.names_of(Slot.AMOUNT)[0] if spec.columns else spec.role
    first = list(zip(written, values[:SHOWN_ROWS].tolist(), strict=False))
    total = number(float(values.sum()))
    if amounts.unit:
        total += f" {amounts.unit.name}"
    what = "minimum loads" if spec.role == "min_load" else spec.role
    summary = f"The {what} of {count(len(values), names.noun)} add up to {total}."
    reading.tables[spec.role] = account_of(spec, "a list", [(names.noun, heading), *first], summary)
