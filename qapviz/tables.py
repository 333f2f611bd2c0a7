"""Turns what users pass as a matrix into a checked array with its labels."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.labels import Labels, key, label

MAX_SIZE = 2_000


@dataclass(frozen=True)
class Table:
    """A matrix of finite int64 or float64 values. `what` names it in error messages."""

    what: str
    values: Array
    rows: Labels | None
    columns: Labels | None

    @classmethod
    def read(cls, what: str, data: Any) -> "Table":
        """Check an array, nested lists or a DataFrame, and copy its values."""
        if isinstance(data, Table):
            return data
        rows = columns = None
        if hasattr(data, "columns") and hasattr(data, "index"):
            rows, columns = _labels(what, data.index), _labels(what, data.columns)
        return cls.of(what, data, rows, columns)

    @classmethod
    def of(cls, what: str, data: Any, rows: Labels | None, columns: Labels | None) -> "Table":
        return cls(what, _numbers(what, _cells(what, data)), rows, columns)

    def square(self) -> tuple[Array, Labels | None]:
        """The values with the columns in the order of the rows, and the labels of both."""
        height, width = self.values.shape
        if height != width:
            raise InputError(f"{self.what} must be square, but it is {height} x {width}.")
        return self.arranged(None, self.rows), self.rows or self.columns

    def arranged(self, rows: Labels | None, columns: Labels | None) -> Array:
        """The values in the order of these labels, along each axis that is labelled too."""
        values = self.values
        if rows and self.rows not in (None, rows):
            values = values[self._order("row", self.rows, rows)]
        if columns and self.columns not in (None, columns):
            values = values[:, self._order("column", self.columns, columns)]
        values = np.ascontiguousarray(values)
        values.flags.writeable = False
        return values

    def _order(self, axis: str, present: Labels | None, wanted: Labels) -> list[int]:
        place = {key(name): index for index, name in enumerate(present or ())}
        for name in wanted:
            if key(name) not in place:
                raise InputError(
                    f"{self.what} has no {axis} labelled {name!r}. Make the labels agree, "
                    "or pass a plain array to match by position."
                )
        return [place[key(name)] for name in wanted]


def _labels(what: str, index: Any) -> Labels | None:
    if list(index) == list(range(len(index))):
        return None  # pandas' own numbering
    labels = tuple(map(label, index))
    name, times = Counter(map(key, labels)).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"{what} has the duplicate label {name!r} {times} times. Give each its own."
        )
    return labels


def _cells(what: str, data: Any) -> Array:
    if isinstance(data, list | tuple):
        lengths = [len(row) for row in data if isinstance(row, list | tuple | np.ndarray)]
        for row, length in enumerate(lengths, 1):
            if length != lengths[0]:
                raise InputError(
                    f"{what} is ragged: row 1 has {lengths[0]} values and row {row} has {length}."
                )
    if np.ma.is_masked(data):
        raise InputError(f"{what} has masked cells. Fill them with numbers.")
    # Left to guess a type for lists, NumPy would round integers beyond 64 bits to floats.
    cells = np.asarray(data, dtype=object if isinstance(data, list | tuple) else None)
    if cells.ndim != 2 or cells.size == 0:
        hint = " To read a file, use qapviz.load." if isinstance(data, str) else ""
        raise InputError(
            f"{what} must be a table of numbers with at least one row and one column, "
            f"but its shape is {cells.shape}.{hint}"
        )
    if max(cells.shape) > MAX_SIZE:
        raise InputError(
            f"{what} is {cells.shape[0]:,} x {cells.shape[1]:,}, "
            f"and the limit is {MAX_SIZE:,} sites."
        )
    return cells


def _numbers(what: str, cells: Array) -> Array:
    def refuse(faulty: Array, cause: str) -> None:
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            value = cells[row, column : column + 1].tolist()[0]
            raise InputError(f"{what}, row {row + 1}, column {column + 1}: {value!r} {cause}")

    def cells_of(kind: Any) -> Array:
        matching = {found for found in set(map(type, cells.flat)) if issubclass(found, kind)}
        return np.array([type(cell) in matching for cell in cells.flat]).reshape(cells.shape)

    too_large = "does not fit a 64-bit integer. Use a larger unit, or floats."
    if cells.dtype.kind not in "biuf":
        refuse(~cells_of(Real | Decimal | np.bool_), "is not a real number.")
        whole = cells_of(Integral | np.bool_)
        integers = np.where(whole, cells, 0)
        refuse((integers >= 2**63) | (integers < -(2**63)), too_large)
        cells = cells.astype(np.int64 if whole.all() else np.float64)
    if cells.dtype.kind == "u":
        refuse(cells >= 2**63, too_large)
    if cells.dtype.kind != "f":
        return cells.astype(np.int64)
    size = max(cells.max(), -cells.min())
    if not np.isfinite(size):
        refuse(np.isnan(cells), "is a missing value. Put a number there.")
        refuse(np.isinf(cells), "is infinite. Put a finite number there.")
    if float(size) <= 2**53 and ((integers := cells.astype(np.int64)) == cells).all():
        return integers
    return cells.astype(np.float64)
