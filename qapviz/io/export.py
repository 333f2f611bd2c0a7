"""Writes tables as CSV and as workbooks, and a problem as a workbook that `load` reads back."""

import csv
import io
import os
import re
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites, walked_plan
from qapviz.io.reading import RULE_KINDS, Reading
from qapviz.io.tables.cells import LIKE_FORMULA, WALL_MARK
from qapviz.io.tables.checksum import GUIDE_TITLE, checksum_line, is_long_integer
from qapviz.io.tables.parse.options import NOUN_OPTIONS
from qapviz.io.writing import target, write
from qapviz.model import InputError, Instance, Labels
from qapviz.model.floor_plan import AISLE, WALL, FloorPlan
from qapviz.model.forms import Rows, matrix_rows, placement_rows
from qapviz.model.nouns import Nouns
from qapviz.model.parts import DISTANCE, FLOW, TABLE_PARTS

LONGEST_TEXT = 32_767  # the most characters that a cell can hold
UNWRITABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")  # characters that no cell can hold
GUIDE = (
    "Replace the example with your own data. The sheets are found by their names.",
    FLOW.guide,
    "Sites: each site's x and y, or its latitude and longitude.",
    DISTANCE.guide,
    "Floor plan: can take the place of Sites and Distance. Draw the floor in cells, with # for a "
    "wall, a blank for an aisle, and each site's name. Give cell_size under Options.",
    "The other sheets are optional. You can empty them, delete them, or add missing ones.",
    *(part.guide for part in TABLE_PARTS.values() if part not in (FLOW, DISTANCE)),
    "For example, the rows '1, Saws' and '1, Planing' under Together put the two on one site. The "
    "row 'Paint, Sanding, 20' under Apart keeps them at least 20 apart, and 'Packing, Shipping, "
    "12' under Near keeps them within 12. A layout never breaks these rules.",
    "Current layout: where every plant stands today, to start from and to compare with.",
    "Options: metric is manhattan, euclidean or great-circle; maximize is yes or no; "
    "a grid such as 4x5 can take the place of the Sites sheet; floor_distance is added for each "
    "floor between two sites, if Sites has a column Floor. plant_noun, site_noun, flow_noun and "
    "distance_unit are the words that reports use, unless the headings give others.",
)


def export_problem(problem: Instance, path: str | os.PathLike[str]) -> None:
    write(target(path, [".xlsx"], problem.provenance.files), problem_workbook(problem))


def problem_workbook(problem: Instance) -> bytes:
    """A workbook that `load` reads back as the same problem, and that serves as a template."""
    _check_names(problem)
    plan = walked_plan(problem)
    metric = None if plan else _metric(problem)
    sheets: dict[str, Rows] = {}
    for part in TABLE_PARTS.values():
        if part is DISTANCE:
            sheets |= _sheets_of_sites(problem, plan, metric)
        elif part.in_template or part.name in RULE_KINDS or part in problem.stated_parts:
            sheets[part.sheet] = part.form.rows(problem.values[part.name], problem.axes)

    today = problem.provenance.initial
    placements = [] if today is None else enumerate(today)
    sheets["Current layout"] = placement_rows(placements, problem.axes)
    maximize = "yes" if problem.maximize else "no"
    sheets["Options"] = [("option", "value"), ("metric", metric), ("maximize", maximize)]
    if problem.axes.need_exact_names:
        sheets["Options"].append(("exact_names", "yes"))
    if plan:
        sheets["Options"].append(("cell_size", plan.cell_size))
    for field, noun in problem.nouns._asdict().items():
        if noun != getattr(Nouns(), field):
            sheets["Options"].append((NOUN_OPTIONS[field], noun))

    guide: Rows = [(line,) for line in (*GUIDE, checksum_line(sheets))]
    return as_workbook({GUIDE_TITLE: guide} | sheets)


def _check_names(problem: Instance) -> None:
    for name in (*problem.plants, *problem.sites):
        if not 0 < len(name) <= LONGEST_TEXT or UNWRITABLE.search(name):
            raise InputError(f"A workbook cannot hold the name {name[:40]!r}. Choose another.")


def _sheets_of_sites(
    problem: Instance, plan: FloorPlan | None, metric: str | None
) -> dict[str, Rows]:
    """The floor plan, or else any coordinates, and the distances unless a metric gives them."""
    if plan:
        return {"Floor plan": _drawn(plan, problem.sites)}
    sheets = {}
    if problem.coordinates is not None:
        rows = matrix_rows("site", problem.sites, ("x", "y"), problem.coordinates)
        if floors := problem.provenance.floors:
            rows = [(*row, name) for row, name in zip(rows, ("floor name", *floors), strict=True)]
        sheets["Sites"] = rows
    if metric is None:
        sheets[DISTANCE.sheet] = DISTANCE.form.rows(problem.distance, problem.axes)
    return sheets


def _drawn(plan: FloorPlan, sites: Labels) -> Rows:
    """A floor plan's cells. Walls go around an open plan, as a sheet keeps no blank edges."""
    cells = plan.cells
    if (cells[[0, -1]] != WALL).any() or (cells[:, [0, -1]] != WALL).any():
        cells = np.pad(cells, 1, constant_values=WALL)
    marks = {WALL: WALL_MARK, AISLE: None, **dict(enumerate(sites))}
    return [tuple(marks[cell] for cell in row) for row in cells.tolist()]


def _metric(problem: Instance) -> str | None:
    """The metric by which the distances follow from the coordinates, if there is one."""
    if problem.coordinates is None or problem.provenance.floors:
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
