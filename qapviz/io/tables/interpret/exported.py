"""Reads the tables that `Problem.export` wrote, cell for cell and with no guess."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.direction import AXES
from qapviz.io.tables.interpret.square import Square
from qapviz.model import Labels, count, number
from qapviz.model.matrix import LabelledMatrix


def read_exported(tables: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """The data of the exported ones among the tables, by role.

    There is none if the user has picked columns, or has other plants or sites in mind.
    """
    exported = {
        role: table
        for role, table in tables.items()
        if isinstance(table, FoundTable) and table.sheet.exported_as == role and not table.picked
    }
    naming = tables.keys() & {"flow", "distance", "sites", "grid"}
    if reading.columns or not naming <= exported.keys():
        return {}
    plants = _row_names(exported["flow"])
    sites = _row_names(exported.get("distance") or exported["sites"])
    data: dict[str, Any] = {}
    for role, table in exported.items():
        if role in ("flow", "distance"):
            data[role] = _square(table, role, reading)
        elif role == "sites":
            data[role] = _sites(table, reading)
        elif role == "site_cost":
            data[role] = _site_costs(table, reading)
        else:
            data[role] = _list(table, role, plants, sites, reading)
    return data


def _row_names(table: FoundTable) -> Labels:
    return tuple(map(str, table.block.column(0)[1:]))


def _matrix(table: FoundTable) -> LabelledMatrix:
    header, *rows = map(table.block.row, range(len(table.block.rows)))
    cells: Any = [row[1:] for row in rows]
    if any(str in map(type, row) for row in cells):  # integers that are too long for floats
        cells = [list(map(int, row)) for row in cells]
    else:
        cells = np.array(cells, float)
    columns = tuple(map(str, header[1:]))
    return LabelledMatrix.of(table.place, cells, _row_names(table), columns)


def _square(table: FoundTable, role: str, reading: Reading) -> LabelledMatrix:
    matrix = _matrix(table)
    form = f"a {len(matrix.values):,} x {len(matrix.values):,} matrix with labels"
    square = Square(matrix.values, np.zeros(matrix.values.shape, bool), matrix.rows, form, AXES)
    reading.tables[role] = square.account(table.place, role)
    return matrix


def _sites(table: FoundTable, reading: Reading) -> Sites:
    matrix = _matrix(table)
    columns = tuple(table.headings)
    sites = Sites(table.sheet.name, matrix.values.astype(float), matrix.rows, columns=columns)
    reading.tables["sites"] = sites.account(table.place, reading)
    return sites


def _site_costs(table: FoundTable, reading: Reading) -> LabelledMatrix:
    costs = _matrix(table)
    plants = costs.rows or ()
    sites = costs.columns or ()
    rows = [
        (plants[plant], sites[site], costs.values[plant, site].item())
        for plant, site in np.argwhere(costs.values)[:SHOWN_ROWS]
    ]
    total = f"The costs add up to {number(costs.values.sum(dtype=float).item())}."
    reading.tables["site_cost"] = TableAccount(
        table.place, "a matrix with labels", (), [("plant", "site", "cost"), *rows], total
    )
    return costs


def _list(table: FoundTable, role: str, plants: Labels, sites: Labels, reading: Reading) -> Any:
    header = tuple(table.headings)
    is_numeric = role in ("sizes", "capacities")
    values = _matrix(table).values[:, 0].tolist() if is_numeric else table.block.column(1)[1:]
    pairs = list(zip(_row_names(table), values, strict=True))
    reading.tables[role] = TableAccount(
        table.place,
        "a list",
        header,
        [header, *pairs[:SHOWN_ROWS]],
        f"It has {count(len(pairs), 'row')}.",
    )
    return _allowed(pairs, plants, sites) if role == "allowed" else dict(pairs)


def _allowed(pairs: list[tuple[str, Any]], plants: Labels, sites: Labels) -> LabelledMatrix:
    """A plant that is not listed may go anywhere."""
    row, column = ({name: i for i, name in enumerate(names)} for names in (plants, sites))
    allowed = np.zeros((len(plants), len(sites)), bool)
    for plant, site in pairs:
        allowed[row[plant], column[site]] = True
    allowed[~allowed.any(axis=1)] = True
    return LabelledMatrix.of("allowed", allowed, plants, sites)
