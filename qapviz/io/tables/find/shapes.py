"""Recognises the shape of a block of cells: a matrix, a triangle, or a list with headings."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block, Position
from qapviz.io.tables.values import Cell
from qapviz.model import Array, key
from qapviz.model.labels import exact_key

LISTED = words.PLANT | words.PERSON | words.NAME | words.PRODUCT
_BESIDE_A_NAME = words.WISH | words.GROUP | words.RULE
_DIRECTION = re.compile(r"(from|to|von|nach)[ :_]+(?=\S)", re.IGNORECASE)


def without_direction(names: Sequence[str]) -> tuple[list[str], str]:
    """Strip a "From" or "To" that all the names begin with. Return the names and that word.

    For example, ["To Saws", "To Paint"] gives (["Saws", "Paint"], "to"). Blanks, totals and
    "Notes" need not have the prefix. If there is no common prefix, the word is "".
    """
    bare = []
    directions = []
    for name in names:
        if match := _DIRECTION.match(name):
            bare.append(name[match.end() :])
            directions.append(key(match[1]))
        elif _label_key(name):
            return list(names), ""
        else:
            bare.append(name)
    if len(directions) < 2 or len(set(directions)) > 1:
        return list(names), ""
    return bare, directions[0]


def label_keys(cells: Sequence[Cell], exact: bool = False) -> list[str]:
    """Normalise a row or column of labels for comparison. Drop blanks, totals and "Notes"."""
    if exact:
        return [exact_key(cell) for cell in cells if _label_key(cell) or str(cell).isspace()]
    keys = list(filter(None, map(_label_key, cells)))
    if keys and _DIRECTION.match(keys[0]):
        keys, _ = without_direction(keys)
    return keys


@lru_cache(maxsize=2**14)
def _label_key(cell: Cell) -> str:
    return "" if words.is_total(cell) or words.REMARK.are(cell) else key(cell)


def corner_of(block: Block) -> Position | None:
    """Find the cell where a row and a column with mostly the same labels cross.

    The first two rows and three columns are tried. Labels that are words win over numbers. The
    corner is (0, 0) in this example:

        Dept   Saws  Paint
        Saws   0     5
        Paint  2     0
    """
    height, width = block.shape
    head = block.part(slice(2 * width + 20))
    candidates = product(range(min(2, height - 1)), range(min(3, width - 1)))
    numeric_corner = None
    for row, column in sorted(candidates, key=sum):
        has_words = mostly_words(block.kinds[row + 1 : len(head.rows), column])
        if (numeric_corner and not has_words) or (row > 0 and _has_wishes_or_rules(block)):
            continue
        if row > 0 and mostly_words(block.kinds[2:20, column + 1 :]):
            continue  # These are routes that pass the same plants.

        across = label_keys(head.row(row)[column + 1 :], block.sheet.exact)
        if 2 * len(set(across)) <= len(across):
            continue  # Labels would not repeat this much.
        if row > 0 and not has_words and not counts_up(across):
            continue

        down = label_keys(head.column(column)[row + 1 :], block.sheet.exact)
        shared = len(set(across) & set(down))
        has_one_plant = across == down and block.shape == (2, 2) and block.kinds[1, 1] != WORD
        mostly_shared = (shared > 1 or has_one_plant) and 2 * shared > min(len(across), len(down))
        if mostly_shared and len(set(down)) == len(down):
            if has_words:
                return row, column
            numeric_corner = row, column
    return numeric_corner


def _has_wishes_or_rules(block: Block) -> bool:
    """Whether the first row is like "Guest, With, Avoid", so that the second cannot be labels."""
    return any(map(_BESIDE_A_NAME.are, block.part(columns=slice(1, 10)).row(0)))


def mostly_words(kinds: Array) -> bool:
    """Whether more of these cells are words than values."""
    return bool((kinds == WORD).sum() > (kinds == VALUE).sum())


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are consecutive whole numbers, such as 3, 4, 5."""
    keys = list(map(key, cells))
    if not keys or not re.fullmatch("[0-9]{1,9}", keys[0]):
        return False
    return keys == [str(int(keys[0]) + step) for step in range(len(keys))]


def has_nonzero(cells: Iterable[Cell]) -> bool:
    return any(re.search("[1-9]", str(cell)) for cell in cells)


