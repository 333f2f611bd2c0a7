"""The numbers in a block: with a decimal point or comma, with units, or as closeness ratings."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables.cells import WORD, Block, NumberRow, Position
from qapviz.io.tables.values import DASHES, Cell, Quantity, Unit, fault, unit_named, value_of
from qapviz.model import Array, key, number

# Muther's closeness letters. Each counts twice the next, and X keeps two plants apart.
DEFAULT_RATINGS = {"A": 16, "E": 8, "I": 4, "O": 2, "U": 0, "X": -16}
CROSSED_OUT = frozenset(("x", "X", "\N{MULTIPLICATION SIGN}", "\\", "/", "*", "n/a", "N/A"))

_REASONS = re.compile(r"(?<=^[a-z])[ /(]*[\d, ]+\)?$")  # the codes after a letter, as in A/1,3


class Amounts(NamedTuple):
    values: Array  # with 0 for a blank or a dash
    blank: Array


def read_amounts(block: Block, reading: Reading, diagonal: Sequence[int] = ()) -> Amounts:
    """`diagonal` has each row's own column, where a cross is a blank."""
    mark = reading.decimal or _decimal_mark(block, reading)
    crossable = set(enumerate(diagonal))
    quantities = dict[Position, Quantity]()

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
    after_first = np.array(block.columns, int) - 1
    first = [c for c in range(width) if block.columns[c] == 0]
    last = max(block.columns)
    for r, index in enumerate(block.rows):
        row = block.sheet.rows[index]
        if isinstance(row, NumberRow) and row.mark in ("", mark) and last < len(row):
            values[r] = row.values[after_first]
            values[r, first] = [value(r, c) for c in first]
        else:
            values[r] = [value(r, c) for c in range(width)]
    blank = np.isnan(values)
    values[blank] = 0
    if quantities:
        _convert(block, values, quantities, reading)
    elif values.size and max(values.max(), -values.min()) >= 2**53:  # floats would drop digits
        exact = [[value(r, c) for c in range(width)] for r in range(height)]
        values = np.where(blank, 0, np.array(exact, object))
    return Amounts(values, blank)


def in_one_unit(amounts: Amounts, units: Block, reading: Reading) -> Amounts:
    """A column of amounts, each in the unit that stands beside it."""
    values = amounts.values.astype(float)
    quantities = {}
    for row in np.flatnonzero(values[:, 0]).tolist():
        unit = unit_named(str(units.shown(row, 0))) or units.refuse(row, 0, "a unit is missing.")
        quantities[row, 0] = Quantity(Fraction(str(values[row, 0])), unit)
    values[:] = 0
    if quantities:
        _convert(units, values, quantities, reading)
    return Amounts(values, amounts.blank)


def _convert(
    block: Block, values: Array, quantities: dict[Position, Quantity], reading: Reading
) -> None:
    """Put the quantities among the values, all in the smallest of their units."""
    (example, (_, usual)), *_ = quantities.items()
    beside = f"beside {block.shown(*example)!r}"
    for row, column in np.argwhere(values)[:1].tolist():
        block.refuse(
            row, column, f"{block.shown(row, column)!r} has no unit, {beside}. Give it one."
        )
    for position, quantity in quantities.items():
        if quantity.unit.measures != usual.measures:
            cause = f"{block.shown(*position)!r} is another kind of quantity, {beside}."
            block.refuse(*position, f"{cause} Write them alike.")
    unit: Unit = min((each.unit for each in quantities.values()), key=lambda unit: unit.size)
    for position, (amount, own) in quantities.items():
        values[position] = amount * own.size / unit.size
    reading.note(
        f"{block.name}: values such as {block.shown(*example)!r} were read in {unit.name}."
    )


def _decimal_mark(block: Block, reading: Reading) -> str:
    """The mark that the first unambiguous number shows."""
    doubt = None
    commas = block.sheet.delimiter == ","
    for row, column, text in _marked_texts(block):
        by_point = value_of(text, ".")
        by_comma = value_of(text, ",")
        if (by_point is None) != (by_comma is None):
            if by_point is None:
                reading.note(f"{block.name} has decimal commas.")
            return "," if by_point is None else "."
        if by_point != by_comma and not (commas and "." in text) and not doubt:
            one, other = (
                f"{float(v[0]):g}" if isinstance(v, tuple) else v for v in (by_point, by_comma)
            )
            doubt = block.place(row, column), f"{text!r} could be {one} or {other}"
    if doubt and commas:
        reading.warn(
            f"{doubt[0]}: {doubt[1]}. The commas were taken to separate thousands; if they are "
            "decimal commas, set the option decimal to ','."
        )
    elif doubt:
        raise Question(
            f"{doubt[0]}: it is ambiguous: {doubt[1]}. The option decimal settles that.",
            {"decimal": "."},
            {"decimal": ","},
        )
    return "."


def _marked_texts(block: Block) -> Iterator[tuple[int, int, str]]:
    first = [c for c, column in enumerate(block.columns) if column == 0]
    for r, index in enumerate(block.rows):
        row = block.sheet.rows[index]
        bare = isinstance(row, NumberRow) and not row.mark
        for c in first if bare else range(len(block.columns)):
            cell = block.cell(r, c)
            if isinstance(cell, str) and ("." in cell or "," in cell):
                yield r, c, cell


def rating_of(cell: Cell, reading: Reading) -> str | None:
    """The key of the rating that a cell gives, if it gives one."""
    scale = set(map(key, reading.ratings or DEFAULT_RATINGS))
    return next((k for k in (key(cell), _REASONS.sub("", key(cell))) if k in scale), None)


def is_rated(block: Block, reading: Reading) -> bool:
    """Whether most cells are ratings. Crosses alone are not, as they may mean anything."""
    head = block.part(slice(200), slice(200))
    if WORD not in head.kinds and not reading.ratings:
        return False
    cells = (cell for row in range(len(head.rows)) for cell in head.row(row))
    found = [rating_of(c, reading) for c in cells if c not in DASHES and key(c) not in ("", "0")]
    telling = set(found) - {None, *([] if reading.ratings else ["x"])}
    return bool(telling) and 2 * found.count(None) < len(found)


def read_ratings(block: Block, reading: Reading, diagonal: Sequence[int] = ()) -> Amounts:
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
            cause = f"{str(cell)[:40]!r} is none of the ratings {', '.join(scale)}."
            block.refuse(row, column, f"{cause} Correct it, or give it a value in ratings.")
    reading.used.add("ratings")
    stated = ", ".join(f"{letter} = {number(value)}" for letter, value in scale.items())
    if reading.ratings:
        reading.note(f"{block.name} has closeness ratings, read as {stated}.")
    else:
        reading.warn(
            f"{block.name} has closeness ratings, read as {stated}. "
            "The option ratings confirms these values, or gives others."
        )
    return Amounts(values, blank)
