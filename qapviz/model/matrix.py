"""Turns what users pass as a matrix into a checked array with its labels."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from qapviz.model.arrays import Array, read_only
from qapviz.model.errors import InputError
from qapviz.model.graphs import graph_matrix, is_graph
from qapviz.model.labels import Labels, comparison_for, key, label

MAX_SIZE = 2_000
_TOO_LARGE = "does not fit a 64-bit integer. Use a larger unit, or floats."


@dataclass(frozen=True)
class LabelledMatrix:
    """A matrix of finite int64 or float64 values, with the labels that the user gave it."""

    what: str  # its name in error messages
    values: Array
    rows: Labels | None
    columns: Labels | None
    is_frame: bool = False  # whether it came from a DataFrame

    @classmethod
    def read(cls, what: str, data: Any) -> "LabelledMatrix":
        """Check an array, nested lists, a DataFrame or a graph, and copy its values."""
        if isinstance(data, LabelledMatrix):
            return data
        if is_graph(data):
            _check_size(what, (len(data), len(data)))
            nodes, values = graph_matrix(what, data)
            labels = _labels(what, nodes)
            return cls.of(what, values, labels, labels)
        if hasattr(data, "columns") and hasattr(data, "index"):
            frame = in_numbered_order(data, square=True)
            rows = _labels(what, frame.index)
            columns = _labels(what, frame.columns)
            return replace(cls.of(what, _frame_values(frame), rows, columns), is_frame=True)
        return cls.of(what, data, None, None)

    @classmethod
    def of(
        cls, what: str, data: Any, rows: Labels | None, columns: Labels | None
    ) -> "LabelledMatrix":
        """Check and copy the values, and attach labels that have been checked already."""
        return cls(what, _numbers(what, _cells(what, data)), rows, columns)

    def square(self) -> tuple[Array, Labels | None]:
        """The values with the columns in the order of the rows, and the labels of both."""
        height, width = self.values.shape
        if height != width:
            raise InputError(f"{self.what} must be square, but it is {height} x {width}.")
        labels = self.rows or self.columns
        return self.arranged(labels, labels), labels

    def arranged(self, rows: Labels | None, columns: Labels | None) -> Array:
        """The values, read-only, with the rows and columns in the order of these labels.

        An axis keeps its order unless both the matrix and the caller have labels for it.
        """
        values = self.values
        for axis, own, wanted in ((0, self.rows, rows), (1, self.columns, columns)):
            # pandas' default index counts as labels if the other side has those numbers as labels.
            default_index = tuple(map(str, range(values.shape[axis])))
            if not own and self.is_frame and is_numbering(wanted):
                own = default_index
            elif not wanted and is_numbering(own):
                wanted = default_index
            if wanted and own not in (None, wanted):
                noun = "row" if axis == 0 else "column"
                values = values.take(self._order(noun, own, wanted), axis)
        return read_only(np.ascontiguousarray(values))

    def _order(self, axis: str, present: Labels | None, wanted: Labels) -> list[int]:
        compared = comparison_for(wanted)
        place = {compared(name): index for index, name in enumerate(present or ())}
        for name in wanted:
            if compared(name) not in place:
                raise InputError(
                    f"{self.what} has no {axis} labelled {name!r}. Make the labels agree, "
                    "or pass a plain array to match by position."
                )
        return [place[compared(name)] for name in wanted]


def has_own_labels(axis: Any) -> bool:
    """Whether an axis of a DataFrame has other labels than pandas' default index."""
    return list(axis) != list(range(len(axis)))


def in_numbered_order(frame: Any, square: bool) -> Any:
    """Sort those axes of a DataFrame whose labels are the numbers from 0 in some other order.

    A `square` one is left alone if both axes have labels, as those then name its plants or sites.
    """
    own = [has_own_labels(axis) for axis in frame.axes]
    labels = [tuple(map(label, axis)) for axis in frame.axes]
    if all(own) and (square or not all(map(is_numbering, labels))):
        return frame
    for axis in (0, 1):
        if own[axis] and is_numbering(labels[axis]):
            frame = frame.take(np.argsort(list(map(int, labels[axis]))), axis=axis)
    return frame


