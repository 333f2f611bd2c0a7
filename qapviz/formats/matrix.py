"""Reads a square matrix, with or without labels, totals and blanks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.numerals import Cell, is_name, is_word
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block
from qapviz.formats.tidy import check_even, is_total
from qapviz.labels import Labels, Names, key
from qapviz.tables import MAX_SIZE


@dataclass(frozen=True)
class Square:
    """Values from each label to each. `cells` are where they stand, if that is in a matrix."""

    values: Array
    blank: Array
    labels: Labels | None
    cells: Block | None = None


def read_matrix(block: Block, reading: Reading) -> Square:
    check_even(block)
    top, left = _labelled_sides(block, reading)
    if top or left:
        block = without_named_totals(block, reading)
    else:
        block = _with_blank_lines(block, reading)
    body = block.part(slice(top, None), slice(left, None))
    if not all(body.shape):
        raise InputError(f"{block.name} has labels but no numbers.")
    if max(body.shape) > MAX_SIZE + 1:
        raise InputError(f"{block.name} is {_size(body)}, and the limit is {MAX_SIZE:,} sites.")
    values, blank = body.numbers(reading)
    height, width = _size_without_totals(values, blank)
    if (height, width) != body.shape:
        reading.warn(f"{block.name}: the totals at the table's end were left out.")
        block = block.part(slice(top + height), slice(left + width))
        body, values, blank = (
            body.part(slice(height), slice(width)),
            values[:height, :width],
            blank[:height, :width],
        )

    rows = names_in(block, [(top + r, 0) for r in range(height)]) if left else None
    columns = names_in(block, [(0, left + c) for c in range(width)]) if top else None
    if rows and columns:
        order = _column_order(block, rows, columns)
        if order != sorted(order):
            body, values, blank = body.part(columns=order), values[:, order], blank[:, order]
    elif height != width:
        raise InputError(
            f"{block.name} must be square, but it is {_size(body)}. It may be cut short. If its "
            "first row or column holds numeric labels, set the option labels to true."
        )
    reading.note(
        f"{block.name} is a {_size(body)} matrix {'with' if top or left else 'without'} labels."
    )
    return Square(values, blank, rows or columns, body)


def names_in(block: Block, cells: Sequence[tuple[int, int]]) -> Labels:
    """The names in these cells, which must all differ."""
    first_at: dict[str, tuple[int, int]] = {}
    names = tuple(block.name_at(*cell) for cell in cells)
    for name, cell in zip(names, cells, strict=True):
        if (first := first_at.setdefault(key(name), cell)) != cell:
            other = block.place(*first).removeprefix(f"{block.name}, ")
            block.refuse(*cell, f"the label {name!r} is a duplicate of {other}. Give each its own.")
    return names


def mostly_names(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell != "" and not is_total(cell)]
    return 2 * sum(map(is_name, filled)) > len(filled)


def _labelled_sides(block: Block, reading: Reading) -> tuple[int, int]:
    """Whether the first row, and whether the first column, holds labels."""
    if block.sheet.labelled is not None:
        header, index = block.sheet.labelled
        one_column_more = block.shape[1] == block.shape[0] - header + 1
        return int(header), int(index or (header and one_column_more))
    (corner, *across), (_, *down) = block.row(0), block.column(0)
    ours, theirs = ([key(c) for c in side if not is_total(c)] for side in (across, down))
    distinct = all("" not in side and len(set(side)) == len(side) for side in (ours, theirs))
    alike = distinct and bool(ours) and 2 * len(set(ours) & set(theirs)) > len(ours)
    top, left = mostly_names(across), mostly_names(down)
    if top != left and not alike and corner != "":
        return int(top), int(left)
    if top or left or (alike and any(map(is_word, [*ours, corner])) and key(corner) != "x"):
        return 1, 1
    if is_name(corner) and key(corner) != "x":
        return 1, 1

    # All that could be labels are numbers.
    height, width = block.shape
    if reading.labels is False:
        return 0, 0
    if reading.labels and (alike or height != width):
        return int(height >= width), int(width >= height)
    if corner == "" and "" not in ours + theirs and ours:
        if any(block.cell(i, i) != "" for i in range(1, min(height, width))):
            return 1, 1
        if alike:
            raise InputError(
                f"{block.name} is ambiguous: its first row and column could be numeric labels or "
                "values. Put a word in the corner cell, or set the option labels to true or false."
            )
    counting = [list(map(str, range(first, first + width))) for first in (0, 1)]
    if height == width + 1 and [key(corner), *ours] in counting:
        reading.warn(f"{block.name}: the first row, which counts the columns, was taken as labels.")
        return 1, 0
    return 0, 0


def without_named_totals(block: Block, reading: Reading) -> Block:
    height, width = block.shape
    ends = (block.part(slice(-1, None)), block.part(columns=slice(-1, None)))
    row, column = (
        size > 2 and is_total(end.cell(0, 0)) for size, end in zip(block.shape, ends, strict=True)
    )
    if row or column:
        name = ends[0 if row else 1].cell(0, 0)
        reading.warn(f"{block.name}: {name!r} was left out as totals. If it is a name, change it.")
    return block.part(slice(height - row), slice(width - column))


def _with_blank_lines(block: Block, reading: Reading) -> Block:
    """Without labels, an empty row may be padding, or it may be a plant with no flows."""
    sheet, filled = block.sheet, block.sheet.filled()
    if sheet.labelled is not None:
        return block
    inside = filled[np.ix_(block.rows, block.columns)]
    lines = [
        r
        for r, row in enumerate(sheet.rows)
        if r in block.rows or (not filled[r].any() and (len(row) > 1 or not sheet.delimiter))
    ]
    whole = Block(sheet, lines, range(filled.shape[1]))

    def hollow(square: Block) -> bool:
        return not any(re.search("[1-9]", str(square.cell(i, i))) for i in range(min(square.shape)))

    is_square = block.shape[0] == block.shape[1]
    could_be_whole = (
        whole.shape != block.shape and whole.shape[0] == whole.shape[1] and hollow(whole)
    )
    if could_be_whole and not (is_square and (hollow(block) or (inside.all() and inside.size > 1))):
        reading.warn(f"{block.name}: its empty rows and columns were kept, as part of the matrix.")
        return whole
    gaps = not (inside | np.eye(inside.shape[0], inside.shape[1], dtype=np.bool_)).all()
    if is_square and gaps and (could_be_whole or not hollow(block)):
        raise InputError(
            f"{block.name} is ambiguous: with blank cells and no labels, it is unclear where the "
            "matrix begins and ends. Label its rows and columns, or write out its zeros."
        )
    return block


def _size_without_totals(values: Array, blank: Array) -> tuple[int, int]:
    """Totals with no telling label show by being the sums of the rest."""
    height, width = values.shape
    cells = values.astype(float, copy=False)

    def sums_up(matrix: Array) -> bool:
        return bool(
            matrix[-1].any() and np.allclose(matrix[:-1].sum(axis=0), matrix[-1], rtol=1e-3)
        )

    if height == width + 1 > 2 and sums_up(cells):
        return width, width
    if width == height + 1 > 2 and sums_up(cells.T):
        return height, height
    if height == width > 2 and sums_up(cells[:, :-1]) and sums_up(cells[:-1].T):
        no_corner = blank[-1, -1] and not blank.diagonal().all()
        if no_corner or np.isclose(cells[-1, -1], cells[-1, :-1].sum(), rtol=1e-3):
            return height - 1, width - 1
    return height, width


def _column_order(block: Block, rows: Labels, columns: Labels) -> list[int]:
    across, down = Names("column", columns), Names("row", rows)
    order = [across.named(name, block.place(1 + r, 0)) for r, name in enumerate(rows)]
    for c, name in enumerate(columns):
        if name not in down:
            block.refuse(0, 1 + c, f"the column {name!r} has no row. The table may be cut short.")
    return order


def _size(block: Block) -> str:
    return f"{block.shape[0]:,} x {block.shape[1]:,}"