def is_hollow(square: Block) -> bool:
    """Whether the diagonal is empty: it has only blanks, zeros, dashes or other text."""
    return not has_nonzero(square.cell(i, i) for i in range(min(square.shape)))


def triangle(filled: Array) -> str | None:
    """Return which half of a square the filled cells form, diagonal included, or None.

    The halves are "lower", "upper" and "left". The last is an upper triangle whose rows were all
    typed from the left margin.
    """
    if not 1 < filled.shape[0] == filled.shape[1]:
        return None
    lower = np.tri(len(filled), dtype=bool)
    halves = {"lower": lower, "upper": lower.T, "left": lower[::-1]}
    return next((name for name, half in halves.items() if (filled == half).all()), None)


def is_whole_matrix(block: Block) -> bool:
    """Whether a block is a complete square matrix, so that no further row or column can belong."""
    height, width = block.shape
    if min(height, width) < 2 or abs(height - width) > 4:
        return False
    if _has_matching_labels(block):
        return True
    if heads_pairs(block.row(0)):
        return False

    top = int(mostly_words(block.kinds[0]))
    left = int(mostly_words(block.kinds[:, 0]))
    if top and left:
        return False  # There are labels on both sides, and they do not match.
    body = block.part(slice(top, None), slice(left, None))
    size = len(body.rows)
    if size != len(body.columns) or size < 2 or (body.kinds == WORD).sum() > size:
        return False

    filled = body.kinds != BLANK
    is_dense = (filled | np.eye(size, dtype=bool)).all()
    if is_dense and (size > 3 or is_hollow(body)):
        return True
    return size > 2 and triangle(filled) is not None and is_hollow(body)


def _has_matching_labels(block: Block) -> bool:
    """Whether the labels down the side are the same as those across the top, in any order."""
    corner = corner_of(block)
    if corner is None:
        return False
    row, column = corner
    across = label_keys(block.row(row)[column + 1 :])
    down = set(label_keys(block.column(column)[row + 1 :]))
    if down == set(across):
        return True

    # A second column of labels, such as names beside codes, may have a heading of its own.
    next_column = block.kinds[row:, column + 1]
    has_second_labels = next_column[0] != BLANK and (next_column[1:] == WORD).all()
    return bool(has_second_labels) and down == set(across[1:])


def pair_columns(headings: Sequence[Cell]) -> tuple[int, int] | None:
    """Find the columns headed "From" and "To", or their equivalents in other words or languages."""
    for one, other in ((words.FROM, words.TO), (words.LOOSE_FROM, words.LOOSE_TO)):
        origin = _column_of(headings, one, other)
        target = _column_of(headings, other, one)
        if origin is None or target is None:
            continue
        # The heading "A" means "to" only beside "De" or "Da", as in Spanish or Italian.
        if words.plain(headings[target]) != "a" or words.plain(headings[origin]) in ("de", "da"):
            return origin, target
    return None


def heads_pairs(headings: Sequence[Cell]) -> bool:
    """Whether a row is certainly the header of a from-to list.

    Loose words such as "Start" and "End" are not enough, because they could be names of plants.
    """
    ends = pair_columns(headings)
    if ends is None:
        return False
    origin, target = ends
    return words.FROM.within(headings[origin]) and words.TO.within(headings[target])


def heads_names(block: Block) -> bool:
    """Whether a block is a list of names, in which a row may hold a name and nothing else.

    Its header is like "Guest", either alone or beside "With 1", "Group" or "Avoid".
    """
    if len(block.rows) < 3:
        return False
    headings = [cell for cell in block.part(columns=slice(50)).row(0) if cell != ""]
    if len(block.columns) == 1:
        return bool(headings) and LISTED.are(headings[0]) and str(headings[0]).isalpha()
    if len(headings) < 2 or VALUE in block.kinds[0] or heads_pairs(headings):
        return False
    return words.PERSON.are(headings[0]) or any(map(_BESIDE_A_NAME.are, headings[1:]))


def _column_of(headings: Sequence[Cell], own: words.Words, opposite: words.Words) -> int | None:
    """Find a heading with an `own` word and no `opposite` word. Prefer one that begins with it."""
    fitting = [
        column
        for column, heading in enumerate(headings[:100])
        if own.within(heading) and (own.are(heading) or not opposite.within(heading))
    ]
    for column in fitting:
        if own.begin(headings[column]):
            return column
    return fitting[0] if fitting else None
