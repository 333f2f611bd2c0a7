"""Writes tables as CSV and as workbooks, and a problem as a workbook that `load` reads back."""

import csv
import io
import os
import re
from typing import Any

from qapviz.io.geometry import Sites
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import LIKE_FORMULA
from qapviz.io.tables.checksum import GUIDE_TITLE, checksum_line, is_long_integer
from qapviz.io.writing import target, write
from qapviz.model import InputError, Instance
from qapviz.model.forms import Rows, matrix_rows, placement_rows
from qapviz.model.parts import DISTANCE, FLOW, TABLE_PARTS

LONGEST_TEXT = 32_767  # that a cell can hold
UNWRITABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")  # characters that no cell can hold
GUIDE = (
    "Replace the example with your own data. The sheets are found by their names.",
    FLOW.guide,
    "Sites: each site's x and y, or its latitude and longitude.",
    DISTANCE.guide,
    "The other sheets are optional. You can empty them, delete them, or add missing ones.",
    *(part.guide for part in TABLE_PARTS.values() if part not in (FLOW, DISTANCE)),
    "Current layout: where every plant stands today, to start from and to compare with.",
    "Options: metric is manhattan, euclidean or great-circle; maximize is yes or no; "
    "a grid such as 4x5 can take the place of the Sites sheet; floor_distance is added for each "
    "floor between two sites, if Sites has a column Floor.",
)


def as_csv(rows: Rows) -> bytes:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(
            f"'{c}" if isinstance(c, str) and LIKE_FORMULA.match(c) else c for c in row
        )
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # Excel needs the mark


def problem_workbook(problem: Instance) -> bytes:
    """A workbook that `load` reads back as the same problem, and that serves as a template."""
    for name in (*problem.plants, *problem.sites):
        if not 0 < len(name) <= LONGEST_TEXT or UNWRITABLE.search(name):
            raise InputError(f"A workbook cannot hold the name {name[:40]!r}. Choose another.")
    metric = _metric(problem)
    parts = [
        part for part in TABLE_PARTS.values() if part.in_template or part in problem.stated_parts
    ]
    if metric is not None:
        parts.remove(DISTANCE)

    sheets: dict[str, Rows] = {}
    for part in parts:
        sheets[part.sheet] = part.form.rows(problem.values[part.name], problem.axes)
        if part is FLOW and problem.coordinates is not None:
            sheets["Sites"] = matrix_rows("site", problem.sites, ("x", "y"), problem.coordinates)
    today = problem.provenance.initial
    placements = [] if today is None else enumerate(today)
    sheets["Current layout"] = placement_rows(placements, problem.axes)
    maximize = "yes" if problem.maximize else "no"
    sheets["Options"] = [("option", "value"), ("metric", metric), ("maximize", maximize)]
    guide: Rows = [(line,) for line in (*GUIDE, checksum_line(sheets))]
    return as_workbook({GUIDE_TITLE: guide} | sheets)


def export_problem(problem: Instance, path: str | os.PathLike[str]) -> None:
    write(target(path, [".xlsx"], problem.provenance.files), problem_workbook(problem))


def _metric(problem: Instance) -> str | None:
    """The metric by which the distances follow from the coordinates, if there is one."""
    if problem.coordinates is None:
        return None
    places = Sites("", problem.coordinates.astype(float))
    for metric in ("manhattan", "euclidean"):
        measured = places.distances(Reading(metric=metric)).values
        if measured.dtype == problem.distance.dtype and (measured == problem.distance).all():
            return metric
    return None


def _escaped(text: str) -> str:
    """In a workbook, _x0001_ stands for the character 1, which XML cannot hold.

    So an underscore that looks like the start of such a code is written as a code itself.
    """
    text = UNWRITABLE.sub("\ufffd", text)
    return re.sub(r"[\x00-\x1f]|_(?=x[0-9A-Fa-f]{4})", lambda m: f"_x{ord(m[0]):04X}_", text)


def as_workbook(sheets: dict[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, bold: bool) -> Any:
        if is_long_integer(value):
            value = str(value)
        if isinstance(value, float) and float(f"{value:.16g}") != value:  # all that openpyxl writes
            digits = WriteOnlyCell(sheet, repr(value))
            digits.data_type = "n"
            return digits
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _escaped(value))
        text.data_type, text.quotePrefix = "s", True  # never a formula, even once it is edited
        text.font = Font(bold=bold)
        return text

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for column, cells in enumerate(zip(*rows[:50], strict=False), 1):
            width = max(len(str(value)) for value in cells)
            sheet.column_dimensions[get_column_letter(column)].width = min(max(width, 8), 30) + 2
        for number, row in enumerate(rows):
            sheet.append([cell(sheet, value, bold=number == 0) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
