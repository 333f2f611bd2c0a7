"""The vector and row operations in ordinary numba code, with a small array for each vector.

They give the same results as those in `intrinsics.py`, but are many times slower.
"""

from typing import Any

import numpy as np
from numba import njit

from qapviz.model.arrays import Array
from qapviz.search.compiling.vector_size import VECTOR_BYTES


@njit
def lanes(array: Array) -> int:
    """The number of an array's values that a vector holds."""
    return VECTOR_BYTES // array.itemsize


@njit
def load(array: Array, index: tuple[Any, ...]) -> Array:
    """The vector that begins at `array[index]`."""
    row = array[index[:-1]]
    start = np.int64(index[-1])
    vector: Array = row[start : start + lanes(array)].copy()
    return vector


@njit
def store(array: Array, index: tuple[Any, ...], vector: Array) -> None:
    """Write a vector, beginning at `array[index]`."""
    row = array[index[:-1]]
    start = np.int64(index[-1])
    for lane in range(len(vector)):
        row[start + lane] = vector[lane]


@njit
def spread(array: Array, value: Any) -> Array:
    """A vector of the array's type, with the value in every lane."""
    vector = np.empty(lanes(array), array.dtype)
    vector.fill(value)
    return vector


@njit
def where_less(left: Array, right: Array, then: Array, otherwise: Array) -> Array:
    """`np.where(left < right, then, otherwise)`."""
    vector = otherwise.copy()
    for lane in range(len(vector)):
        if left[lane] < right[lane]:
            vector[lane] = then[lane]
    return vector


@njit
def where_equal(left: Array, right: Array, then: Array, otherwise: Array) -> Array:
    """`np.where(left == right, then, otherwise)`."""
    vector = otherwise.copy()
    for lane in range(len(vector)):
        if left[lane] == right[lane]:
            vector[lane] = then[lane]
    return vector


@njit
def lanes_less(left: Array, right: Array) -> int:
    """An integer whose bit k is set if `left[k] < right[k]`."""
    bits = 0
    for lane in range(len(left)):
        if left[lane] < right[lane]:
            bits |= 1 << lane
    return bits


@njit
def trailing_zeros(bits: int) -> int:
    """The position of the lowest set bit of a 64-bit integer, or 64 if it is 0."""
    position = 0
    while position < 64 and (bits >> position) & 1 == 0:
        position += 1
    return position


@njit
def make_room(array: Array, row: int) -> None:
    """`array[row + 1 :] = array[row:-1]`, for a contiguous array."""
    cells = array.reshape(array.size)
    width = array.size // len(array)
    for cell in range(array.size - 1, (row + 1) * width - 1, -1):
        cells[cell] = cells[cell - width]


@njit
def copy(source: Array, target: Array) -> None:
    """`target[:] = source`, which would take numba seconds to compile. Both are contiguous rows."""
    for cell in range(len(source)):
        target[cell] = source[cell]
