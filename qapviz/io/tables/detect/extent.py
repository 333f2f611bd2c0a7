"""Decides where a matrix without labels begins and ends."""

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import is_hollow, triangle
from qapviz.model import InputError


def with_blank_lines(table: FoundTable, reading: Reading) -> Block:
    """Return an unlabelled matrix, with its empty rows and columns if they belong to it.

    An empty row may be padding, or it may be a plant with no flows. It is kept if that gives a
    square with an empty diagonal, and the block is not a plausible matrix without it.
    """
    block = table.block
    if table.sheet.labelled is not None:
        return block
    whole = _padded(table)
    could_be_whole = (
        whole.shape != block.shape and len(whole.rows) == len(whole.columns) and is_hollow(whole)
    )

    filled = block.kinds != BLANK
    is_square = len(block.rows) == len(block.columns)
    is_plausible = is_square and (is_hollow(block) or (filled.all() and filled.size > 1))
    if could_be_whole and not is_plausible:
        reading.warn(f"{block.name}: its empty rows and columns were kept as part of the matrix.")
        return whole

    has_gaps = not (filled | np.eye(*filled.shape, dtype=np.bool_)).all()
    if is_square and has_gaps:
        # Three cells of a 2 x 2 block form a triangle too easily, unless the first line is short.
        could_be_triangle = len(filled) > 2 or len(table.sheet.rows[block.rows[0]]) == 1
        is_triangle = could_be_triangle and triangle(filled) is not None
        if could_be_whole or not (is_hollow(block) or is_triangle):
            raise _unclear_extent(block)
    if could_be_whole and not filled.all() and not _shares_diagonal(block, whole):
        raise _unclear_extent(block)
    return block


def _shares_diagonal(block: Block, whole: Block) -> bool:
    """Whether a block has the same rows of a larger square as it has columns."""
    rows = [whole.rows.index(row) for row in block.rows]
    columns = [whole.columns.index(column) for column in block.columns]
    return rows == columns


def _unclear_extent(block: Block) -> InputError:
    return InputError(
        f"{block.name} is ambiguous: with blank cells and no labels, it is unclear where "
        "the matrix begins and ends. Label its rows and columns, or write out its zeros."
    )


def _padded(table: FoundTable) -> Block:
    """Return a table with the empty rows and columns of its extent.

    In a text file, an empty line counts as a row only if it has delimiters.
    """
    extent = table.extent
    sheet = table.sheet
    own_rows = set(table.block.rows)
    kept = []
    for index, row in enumerate(extent.rows):
        is_bare_line = sheet.delimiter is not None and len(sheet.rows[row]) < 2
        if row in own_rows or not (is_bare_line or extent.kinds[index].any()):
            kept.append(index)
    return extent.part(kept)
