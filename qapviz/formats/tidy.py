"""Finds the table on a sheet, among titles, footnotes, totals and empty rows and columns."""

import re
from collections import Counter

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.numerals import Cell, is_name
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block, Sheet
from qapviz.labels import key
from qapviz.text import count

_TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sums?|summe|gesamt|totale|totaal|somme|suma|all|\u03c3|\u2211)"
    r"( (in|out|from|to|flows?))?:?"
)


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(key(cell)))


def find_table(sheet: Sheet, reading: Reading) -> Block:
    filled = sheet.filled()
    rows = np.flatnonzero(filled.any(axis=1)).tolist()
    if not rows:
        raise InputError(f"{sheet.name} is empty.")
    if sheet.labelled is not None:
        return Block(sheet, range(filled.shape[0]), range(filled.shape[1]))

    def skip(row: int, what: str) -> None:
        cells = _cells(sheet, filled, row)
        tell = reading.note if len(cells) == 1 else reading.warn
        tell(f"{sheet.name}: row {row + 1}, {str(cells[0])[:40]!r}, was passed over as a {what}.")

    while len(rows) > 1 and _is_title(sheet, filled, rows):
        skip(rows.pop(0), "title")
    for _ in range(_footnotes(sheet, filled, rows)):
        skip(rows.pop(), "footnote")
    if _lacks_corner(sheet, rows):
        sheet.rows[rows[0]] = ["", *_cells(sheet, filled, rows[0])]
        filled = sheet.filled()
    columns = np.flatnonzero(filled[rows].any(axis=0)).tolist()
    beside = np.flatnonzero(filled[rows, columns[0]])  # a lone "From" beside a matrix's labels
    if (
        len(columns) > 3
        and len(beside) == 1
        and key(sheet.cell(rows[beside[0]], columns[0])) == "from"
    ):
        del columns[0]
    return Block(sheet, rows, columns)


def without_total_row(block: Block, reading: Reading) -> Block:
    """A list without the row of totals at its end."""
    if (
        block.shape[0] > 1
        and is_total(block.cell(-1, 0))
        and not is_name(block.cell(-1, min(1, block.shape[1] - 1)))
    ):
        reading.warn(f"{block.place(-1, 0)}: the row of totals was left out.")
        return block.part(slice(-1))
    return block


def check_even(block: Block) -> None:
    """Refuse a text file whose rows differ in length, unless they form a triangle."""
    if block.sheet.delimiter is None:
        return
    needed = block.columns[-1] + 1
    lengths = [min(len(block.sheet.rows[row]), needed) for row in block.rows]
    stairs = (
        len(lengths) > 2
        and set(np.diff(lengths[1:])) == {1}
        and lengths[0] in (needed, lengths[1] - 1)
    )
    if min(lengths) == needed or stairs:
        return
    usual = Counter(lengths).most_common(1)[0][0] if len(set(lengths)) > 1 else needed
    row = next(row for row, length in enumerate(lengths) if length != usual)
    cut = row == len(lengths) - 1 and lengths[row] < usual
    cause = "The file may be cut short." if cut else "Look for a missing or stray separator."
    raise InputError(
        f"{block.name}, row {block.rows[row] + 1}: the table is ragged. This row has "
        f"{count(lengths[row], 'cell')}, and should have {usual:,}. {cause}"
    )


def _cells(sheet: Sheet, filled: Array, row: int) -> list[Cell]:
    return [sheet.cell(row, column) for column in np.flatnonzero(filled[row]).tolist()]


def _is_title(sheet: Sheet, filled: Array, rows: list[int]) -> bool:
    """A comment, or a few words that do not reach across the table below them."""
    cells = _cells(sheet, filled, rows[0])
    if str(cells[0]).startswith("# ") or (len(cells) == 1 and str(cells[0]).startswith("#")):
        return True
    below = np.flatnonzero(filled[rows[1:]].any(axis=0))
    if not is_name(cells[0]) or (sheet.delimiter == " " and _lacks_corner(sheet, rows)):
        return False
    if sheet.delimiter == " ":  # its words are cells, so it can be of any width
        return all(map(is_name, cells)) and len(cells) != len(below)
    apart = rows[1] > rows[0] + 1
    most = max(1, len(below) - 2 if apart else min(2, len(below) - 1))
    return not filled[rows[0], below[-1]] and len(cells) <= most and not _lacks_corner(sheet, rows)


def _footnotes(sheet: Sheet, filled: Array, rows: list[int]) -> int:
    """How many last rows are lone remarks. A lone name is a row with blanks, or one cut short."""
    header = set(map(key, _cells(sheet, filled, rows[0])))
    found = 0
    for back in range(1, len(rows) - 1):
        cells = _cells(sheet, filled, rows[-back])
        if len(cells) > 1 or not is_name(cells[0]) or key(cells[0]) in header:
            break
        if rows[-back] > rows[-back - 1] + 1 or re.search("^[#*(]|: ", str(cells[0])):
            found = back
    return found


def _lacks_corner(sheet: Sheet, rows: list[int]) -> bool:
    """Whether the header starts right above the rows' labels, as R and `print` write it."""
    size = len(sheet.rows[rows[0]])
    if size != len(rows) - 1 or size + 1 != len(sheet.rows[rows[1]]):
        return False
    header = {key(sheet.cell(rows[0], column)) for column in range(size)}
    return header == {key(sheet.cell(row, 0)) for row in rows[1:]}
