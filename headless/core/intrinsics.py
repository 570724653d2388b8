"""What kernels need and Numba has no word for."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


def _on_stack(context: Any, builder: Any, array_type: Any, shape: list[int]) -> Any:
    item = context.get_data_type(array_type.dtype)
    item_size = context.get_abi_sizeof(item)
    data = cgutils.alloca_once(builder, item, size=math.prod(shape))
    data.align = 64
    strides = [item_size * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    extents, steps = ([context.get_constant(types.intp, n) for n in sizes] for sizes in (shape, strides))
    array = context.make_array(array_type)(context, builder)
    populate_array(array, data, extents, steps, item_size, meminfo=None)
    return array._getvalue()


@intrinsic(prefer_literal=True)
def _stack_array(typing_context: Any, size: Any, dtype: Any) -> Any:
    if not isinstance(size, types.IntegerLiteral):
        return None
    array_type = types.Array(dtype.dtype, 1, "C")
    shape = [size.literal_value]
    return array_type(size, dtype), lambda context, builder, *_: _on_stack(
        context, builder, array_type, shape
    )


@intrinsic(prefer_literal=True)
def _stack_table(typing_context: Any, rows: Any, columns: Any) -> Any:
    if not (isinstance(rows, types.IntegerLiteral) and isinstance(columns, types.IntegerLiteral)):
        return None
    table_type = types.Array(types.float32, 2, "C")
    shape = [rows.literal_value, columns.literal_value]
    return table_type(rows, columns), lambda context, builder, *_: _on_stack(
        context, builder, table_type, shape
    )


@intrinsic
def _move_bytes(typing_context: Any, to: Any, start: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, source = (builder.inttoptr(address, cgutils.voidptr_t) for address in arguments[:2])
        cgutils.raw_memmove(builder, target, source, arguments[2], 1)
        return context.get_dummy_value()

    return types.void(types.intp, types.intp, types.intp), generate


def _emit_prefetch(context: Any, builder: Any, pointer: Any) -> Any:
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [pointer, word(0), word(3), word(1)])
    return context.get_dummy_value()


@intrinsic
def _prefetch(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _emit_prefetch(context, builder, builder.inttoptr(arguments[0], cgutils.voidptr_t))

    return types.void(types.intp), generate


@intrinsic
def _expect(typing_context: Any, table: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        entry = cgutils.get_item_pointer(context, builder, table, array, arguments[1:])
        return _emit_prefetch(context, builder, builder.bitcast(entry, cgutils.voidptr_t))

    return types.void(table, types.intp, types.intp), generate


@intrinsic
def _count_bits(typing_context: Any, number: Any) -> Any:
    return types.intp(types.intp), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_bits: Any = _count_bits  # of a whole number: how many are set

# scratch(SIZE, f32) is an uninitialised array on the calling function's stack. SIZE is a constant,
# and the array must not outlive that function.
scratch: Any = _stack_array
# scratch_table(ROWS, COLUMNS) is the same for a float32 table.
scratch_table: Any = _stack_table

# move_bytes(to, start, length) copies between two addresses; the two ranges may overlap.
move_bytes: Any = _move_bytes

# prefetch(address) starts to read memory that will soon be wanted. Any address will do.
prefetch: Any = _prefetch
# expect(table, row, column) does the same for an entry of a table, which need not exist.
expect: Any = _expect
