"""Recognises a floor plan that is drawn in cells, and tells it from its titles and its legend."""

import re
from pathlib import PurePath

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, WALL_MARK, WORD, Block, Sheet
from qapviz.io.tables.values import Cell
from qapviz.model import Array

FLOOR_PLAN = words.Words("floor ?plans?|grundriss")
FEWEST_WALLS = 6
_LEGEND = FLOOR_PLAN | words.Words("legend|key|scale|walls?|aisles?|blank")
_COORDINATE = words.Words(r"(?:x|y|east|north|lat|latitude|lon|longitude)(?: \w+)?")


def has_drawing(sheet: Sheet) -> bool:
    """Whether a sheet has walls in both directions, or is called "Floor plan" and is no list."""
    if sheet.labelled is not None or not sheet.kinds.any():
        return False
    name = sheet.title or PurePath(sheet.file).stem
    if FLOOR_PLAN.within(name) and not (words.FLOW | words.DISTANCE).within(name):
        return _walls(sheet).sum() >= FEWEST_WALLS or not _has_header(sheet.whole.filled())
    if (
        sum(row.count(WALL_MARK) for row in sheet.rows[:500] if isinstance(row, list))
        < FEWEST_WALLS
    ):
        return False
    walls = _walls(sheet)
    across = walls[:, :-2] & walls[:, 1:-1] & walls[:, 2:]
    down = walls[:-2] & walls[1:-1] & walls[2:]
    if not (across.any() and down.any()):
        return False
    box = _box(sheet, _joined(walls))
    has_sites = np.count_nonzero((box.kinds != BLANK) & ~box.of(walls)) > 1
    return (has_sites and _is_closed(box.of(walls))) or not _has_header(sheet.whole.filled())


def _has_header(block: Block) -> bool:
    """Whether one of the first rows has headings such as "Room" and "x", side by side."""
    for row in range(min(len(block.rows), 4)):
        cells = [cell for cell in block.row(row)[:20] if not re.search(r"\d", str(cell))]
        if sum((words.HEADING | _COORDINATE).are(cell) for cell in cells) > 1:
            return True
    return False


def drawing_on(sheet: Sheet) -> Block:
    """The rectangle of a sheet that is the plan, with its empty rows and columns.

    If walls go around the sites, it ends at those. Otherwise it has all cells but the remarks.
    """
    walls = _walls(sheet)
    remarks = _remarks(sheet)
    drawn = _shown(sheet) & ~remarks
    if _joined(walls).any():
        box = _box(sheet, _joined(walls))
        names = drawn & ~walls
        is_most = 2 * box.of(names).sum() > names.sum()
        if _is_closed(box.of(walls)) and (is_most or _is_sealed(box.of(_shown(sheet)))):
            return box
    if not drawn.any() or (sheet.title is None and not remarks.any()):
        return sheet.whole  # A text file or a list has its blank cells written out.
    return _box(sheet, drawn)


def is_remark(cell: Cell) -> bool:
    """Whether a cell reads like a title or a legend, rather than like the name of a site."""
    text = str(cell)
    return _LEGEND.within(text) or "=" in text or text.endswith(":") or len(text.split()) > 3


def _remarks(sheet: Sheet) -> Array:
    """Which cells are remarks. In a legend, that includes the mark before its meaning."""
    remarks = np.zeros(sheet.kinds.shape, bool)
    for row, column in np.argwhere(sheet.kinds == WORD).tolist():
        if is_remark(sheet.cell(row, column)):
            remarks[row, column] = True
            if column and _LEGEND.are(sheet.cell(row, column)):
                remarks[row, column - 1] = True
    for covered, corner in sheet.merged.items():
        remarks[covered] = remarks[corner]
    return remarks


def _shown(sheet: Sheet) -> Array:
    """Which cells show something, also as part of a merged cell."""
    shown: Array = sheet.kinds != BLANK
    for covered, corner in sheet.merged.items():
        shown[covered] = shown[corner]
    return shown


def _walls(sheet: Sheet) -> Array:
    walls = np.zeros(sheet.kinds.shape, bool)
    for row, column in np.argwhere(sheet.kinds == WORD).tolist():
        walls[row, column] = str(sheet.cell(row, column)).strip() == WALL_MARK
    for covered, corner in sheet.merged.items():
        walls[covered] = walls[corner]
    return walls


def _joined(walls: Array) -> Array:
    """The walls that touch another. The mark in a legend does not."""
    padded = np.pad(walls, 1)
    joined: Array = walls & (
        padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]
    )
    return joined


def _box(sheet: Sheet, marked: Array) -> Block:
    """The smallest rectangle around the marked cells."""
    rows, columns = marked.nonzero()
    return Block(sheet, range(rows.min(), rows.max() + 1), range(columns.min(), columns.max() + 1))


def _sides(cells: Array) -> tuple[Array, ...]:
    return cells[0], cells[-1], cells[:, 0], cells[:, -1]


def _is_closed(walls: Array) -> bool:
    """Whether a stretch of wall runs along each side of a rectangle."""
    return min(walls.shape) > 2 and all((side[1:] & side[:-1]).any() for side in _sides(walls))


def _is_sealed(shown: Array) -> bool:
    """Whether no aisle leads out of a rectangle."""
    return all(side.all() for side in _sides(shown))


def around(drawing: Block) -> list[Block]:
    """The filled cells above, below, left and right of a plan."""
    whole = drawing.sheet.whole
    top = min(drawing.rows)
    bottom = max(drawing.rows) + 1
    left = min(drawing.columns)
    right = max(drawing.columns) + 1
    parts = (
        whole.part(slice(top), slice(right)),
        whole.part(slice(bottom, None), slice(right)),
        whole.part(slice(top, bottom), slice(left)),
        whole.part(columns=slice(right, None)),
    )
    return [part.filled() for part in parts if part.kinds.any()]
