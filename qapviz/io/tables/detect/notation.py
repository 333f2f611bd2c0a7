"""Detects how a table writes its amounts: the decimal mark, or closeness letters."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

from qapviz.io.questions import Question
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import VALUE, WORD, Block, NumberRow
from qapviz.io.tables.spec import Notation
from qapviz.io.tables.values import DASHES, Cell, Quantity, parse_quantity, rating_in, value_of
from qapviz.model import Array, Cost, key, number

# Muther's closeness letters. A, E and I are each worth twice the next, and X keeps plants apart.
DEFAULT_RATINGS = {"A": 16, "E": 8, "I": 4, "O": 2, "U": 0, "X": -16}


def notation_of(block: Block, reading: Reading, may_be_rated: bool = False) -> Notation:
    if may_be_rated and is_rated(block, reading):
        return _rated(block, reading)
    return Notation(reading.decimal or _decimal_mark(block, reading))


def numbers_of(block: Block, mark: str) -> Array:
    """The numbers in a block, as evidence for detection. A cell that has none counts as 0."""
    numbers = block.of(block.sheet.numbers(mark))
    is_number = numbers == numbers
    found: Array = np.where(is_number, numbers, 0)
    for row, column in np.argwhere(~is_number & (block.kinds == VALUE)).tolist():
        if quantity := parse_quantity(str(block.cell(row, column)), mark):
            found[row, column] = quantity.amount * quantity.unit.size
    return found


# Decimal marks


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
    columns = list(enumerate(block.columns))
    unparsed = [(c, column) for c, column in columns if column == 0]
    for r, index in enumerate(block.rows):
        row = block.sheet.rows[index]
        has_no_marks = isinstance(row, NumberRow) and not row.mark  # except in its first cell
        length = len(row)
        for c, column in unparsed if has_no_marks else columns:
            cell = row[column] if column < length else ""
            if isinstance(cell, str) and ("." in cell or "," in cell):
                yield r, c, cell


# Closeness letters


def rating_of(cell: Cell, reading: Reading) -> str | None:
    """Return the key of the closeness rating in a cell, or None."""
    return rating_in(cell, set(map(key, reading.ratings or DEFAULT_RATINGS)))


def is_rated(block: Block, reading: Reading) -> bool:
    """Whether most cells are closeness ratings.

    Unless the user gave a scale, X alone is not enough, because a cross can mean anything.
    """
    head = block.part(slice(200), slice(200))
    if not reading.ratings and (WORD not in head.kinds or block.sheet.exact):
        return False
    scale = set(map(key, reading.ratings or DEFAULT_RATINGS))
    cells = Counter(chain.from_iterable(map(head.column, range(len(head.columns)))))
    found: Counter[str | None] = Counter()
    for cell, times in cells.items():
        if cell not in DASHES and key(cell) not in ("", "0"):
            found[rating_in(cell, scale)] += times
    ratings = found.keys() - ({None} if reading.ratings else {None, "x"})
    return bool(ratings) and 2 * found[None] < found.total()


def _rated(block: Block, reading: Reading) -> Notation:
    scale = reading.ratings or DEFAULT_RATINGS
    stated = ", ".join(f"{letter} = {number(value)}" for letter, value in scale.items())
    message = f"{block.name} has closeness ratings, read as {stated}."
    reading.used.add("ratings")
    if reading.ratings:
        reading.note(message)
    else:
        reading.warn(f"{message} Set the option ratings to confirm or change these values.")
    return Notation(ratings=scale)
