"""Writes tables as CSV and as workbooks, and a problem as a workbook that `load` reads back."""

import csv
import io
import os
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from qapviz.io.geometry import Sites
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import LIKE_FORMULA
from qapviz.io.tables.checksum import GUIDE_TITLE, checksum_line, is_long_integer
from qapviz.io.writing import target, write
from qapviz.model import Array, InputError, Labels, Problem
from qapviz.model.problem import has_capacities
from qapviz.model.provenance import provenance_of

Rows: TypeAlias = list[tuple[Any, ...]]  # the first is the header

LONGEST_TEXT = 32_767  # that a cell can hold
UNWRITABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")  # characters that no cell can hold
GUIDE = (
    "Replace the example with your own data. The sheets are found by their names.",
    "Flow: what goes from each plant to each other, as a list or as a matrix. A blank is zero.",
    "Sites: each site's x and y, or its latitude and longitude.",
    "Distance: a matrix or a list. If this sheet is there, Sites serves only for drawing.",
    "The other sheets may be emptied or deleted.",
    "Fixed: plants that must stand on a certain site.",
    "Allowed: the only sites for the plants that are listed. The others may go anywhere.",
    "A sheet called Not allowed would list the sites that plants must not have.",
    "Site cost: what it costs to put a plant on a site, on top of its flows.",
    "Sheets called Sizes and Capacities would give each plant and each site a number, such as its "
    "area. A site then holds as many plants as fit.",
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


def problem_workbook(problem: Problem) -> bytes:
    """A workbook that `load` reads back as the same problem, and that serves as a template."""
    plants = problem.plants
    sites = problem.sites
    for name in (*plants, *sites):
        if not 0 < len(name) <= LONGEST_TEXT or UNWRITABLE.search(name):
            raise InputError(f"A workbook cannot hold the name {name[:40]!r}. Choose another.")
    sheets = {"Flow": _matrix("from \\ to", plants, plants, problem.flow)}
    metric = _metric(problem)
    if problem.coordinates is not None:
        sheets["Sites"] = _matrix("site", sites, ("x", "y"), problem.coordinates)
    if metric is None:
        sheets["Distance"] = _matrix("from \\ to", sites, sites, problem.distance)
    sheets["Fixed"] = _placements(problem, problem.fixed.items())
    rows = enumerate(() if problem.allowed is None else problem.allowed)
    open_to = ((plant, site) for plant, row in rows if not row.all() for site in row.nonzero()[0])
    sheets["Allowed"] = _placements(problem, open_to)
    if problem.site_cost is not None:
        sheets["Site cost"] = _matrix("plant \\ site", plants, sites, problem.site_cost)
    if has_capacities(problem):
        sheets["Sizes"] = _amounts(("plant", "size"), plants, problem.sizes)
        sheets["Capacities"] = _amounts(("site", "capacity"), sites, problem.capacities)
    today = provenance_of(problem).initial
    sheets["Current layout"] = _placements(problem, () if today is None else enumerate(today))
    maximize = "yes" if problem.maximize else "no"
    sheets["Options"] = [("option", "value"), ("metric", metric), ("maximize", maximize)]
    guide: Rows = [(line,) for line in (*GUIDE, checksum_line(sheets))]
    return as_workbook({GUIDE_TITLE: guide} | sheets)


def export_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    write(target(path, [".xlsx"], provenance_of(problem).files), problem_workbook(problem))


def _metric(problem: Problem) -> str | None:
    """The metric by which the distances follow from the coordinates, if there is one."""
    if problem.coordinates is None:
        return None
    places = Sites("", problem.coordinates.astype(float))
    for metric in ("manhattan", "euclidean"):
        measured = places.distances(Reading(metric=metric)).values
        if measured.dtype == problem.distance.dtype and (measured == problem.distance).all():
            return metric
    return None


def _placements(problem: Problem, pairs: Iterable[tuple[int, int]]) -> Rows:
    return [("plant", "site"), *((problem.plants[p], problem.sites[s]) for p, s in pairs)]


def _amounts(header: tuple[str, str], names: Labels, values: Array | None) -> Rows:
    return [
        header,
        *zip(names, [1] * len(names) if values is None else values.tolist(), strict=True),
    ]


def _matrix(corner: str, rows: Labels, columns: Labels, values: Array) -> Rows:
    body = zip(rows, values.tolist(), strict=True)
    return [(corner, *columns), *((name, *row) for name, row in body)]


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
