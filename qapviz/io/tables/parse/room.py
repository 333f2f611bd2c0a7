"""Reads the plants' sizes and the sites' capacities, and brings them to one unit."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Reading
from qapviz.io.tables.parse.amounts import Amounts, read_amounts
from qapviz.io.tables.parse.names import distinct_names
from qapviz.io.tables.parse.square import account_of
from qapviz.io.tables.spec import Slot, TableSpec
from qapviz.model import InputError, Names, count, listing, number
from qapviz.model.errors import did_you_mean
from qapviz.model.labels import Axes


def read_room(given: Mapping[str, Any], axes: Axes, reading: Reading) -> dict[str, Any]:
    """Return "sizes" and "capacities" as `Problem` takes them. `given` has specs or data."""
    specs = {role: each for role, each in given.items() if isinstance(each, TableSpec)}
    amounts = {role: _amounts(spec, reading) for role, spec in specs.items()}
    amounts = _in_common_unit(amounts, given, reading)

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
    for row, column in np.argwhere(amounts.blank | (amounts.values < 0)).tolist():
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
    converted = {}
    for role, each in amounts.items():
        factor = units[role].size / smallest.size
        values = [float(Fraction(str(value)) * factor) for value in each.values.ravel().tolist()]
        converted[role] = Amounts(np.array(values), each.blank, frozenset([smallest]))
    return converted


def _by_name(spec: TableSpec, values: list[Any], names: Names) -> list[Any]:
    """Put the values in the order of the problem's names, each of which must have a row."""
    written = distinct_names(spec)
    cells = spec.cells(Slot.NAMES)
    rows = {names.named(name, cells.place(row, 0)): row for row, name in enumerate(written)}
    for index, name in enumerate(names.labels):
        if index not in rows:
            hint = did_you_mean(name, written)
            raise InputError(
                f"{spec.table.where} has no row for the {names.noun} {name!r}. "
                f"Every {names.noun} needs one.{hint}"
            )
    return [values[rows[index]] for index in range(len(names))]


def _account(spec: TableSpec, amounts: Amounts, names: Names, reading: Reading) -> None:
    values = amounts.values.ravel().astype(float)
    written = spec.cells(Slot.NAMES).names(0) if spec.columns else names.labels
    heading = spec.names_of(Slot.AMOUNT)[0] if spec.columns else spec.role
    first = list(zip(written, values[:SHOWN_ROWS].tolist(), strict=False))
    total = number(float(values.sum()))
    if amounts.unit:
        total += f" {amounts.unit.name}"
    summary = f"The {spec.role} of {count(len(values), names.noun)} add up to {total}."
    reading.tables[spec.role] = account_of(spec, "a list", [(names.noun, heading), *first], summary)
