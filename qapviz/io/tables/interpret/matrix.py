"""Reads a matrix of flows or distances: square, rectangular or triangular, with labels or none."""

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
    if len(units := {unit for unit in table.units.values() if unit}) > 1:
        raise InputError(f"{table.place} has columns in {listing(sorted(units))}. Use one unit.")

    down, from_side = without_direction([label(c) for c in block.column(column)[top:] if left])
    across, from_top = without_direction([label(c) for c in block.row(row)[left:] if top])
    corner = " ".join(block.part(slice(top), slice(left)).text(r) for r in range(top)).strip()
    evidence = find_evidence(table, corner, from_side, from_top)

    if top and left:
        sides = Sides(
            block, edges, tuple(down), tuple(across), is_whole=bool(evidence) or table.picked
        )
        square = _labelled(block, edges, sides, role, reading)
    else:
        square = _positional(block, edges, role, reading)
    return directed(square, block.name, role, evidence, reading)


def _amounts(
    body: Block, role: str, diagonal: Sequence[int], lone: tuple[bool, bool], reading: Reading
) -> Amounts:
    """The body's values, without a last row or column that adds up the others."""
    rows = set(body.rows)
    columns = set(body.columns)
    covering = (by for (r, c), by in body.sheet.merged.items() if r in rows and c in columns)
    if role == "flow" and any(body.sheet.cell(*each) not in NOTHING for each in covering):
        reading.warn(f"{body.name}: a merged amount was counted for each of its cells.")
    if role == "flow" and is_rated(body, reading):
        return read_ratings(body, reading, diagonal)
    values, blank = read_amounts(body, reading, diagonal if len(body.columns) > 1 else ())
    height, width = size_without_totals(values, blank, lone)
    if (height, width) != body.shape:
        reading.warn(f"{body.name}: the totals at the table's end were left out.")
    return Amounts(values[:height, :width], blank[:height, :width])


def _positional(block: Block, edges: Edges, role: str, reading: Reading) -> Square:
    """A matrix with labels on one side at most, so that row i goes with column i."""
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
    cells = [(top + i, 0) if left else (0, i) for i in range(len(values))]
    labels = names_in(block, cells) if top or left else None
    if half == "left":
        values, blank = _right_aligned(Amounts(values, blank))
    if half and not labels and values.diagonal().any():
        reading.warn(f"{block.name} was taken as a triangle without its diagonal.")
        padding = ((1, 0), (0, 1)) if half == "lower" else ((0, 1), (1, 0))
        values = np.pad(values, padding)
        blank = np.pad(blank, padding, constant_values=True)
    form = f"a {'triangle' if half else f'{len(values):,} x {len(values):,} matrix'}"
    form += " with labels" if labels else " without labels"
    return Square(values, blank, labels, form, cells=None if half else body)


def _right_aligned(amounts: Amounts) -> Amounts:
    """An upper triangle whose rows were typed from the left margin."""
    shifts = range(len(amounts.blank))
    values, blank = (np.array(list(map(np.roll, each, shifts))) for each in amounts)
    return Amounts(values, blank)


def _labelled(block: Block, edges: Edges, sides: Sides, role: str, reading: Reading) -> Square:
    """A matrix whose rows and columns are matched by their labels, of which each may lack some."""
    top, left, *_ = edges
    body = block.part(slice(top, None), slice(left, None))
    typed = _is_typed_triangle(body)
    diagonal = [0] * len(body.rows) if typed else sides.diagonal
    amounts = _amounts(body, role, diagonal, sides.last_are_alone, reading)
    if typed and amounts.values[:, 0].any():
        raise InputError(f"{block.name} is ambiguous. Put each value under its column's label.")
    values, blank = _right_aligned(amounts) if typed else amounts
    height, width = values.shape
    sides = sides.checked(values, role, reading)

    size = len(sides.names)
    at = sides.places
    cells = None if typed or not height == width == size else body
    if at[0] != at[1] or height < size:
        found = values, blank
        values = np.zeros((size, size), values.dtype)
        blank = np.ones((size, size), bool)
        values[np.ix_(*at)], blank[np.ix_(*at)] = found
        cells = cells and cells.part(np.argsort(at[0]).tolist(), np.argsort(at[1]).tolist())
    labels, aliases = sides.labels_and_aliases()
    form = f"a {height:,} x {width:,} matrix with labels"
    return Square(values, blank, labels, form, aliases=aliases, cells=cells)


def _is_typed_triangle(body: Block) -> bool:
    """Whether each row of a text file begins at its own column, not at the first."""
    lengths = [len(body.sheet.rows[row]) - body.columns[0] for row in body.rows]
    stairs = lengths == list(range(len(body.columns), 0, -1))
    return body.sheet.delimiter is not None and len(lengths) > 2 and stairs


def _with_blank_lines(table: FoundTable, reading: Reading) -> Block:
    """Without labels, an empty row may be padding, or it may be a plant with no flows."""
    block = table.block
    extent = table.extent
    sheet = table.sheet
    if sheet.labelled is not None:
        return block
    inside = block.kinds != BLANK
    own = set(block.rows)
    lines = [
        index
        for index, r in enumerate(extent.rows)
        if r in own
        or not (extent.kinds[index].any() or (sheet.delimiter and len(sheet.rows[r]) < 2))
    ]
    whole = extent.part(lines)
    is_square = block.shape[0] == block.shape[1]
    could_be_whole = (
        whole.shape != block.shape and whole.shape[0] == whole.shape[1] and is_hollow(whole)
    )
    if could_be_whole and not (
        is_square and (is_hollow(block) or (inside.all() and inside.size > 1))
    ):
        reading.warn(f"{block.name}: its empty rows and columns were kept, as part of the matrix.")
        return whole
    gaps = not (inside | np.eye(*inside.shape, dtype=np.bool_)).all()
    if is_square and gaps and (could_be_whole or not is_hollow(block)):
        half = triangle(inside) if len(inside) > 2 or len(sheet.rows[block.rows[0]]) == 1 else None
        if could_be_whole or not half:
            raise InputError(
                f"{block.name} is ambiguous: with blank cells and no labels, it is unclear where "
                "the matrix begins and ends. Label its rows and columns, or write out its zeros."
            )
    return block


def _size(block: Block) -> str:
    return f"{block.shape[0]:,} x {block.shape[1]:,}"
