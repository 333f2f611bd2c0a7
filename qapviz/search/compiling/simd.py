"""Explicit SIMD for numba: `load` a vector, compute with + - *, and `store` it.

The tabu search works on short rows of a triangle. Left to vectorise those, LLVM spends more time
on overlap checks and remainders than on the rows. A vector here is one cache line, which LLVM
maps to whatever registers the processor has. Integer lanes wrap around. Nothing is bounds-checked,
so arrays must come from `padded`.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from qapviz.model.arrays import Array

VECTOR_BYTES = 64


def padded(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros in rows of whole, aligned vectors.

    The number of vectors in a row is odd, so that a column does not crowd one set of the cache.
    """
    size = np.dtype(dtype).itemsize
    row_bytes = (-(-shape[-1] * size // VECTOR_BYTES) | 1) * VECTOR_BYTES
    total = int(np.prod(shape[:-1])) * row_bytes
    memory = np.zeros(total + VECTOR_BYTES, np.uint8)
    start = -memory.ctypes.data % VECTOR_BYTES
    rows: Array = memory[start : start + total].view(dtype)
    return rows.reshape(*shape[:-1], row_bytes // size)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = VECTOR_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


@intrinsic
def lanes(_typing: Any, array: Any) -> Any:
    """How many of an array's values a vector holds, as a constant."""
    count = Vector(array.dtype).lanes
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """The vector that begins at `array[index]`, where the index is a tuple."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return Vector(array.dtype)(array, index), emit


@intrinsic
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector from `array[index]` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)

    return types.void(array, index, Vector(array.dtype)), emit


@intrinsic
def spread(_typing: Any, array: Any, value: Any) -> Any:
    """A vector of the array's type, with the value in every lane."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, arguments[1], value, vector)

    return vector(array, value), emit


def _where(comparison: str) -> Any:
    @intrinsic
    def where(_typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.select(
                _compare(builder, left)(comparison, *arguments[:2]), *arguments[2:]
            )

        return left(left, right, then, otherwise), emit

    return where


# `np.where(left < right, then, otherwise)` for four vectors, and the same with ==
where_less = _where("<")
where_equal = _where("==")


@intrinsic
def lanes_less(_typing: Any, left: Any, right: Any) -> Any:
    """A number whose bit k is set if `left[k] < right[k]`."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(_compare(builder, left)("<", *arguments), ir.IntType(left.lanes))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(left, right), emit


def _compare(builder: Any, vector: Vector) -> Any:
    return builder.fcmp_ordered if vector.dtype == types.float64 else builder.icmp_signed


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    cell = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(cell, context.get_value_type(Vector(array_type.dtype)).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    """The value as a vector: itself, or a number in every lane."""
    if kind == vector:
        return value
    blank = ir.Constant(context.get_value_type(vector), ir.Undefined)
    lane = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(blank, lane, ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), vector.lanes), None)
    return builder.shuffle_vector(first, blank, zeros)


def _define(symbol: Any, instruction: str) -> None:
    """Let an operator combine a vector with a vector or a number."""

    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            name = f"f{instruction}" if left.dtype == types.float64 else instruction
            other = _spread(context, builder, arguments[1], right, left)
            return getattr(builder, name)(arguments[0], other)

        return left(left, right), emit

    @overload(symbol)
    def _(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 - numba wants none
        return (lambda left, right: apply(left, right)) if isinstance(left, Vector) else None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
