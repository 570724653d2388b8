"""Packed little-endian columns. The readers raise `ValueError`, for `Message.get`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import MAX_ID
from .messages import typed

_THREE_BYTES = np.dtype([("low", "<u2"), ("high", "u1")])


def pack_unsigned(values: NDArray[np.uint32]) -> bytes:
    """In 1, 2, 3 or 4 bytes each: the fewest that hold the greatest."""
    width = max(1, (int(values.max(initial=0)).bit_length() + 7) // 8)
    if width != 3:
        return values.astype(f"<u{width}", copy=False).tobytes()
    packed = np.empty(len(values), _THREE_BYTES)
    packed["low"], packed["high"] = values, values >> 16
    return packed.tobytes()


def unsigned(count: int) -> Callable[[Any], NDArray[np.uint32]]:
    def read(value: Any) -> NDArray[np.uint32]:
        data = typed(bytes)(value)
        width, rest = divmod(len(data), count) if count else (1, len(data))
        if rest or not 1 <= width <= 4:
            raise ValueError(f"has {len(data):,} bytes, which is not 1 to 4 each for {count:,} people")
        if width != 3:
            return np.frombuffer(data, f"<u{width}").astype(np.uint32)
        # Each is read with the first byte of the next, which is then masked off.
        values = np.ndarray(count, "<u4", data + b"\0", strides=[3]).astype(np.uint32)
        values &= 2**24 - 1
        return values

    return read


def fixed(dtype: str, *shape: int) -> Callable[[Any], NDArray[Any]]:
    """A column of one type. The first length may be -1, for however many there are."""

    def read(value: Any) -> NDArray[Any]:
        data = typed(bytes)(value)
        try:
            column = np.frombuffer(data, dtype).reshape(shape)
        except ValueError:
            raise ValueError(f"has {len(data):,} bytes, which do not make {shape} of {dtype}") from None
        if column.dtype.kind == "f" and not np.isfinite(column).all():
            raise ValueError("holds a number that is not finite")
        return column

    return read


def pack_fixed(column: Any, dtype: str) -> bytes:
    return np.asarray(column, dtype).tobytes()


def pack_ids(ids: NDArray[np.uint32]) -> dict[str, Any]:
    """Ascending ids as the gaps between them, which mostly fit a byte."""
    first = int(ids[0]) if len(ids) else 0
    gaps = np.zeros(len(ids), np.uint32)
    np.subtract(ids[1:], ids[:-1], out=gaps[1:], casting="unsafe")
    return {"first_id": first, "id_gaps": pack_unsigned(gaps)}


def ids_from_gaps(first: int, count: int) -> Callable[[Any], NDArray[np.uint32]]:
    def read(value: Any) -> NDArray[np.uint32]:
        gaps = unsigned(count)(value)
        ids = np.cumsum(gaps, dtype=np.int64) + first
        if count and (ids[-1] > MAX_ID or not gaps[1:].all()):
            raise ValueError("does not give ascending 32-bit ids")
        return ids.astype(np.uint32)

    return read


def found_at(
    ids: NDArray[np.uint32], wanted: NDArray[np.uint32]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each of `wanted`: where it is or would go in the ascending `ids`, and whether it is there."""
    rows = np.searchsorted(ids, wanted)
    return rows, ids.take(rows, mode="clip") == wanted if len(ids) else np.zeros(len(wanted), bool)
