"""Reads a matrix of flows or distances."""

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block
from qapviz.io.tables.parse.amounts import read_amounts
from qapviz.io.tables.parse.square import Square, spread
from qapviz.io.tables.spec import Form, MatrixSpec
from qapviz.io.tables.values import DASHES
from qapviz.model import Array


def read_matrix(spec: MatrixSpec, reading: Reading) -> Square:
    """Read a matrix into a square whose rows are "from" and whose columns are "to"."""
    body = spec.body
    if spec.role == "flow":
        _warn_of_merged_amounts(body, reading)
    values, blank, _ = read_amounts(body, spec.notation, reading, _diagonal(spec))
    if spec.half == "left":
        values = _right_aligned(values)
        blank = _right_aligned(blank)

    size = max(*spec.rows, *spec.across) + 1
    if not list(spec.rows) == list(spec.across) == list(range(size)):
        values = spread(values, spec.rows, spec.across, size, 0)
        blank = spread(blank, spec.rows, spec.across, size, True)
    if spec.form is Form.TURNED:
        values = values.T
        blank = blank.T
    return Square(values, blank, spec.labels, _described(spec), spec, spec.aliases)


def _diagonal(spec: MatrixSpec) -> list[int]:
    """For each row, the column of its diagonal cell, or -1. A single cell must be a number."""
    if spec.body.shape == (1, 1):
        return []
    if spec.half == "left":
        return [0] * len(spec.rows)
    column_of = {plant: column for column, plant in enumerate(spec.across)}
    return [column_of.get(plant, -1) for plant in spec.rows]


def _right_aligned(cells: Array) -> Array:
    """Shift row i right by i cells, for an upper triangle that was typed from the left margin."""
    return np.array([np.roll(row, shift) for shift, row in enumerate(cells)])


def _warn_of_merged_amounts(body: Block, reading: Reading) -> None:
    rows = set(body.rows)
    columns = set(body.columns)
    merged = (owner for (r, c), owner in body.sheet.merged.items() if r in rows and c in columns)
    if any(body.sheet.cell(*owner) not in ("", 0, *DASHES) for owner in merged):
        reading.warn(f"{body.name}: a merged amount was counted for each of its cells.")


def _described(spec: MatrixSpec) -> str:
    height, width = spec.body.shape
    shape = "a triangle" if spec.half else f"a {height:,} x {width:,} matrix"
    labels = "with labels" if spec.labels else "without labels"
    return f"{shape} {labels}, {spec.form.partition(', ')[2]}"
