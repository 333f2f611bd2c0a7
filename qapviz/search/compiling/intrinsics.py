"""The vector and row operations as LLVM instructions. `plain_operations.py` has their plain twins.

Each intrinsic is called with the types of its arguments. It returns its signature, and a function
`emit` that writes the instructions.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from qapviz.search.compiling.vector_size import VECTOR_BYTES


class Vector(types.Type):
    """The numba type of a vector."""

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
    """The number of an array's values that a vector holds, as a constant."""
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
    """Write a vector, beginning at `array[index]`."""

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
    """An intrinsic for `np.where(left <comparison> right, then, otherwise)` on four vectors."""

    @intrinsic
    def where(_typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            holds = _compare(builder, left, comparison, arguments[0], arguments[1])
            return builder.select(holds, arguments[2], arguments[3])

        return left(left, right, then, otherwise), emit

    return where


where_less = _where("<")
where_equal = _where("==")


@intrinsic
def lanes_less(_typing: Any, left: Any, right: Any) -> Any:
    """An integer whose bit k is set if `left[k] < right[k]`."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        holds = _compare(builder, left, "<", arguments[0], arguments[1])
        bits = builder.bitcast(holds, ir.IntType(left.lanes))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(left, right), emit


@intrinsic
def trailing_zeros(_typing: Any, _bits: Any) -> Any:
    """The position of the lowest set bit of a 64-bit integer, or 64 if it is 0."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        zero_is_undefined = ir.Constant(ir.IntType(1), 0)
        return builder.cttz(arguments[0], zero_is_undefined)

    return types.int64(types.int64), emit


@intrinsic
def make_room(_typing: Any, array: Any, _row: Any) -> Any:
    """`array[row + 1 :] = array[row:-1]`, for a contiguous array."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        parts = context.make_array(array)(context, builder, arguments[0])
        row = arguments[1]
        rows = builder.extract_value(parts.shape, 0)
        stride = builder.extract_value(parts.strides, 0)
        source = cgutils.pointer_add(builder, parts.data, builder.mul(row, stride))
        target = cgutils.pointer_add(builder, source, stride)
        later = builder.sub(builder.sub(rows, row), row.type(1))
        cgutils.raw_memmove(builder, target, source, later, stride)

    return (types.void(array, types.intp), emit) if array.layout == "C" else None


@intrinsic
def copy(_typing: Any, source: Any, target: Any) -> Any:
    """`target[:] = source`, for contiguous rows of the same type."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        given = context.make_array(source)(context, builder, arguments[0])
        room = context.make_array(target)(context, builder, arguments[1])
        cgutils.raw_memmove(builder, room.data, given.data, given.nitems, given.itemsize)

    fits = source.layout == target.layout == "C" and source.dtype == target.dtype
    return (types.void(source, target), emit) if fits else None


def _compare(builder: Any, vector: Vector, comparison: str, left: Any, right: Any) -> Any:
    if isinstance(vector.dtype, types.Float):
        return builder.fcmp_ordered(comparison, left, right)
    return builder.icmp_signed(comparison, left, right)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to the vector that begins at `array[index]`, the first two arguments."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    cell = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(cell, context.get_value_type(Vector(array_type.dtype)).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    """The value itself if it is a vector, and otherwise a vector with the value in every lane."""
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
            name = f"f{instruction}" if isinstance(left.dtype, types.Float) else instruction
            other = _spread(context, builder, arguments[1], right, left)
            return getattr(builder, name)(arguments[0], other)

        return left(left, right), emit

    @overload(symbol)
    def _(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 - numba allows none
        if isinstance(left, Vector):
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
