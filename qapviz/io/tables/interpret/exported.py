"""Reads the tables that `Problem.export` wrote, exactly as they are and with no guesses."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.declared import list_account, rows_of
from qapviz.io.tables.interpret.direction import AXES
from qapviz.io.tables.interpret.square import Square
from qapviz.model import Labels, number
from qapviz.model.forms import Matrix, Placements, Rows, SquareMatrix, matrix_from_rows
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.parts import PARTS

_NAMING_ROLES = {"flow", "distance", "sites", "grid"}  # which say what the plants and sites are


def read_exported(tables: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """The data of those tables that are unedited exports, by role.

    Nothing is read this way if the user has picked columns, or takes the plants or the sites from
    some other table.
    """
    exported = {
        role: table
        for role, table in tables.items()
        if isinstance(table, FoundTable) and table.sheet.exported_as == role and not table.picked
    }
    if reading.columns or not (tables.keys() & _NAMING_ROLES) <= exported.keys():
        return {}
    plants = _row_names(exported["flow"])
    sites = _row_names(exported.get("distance") or exported["sites"])
    return {role: _read(table, role, plants, sites, reading) for role, table in exported.items()}


def _read(table: FoundTable, role: str, plants: Labels, sites: Labels, reading: Reading) -> Any:
    """The data of one table. The account of it goes into `reading`."""
    rows = rows_of(table)
    if role == "sites":
        return _sites(table, rows, reading)
    form = Placements() if role == "initial" else PARTS[role].form
    data = form.from_rows(table.place, rows, plants, sites)
    if isinstance(form, SquareMatrix):
        reading.tables[role] = _square_account(table, role, data)
    elif isinstance(form, Matrix):
        reading.tables[role] = _costs_account(table, data)
    else:
        reading.tables[role] = list_account(table, rows)
    return data


def _row_names(table: FoundTable) -> Labels:
    return tuple(str(cell) for cell in table.block.column(0)[1:])


def _sites(table: FoundTable, rows: Rows, reading: Reading) -> Sites:
    matrix = matrix_from_rows(table.place, rows)
    columns = tuple(table.headings)
    sites = Sites(table.sheet.name, matrix.values.astype(float), matrix.rows, columns=columns)
    reading.tables["sites"] = sites.account(table.place, reading)
    return sites


def _square_account(table: FoundTable, role: str, matrix: LabelledMatrix) -> TableAccount:
    size = len(matrix.values)
    blank = np.zeros((size, size), bool)
    form = f"a {size:,} x {size:,} matrix with labels"
    return Square(matrix.values, blank, matrix.rows, form, AXES).account(table.place, role)


def _costs_account(table: FoundTable, costs: LabelledMatrix) -> TableAccount:
    plants = costs.rows or ()
    sites = costs.columns or ()
    shown: Rows = [("plant", "site", "cost")]
    for plant, site in np.argwhere(costs.values)[:SHOWN_ROWS]:
        shown.append((plants[plant], sites[site], costs.values[plant, site].item()))
    total = f"The costs add up to {number(costs.values.sum(dtype=float).item())}."
    return TableAccount(table.place, "a matrix with labels", (), shown, total)
