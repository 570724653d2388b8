"""Copies the records of sixteen people to vectors, a lane each, by shuffles in place of single stores."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from .simd import WIDTH

QUAD = 4  # entries of a record that are loaded together
_AT_ONCE = 2 * QUAD  # people; the addresses of more would not fit in the registers
_INT = ir.IntType(32)


def _shuffled(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_INT, len(order))(order))


def _interleaved(builder: Any, a: Any, b: Any, order: tuple[int, ...]) -> Any:
    """The same shuffle within each quad of lanes, which is the kind that every processor has."""
    return _shuffled(
        builder, a, b, [first + n % QUAD + n // QUAD * _AT_ONCE for first in (0, QUAD) for n in order]
    )


def _transposed(builder: Any, quads: list[Any]) -> list[Any]:
    """From a quad for each person to four vectors."""
    a, b, c, d = (
        _shuffled(builder, quads[first], quads[first + QUAD], list(range(_AT_ONCE))) for first in range(QUAD)
    )
    return [
        _interleaved(builder, _interleaved(builder, a, b, pair), _interleaved(builder, c, d, pair), half)
        for pair in ((0, 4, 1, 5), (2, 6, 3, 7))
        for half in ((0, 1, 4, 5), (2, 3, 6, 7))
    ]


def _vector_at(builder: Any, start: Any, offset: int, length: int) -> Any:
    return builder.bitcast(
        builder.gep(start, [_INT(offset)]), ir.VectorType(ir.FloatType(), length).as_pointer()
    )


@intrinsic(prefer_literal=True)
def _transpose_records(
    typing_context: Any, out: Any, records: Any, fields: Any, rows: Any, stride: Any
) -> Any:
    if not isinstance(fields, types.IntegerLiteral):
        return None
    count, quad = fields.literal_value, ir.VectorType(ir.FloatType(), QUAD)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        line, table, listed = (
            context.make_array(signature.args[n])(context, builder, values[n]) for n in (0, 1, 3)
        )
        width = builder.extract_value(table.shape, 1)

        def record(lane: int) -> Any:
            row = builder.load(builder.gep(listed.data, [builder.mul(values[4], width.type(lane))]))
            return builder.gep(table.data, [builder.mul(builder.zext(row, width.type), width)])

        for first_lane in range(0, WIDTH, _AT_ONCE):
            starts = [record(first_lane + lane) for lane in range(_AT_ONCE)]
            for first in range(0, count, QUAD):
                quads = [
                    builder.load(_vector_at(builder, at, first, QUAD), align=4, typ=quad) for at in starts
                ]
                for field, vector in zip(range(first, count), _transposed(builder, quads), strict=False):
                    builder.store(
                        vector, _vector_at(builder, line.data, field * WIDTH + first_lane, _AT_ONCE), align=4
                    )
        return context.get_dummy_value()

    arrays = types.float32[::1], types.float32[:, ::1]
    return types.void(*arrays, fields, types.uint32[::1], types.intp), generate


@intrinsic
def _copy_entries(
    typing_context: Any, out: Any, to: Any, column: Any, start: Any, mask: Any, filler: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(_INT, WIDTH)
        target, source = (
            builder.bitcast(
                builder.gep(
                    context.make_array(signature.args[n])(context, builder, values[n]).data, [values[n + 1]]
                ),
                vector.as_pointer(),
            )
            for n in (0, 2)
        )
        one = builder.insert_element(vector(None), values[5], _INT(0))
        entries = builder.load(source, align=4, typ=vector)
        builder.store(
            builder.select(values[4], entries, _shuffled(builder, one, one, [0] * WIDTH)), target, align=4
        )
        return context.get_dummy_value()

    entries = types.uint32[::1], types.intp
    return types.void(*entries, *entries, mask, types.uint32), generate


# copy_entries(out, to, column, start, mask, filler) copies WIDTH uint32, with `filler` for those not chosen.
copy_entries: Any = _copy_entries
# transpose_records(out, records, FIELDS, rows, stride) sets `out[field * WIDTH + lane]` to
# `records[rows[lane * stride], field]`, for a constant number of fields. The width of `records` is a multiple
# of QUAD. It checks no bounds.
transpose_records: Any = _transpose_records
