"""Reads a floor plan from text or from Python. Every blank is kept, and # is a cell."""

import csv
import re
from io import StringIO
from typing import Any

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Sheet, check_extent, column_letters
from qapviz.io.tables.read.structured import is_frame
from qapviz.io.tables.values import as_cell
from qapviz.model import InputError
from qapviz.model.rule_forms import is_collection

_WALL = re.compile(r'(?m)(?:^|(?<=[,;\t|])) *"?#"? *(?=[,;\t|]|$)')
_ROW_OF_WALLS = re.compile(r'#"? *([,;\t|]) *"?#"? *\1 *"?#')
_SEPARATOR_HINT = re.compile(r'\A"?sep=[,;\t|]"?.*')


def has_walls(text: str) -> bool:
    """Whether a text has a row of # in cells of their own. Elsewhere, # begins a comment."""
    head = text[:20_000]
    return bool(_ROW_OF_WALLS.search(head)) and len(_WALL.findall(head)) > 4


def read_drawn_text(text: str, name: str, reading: Reading) -> Sheet:
    text = _SEPARATOR_HINT.sub("", text).rstrip("\n")
    delimiter = reading.delimiter or max("\t;|,", key=text.count)
    try:
        rows = list(csv.reader(StringIO(text), delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"{name} cannot be split into cells ({error}).") from None
    sheet = _sheet(rows, name, reading)
    sheet.delimiter = delimiter
    return sheet


def read_drawn_cells(cells: Any, reading: Reading) -> Sheet:
    """Convert a DataFrame, an array or a list of rows. A DataFrame's labels are no cells."""
    if is_frame(cells):
        headings = enumerate(map(str, cells.columns))
        if not all(each.isdigit() or each == column_letters(c) for c, each in headings):
            raise InputError(
                "The floor_plan DataFrame has the plan's first row as its column labels. Read it "
                "with header=None."
            )
        cells = cells.astype(object).where(cells.notna(), "").to_numpy()
    rows: list[Any] = list(cells) if is_collection(cells) else [None]
    if not all(map(is_collection, rows)):
        raise InputError(
            "floor_plan must be a file, a sheet, a DataFrame or a list of rows of cells, as in "
            "[['A', '#', 'B'], ['', '', '']]."
        )
    return _sheet([[c if c == c else "" for c in row] for row in rows], "floor_plan", reading)


def _sheet(rows: list[list[Any]], name: str, reading: Reading) -> Sheet:
    check_extent(name, len(rows), max(map(len, rows), default=0))
    exact = bool(reading.exact_names)
    return Sheet(name, None, [[as_cell(cell, exact) for cell in row] for row in rows], exact=exact)
