"""A record of who did something and when, of bounded size."""

from bisect import bisect_left

import numpy as np

from .people import Array
from .state import Saved, Stateful, require, restored, saved

# 10 bytes each. When a log is full it forgets its older half.
MOST_ENTRIES = 4_000_000


class Log(Stateful):
    def __init__(self, most: int = MOST_ENTRIES, note: type = np.int16) -> None:
        self.total = 0  # forgotten ones included
        self._most = most
        self._entries = np.empty(0, [("tick", np.int32), ("id", np.uint32), ("note", note)])
        self._count = 0

    @property
    def entries(self) -> Array:
        """Those that it still has, oldest first. This is no copy."""
        return self._entries[: self._count]

    def state(self) -> Saved:
        return {"total": self.total, "entries": saved(self.entries)}

    def restore(self, state: Saved) -> None:
        self._entries = restored(self._entries, state["entries"], "log")
        self.total, self._count = int(state["total"]), len(self._entries)
        require(self._count <= self.total, "log")

    def append(self, tick: int, ids: Array, notes: Array | int) -> None:
        if self._count + len(ids) > len(self._entries):
            self._make_room(len(ids))
        if len(ids) == 1 and isinstance(notes, int):  # as most are, and it takes a third of the time
            self._entries[self._count] = tick, ids[0], notes
        else:
            new = self._entries[self._count : self._count + len(ids)]
            new["tick"], new["id"], new["note"] = tick, ids, notes
        self._count += len(ids)
        self.total += len(ids)

    def columns(self, step: float) -> tuple[Array, Array, Array]:
        """Times, ids and notes, oldest first."""
        kept = self.entries
        return np.round(kept["tick"] * step, 9), kept["id"].copy(), kept["note"].copy()

    def between(self, first_tick: int, end_tick: int) -> Array:
        # NumPy's own search would first copy the whole strided column.
        ticks = self.entries["tick"]
        return self.entries[bisect_left(ticks, first_tick) : bisect_left(ticks, end_tick)]

    def ids_since(self, tick: int) -> Array:
        return self.between(tick, 2**31)["id"].copy()

    def _make_room(self, more: int) -> None:
        kept = self.entries
        if len(kept) + more > self._most:
            kept = kept[max(len(kept) - self._most // 2, 0) :]
        needed = len(kept) + more
        self._entries = np.empty(max(needed, min(needed * 3 // 2 + 64, self._most)), kept.dtype)
        self._entries[: len(kept)] = kept
        self._count = len(kept)
