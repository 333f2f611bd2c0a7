"""Reads the amounts in a block: plain numbers, quantities with units, or closeness ratings."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import BLANK, Block, Position
from qapviz.io.tables.spec import Notation
from qapviz.io.tables.values import (
    DASHES,
    Quantity,
    Unit,
    fault,
    is_crossed_out,
    rating_in,
    unit_named,
    value_of,
)
from qapviz.model import Array, key


class Amounts(NamedTuple):
    values: Array  # with 0 for a blank or a dash
    blank: Array  # True for those cells
    units: frozenset[Unit] = frozenset()  # as written. The values are in the smallest of them.

    @property
    def unit(self) -> Unit | None:
        return min(self.units, key=lambda unit: unit.size, default=None)


def read_amounts(
    block: Block, notation: Notation, reading: Reading, diagonal: Sequence[int] = ()
) -> Amounts:
    """Read a block's cells as numbers.

    `diagonal` gives the column of each row's diagonal cell, where "x" or "inf" is a blank.
    """
    crossable = set(enumerate(diagonal))
    if notation.ratings:
        return _ratings(block, notation.ratings, crossable)

    values = block.of(block.sheet.numbers(notation.decimal)).copy()
    quantities = {}
    for cell in _other_cells(block, values):
        found = _value(block, cell, notation.decimal, cell in crossable)
        if isinstance(found, Quantity):
            quantities[cell] = found
            found = 0
        values[cell] = found
    blank = np.isnan(values)
    values[blank] = 0

    if quantities:
        return Amounts(values, blank, _convert(block, values, quantities, reading))
    if values.size and max(values.max(), -values.min()) >= 2**53:  # Floats would lose digits.
        values = np.zeros(block.shape, object)
        for row, column in np.argwhere(~blank).tolist():
            values[row, column] = _value(block, (row, column), notation.decimal, False)
    return Amounts(values, blank, frozenset([notation.unit] if notation.unit else []))


def _other_cells(block: Block, numbers: Array) -> list[Position]:
    """The cells that show something, but hold no plain number."""
    is_missing = np.isnan(numbers)
    if not is_missing.any():
        return []
    shows_something = block.kinds != BLANK
    if merged := block.sheet.merged:
        covered = np.zeros(block.sheet.kinds.shape, bool)
        covered[tuple(np.transpose(list(merged)))] = True
        shows_something |= block.of(covered)
    return [(row, column) for row, column in np.argwhere(is_missing & shows_something).tolist()]


def _value(block: Block, position: Position, mark: str, is_diagonal: bool) -> Any:
    """The number or the quantity that a cell shows, or NaN if it stands for a blank."""
    cell = block.shown(*position)
    if cell == "" or cell in DASHES or (is_diagonal and is_crossed_out(cell)):
        return math.nan
    found = value_of(cell, mark) if isinstance(cell, str) else cell
    if found is None or not (isinstance(found, Quantity) or abs(found) < 1e308):
        block.refuse(*position, f"{str(cell)[:40]!r} {fault(cell, mark)}")
    return found


def in_one_unit(amounts: Amounts, units: Block, reading: Reading) -> Amounts:
    """Convert a column of amounts to one unit. The column `units` gives the unit of each row."""
    quantities = {}
    for row in np.flatnonzero(amounts.values[:, 0]).tolist():
        unit = unit_named(str(units.shown(row, 0)))
        if unit is None:
            units.refuse(row, 0, "a unit is missing or unknown. Write one such as m or kg.")
        quantities[row, 0] = Quantity(Fraction(str(amounts.values[row, 0])), unit)
    if not quantities:
        return amounts
    values = np.zeros(amounts.values.shape)
    return Amounts(values, amounts.blank, _convert(units, values, quantities, reading))


def _convert(
    block: Block, values: Array, quantities: dict[Position, Quantity], reading: Reading
) -> frozenset[Unit]:
    """Write the quantities into `values` in the smallest of their units, and return the units.

    Any other number must be 0, because its unit is unknown.
    """
    first = next(iter(quantities))
    example = block.shown(*first)
    if values.any():
        row, column = np.argwhere(values)[0].tolist()
        cause = f"{block.shown(row, column)!r} has no unit, unlike {example!r}."
        block.refuse(row, column, f"{cause} Add its unit.")
    for position, quantity in quantities.items():
        if quantity.unit.measures != quantities[first].unit.measures:
            cause = f"{block.shown(*position)!r} cannot be converted to the unit of {example!r}."
            block.refuse(*position, f"{cause} Use one kind of unit for all values.")

    units = frozenset(each.unit for each in quantities.values())
    smallest = min(units, key=lambda unit: unit.size)
    for position, (amount, unit) in quantities.items():
        values[position] = amount * unit.size / smallest.size
    reading.note(f"{block.name}: values such as {example!r} were read in {smallest.name}.")
    return units


def _ratings(block: Block, scale: Mapping[str, float], diagonal: set[Position]) -> Amounts:
    """Convert closeness letters to numbers. Dashes, zeros and the diagonal are blank."""
    worth = {key(letter): value for letter, value in scale.items()}
    values = np.zeros(block.shape)
    blank = np.ones(block.shape, bool)
    for row, column in np.argwhere(block.kinds).tolist():
        cell = block.cell(row, column)
        if cell in DASHES or (row, column) in diagonal:
            continue
        if rating := rating_in(cell, worth):
            values[row, column] = worth[rating]
            blank[row, column] = False
        elif key(cell) != "0":
            cause = f"{str(cell)[:40]!r} is not one of the ratings {', '.join(scale)}."
            block.refuse(row, column, f"{cause} Correct it, or add it to the option ratings.")
    return Amounts(values, blank)
