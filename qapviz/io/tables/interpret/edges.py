"""A matrix's edges: which rows and columns hold its labels, and which only totals or remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find.shapes import corner_of, counts_up, label_keys, mostly_words, triangle
from qapviz.io.tables.interpret.amounts import CROSSED_OUT, is_rated, rating_of, read_amounts
from qapviz.io.tables.values import Cell, is_name, is_word
from qapviz.model import Array, InputError, count, key, label

_SIZE = (
    r"(area|size|width|depth|length|capacity|seats|desks|staff|headcount)"
    r"( ?[(\[].*| (m2|sq\W?m|sq\W?ft))?"
)


class Edges(NamedTuple):
    """How many first rows and columns are labels, and which of each are matched with the other."""

    top: int
    left: int
    row: int = 0
    column: int = 0


def find_edges(block: Block, reading: Reading) -> Edges:
    if block.sheet.labelled is not None:
        header, index = block.sheet.labelled
        if header and (corner := corner_of(block)) and corner[0] == 0 < corner[1]:
            return _widened(block, corner, reading)
        named = header and not index and mostly_words(block.kinds[1:, 0])
        one_column_more = block.shape[1] == block.shape[0] - header + 1
        return Edges(int(header), int(index or named or (header and one_column_more)))
    if (corner := corner_of(block)) and _are_labels(block, *corner, reading):
        return _widened(block, corner, reading)
    edges = block.part(slice(1)), block.part(columns=[0])
    if min(block.shape) > 1 and all(is_rated(edge, reading) for edge in edges):
        return Edges(0, 0)
    top, left = _first_lines(block, reading)
    return _widened(block, (0, 0), reading) if top and left else Edges(top, left)


def _are_labels(block: Block, row: int, column: int, reading: Reading) -> bool:
    """The edges of any symmetric matrix agree, so numbers need more to count as labels."""
    corner = block.cell(row, column)
    first = block.cell(0, 0)
    if mostly_words(block.kinds[row + 1 :, column]) or (is_name(corner) and key(corner) != "x"):
        return True
    if (row, column) == (0, 0):
        return mostly_words(block.kinds[1:, 1]) and block.kinds[0, 1] != VALUE
    others = block.kinds[row + 1 :, 0] if column else block.kinds[0, 1:]
    if not mostly_words(others):
        return False
    headed = any(each.within(first) for each in (words.PLANT, words.SITE, words.NAME, words.FROM))
    if corner == "" and (first == "" or headed or block.shown(row, column) != ""):
        return True
    if corner != "" or not counts_up([0, *block.row(row)[column + 1 :]]) or block.shape[1] < 5:
        return False
    if reading.labels is None:
        _ask_labels(block)
    return reading.labels


def _widened(block: Block, corner: tuple[int, int], reading: Reading) -> Edges:
    """A second row or column of labels may follow the first, with names beside codes."""
    row, column = corner
    down = set(label_keys(block.column(column)[row + 1 :]))
    across = set(label_keys(block.row(row)[column + 1 :]))

    def is_second(cells: list[Cell], head: Cell, others: set[str]) -> bool:
        names = [c for c in cells if is_name(c) and not rating_of(c, reading)]
        named = len(names) > 1 and 3 * len(names) > 2 * len(cells)
        numbered = (
            len(cells) > 2
            and counts_up([0, *cells[cells[0] == "" :]])
            and (head == "" or words.IDENTIFIER.are(head))
        )
        return key(head) not in others and (named or numbered)

    top = row + 1
    left = column + 1
    while left < min(3, block.shape[1] - 1):
        if not is_second(block.part(slice(top, 200)).column(left), block.cell(row, left), down):
            break
        left += 1
    if top == 1 < block.shape[0] - 1:
        top += is_second(block.part(columns=slice(left, 200)).row(1), block.cell(1, column), across)
    return Edges(top, left, row, column)


def _first_lines(block: Block, reading: Reading) -> tuple[int, int]:
    """Whether the first row, and whether the first column, holds labels."""
    corner, *across = block.row(0)
    _, *down = block.column(0)
    ours, theirs = ([key(c) for c in side if not words.is_total(c)] for side in (across, down))
    distinct = all("" not in side and len(set(side)) == len(side) for side in (ours, theirs))
    alike = distinct and bool(ours) and 2 * len(set(ours) & set(theirs)) > len(ours)
    top = _mostly_names(across)
    left = _mostly_names(down)
    height, width = block.shape
    numbered = counts_up(ours if left else theirs) and height == width > 2
    if top != left and not alike and corner != "" and not numbered:
        return int(top), int(left)
    if (
        top
        or left
        or (alike and any(map(is_word, ours)))
        or (is_name(corner) and key(corner) != "x")
    ):
        return 1, 1

    # All that could be labels are numbers.
    if reading.labels is False:
        return 0, 0
    if alike and (reading.labels or any(map(words.is_total, (*across, *down)))):
        return 1, 1
    if reading.labels and height != width:
        return int(height >= width), int(width >= height)
    diagonal = [block.cell(i, i) for i in range(1, min(height, width))]
    if corner == "" and "" not in ours + theirs and ours:
        if any(cell != "" for cell in diagonal):
            return 1, 1
        if alike:
            _ask_labels(block)
    if alike and key(corner) == "x" and not any(cell in CROSSED_OUT for cell in diagonal):
        return 1, 1
    if ours == theirs and distinct and len(ours) > 2:
        _doubt_numeric_edges(block, reading)
    if height == width + 1 and key(corner) in ("0", "1") and counts_up([corner, *ours]):
        reading.warn(f"{block.name}: the first row, which counts the columns, was taken as labels.")
        return 1, 0
    if width == height + 1 > 3 and key(corner) in ("0", "1") and counts_up([corner, *theirs]):
        reading.warn(f"{block.name}: the first column, which counts the rows, was taken as labels.")
        return 0, 1
    return 0, 0


def _mostly_names(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != "" and not words.is_total(cell)]
    return 2 * sum(map(is_name, filled)) > len(filled)


def _doubt_numeric_edges(block: Block, reading: Reading) -> None:
    """Equal edges are no surprise in a symmetric matrix, nor 0, 1, 2, 3 among true distances."""
    values = read_amounts(block, reading, range(len(block.rows))).values.astype(float)
    edge = values[0, 1:]
    inner = values[1:, 1:]
    counting = counts_up(block.row(0)[1:])
    if (edge % 1).any():
        return
    if not (inner == inner.T).all():
        if counting or len(edge) > 3:
            _ask_labels(block)
    elif counting:
        if (inner > edge[:, None] + edge).any() or (inner < edge[:, None] - edge).any():
            _ask_labels(block)
        reading.warn(
            f"{block.name}: its first row and column count up, and were taken as values. "
            "If they are labels, set the option labels to true."
        )


def _ask_labels(block: Block) -> NoReturn:
    raise Question(
        f"{block.name}, {block.range} is ambiguous: its first row and column could be numeric "
        "labels or values. A word in the corner cell settles that, and so does the option labels.",
        {"labels": True},
        {"labels": False},
    )


def without_margins(block: Block, edges: Edges, reading: Reading) -> Block:
    """Without the rows and columns whose labels or text show that they are no plants or sites."""
    top, left, row, column = edges
    headers = block.row(row) if top else [""] * len(block.columns)
    labels = block.column(column) if left else [""] * len(block.rows)
    rated = is_rated(block.part(slice(top, None), slice(left, None)), reading)

    def kept(
        names: Sequence[Cell], first: int, kinds: Array, opposite: Sequence[Cell]
    ) -> list[int]:
        """The lines along one axis. `opposite` are the labels of the other."""
        others = set(label_keys(opposite))
        lines = list[int]()
        for line in reversed(range(first, len(names))):
            name = label(names[line])
            cells = kinds[line]
            last = not lines and line > first
            alone = key(name) not in others
            is_text = last and WORD in cells and VALUE not in cells and not rated and len(cells) > 1
            if name == "(blank)" and not cells.any():  # as a pivot table has it
                reading.note(f"{block.name}: {name!r} was left out, as it is empty.")
            elif not (last or (alone and len(others) > 1)):
                lines.append(line)
            elif words.is_total(name) and len(cells) > 1:
                reading.warn(
                    f"{block.name}: {name!r} was left out as totals. If it is a name, change it."
                )
            elif alone and (words.REMARK.are(name) or (is_text and top and not name)):
                reading.note(f"{block.name}: the remarks beside the matrix were left out.")
            elif alone and ((is_text and top and left) or (len(others) > 1 and _is_property(name))):
                reading.warn(
                    f"{block.name}: {name[:40]!r} was left out, as it is no plant or site."
                )
            else:
                lines.append(line)
        return [*range(first), *reversed(lines)]

    rows = kept(labels, top, block.kinds[:, left:], headers[left:]) if left else slice(None)
    return block.part(rows, kept(headers, left, block.kinds[top:].T, labels[top:]))


def _is_property(name: str) -> bool:
    """Whether a label is like "Average" or "Area (m2)", and not like "Area B" or "Waiting area"."""
    return words.STATISTIC.begin(name) or bool(re.fullmatch(_SIZE, key(name)))


def size_without_totals(values: Array, blank: Array, lone: tuple[bool, bool]) -> tuple[int, int]:
    """Totals with no telling label show by being the sums of the rest.

    `lone` says whether the last row, and the last column, has no counterpart on the other side.
    """
    height, width = values.shape
    cells = values.astype(float, copy=False)

    def sums_up(matrix: Array, least: int = 1) -> bool:
        return bool(
            np.count_nonzero(matrix[-1]) >= least
            and np.allclose(matrix[:-1].sum(axis=0), matrix[-1], rtol=1e-3, atol=0)
        )

    if height == width > 2 and sums_up(cells[:, :-1]) and sums_up(cells[:-1].T):
        no_corner = blank[-1, -1] and not blank.diagonal().all()
        if no_corner or np.isclose(cells[-1, -1], cells[-1, :-1].sum(), rtol=1e-3, atol=0):
            return height - 1, width - 1
    row = lone[0] and height > 2 and sums_up(cells[:, : width - lone[1]], 1 + (height != width + 1))
    column = lone[1] and width > 2 and sums_up(cells[: height - row].T, 1 + (width != height + 1))
    return height - row, width - column


def check_even(block: Block) -> None:
    """Refuse a text file whose rows differ in length, unless they form a triangle."""
    if block.sheet.delimiter is None:
        return
    needed = max(block.columns) + 1
    lengths = [min(len(block.sheet.rows[row]), needed) for row in block.rows]
    steps = set(np.diff(lengths[1:]).tolist())
    rising = steps == {1} and lengths[0] in (needed, lengths[1] - 1)
    falling = steps == {-1} and lengths[0] == needed and lengths[-1] <= 2 < len(lengths) - 1
    if min(lengths) == needed or rising or falling or triangle(block.kinds != BLANK):
        return
    usual = Counter(lengths).most_common(1)[0][0] if len(set(lengths)) > 1 else needed
    row = next(row for row, length in enumerate(lengths) if length != usual)
    cut = row == len(lengths) - 1 and lengths[row] < usual
    cause = "The file may be cut short." if cut else "Look for a missing or stray separator."
    raise InputError(
        f"{block.name}, row {block.rows[row] + 1}: the table is ragged. This row has "
        f"{count(lengths[row], 'cell')}, and should have {usual:,}. {cause}"
    )
