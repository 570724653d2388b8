"""Some rows of the table of people, as a table of their own for a model to work on."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.intrinsics import move_bytes
from ..core.kernels import inline, kernel
from ..core.people import Array, People
from ..core.workers import Workers


class Subset:
    """It copies the blocks that the model has asked for, so it need not be told which ones those are."""

    def __init__(self, people: People, workers: Workers) -> None:
        self.count, self.version, self.has = 0, people.version, people.has
        self.rows = np.zeros(0, np.intp)
        self._people, self._workers = people, workers
        self._storage: dict[Any, list[Array]] = {}
        self._views: dict[Any, Any] = {}
        self._capacity = 0
        self.forget()

    def select(self, rows: Array) -> None:
        """Blocks that were written back are still right for the same rows: nothing else writes to them."""
        if self.version != self._people.version or not np.array_equal(rows, self.rows):
            self.forget()
        self.rows, self.count, self.version = rows, len(rows), self._people.version
        self._views.clear()
        if self.count > self._capacity:
            self._capacity = self.count + self.count // 4
            self._storage.clear()
        self._copy(
            [block for block in self._storage if self.has(block) and block not in self._written], back=False
        )

    def forget(self) -> None:
        self._written: list[type] = []

    def __getitem__(self, block: Any) -> Any:
        if block not in self._storage:
            shapes = (((self._capacity, *column.shape[1:]), column.dtype) for column in self._people[block])
            self._storage[block] = [np.zeros(*shape) for shape in shapes]
            self._copy([block], back=False)
        if block not in self._views:
            self._views[block] = block(*(array[: self.count] for array in self._storage[block]))
        return self._views[block]

    def write_back(self, blocks: Iterable[type]) -> None:
        self._written = [block for block in blocks if block in self._views]
        self._copy(self._written, back=True)

    def _copy(self, blocks: Iterable[Any], *, back: bool) -> None:
        pairs = [
            pair for block in blocks for pair in zip(self._people[block], self._storage[block], strict=True)
        ]
        if pairs and self.count:
            layout = np.array(
                [(whole.ctypes.data, own.ctypes.data, own.strides[0]) for whole, own in pairs], np.intp
            )
            self._workers.run(_copy_rows, self.count, layout, self.rows, back, light=True)


@inline
def _copy_column(begin: int, end: int, whole: int, own: int, size: int, rows: Array, back: bool) -> None:
    for place in range(begin, end):
        there, here = whole + rows[np.uint64(place)] * size, own + place * size
        move_bytes(there if back else here, here if back else there, size)


@kernel
def _copy_rows(begin: int, end: int, layout: Array, rows: Array, back: bool) -> None:
    """`layout` has each column's address in the whole table and in the subset, and its bytes a row."""
    for column in range(len(layout)):
        whole, own, size = layout[column, 0], layout[column, 1], layout[column, 2]
        if size == 4:  # a size that the compiler knows is a plain load and store
            _copy_column(begin, end, whole, own, 4, rows, back)
        else:
            _copy_column(begin, end, whole, own, size, rows, back)
