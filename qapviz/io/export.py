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

LONGEST_TEXT = 32_767  # the most characters that a cell can hold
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


def export_problem(problem: Instance, path: str | os.PathLike[str]) -> None:
    write(target(path, [".xlsx"], problem.provenance.files), problem_workbook(problem))


def problem_workbook(problem: Instance) -> bytes:
    """A workbook that `load` reads back as the same problem, and that serves as a template."""
    _check_names(problem)
    metric = _metric(problem)
    sheets = _sheets_of_parts(problem, with_distances=metric is None)

    today = problem.provenance.initial
    placements = [] if today is None else enumerate(today)
    sheets["Current layout"] = placement_rows(placements, problem.axes)
    maximize = "yes" if problem.maximize else "no"
    sheets["Options"] = [("option", "value"), ("metric", metric), ("maximize", maximize)]
    if problem.axes.need_exact_names:
        sheets["Options"].append(("exact_names", "yes"))

    guide: Rows = [(line,) for line in (*GUIDE, checksum_line(sheets))]
    return as_workbook({GUIDE_TITLE: guide} | sheets)


def _check_names(problem: Instance) -> None:
    for name in (*problem.plants, *problem.sites):
        if not 0 < len(name) <= LONGEST_TEXT or UNWRITABLE.search(name):
            raise InputError(f"A workbook cannot hold the name {name[:40]!r}. Choose another.")


def _sheets_of_parts(problem: Instance, with_distances: bool) -> dict[str, Rows]:
    """A sheet for each part that is stated or belongs in a template, and one for coordinates."""
    sheets: dict[str, Rows] = {}
    for part in TABLE_PARTS.values():
        if part is DISTANCE and not with_distances:
            continue
        if part.in_template or part in problem.stated_parts:
            sheets[part.sheet] = part.form.rows(problem.values[part.name], problem.axes)
        if part is FLOW and problem.coordinates is not None:
            sheets["Sites"] = matrix_rows("site", problem.sites, ("x", "y"), problem.coordinates)
    return sheets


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


def as_csv(rows: Rows) -> bytes:
    """The content of a CSV file. It has a byte order mark unless it is ASCII, as Excel needs."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow([_csv_cell(value) for value in row])
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> Any:
    """The value, after an apostrophe if a spreadsheet would otherwise take it for a formula."""
    if isinstance(value, str) and LIKE_FORMULA.match(value):
        return f"'{value}"
    return value


def as_workbook(sheets: dict[str, Rows]) -> bytes:
    """The content of an `.xlsx` file with these sheets. The first row of each sheet is bold."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for column, cells in enumerate(zip(*rows[:50], strict=False), 1):
            width = max(len(str(value)) for value in cells)
            sheet.column_dimensions[get_column_letter(column)].width = min(max(width, 8), 30) + 2
        for index, row in enumerate(rows):
            sheet.append([_workbook_cell(sheet, value, bold=index == 0) for value in row])

    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _workbook_cell(sheet: Any, value: Any, bold: bool) -> Any:
    """What openpyxl must be given so that a value reads back unchanged."""
    if is_long_integer(value):
        return _text_cell(sheet, str(value), bold)
    if isinstance(value, str):
        return _text_cell(sheet, value, bold)
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return _full_precision_cell(sheet, value)
    return value


def _full_precision_cell(sheet: Any, value: float) -> Any:
    """A cell with all 17 digits of a number, of which openpyxl would write only 16."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, repr(value))
    cell.data_type = "n"
    return cell


def _text_cell(sheet: Any, text: str, bold: bool) -> Any:
    """A cell that is never taken for a formula, even after it has been edited."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type = "s"
    cell.quotePrefix = True
    cell.font = Font(bold=bold)
    return cell


def _escaped(text: str) -> str:
    """Write control characters, which XML cannot hold, as codes such as _x0001_.

    An underscore that looks like the start of such a code is itself written as a code. So is
    the start of a name that has only spaces, which XML would lose.
    """
    text = UNWRITABLE.sub("\ufffd", text)
    pattern = r"[\x00-\x1f]|_(?=x[0-9A-Fa-f]{4})|^ (?= *$)"
    return re.sub(pattern, lambda m: f"_x{ord(m[0]):04X}_", text)
