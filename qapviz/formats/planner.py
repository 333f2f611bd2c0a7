"""Puts a problem together from a planner's tables."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats import rules
from qapviz.formats.layouts import read_layout
from qapviz.formats.matrix import Square, read_matrix
from qapviz.formats.pairs import as_list, read_list
from qapviz.formats.places import Places, grid_places, read_places
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block, Sheet
from qapviz.formats.sources import is_frame, is_path, open_sheet
from qapviz.formats.tidy import find_table
from qapviz.labels import Names, key, numbered
from qapviz.problem import Problem
from qapviz.tables import Table


def assemble(tables: Mapping[str, Any], name: str | None, reading: Reading) -> Problem:
    """The problem of these tables, by role. Each is a file, a sheet, a DataFrame or an array."""
    if "flow" not in tables:
        raise InputError("The flows are missing. Give flow, or a workbook with a sheet 'Flow'.")
    flow = _square("flow", tables["flow"], reading)
    places = _places(tables, reading)
    if "distance" in tables:
        distance = _square("distance", tables["distance"], reading)
    elif places:
        distance = places.distances(reading)
    else:
        raise InputError(
            "The sites are missing. Give distance, or sites by coordinates, or a grid."
        )

    plants, sites = (
        Names(noun, table.rows or table.columns or numbered(len(table.values)))
        for noun, table in (("plant", flow), ("site", distance))
    )

    def read(role: str, reader: Callable[[Block, Names, Names, Reading], Any]) -> Any:
        source = tables.get(role)
        if not _has_cells(source):
            return source
        sheet = open_sheet(source, role, reading)
        if isinstance(source, Sheet) and not sheet.filled().any():
            return None  # a workbook's unused sheet
        return reader(find_table(sheet, reading), plants, sites, reading)

    problem = Problem(
        flow,
        distance,
        site_cost=read("site_cost", rules.read_site_costs),
        allowed=read("allowed", rules.read_allowed),
        fixed=read("fixed", rules.read_placements),
        maximize=tables.get("maximize", False),
        name=name,
        coordinates=places and places.drawing(reading),
    )
    initial = tables.get("initial")
    if isinstance(initial, Sheet) and initial.filled().any(axis=1).sum() < 2:
        initial = None
    if initial is not None:
        problem._initial = read_layout(initial, problem, reading).assignment
        if astray := problem._breaches(problem._initial):
            reading.warn(
                f"Today's layout breaks the constraints on {astray}, so a result may cost more."
            )
    problem._notes = reading.notes
    return problem


def read_options(sheet: Sheet) -> dict[str, Any]:
    """A workbook's options: a name in one cell, and its value in the next."""
    options: dict[str, Any] = {}
    cells = Block(sheet, range(len(sheet.rows)), range(2))
    for row in cells.rows:
        name, value = map(key, cells.row(row))
        if name in ("option", "") or value == "":
            continue
        if name not in ("metric", "maximize", "maximise", "grid"):
            cells.refuse(row, 0, f"there is no option {name!r}, only metric, maximize and grid.")
        if not name.startswith("max"):
            options[name] = value
        elif value in rules.YES | rules.NO:
            options["maximize"] = value in rules.YES
        else:
            cells.refuse(row, 1, f"maximize must be yes or no, not {value!r}.")
    return options


def _has_cells(source: Any) -> bool:
    return isinstance(source, Sheet) or is_path(source) or is_frame(source)


def _places(tables: Mapping[str, Any], reading: Reading) -> Places | None:
    if "grid" in tables:
        if "sites" in tables:
            raise InputError("The sites are given both by coordinates and as a grid. Keep one.")
        return grid_places(tables["grid"])
    if (source := tables.get("sites")) is None:
        return None
    if _has_cells(source):
        return read_places(find_table(open_sheet(source, "sites", reading), reading), reading)
    points = Table.read("sites", source).values
    if points.shape[1] != 2:
        raise InputError(f"sites must have two coordinates for each site, not {points.shape[1]}.")
    return Places("sites", points.astype(float), None, None)


def _square(role: str, source: Any, reading: Reading) -> Table:
    if not _has_cells(source):
        return Table.read(role, source)
    block = find_table(open_sheet(source, role, reading), reading)
    if listed := as_list(block, reading):
        square = read_list(listed, reading, add_repeats=role == "flow")
    else:
        square = read_matrix(block, reading)
    values = square.values if role == "flow" else _all_distances(square, block.name, reading)
    return Table.of(block.name, values, square.labels, square.labels)


def _all_distances(square: Square, name: str, reading: Reading) -> Array:
    """Mirror a table that has each distance in one direction only. Refuse any other gap."""
    values, apart = square.values, ~np.eye(len(square.values), dtype=bool)
    missing = square.blank & apart
    if not missing.any() and len(values) > 2:
        zeros = (values == 0) & apart  # which may stand for the blanks of a triangle
        if not np.triu(zeros).any() or not np.tril(zeros).any():
            missing = zeros if (zeros != zeros.T)[apart].all() else missing
    if not missing.any():
        return values
    if (missing != missing.T)[apart].all():
        reading.warn(f"{name} is triangular: it gives each distance one way. It was mirrored.")
        return np.where(missing, values.T, values)
    neither = missing & missing.T
    row, column = np.argwhere(neither if neither.any() else missing)[0]
    labels = square.labels or numbered(len(values))
    place = square.cells.place(row, column) if square.cells else name
    raise InputError(
        f"{place}: the distance from {labels[row]!r} to {labels[column]!r} is missing. "
        "Give every distance, or each in just one direction."
    )
