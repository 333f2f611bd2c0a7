"""Reads the numbers in a block: plain numbers, quantities with units, or closeness ratings."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables.cells import WORD, Block, NumberRow, Position
from qapviz.io.tables.values import DASHES, Cell, Quantity, fault, unit_named, value_of
from qapviz.model import Array, Cost, key, number

# Muther's closeness letters. A, E and I are each worth twice the next, and X keeps plants apart.
DEFAULT_RATINGS = {"A": 16, "E": 8, "I": 4, "O": 2, "U": 0, "X": -16}
CROSSED_OUT = frozenset(("x", "X", "\N{MULTIPLICATION SIGN}", "\\", "/", "*", "n/a", "N/A"))

_REASONS = re.compile(r"(?<=^[a-z])[ /(]*[\d, ]+\)?$")  # reason codes after a letter, as in A/1,3


class Amounts(NamedTuple):
    values: Array  # with 0 for a blank or a dash
    blank: Array  # True for those cells


def read_amounts(block: Block, reading: Reading, diagonal: Sequence[int] = ()) -> Amounts:
    """Read a block's cells as numbers. Quantities are converted to the smallest unit used.

    `diagonal` gives the column of each row's diagonal cell, where a cross such as "x" is a blank.
    """
    mark = reading.decimal or _decimal_mark(block, reading)
    crossable = set(enumerate(diagonal))
    quantities: dict[Position, Quantity] = {}

    def value(row: int, column: int) -> Any:
        cell = block.shown(row, column)
        if cell == "" or cell in DASHES or (cell in CROSSED_OUT and (row, column) in crossable):
            return math.nan
        found = value_of(cell, mark) if isinstance(cell, str) else cell
        if isinstance(found, Quantity):
            quantities[row, column] = found
            return 0
        if found is None or not math.isfinite(found):
            block.refuse(row, column, f"{str(cell)[:40]!r} {fault(cell, mark)}")
        return found

    height, width = block.shape
    values = np.empty(block.shape)
    # A `NumberRow` has parsed all of its cells but the one in the sheet's first column.
    parsed_at = np.array(block.columns, int) - 1
    unparsed = [c for c in range(width) if block.columns[c] == 0]
    last_column = max(block.columns)
    for r, index in enumerate(block.rows):
        row = block.sheet.rows[index]
        if isinstance(row, NumberRow) and row.mark in ("", mark) and last_column < len(row):
            values[r] = row.values[parsed_at]
            values[r, unparsed] = [value(r, c) for c in unparsed]
        else:
            values[r] = [value(r, c) for c in range(width)]
    blank = np.isnan(values)
    values[blank] = 0
    if quantities:
        _convert(block, values, quantities, reading)
    elif values.size and max(values.max(), -values.min()) >= 2**53:  # Floats would lose digits.
        exact = [[value(r, c) for c in range(width)] for r in range(height)]
        values = np.where(blank, 0, np.array(exact, object))
    return Amounts(values, blank)


def in_one_unit(amounts: Amounts, units: Block, reading: Reading) -> Amounts:
    """Convert a column of amounts to one unit. The column `units` gives the unit of each row."""
    values = amounts.values.astype(float)
    quantities = {}
    for row in np.flatnonzero(values[:, 0]).tolist():
        unit = unit_named(str(units.shown(row, 0)))
        if unit is None:
            units.refuse(row, 0, "a unit is missing. Fill in this cell.")
        quantities[row, 0] = Quantity(Fraction(str(values[row, 0])), unit)
    values[:] = 0
    if quantities:
        _convert(units, values, quantities, reading)
    return Amounts(values, amounts.blank)


def _convert(
    block: Block, values: Array, quantities: dict[Position, Quantity], reading: Reading
) -> None:
    """Write the quantities into `values`, converted to the smallest of their units.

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

    smallest = min((each.unit for each in quantities.values()), key=lambda unit: unit.size)
    for position, (amount, unit) in quantities.items():
        values[position] = amount * unit.size / smallest.size
    reading.note(f"{block.name}: values such as {example!r} were read in {smallest.name}.")


