"""Reads a square, rectangular or triangular matrix of flows or distances, labelled or not."""

from collections.abc import Sequence

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import is_hollow, triangle, without_direction
from qapviz.io.tables.interpret.amounts import Amounts, is_rated, read_amounts, read_ratings
from qapviz.io.tables.interpret.direction import directed, find_evidence
from qapviz.io.tables.interpret.edges import (
    Edges,
    check_even,
    find_edges,
    size_without_totals,
    without_margins,
)
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.interpret.sides import Sides
from qapviz.io.tables.interpret.square import Square
from qapviz.io.tables.values import DASHES
from qapviz.model import InputError, label, listing
from qapviz.model.matrix import MAX_SIZE

NOTHING = ("", 0, *DASHES)


def read_matrix(table: FoundTable, role: str, reading: Reading) -> Square:
    """Read a matrix into a square whose rows are "from" and whose columns are "to"."""
    block = table.block
    edges = find_edges(block, reading)
    top, left, row, column = edges
    if top or left:
        block = without_margins(block, edges, reading)
    check_even(block)
    if not top and not left:
        block = _with_blank_lines(table, reading)
    if top >= len(block.rows) or left >= len(block.columns):
        raise InputError(f"{block.name} has labels but no numbers.")

    body = block.part(slice(top, None), slice(left, None))
    if max(body.shape) > MAX_SIZE + 1:
        raise InputError(f"{block.name} is {_size(body)}, and the limit is {MAX_SIZE:,} sites.")
    units = {unit for unit in table.units.values() if unit}
    if len(units) > 1:
        raise InputError(f"{table.place} has columns in {listing(sorted(units))}. Use one unit.")

    side_cells = block.column(column)[top:] if left else []
    top_cells = block.row(row)[left:] if top else []
    down, side_prefix = without_direction([label(cell) for cell in side_cells])
    across, top_prefix = without_direction([label(cell) for cell in top_cells])
    corner = " ".join(block.part(slice(top), slice(left)).text(r) for r in range(top)).strip()
    evidence = find_evidence(table, corner, side_prefix, top_prefix)

    if top and left:
        is_whole = evidence is not None or table.picked
        sides = Sides(block, edges, tuple(down), tuple(across), is_whole)
        square = _labelled(block, edges, sides, role, reading)
    else:
        square = _positional(block, edges, role, reading)
    return directed(square, block.name, role, evidence, reading)


def _amounts(
    body: Block, role: str, diagonal: Sequence[int], lone: tuple[bool, bool], reading: Reading
) -> Amounts:
    """Read the body's values, without a last row or column that is the sum of the others."""
    rows = set(body.rows)
    columns = set(body.columns)
    merged = (owner for (r, c), owner in body.sheet.merged.items() if r in rows and c in columns)
    if role == "flow" and any(body.sheet.cell(*owner) not in NOTHING for owner in merged):
        reading.warn(f"{body.name}: a merged amount was counted for each of its cells.")
    if role == "flow" and is_rated(body, reading):
        return read_ratings(body, reading, diagonal)

    values, blank = read_amounts(body, reading, diagonal if len(body.columns) > 1 else ())
    height, width = size_without_totals(values, blank, lone)
    if (height, width) != body.shape:
        reading.warn(f"{body.name}: the totals at the table's end were left out.")
    return Amounts(values[:height, :width], blank[:height, :width])


def _positional(block: Block, edges: Edges, role: str, reading: Reading) -> Square:
    """Read a matrix with labels on at most one side, in which row i corresponds to column i."""
    top, left, *_ = edges
    body = block.part(slice(top, None), slice(left, None))
    height, width = body.shape
    half = triangle(body.kinds != BLANK) if body.sheet.labelled is None else None
    diagonal = [0] * height if half == "left" else range(height)
    values, blank = _amounts(body, role, diagonal, (height > width, width > height), reading)
    if values.shape[0] != values.shape[1]:
        raise InputError(
            f"{block.name} must be square, but it is {_size(body)}. It may be cut short. If its "
            "first row or column holds numeric labels, set the option labels to true."
        )

    labels = None
    if left:
        labels = names_in(block, [(row, 0) for row in range(len(values))])
    elif top:
        labels = names_in(block, [(0, column) for column in range(len(values))])
    if half == "left":
        values, blank = _right_aligned(Amounts(values, blank))
    if half and not labels and values.diagonal().any():
        reading.warn(f"{block.name} was read as a triangle without its diagonal.")
        padding = ((1, 0), (0, 1)) if half == "lower" else ((0, 1), (1, 0))
        values = np.pad(values, padding)
        blank = np.pad(blank, padding, constant_values=True)

    form = "a triangle" if half else f"a {len(values):,} x {len(values):,} matrix"
    form += " with labels" if labels else " without labels"
    return Square(values, blank, labels, form, cells=None if half else body)


def _right_aligned(amounts: Amounts) -> Amounts:
    """Shift row i right by i cells, for an upper triangle that was typed from the left margin."""
    values = np.array([np.roll(row, shift) for shift, row in enumerate(amounts.values)])
    blank = np.array([np.roll(row, shift) for shift, row in enumerate(amounts.blank)])
    return Amounts(values, blank)


def _labelled(block: Block, edges: Edges, sides: Sides, role: str, reading: Reading) -> Square:
    """Read a matrix whose rows and columns are matched by label. Either side may lack some."""
    body = block.part(slice(edges.top, None), slice(edges.left, None))
    is_left_aligned = _is_left_aligned_triangle(body)
    diagonal = [0] * len(body.rows) if is_left_aligned else sides.diagonal
    amounts = _amounts(body, role, diagonal, sides.last_are_alone, reading)
    if is_left_aligned:
        if amounts.values[:, 0].any():
            raise InputError(f"{block.name} is ambiguous. Put each value under its column's label.")
        amounts = _right_aligned(amounts)
    height, width = amounts.values.shape
    sides = sides.checked(amounts.values, role, reading)

    size = len(sides.names)
    rows, columns = sides.places
    values, blank = amounts
    cells = body if height == width == size and not is_left_aligned else None
    if rows != columns or height < size:  # Put the rows and the columns in the order of the names.
        values = np.zeros((size, size), amounts.values.dtype)
        blank = np.ones((size, size), bool)
        values[np.ix_(rows, columns)] = amounts.values
        blank[np.ix_(rows, columns)] = amounts.blank
        if cells:
            cells = cells.part(np.argsort(rows).tolist(), np.argsort(columns).tolist())

    labels, aliases = sides.labels_and_aliases()
    form = f"a {height:,} x {width:,} matrix with labels"
    return Square(values, blank, labels, form, aliases=aliases, cells=cells)


def _is_left_aligned_triangle(body: Block) -> bool:
    """Whether each row of a text file is one cell shorter than the row above, down to one cell."""
    lengths = [len(body.sheet.rows[row]) - body.columns[0] for row in body.rows]
    stairs = lengths == list(range(len(body.columns), 0, -1))
    return body.sheet.delimiter is not None and len(lengths) > 2 and stairs


def _with_blank_lines(table: FoundTable, reading: Reading) -> Block:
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


def _size(block: Block) -> str:
    return f"{block.shape[0]:,} x {block.shape[1]:,}"
