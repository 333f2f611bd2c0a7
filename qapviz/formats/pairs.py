"""Reads a list of pairs with amounts: from, to, amount."""

import re
from typing import NamedTuple

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.matrix import Square, mostly_names
from qapviz.formats.numerals import is_name
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block
from qapviz.formats.tidy import check_even, without_total_row
from qapviz.labels import key, listing
from qapviz.tables import MAX_SIZE
from qapviz.text import count

FROM = r"(from|source|origin|von|de)\b"
TO = r"(to|target|destination|dest|nach)\b"
AMOUNT = r"(amount|flow|distance|weight|quantity|qty|trips|volume|value|count|cost)s?\b"


class Pairs(NamedTuple):
    """The rows of a list, as a block of three columns, and the amounts in the last."""

    block: Block
    amounts: Array
    blank: Array


def find_column(block: Block, pattern: str) -> int | None:
    """The first column whose heading begins with a match."""
    headings = (key(cell).replace("_", " ") for cell in block.row(0))
    return next((c for c, heading in enumerate(headings) if re.match(pattern, heading)), None)


def as_list(block: Block, reading: Reading) -> Block | None:
    """The from, to and amount columns without their header, unless the table is a matrix."""
    height, width = block.shape
    origin, target = find_column(block, FROM), find_column(block, TO)
    header = {key(cell) for cell in block.row(0)[1:]}
    if width < 3 or (
        header == {key(cell) for cell in block.column(0)[1 : width + 1]} and height == width
    ):
        return None
    if origin is not None and target is not None:
        return block.part(slice(1, None), [origin, target, _amount_column(block, origin, target)])
    if width > 3 or (height < 5 and not mostly_names(block.column(1)[height > 1 :])):
        return None
    has_header = is_name(block.cell(0, 2))
    if not mostly_names(block.column(1)[has_header:]):
        reading.warn(f"{block.name}: its three columns were taken as from, to and amount.")
    return block.part(slice(has_header, None))


def read_pairs(block: Block, reading: Reading) -> Pairs:
    block = without_total_row(block, reading)
    if not block.rows:
        raise InputError(f"{block.name} has a header but no rows.")
    check_even(block.part(columns=list(np.argsort(block.columns))))
    amounts, blank = block.part(columns=[2]).numbers(reading)
    reading.note(f"{block.name} is a list of {count(block.shape[0], 'pair')}.")
    return Pairs(block, amounts[:, 0], blank[:, 0])


def read_list(block: Block, reading: Reading, add_repeats: bool) -> Square:
    """The matrix of a list. Its labels come in the order of the first column, then the second."""
    block, amounts, missing = read_pairs(block, reading)
    names: dict[str, tuple[int, str]] = {}
    indices = np.empty((2, block.shape[0]), int)
    for column, row in np.ndindex(indices.shape):
        name = block.name_at(row, column)
        indices[column, row] = names.setdefault(key(name), (len(names), name))[0]
        if len(names) > MAX_SIZE:
            block.refuse(row, column, f"with {name!r}, the names pass the limit of {MAX_SIZE:,}.")
    values = np.zeros((len(names), len(names)), amounts.dtype)
    blank = np.ones(values.shape, bool)
    for row in np.flatnonzero(~missing).tolist():
        pair = tuple(indices[:, row])
        if blank[pair]:
            values[pair], blank[pair] = amounts[row], False
        elif add_repeats:
            values[pair] += amounts[row]
            reading.warn(f"{block.name} lists some pairs more than once. Their amounts were added.")
        elif values[pair] != amounts[row]:
            block.refuse(row, 2, "this pair is listed before, with another value. Keep one.")
    return Square(values, blank, tuple(name for _, name in names.values()))


def _amount_column(block: Block, origin: int, target: int) -> int:
    others = [c for c in range(block.shape[1]) if c not in (origin, target)]
    named = [c for c in others if find_column(block.part(columns=[c]), AMOUNT) is not None]
    if len(named or others) > 1:
        headings = listing(str(block.cell(0, c)) for c in named or others)
        raise InputError(
            f"{block.name} is ambiguous: the amounts could be under {headings}. "
            "Head one of them 'amount', and give the others other words."
        )
    return (named or others)[0]