def _decimal_mark(block: Block, reading: Reading) -> str:
    """Detect the decimal mark from the first number that can be read in only one way.

    "2,5" shows a decimal comma, whereas "1,234" could be either. If all are like the latter, the
    user is asked. A comma-separated file is assumed to have decimal points instead.
    """
    doubt = None
    comma_separated = block.sheet.delimiter == ","
    for row, column, text in _marked_texts(block):
        by_point = value_of(text, ".")
        by_comma = value_of(text, ",")
        if by_point is None:
            if by_comma is None:
                continue
            reading.note(f"{block.name} has decimal commas.")
            return ","
        if by_comma is None:
            return "."
        if doubt is None and by_point != by_comma and not (comma_separated and "." in text):
            meanings = f"{_number_text(by_point)} or {_number_text(by_comma)}"
            doubt = f"{block.place(row, column)}: {text!r} could mean {meanings}."

    if doubt and comma_separated:
        reading.warn(
            f"{doubt} The commas were read as thousands separators. If they are decimal commas, "
            "set the option decimal to ','."
        )
    elif doubt:
        raise Question(
            f"{doubt} Set the option decimal to the decimal mark that the file uses.",
            {"decimal": "."},
            {"decimal": ","},
        )
    return "."


def _number_text(value: Cost | Quantity) -> str:
    return f"{float(value.amount):g}" if isinstance(value, Quantity) else str(value)


def _marked_texts(block: Block) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of each cell that contains a point or a comma."""
    unparsed = [c for c, column in enumerate(block.columns) if column == 0]
    for r, index in enumerate(block.rows):
        row = block.sheet.rows[index]
        has_no_marks = isinstance(row, NumberRow) and not row.mark  # except in its first cell
        columns = unparsed if has_no_marks else range(len(block.columns))
        for c in columns:
            cell = block.cell(r, c)
            if isinstance(cell, str) and ("." in cell or "," in cell):
                yield r, c, cell


def rating_of(cell: Cell, reading: Reading) -> str | None:
    """Return the key of the closeness rating in a cell, or None. "A" and "A/1,3" both give "a"."""
    scale = set(map(key, reading.ratings or DEFAULT_RATINGS))
    text = key(cell)
    if text in scale:
        return text
    letter = _REASONS.sub("", text)
    return letter if letter in scale else None


def is_rated(block: Block, reading: Reading) -> bool:
    """Whether most cells are closeness ratings.

    Unless the user gave a scale, X alone is not enough, because a cross can mean anything.
    """
    head = block.part(slice(200), slice(200))
    if WORD not in head.kinds and not reading.ratings:
        return False
    cells = (cell for row in range(len(head.rows)) for cell in head.row(row))
    found = [rating_of(c, reading) for c in cells if c not in DASHES and key(c) not in ("", "0")]
    ratings = set(found) - {None}
    if not reading.ratings:
        ratings.discard("x")
    return bool(ratings) and 2 * found.count(None) < len(found)


def read_ratings(block: Block, reading: Reading, diagonal: Sequence[int] = ()) -> Amounts:
    """Convert closeness letters to numbers. Dashes, zeros and the `diagonal` cells are blank."""
    scale: Mapping[str, float] = reading.ratings or DEFAULT_RATINGS
    worth = {key(k): v for k, v in scale.items()}
    crossable = set(enumerate(diagonal))
    values = np.zeros(block.shape)
    blank = np.ones(block.shape, bool)
    for row, column in np.argwhere(block.kinds).tolist():
        cell = block.cell(row, column)
        if cell in DASHES or (row, column) in crossable:
            continue
        if rating := rating_of(cell, reading):
            values[row, column] = worth[rating]
            blank[row, column] = False
        elif key(cell) != "0":
            cause = f"{str(cell)[:40]!r} is not one of the ratings {', '.join(scale)}."
            block.refuse(row, column, f"{cause} Correct it, or add it to the option ratings.")
    reading.used.add("ratings")
    stated = ", ".join(f"{letter} = {number(value)}" for letter, value in scale.items())
    if reading.ratings:
        reading.note(f"{block.name} has closeness ratings, read as {stated}.")
    else:
        reading.warn(
            f"{block.name} has closeness ratings, read as {stated}. "
            "Set the option ratings to confirm or change these values."
        )
    return Amounts(values, blank)
