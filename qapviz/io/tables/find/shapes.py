"""What a block of cells looks like: a matrix, a triangle, or a list with headings."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block, Position
from qapviz.io.tables.values import Cell
from qapviz.model import Array, key

_DIRECTION = re.compile(r"(from|to|von|nach)[ :_]+(?=\S)", re.IGNORECASE)


def without_direction(names: Sequence[str]) -> tuple[list[str], str]:
    """The names without the "From" or "To" with which all of them begin, and that word."""
    found = [_DIRECTION.match(name) for name in names]
    directions = {key(match[1]) for match in found if match}
    if len(directions) != 1 or len(found) - found.count(None) < 2:
        return list(names), ""
    if any(_label_key(name) for name, match in zip(names, found, strict=True) if not match):
        return list(names), ""
    bare = [
        name[match.end() :] if match else name for name, match in zip(names, found, strict=True)
    ]
    return bare, directions.pop()


def label_keys(cells: Sequence[Cell]) -> list[str]:
    """What is compared of a row or column of labels. Blanks, totals and "Notes" are none."""
    keys = list(filter(None, map(_label_key, cells)))
    return without_direction(keys)[0] if keys and _DIRECTION.match(keys[0]) else keys


@lru_cache(maxsize=2**14)
def _label_key(cell: Cell) -> str:
    return "" if words.is_total(cell) or words.REMARK.are(cell) else key(cell)


def corner_of(block: Block) -> Position | None:
    """Where a row and a column cross that have mostly the same labels. Words come first."""
    height, width = block.shape
    head = block.part(slice(2 * width + 20))
    numeric = None
    for row, column in sorted(
        product(range(min(2, height - 1)), range(min(3, width - 1))), key=sum
    ):
        worded = mostly_words(block.kinds[row + 1 : len(head.rows), column])
        if (numeric and not worded) or (row and mostly_words(block.kinds[2:20, column + 1 :])):
            continue  # the latter are two routes that pass the same plants
        across = label_keys(head.row(row)[column + 1 :])
        if 2 * len(set(across)) <= len(across) or (row and not worded and not counts_up(across)):
            continue
        down = label_keys(head.column(column)[row + 1 :])
        shared = len(set(across) & set(down))
        enough = (shared > 1 or (across == down and max(height, width) == 2)) and 2 * shared > min(
            len(across), len(down)
        )
        if enough and len(set(down)) == len(down):
            if worded:
                return row, column
            numeric = row, column
    return numeric


def mostly_words(kinds: Array) -> bool:
    return bool((kinds == WORD).sum() > (kinds == VALUE).sum())


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether these are consecutive whole numbers."""
    keys = list(map(key, cells))
    if not keys or not re.fullmatch("[0-9]{1,9}", keys[0]):
        return False
    return keys == [str(int(keys[0]) + step) for step in range(len(keys))]


def is_hollow(square: Block) -> bool:
    """Whether the diagonal has only blanks, zeros and dashes."""
    return not any(re.search("[1-9]", str(square.cell(i, i))) for i in range(min(square.shape)))


def triangle(filled: Array) -> str | None:
    """Which half of a square these cells fill, with the diagonal: lower, upper or left."""
    if not 1 < filled.shape[0] == filled.shape[1]:
        return None
    lower = np.tri(len(filled), dtype=bool)
    halves = {"lower": lower, "upper": lower.T, "left": lower[::-1]}  # as rows are typed
    return next((name for name, half in halves.items() if (filled == half).all()), None)


def is_whole_matrix(block: Block) -> bool:
    """Whether it is a square matrix to which no further row or column could belong."""
    height, width = block.shape
    if min(height, width) < 2 or abs(height - width) > 4:
        return False
    if corner := corner_of(block):
        row, column = corner
        across = label_keys(block.row(row)[column + 1 :])
        down = label_keys(block.column(column)[row + 1 :])
        second = block.kinds[row, column + 1] and (block.kinds[row + 1 :, column + 1] == WORD).all()
        if set(down) in (set(across), set(across[int(second) :])):
            return True
    if heads_pairs(block.row(0)):
        return False
    top, left = (int(mostly_words(edge)) for edge in (block.kinds[0], block.kinds[:, 0]))
    if top and left:
        return False
    body = block.part(slice(top, None), slice(left, None))
    size = len(body.rows)
    filled = body.kinds != BLANK
    if size != len(body.columns) or size < 2 or (body.kinds == WORD).sum() > size:
        return False
    dense = (filled | np.eye(size, dtype=bool)).all() and (size > 3 or is_hollow(body))
    return bool(dense or (size > 2 and triangle(filled) and is_hollow(body)))


def pair_columns(headings: Sequence[Cell]) -> tuple[int, int] | None:
    """The columns that are headed from and to, in whatever words."""
    for one, other in ((words.FROM, words.TO), (words.LOOSE_FROM, words.LOOSE_TO)):
        origin = _column_of(headings, one, other)
        target = _column_of(headings, other, one)
        if origin is None or target is None:
            continue
        if words.plain(headings[target]) != "a" or words.plain(headings[origin]) in ("de", "da"):
            return origin, target
    return None


def heads_pairs(headings: Sequence[Cell]) -> bool:
    """Whether a row surely is a list's header. Loose words such as "start" may be names."""
    ends = pair_columns(headings)
    return bool(
        ends and words.FROM.within(headings[ends[0]]) and words.TO.within(headings[ends[1]])
    )


def _column_of(headings: Sequence[Cell], own: words.Words, opposite: words.Words) -> int | None:
    fitting = [
        column
        for column, heading in enumerate(headings[:100])
        if own.within(heading) and not (opposite.within(heading) and not own.are(heading))
    ]
    return min(fitting, key=lambda column: not own.begin(headings[column]), default=None)
