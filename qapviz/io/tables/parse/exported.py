"""Reads the tables that `Problem.export` wrote, exactly as they are and with no guesses."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.parse.declared import list_account, rows_of
from qapviz.io.tables.parse.square import Square, account_of
from qapviz.io.tables.spec import TableSpec
from qapviz.model import Labels, number
from qapviz.model.forms import Matrix, Placements, Rows, SquareMatrix, matrix_from_rows
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.parts import PARTS


def read_exported(
    specs: Mapping[str, TableSpec], drawn: Labels | None, reading: Reading
) -> dict[str, Any]:
    """The data of each table, by role. They must have the flows, and the sites unless `drawn`."""
    plants = _row_names(specs["flow"])
    sites = drawn or _row_names(specs.get("distance") or specs["sites"])
    return {role: _read(spec, role, plants, sites, reading) for role, spec in specs.items()}


def _read(spec: TableSpec, role: str, plants: Labels, sites: Labels, reading: Reading) -> Any:
    """The data of one table. The account of it goes into `reading`."""
    rows = rows_of(spec)
    if role == "sites":
        return _sites(spec, rows, reading)
    form = Placements() if role == "initial" else PARTS[role].form
    data = form.from_rows(spec.table.where, rows, plants, sites)
    if isinstance(form, SquareMatrix):
        reading.tables[role] = _square_account(spec, data)
    elif isinstance(form, Matrix):
        reading.tables[role] = _costs_account(spec, data)
    else:
        reading.tables[role] = list_account(spec, rows)
    return data


def _row_names(spec: TableSpec) -> Labels:
    return tuple(str(cell) for cell in spec.table.column(0)[1:])


def _sites(spec: TableSpec, rows: Rows, reading: Reading) -> Sites:
    matrix = matrix_from_rows(spec.table.where, [row[:3] for row in rows])
    floors = tuple(str(cell) for row in rows[1:] for cell in row[3:]) or None
    columns = tuple(map(str, rows[0]))
    sites = Sites(
        spec.table.name,
        matrix.values.astype(float),
        matrix.rows,
        columns=columns,
        floor_names=floors,
    )
    reading.tables["sites"] = sites.account(spec.table.where, reading)
    return sites


def _square_account(spec: TableSpec, matrix: LabelledMatrix) -> TableAccount:
    size = len(matrix.values)
    blank = np.zeros((size, size), bool)
    form = f"a {size:,} x {size:,} matrix with labels"
    return Square(matrix.values, blank, matrix.rows, form).account(spec)


def _costs_account(spec: TableSpec, costs: LabelledMatrix) -> TableAccount:
    plants = costs.rows or ()
    sites = costs.columns or ()
    shown: Rows = [("plant", "site", "cost")]
    for plant, site in np.argwhere(costs.values)[:SHOWN_ROWS]:
        shown.append((plants[plant], sites[site], costs.values[plant, site].item()))
    total = f"The costs add up to {number(costs.values.sum(dtype=float).item())}."
    return account_of(spec, "a matrix with labels", shown, total)
