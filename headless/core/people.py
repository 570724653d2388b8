"""The table of people: a NumPy column a property, a row a person, rows in order of id.

Columns come in blocks. A block is a NamedTuple that declares its columns, and an instance of it
holds those columns, so it can be handed to a kernel as it is.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar, get_type_hints

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...scenes import limits
from .intrinsics import move_bytes
from .kernels import kernel
from .state import CACHE, Saved, Stateful, require, require_within
from .workers import Workers

Array = NDArray[Any]
_ALONE = Workers(1)
FEW = 64  # rows, which one kernel fills sooner than a call for each column does
COUNTS_KEPT = 64
Block = TypeVar("Block", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Column:
    unit: str
    writer: str  # the stage of the step that may write it
    dtype: DTypeLike = np.float32
    shape: tuple[int, ...] = ()  # of one person's entry
    initial: float = 0
    span: tuple[float, float] | None = None  # from and below; a checkpoint is held to it


@cache
def declared_columns(block: type) -> dict[str, Column]:
    return {name: hint.__metadata__[0] for name, hint in get_type_hints(block, include_extras=True).items()}


class People(Stateful):
    def __init__(
        self, blocks: Iterable[type], cached: Iterable[type] = (), optional: Iterable[type] = ()
    ) -> None:
        """The `cached` blocks hold nothing that people could not go on without.

        The `optional` ones, which may be cached too, take no memory and no time until `use` is called.
        """
        self._optional = dict.fromkeys(optional)
        self._cached = dict.fromkeys(cached)
        self.count, self._in_use = 0, itemgetter(slice(0))
        self.version = 0  # rises whenever rows are added or removed
        self._declared = {
            block: list(declared_columns(block).values())
            for block in (*blocks, *self._cached)
            if block not in self._optional
        }
        self._storage: dict[type, list[Array]] = {}
        self._views: dict[type, Any] = {}
        self._views_by_count: dict[int, dict[type, Any]] = {}  # a steady crowd keeps coming back to them
        self._capacity = 0
        self._reserve(64)

    def __getitem__(self, block: type[Block]) -> Block:
        """A block's columns, `count` rows long. Good until rows are next added or removed."""
        try:
            return self._views[block]
        except KeyError:
            view = self._views[block] = tuple.__new__(block, map(self._in_use, self._storage[block]))
            return view

    def has(self, block: type) -> bool:
        return block in self._declared

    def use(self, block: type) -> None:
        """Give everybody an optional block, with its initial values, unless they have it."""
        if not self.has(block):
            columns = self._declared[block] = list(declared_columns(block).values())
            self._storage[block] = [
                np.full((self._capacity, *one.shape), one.initial, one.dtype) for one in columns
            ]
            for other in filter(self.has, self._optional):  # in one order, whichever came first
                self._declared[other], self._storage[other] = (
                    self._declared.pop(other),
                    self._storage.pop(other),
                )
            self._note_layout()

    def drop(self, block: type) -> None:
        if self.has(block):
            del self._declared[block], self._storage[block]
            self._note_layout()

    def add(self, count: int) -> slice:
        """Append rows that hold each column's initial value, and return them."""
        rows = slice(self.count, self.count + count)
        if rows.stop > self._capacity:
            self._reserve(max(rows.stop, self._capacity * 3 // 2))
        if count < FEW:
            _fill_rows(self._layout, rows.start, rows.stop)
        else:
            for array, initial in zip(self._arrays, self._initials, strict=True):
                array[rows] = initial
        self._resize(rows.stop)
        return rows

    def remove(self, rows: Array, workers: Workers = _ALONE) -> None:
        """Drop rows, given once each in ascending order. The rest keep their order."""
        if len(rows):
            gaps, moved = np.ascontiguousarray(rows, np.int64), self.count - int(rows[0])
            workers.run(_close_gaps, moved, self._layout, gaps, self.count, light=True)
            self._resize(self.count - len(rows))

    def columns(self) -> Iterator[Array]:
        """Every column, in a fixed order: the whole state of the crowd."""
        for arrays in self._storage.values():
            yield from (array[: self.count] for array in arrays)

    def state(self) -> Saved:
        state: Saved = {"count": self.count, CACHE: {"version": self.version}}
        block: Any
        for block in self._declared:
            columns = {
                name: column.copy() for name, column in zip(declared_columns(block), self[block], strict=True)
            }
            (state[CACHE] if block in self._cached else state)[block.__name__] = columns
        return state

    def restore(self, state: Saved) -> None:
        require_within(state["count"], 0, limits.PEOPLE + 1, "count")
        self._reserve(max(state["count"], self._capacity))
        self._resize(state["count"])
        cached = state.get(CACHE, {})
        for optional in self._optional:
            if optional.__name__ in state or optional.__name__ in cached:
                self.use(optional)
        self.version = int(cached.get("version", self.version))
        block: Any
        for block in self._declared:
            columns = (cached if block in self._cached else state).get(block.__name__, {})
            for (name, column), array in zip(declared_columns(block).items(), self[block], strict=True):
                what = f"{block.__name__}.{name}"
                require(name not in columns or columns[name].shape == array.shape, what)
                array[...] = columns.get(name, column.initial)
                if array.size:  # the least and the greatest are NaN if any is
                    low, high = array.min(), array.max()
                    require(low <= high, what)
                    if column.span:
                        require_within((low, high), *column.span, what)

    def __getstate__(self) -> None:
        raise TypeError("the table of people holds addresses, and cannot be copied. Use Simulation.copy()")

    def _resize(self, count: int) -> None:
        self.count, self._in_use = count, itemgetter(slice(count))
        self.version += 1
        if len(self._views_by_count) >= COUNTS_KEPT:
            self._views_by_count.clear()
        self._views = self._views_by_count.setdefault(count, {})

    def _reserve(self, capacity: int) -> None:
        for block, columns in self._declared.items():
            larger = [np.zeros((capacity, *column.shape), column.dtype) for column in columns]
            for new, old in zip(larger, self._storage.get(block, ()), strict=False):
                new[: self.count] = old[: self.count]
            self._storage[block] = larger
        self._capacity = capacity
        self._note_layout()

    def _note_layout(self) -> None:
        self._views, self._views_by_count = {}, {}
        # Each column's address, bytes a row and initial row, so that one call serves all of them.
        self._arrays = [array for block in self._storage.values() for array in block]
        columns = [column for block in self._storage for column in self._declared[block]]
        self._initials = [np.full((1, *one.shape), one.initial, one.dtype) for one in columns]
        pairs = zip(self._arrays, self._initials, strict=True)
        self._layout = np.array(
            [(one.ctypes.data, one.strides[0], new.ctypes.data) for one, new in pairs], np.intp
        )


@kernel
def _fill_rows(layout: Array, begin: int, end: int) -> None:
    for column in range(len(layout)):
        for row in range(begin, end):
            move_bytes(layout[column, 0] + row * layout[column, 1], layout[column, 2], layout[column, 1])


@kernel
def _close_gaps(begin: int, end: int, layout: Array, gaps: Array, count: int) -> None:
    """A share of the rows that move stands for that share of the columns."""
    moved = count - gaps[0]
    for column in range(len(layout) * begin // moved, len(layout) * end // moved):
        address, size = layout[column, 0], layout[column, 1]
        for passed in range(len(gaps)):
            first = gaps[passed] + 1
            last = gaps[passed + 1] if passed + 1 < len(gaps) else count
            move_bytes(address + (first - passed - 1) * size, address + first * size, (last - first) * size)
