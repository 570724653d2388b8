"""How a field is stored, and how kernels read one by its number.

Each field has arrays of its own, so making or dropping one moves no other. One that is mended round
blockers keeps the windows of the open floor's field, and numbers its own after those.
"""

import operator
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import types
from numba.extending import intrinsic, overload

from ...core.intrinsics import prefetch
from ...core.kernels import i32, inline
from ...core.people import Array
from ..navmesh.halfedges import i64
from .tables import PackedFields
from .windows import STORED_WINDOW

_BASE, _OWN, _BASE_COUNT, _FIRST = range(4)
ADDRESS_COLUMNS = 4
READ_AHEAD = 6  # people; about as many as are handled while memory answers
_RECORD, _BYTES = numba.from_dtype(STORED_WINDOW), STORED_WINDOW.itemsize

Windows = Any  # in a kernel: the windows of one field, to be indexed like an array


class Field:
    def __init__(self, windows: Array, first: Array, sources: Array, base: "Field | None" = None) -> None:
        self.windows = windows  # in the order that `packing` gives
        self.first = first  # by triangle: one of its windows, whose `sibling` leads to the others; or -1
        self.sources = sources  # what it was spread from
        self.base = base
        self.count: int = len(windows) + (base.count if base else 0)
        self.nbytes: int = windows.nbytes + first.nbytes + (base.nbytes if base else 0)
        shared = base.windows if base else windows
        own = windows.ctypes.data - len(shared) * _BYTES
        # Its row of `PackedFields.addresses`, which is good only while the field is kept.
        self.addresses = shared.ctypes.data, own, len(shared), first.ctypes.data

    def window(self, index: int) -> Any:
        before = self.count - len(self.windows)
        return self.base.windows[index] if self.base and index < before else self.windows[index - before]


def no_ways(triangles: int) -> Field:
    return Field(np.zeros(0, STORED_WINDOW), np.full(triangles, -1, np.int32), np.zeros((0, 8)))


class _WindowAddresses(NamedTuple):
    base: int
    own: int  # less the bytes of the base
    base_count: int


@intrinsic
def _window_at(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(_RECORD))

    return _RECORD(types.intp), generate


@intrinsic
def _int32_at(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], context.get_value_type(types.int32).as_pointer()))

    return types.int32(types.intp), generate


_window: Any = _window_at
_int32: Any = _int32_at
_INLINED: Any = {"_nrt": False, "forceinline": True}


@overload(operator.getitem, jit_options=_INLINED, strict=False)
def _indexed(windows: Any, index: Any) -> Any:
    if getattr(windows, "instance_class", None) is not _WindowAddresses:
        return None
    return lambda windows, index: _window(
        (windows.base if index < windows.base_count else windows.own) + max(index, 0) * _BYTES
    )


@inline
def windows_of(packed: PackedFields, field: int) -> Windows:
    table = packed.addresses
    return _WindowAddresses(table[field, _BASE], table[field, _OWN], i32(table[field, _BASE_COUNT]))


@inline
def first_window(packed: PackedFields, field: int, triangle: int) -> int:
    return i64(_int32(packed.addresses[field, _FIRST] + 4 * triangle)) if triangle >= 0 else -1


@inline
def expect_triangle(packed: PackedFields, field: int, triangle: int) -> None:
    """Fields are far larger than any cache. Asking for many people's ahead lets the waits overlap."""
    prefetch(packed.addresses[field, _FIRST] + 4 * triangle)


@inline
def expect_window(packed: PackedFields, field: int, index: int, lines: int) -> None:
    """So many lines of cache from a window on, which is where its way leads."""
    windows = windows_of(packed, field)
    address = (windows.base if index < windows.base_count else windows.own) + index * _BYTES
    for line in range(lines):
        prefetch(address + 64 * line)


@inline
def base_count(packed: PackedFields, field: int) -> int:
    return packed.addresses[field, _BASE_COUNT]