def is_numbering(labels: Labels | None) -> bool:
    """Whether the labels are the numbers from 0, in any order."""
    return labels is not None and set(labels) == set(map(str, range(len(labels))))


def _frame_values(frame: Any) -> Any:
    """A DataFrame's values, with NaN in place of the NA of pandas' nullable columns."""
    if all(isinstance(kind, np.dtype) for kind in frame.dtypes):
        return frame
    return np.where(frame.isna().to_numpy(bool), np.nan, frame.to_numpy(object))


def _labels(what: str, index: Any) -> Labels | None:
    if not has_own_labels(index):
        return None
    labels = tuple(map(label, index))
    name, times = Counter(map(key, labels)).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"{what} has the duplicate label {name!r} {times} times. Give each its own."
        )
    return labels


def _cells(what: str, data: Any) -> Array:
    """The data as a two-dimensional array, whose cells may be of any type."""
    if isinstance(data, list | tuple):
        _check_row_lengths(what, data)
    if hasattr(data, "toarray"):  # one of SciPy's sparse matrices
        _check_size(what, data.shape)
        data = data.toarray()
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
    _check_size(what, cells.shape)
    return cells


def _check_row_lengths(what: str, rows: Any) -> None:
    lengths = [len(row) for row in rows if isinstance(row, list | tuple | np.ndarray)]
    for row, length in enumerate(lengths, 1):
        if length != lengths[0]:
            raise InputError(
                f"{what} is ragged: row 1 has {lengths[0]} values and row {row} has {length}."
            )


def _check_size(what: str, shape: tuple[int, ...]) -> None:
    if max(shape) > MAX_SIZE:
        size = " x ".join(f"{length:,}" for length in shape)
        raise InputError(f"{what} is {size}, and the limit is {MAX_SIZE:,} sites.")


def _numbers(what: str, cells: Array) -> Array:
    """The cells as int64 if they are all whole numbers, and otherwise as float64."""
    if cells.dtype.kind not in "biuf":
        cells = _from_objects(what, cells)
    if cells.dtype.kind == "u":
        _refuse(what, cells, cells >= 2**63, _TOO_LARGE)
    if cells.dtype.kind != "f":
        return cells.astype(np.int64)
    size = max(cells.max(), -cells.min())
    if not np.isfinite(size):
        _refuse(what, cells, np.isnan(cells), "is a missing value. Put a number there.")
        _refuse(what, cells, np.isinf(cells), "is infinite. Put a finite number there.")
    if float(size) <= 2**53:
        integers = cells.astype(np.int64)
        if (integers == cells).all():
            return integers
    return cells.astype(np.float64)


def _from_objects(what: str, cells: Array) -> Array:
    is_real = _cells_of_type(cells, Real | Decimal | np.bool_)
    _refuse(what, cells, ~is_real, "is not a real number.")
    is_whole = _cells_of_type(cells, Integral | np.bool_)
    integers = np.where(is_whole, cells, 0)
    _refuse(what, cells, (integers >= 2**63) | (integers < -(2**63)), _TOO_LARGE)
    return cells.astype(np.int64 if is_whole.all() else np.float64)


def _cells_of_type(cells: Array, kind: Any) -> Array:
    """`isinstance` for each cell. Testing each distinct type only once is much faster."""
    matching = {found for found in set(map(type, cells.flat)) if issubclass(found, kind)}
    return np.array([type(cell) in matching for cell in cells.flat]).reshape(cells.shape)


def _refuse(what: str, cells: Array, is_faulty: Array, cause: str) -> None:
    """Raise an error that names the first faulty cell, if there is one."""
    if is_faulty.any():
        row, column = np.argwhere(is_faulty)[0]
        value = cells.item(row, column)
        raise InputError(f"{what}, row {row + 1}, column {column + 1}: {value!r} {cause}")
