"""SIMD: sixteen float32 values that a kernel works on at once.

A `Simd` vector has sixteen lanes. Vectors add, multiply and compare like numbers, with each other or
with plain numbers; a comparison gives a mask. Every operation rounds as IEEE 754 says and sums run in one
fixed order, so a processor with narrow registers gets the same bits as one with wide ones, only later.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 16

Simd = Any  # for annotations: the real types exist only inside kernels
Mask = Any

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class _SimdType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _SimdType("Lanes"), _MaskType("Mask")
register_model(_SimdType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, len(order)), order))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with each plain number repeated in all lanes."""
    operands = []
    for value, kind in zip(values, signature.args, strict=True):
        if isinstance(kind, types.Number):
            number = context.cast(builder, value, kind, types.float32)
            value = _shuffle(builder, builder.insert_element(_FLOATS(None), number, _INT(0)), [0] * WIDTH)
        operands.append(value)
    return operands


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(
        builder, *_operands(context, builder, signature, values)
    )


def _operator(function: Any, result: Any, emit: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    def generic(template: Any, kinds: Any, keywords: Any) -> Any:
        fits = any(len(form) == len(kinds) and all(map(isinstance, kinds, form)) for form in forms)
        return result(*kinds) if fits else None

    infer_global(function)(type("LanesTemplate", (AbstractTemplate,), {"generic": generic, "key": function}))
    for form in forms:
        lower_builtin(function, *form)(_lowering(emit))


def _call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        while half := vector.type.count // 2:
            halves = (_shuffle(builder, vector, list(range(start, start + half))) for start in (0, half))
            vector = combine(builder, *halves)
        return builder.extract_element(vector, _INT(0))

    return emit


def _declare_operators() -> None:
    pairs = [(_SimdType, _SimdType), (_SimdType, types.Number), (types.Number, _SimdType)]
    for name, emit in [("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")]:
        for form in (name, f"i{name}"):
            _operator(getattr(operator, form), _lanes, getattr(ir.IRBuilder, emit), *pairs)
    for name, sign in [("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "=="), ("ne", "!=")]:
        _operator(getattr(operator, name), _mask, _comparison(sign), *pairs)
    _operator(operator.neg, _lanes, ir.IRBuilder.fneg, (_SimdType,))
    _operator(abs, _lanes, lambda builder, a: _call(builder, "llvm.fabs.v16f32", _FLOATS, a), (_SimdType,))
    _operator(operator.and_, _mask, ir.IRBuilder.and_, (_MaskType, _MaskType))
    _operator(operator.or_, _mask, ir.IRBuilder.or_, (_MaskType, _MaskType))
    _operator(operator.invert, _mask, ir.IRBuilder.not_, (_MaskType,))


_declare_operators()


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, a: (result(a), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, a, b: (_lanes(a, b), _lowering(emit)))


def _bit_count(name: str, *flags: Any) -> Callable[..., Any]:
    def emit(builder: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, ir.IntType(WIDTH))
        return builder.zext(_call(builder, name, bits.type, bits, *flags), ir.IntType(64))

    return emit


spread = _unary(_lanes, lambda builder, a: a)  # one number in every lane
numbered = _unary(_lanes, lambda builder, a: builder.fadd(a, _FLOATS([float(n) for n in range(WIDTH)])))
root = _unary(_lanes, lambda builder, a: _call(builder, "llvm.sqrt.v16f32", _FLOATS, a))
minimum = _binary(_lesser)  # the second argument where either is NaN
maximum = _binary(_greater)
total = _unary(types.float32, _fold(ir.IRBuilder.fadd))
lowest = _unary(types.float32, _fold(_lesser))
highest = _unary(types.float32, _fold(_greater))
how_many = _unary(types.int64, _bit_count("llvm.ctpop.i16"))
first_set = _unary(types.int64, _bit_count("llvm.cttz.i16", ir.IntType(1)(0)))  # WIDTH if none is
bits_of = _unary(
    types.int64, lambda builder, a: builder.zext(builder.bitcast(a, ir.IntType(WIDTH)), ir.IntType(64))
)


@intrinsic
def _where(typing_context: Any, mask: Any, a: Any, b: Any) -> Any:
    return _lanes(mask, a, b), _lowering(ir.IRBuilder.select)


@intrinsic
def _list_chosen(typing_context: Any, column: Any, start: Any, mask: Any, first: Any) -> Any:
    # By a table, eight lanes at a time: without AVX-512, LLVM's own way of packing goes lane by lane.
    places = bytes(n for byte in range(256) for n in sorted(range(8), key=lambda n: ~byte >> n & 1))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        column, start, bits, first = values
        entries = context.make_array(signature.args[0])(context, builder, column).data
        table = context.insert_const_bytes(builder.module, places, "chosen_places")
        if mask == _mask:
            bits = builder.zext(builder.bitcast(bits, ir.IntType(WIDTH)), start.type)
        numbers, row = ir.VectorType(_INT, 8), ir.VectorType(ir.IntType(8), 8)
        firsts = builder.insert_element(numbers(None), builder.trunc(first, _INT), _INT(0))
        for lowest_lane in range(0, WIDTH, 8):
            byte = builder.and_(builder.lshr(bits, bits.type(lowest_lane)), bits.type(255))
            found = builder.gep(builder.bitcast(table, row.as_pointer()), [byte])
            chosen = builder.add(
                builder.zext(builder.load(found, align=1), numbers), numbers([lowest_lane] * 8)
            )
            end = builder.bitcast(builder.gep(entries, [start]), numbers.as_pointer())
            builder.store(builder.add(chosen, _shuffle(builder, firsts, [0] * 8)), end, align=4)
            start = builder.add(start, builder.ctpop(byte))
        return start

    return types.intp(
        types.uint32[::1], types.intp, _mask if mask == _mask else types.intp, types.intp
    ), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    item = cgutils.get_item_pointer(context, builder, signature.args[0], table, values[1:3])
    return builder.bitcast(item, _FLOATS.as_pointer())


@intrinsic
def _load(typing_context: Any, table: Any, row: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_FLOATS)

    return _lanes(table, types.intp, types.intp), generate


@intrinsic
def _store(typing_context: Any, table: Any, row: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.void(table, types.intp, types.intp, _lanes), generate


@intrinsic
def _lane(typing_context: Any, lanes: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if lanes == _lanes:
            return builder.extract_element(*values)
        bits = builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), values[1].type)
        return builder.trunc(builder.lshr(bits, values[1]), ir.IntType(1))

    return (types.float32 if lanes == _lanes else types.boolean)(lanes, types.intp), generate


def _entries(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, str]:
    """The address of a column's entries from one on, their vector type, and its name in intrinsics."""
    column = context.make_array(signature.args[0])(context, builder, values[0])
    item = context.get_data_type(signature.args[0].dtype)
    vector = ir.VectorType(item, WIDTH)
    address = builder.bitcast(builder.gep(column.data, [values[1]]), vector.as_pointer())
    return address, vector, f"v{WIDTH}{item.intrinsic_name}.p0"


def _picked_entries(context: Any, builder: Any, signature: Any, values: Any) -> Iterator[tuple[Any, Any]]:
    """Each lane, and the address of its entry."""
    column, rows = (context.make_array(signature.args[n])(context, builder, values[n]).data for n in (0, 1))
    for lane in map(_INT, range(WIDTH)):
        row = builder.zext(builder.load(builder.gep(rows, [lane])), ir.IntType(64))
        yield lane, builder.gep(column, [row])


def _start_type(start: Any) -> Any:
    return types.uint32[::1] if isinstance(start, types.Array) else types.intp


@intrinsic
def _load_some(typing_context: Any, column: Any, start: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(start, types.Array):
            found = ir.VectorType(context.get_data_type(column.dtype), WIDTH)(None)
            for lane, address in _picked_entries(context, builder, signature, values):
                found = builder.insert_element(found, builder.load(address), lane)
        else:
            address, vector, name = _entries(context, builder, signature, values)
            found = _call(
                builder, f"llvm.masked.load.{name}", vector, address, _INT(1), values[2], vector(None)
            )
        return found if found.type == _FLOATS else builder.sitofp(found, _FLOATS)

    return _lanes(column.dtype[::1], _start_type(start), _mask), generate


@intrinsic
def _store_some(typing_context: Any, column: Any, start: Any, mask: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(start, types.Array):
            for lane, address in _picked_entries(context, builder, signature, values):
                builder.store(builder.extract_element(values[3], lane), address)
        else:
            address, _, name = _entries(context, builder, signature, values)
            _call(builder, f"llvm.masked.store.{name}", ir.VoidType(), values[3], address, _INT(1), values[2])
        return context.get_dummy_value()

    return types.void(types.float32[::1], _start_type(start), _mask, _lanes), generate


lane: Any = _lane  # lane(lanes or mask, index): one of the sixteen
# load_some(column, start, mask) and store_some(column, start, mask, lanes) touch only the chosen entries
# of a plain column. The others load as 0, and whole numbers and flags load as floats. If `start` is
# an array of WIDTH uint32, they touch the entries that it names, whatever the mask.
load_some: Any = _load_some
store_some: Any = _store_some
where: Any = _where  # where(mask, a, b)
# list_chosen(column, start, mask, first) writes `first + n` for each chosen lane n into a uint32 column,
# from `start` on, and returns where they end. It may spoil WIDTH entries. `bits_of(mask)` serves as a mask.
list_chosen: Any = _list_chosen
# load(table, row, start) and store(table, row, start, lanes) reach WIDTH float32 entries of a table's
# row and check no bounds: leave WIDTH spare columns.
load: Any = _load
store: Any = _store
