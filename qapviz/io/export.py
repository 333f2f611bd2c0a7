"""Writes results and problems for people and for other programs."""

import csv
import io
import json
import os
import re
from collections.abc import Callable
from typing import Any

from qapviz import summary
from qapviz.arrays import Array
from qapviz.io.geometry import Sites
from qapviz.io.reading import Reading
from qapviz.io.writing import target, write
from qapviz.labels import Labels
from qapviz.problem import Problem
from qapviz.result import Result
from qapviz.summary import Rows

MOST_FLOWS = 50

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
    "Current layout: where every plant stands today, to start from and to compare with.",
    "Options: metric is manhattan, euclidean or great-circle; maximize is yes or no; "
    "a grid such as 4x5 can take the place of the Sites sheet; floor_distance is added for each "
    "floor between two sites, if Sites has a column Floor.",
)


def as_dict(result: Result) -> dict[str, Any]:
    problem = result.problem
    header, *flows = summary.costliest_flows(problem, result.assignment, 10)
    return {
        "problem": problem.name,
        "cost": result.cost,
        "assignment": result.assignment.tolist(),
        "layout": result._layout,
        "costliest_flows": [dict(zip(header, flow, strict=True)) for flow in flows],
        "best_known": problem.best_known,
        "gap": result.gap,
        "bound": result.bound if problem.best_known is None else None,
        "saving": result.saving,
        "moved": [
            row[0] for row in summary.layout(problem, result.assignment)[1:] if row[3:] == (True,)
        ],
        "seed": result.seed,
        "stop_reason": result.stop_reason,
        "iterations": result.iterations,
        "runtime": result.runtime,
        "time_to_best": result.time_to_best,
        "settings": result.settings,
    }


def _result_csv(result: Result) -> bytes:
    return as_csv(summary.layout(result.problem, result.assignment))


def as_csv(rows: Rows) -> bytes:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(
            f"'{c}" if isinstance(c, str) and c.startswith(("=", "+", "-", "@")) else c for c in row
        )
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # Excel needs the mark


def _result_workbook(result: Result) -> bytes:
    problem, sites = result.problem, result.assignment
    facts: Rows = [("problem", problem.name or ""), ("cost", result.cost), ("seed", result.seed)]
    return _workbook(
        {
            "Layout": summary.layout(problem, sites),
            "Costliest flows": summary.costliest_flows(problem, sites, MOST_FLOWS),
            "Summary": facts + [(line,) for line in result._comparisons],
        }
    )


def _result_sln(result: Result) -> bytes:
    sites = " ".join(str(site + 1) for site in result.assignment)
    return f"{len(result.assignment)} {result.cost}\n{sites}\n".encode()


RESULT_FORMATS: dict[str, Callable[[Result], bytes]] = {
    ".xlsx": _result_workbook,
    ".csv": _result_csv,
    ".json": lambda result: json.dumps(as_dict(result), indent=2).encode(),
    ".sln": _result_sln,
}


def problem_workbook(problem: Problem) -> bytes:
    """A workbook that `load` reads back as the same problem, and that serves as a template."""
    plants, sites = problem.plants, problem.sites
    sheets: dict[str, Rows] = {"Read me": [(line,) for line in GUIDE]}
    sheets["Flow"] = _matrix("from \\ to", plants, plants, problem.flow)
    metric = _metric(problem)
    if problem.coordinates is not None:
        sheets["Sites"] = _matrix("site", sites, ("x", "y"), problem.coordinates)
    if metric is None:
        sheets["Distance"] = _matrix("from \\ to", sites, sites, problem.distance)
    sheets["Fixed"] = [
        ("plant", "site"),
        *((plants[p], sites[s]) for p, s in problem.fixed.items()),
    ]
    sheets["Allowed"] = [("plant", "site")]
    for plant, row in zip(plants, () if problem.allowed is None else problem.allowed, strict=False):
        sheets["Allowed"] += [(plant, sites[s]) for s in row.nonzero()[0] if not row.all()]
    if problem.site_cost is not None:
        sheets["Site cost"] = _matrix("plant \\ site", plants, sites, problem.site_cost)
    sheets["Current layout"] = [("plant", "site")]
    if problem._initial is not None:
        sheets["Current layout"] += [
            row[:2] for row in summary.layout(problem, problem._initial)[1:]
        ]
    maximize = "yes" if problem.maximize else "no"
    sheets["Options"] = [("option", "value"), ("metric", metric), ("maximize", maximize)]
    return _workbook(sheets)


def export_result(result: Result, path: str | os.PathLike[str]) -> None:
    path = target(path, RESULT_FORMATS)
    write(path, RESULT_FORMATS[path.suffix.lower()](result))


def export_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    write(target(path, [".xlsx"]), problem_workbook(problem))


def _metric(problem: Problem) -> str | None:
    """The metric by which the distances follow from the coordinates, if there is one."""
    if problem.coordinates is None:
        return None
    places = Sites("", problem.coordinates.astype(float))
    fitting = (
        metric
        for metric in ("manhattan", "euclidean")
        if (places.distances(Reading(metric=metric)).values == problem.distance).all()
    )
    return next(fitting, None)


def _matrix(corner: str, rows: Labels, columns: Labels, values: Array) -> Rows:
    return [
        (corner, *columns),
        *((name, *row) for name, row in zip(rows, values.tolist(), strict=True)),
    ]


def _workbook(sheets: dict[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, bold: bool) -> Any:
        if isinstance(value, int) and abs(value) > 2**53:
            value = str(value)  # a spreadsheet's numbers would drop digits
        if isinstance(value, float) and float(f"{value:.16g}") != value:  # all that openpyxl writes
            digits = WriteOnlyCell(sheet, repr(value))
            digits.data_type = "n"
            return digits
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x1f\ufffe\uffff]", "\ufffd", value))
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
