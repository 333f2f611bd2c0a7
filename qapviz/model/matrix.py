"""Turns what users pass as a matrix into a checked array with its labels."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.graphs import graph_matrix, is_graph
from qapviz.model.labels import Labels, key, label

MAX_SIZE = 2_000


@dataclass(frozen=True)
class LabelledMatrix:
    """A matrix of finite int64 or float64 values. `what` names it in error messages."""

    what: str
    values: Array
    rows: Labels | None
    columns: Labels | None
    is_frame: bool = False

    @classmethod
    def read(cls, what: str, data: Any) -> "LabelledMatrix":
        """Check an array, nested lists, a DataFrame or a graph, and copy its values."""
        if isinstance(data, LabelledMatrix):
            return data
        rows = columns = None
        if is_graph(data):
            _check_size(what, (len(data), len(data)))
            nodes, data = graph_matrix(what, data)
            rows = columns = _labels(what, nodes)
        elif hasattr(data, "columns") and hasattr(data, "index"):
            data = in_numbered_order(data, square=True)
            rows = _labels(what, data.index)
            columns = _labels(what, data.columns)
            return replace(cls.of(what, _frame_values(data), rows, columns), is_frame=True)
        return cls.of(what, data, rows, columns)

    @classmethod
    def of(
        cls, what: str, data: Any, rows: Labels | None, columns: Labels | None
    ) -> "LabelledMatrix":
        return cls(what, _numbers(what, _cells(what, data)), rows, columns)

    def square(self) -> tuple[Array, Labels | None]:
        """The values with the columns in the order of the rows, and the labels of both."""
        height, width = self.values.shape
        if height != width:
            raise InputError(f"{self.what} must be square, but it is {height} x {width}.")
        labels = self.rows or self.columns
        return self.arranged(labels, labels), labels

    def arranged(self, rows: Labels | None, columns: Labels | None) -> Array:
        """The values in the order of these labels, along each axis that is labelled too."""
        values = self.values
        for axis, own, wanted in ((0, self.rows, rows), (1, self.columns, columns)):
            # pandas' own numbering is a label too, beside the same numbers in another order.
            plain = tuple(map(str, range(values.shape[axis])))
            if not own and self.is_frame and is_numbering(wanted):
                own = plain
            elif not wanted and is_numbering(own):
                wanted = plain
            if wanted and own not in (None, wanted):
                values = values.take(self._order(("row", "column")[axis], own, wanted), axis)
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


def has_own_labels(axis: Any) -> bool:
    """Whether an axis of a DataFrame has other labels than pandas' own numbering."""
    return list(axis) != list(range(len(axis)))


def in_numbered_order(frame: Any, square: bool) -> Any:
    """A DataFrame that is numbered from 0, with the axes that were reordered put back in order.

    A square one keeps its order if both axes have labels, which then name its plants or sites.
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
    return labels is not None and set(labels) == set(map(str, range(len(labels))))


def _frame_values(frame: Any) -> Any:
    """Nullable columns have pandas' NA where others have NaN."""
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
    if isinstance(data, list | tuple):
        lengths = [len(row) for row in data if isinstance(row, list | tuple | np.ndarray)]
        for row, length in enumerate(lengths, 1):
            if length != lengths[0]:
                raise InputError(
                    f"{what} is ragged: row 1 has {lengths[0]} values and row {row} has {length}."
                )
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


def _check_size(what: str, shape: tuple[int, ...]) -> None:
    if max(shape) > MAX_SIZE:
        size = " x ".join(f"{length:,}" for length in shape)
        raise InputError(f"{what} is {size}, and the limit is {MAX_SIZE:,} sites.")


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
