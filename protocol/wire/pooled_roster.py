"""Rosters of a great crowd that share their rows, so that a few people's coming and going copies little."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..columns import DeclaredColumn, absent_column, is_absent
from ..world import Roster
from .departures import Ids, Rows, spliced

SPARE = 0.25  # of a pool, for newcomers. When that is used up, those still there move to a new pool


class RosterPool:
    """Rows are only ever added, so that any thread may go on reading an earlier roster."""

    def __init__(self, roster: Roster) -> None:
        self.used, self._capacity = 0, int(len(roster) * (1 + SPARE))
        self.columns = {
            name: np.empty((self._capacity, *column.shape[1:]), column.dtype)
            for name, column in _details(roster).items()
        }

    def fits(self, people: Roster) -> bool:
        return self.used + len(people) <= self._capacity and _details(people).keys() <= self.columns.keys()

    def add(self, people: Roster) -> NDArray[np.int32]:
        rows = slice(self.used, self.used + len(people))
        for name, column in self.columns.items():
            column[rows] = getattr(people, name)
        self.used = rows.stop
        return np.arange(rows.start, rows.stop, dtype=np.int32)


class PooledRoster(Roster):
    """Each column but `ids` is gathered when it is first read."""

    pool: RosterPool | None = None  # a copy made by `dataclasses.replace` has none
    slots: NDArray[np.int32]  # each person's row in the pool

    @classmethod
    def of(cls, pool: RosterPool, ids: Ids, slots: NDArray[np.int32]) -> Self:
        roster = object.__new__(cls)
        vars(roster).update(pool=pool, ids=ids, slots=slots)
        return roster

    def take(self, rows: NDArray[np.intp]) -> Any:
        if self.pool is None:
            return super().take(rows)
        slots = self.slots.take(rows)
        details = {name: column.take(slots, axis=0) for name, column in self.pool.columns.items()}
        return Roster(self.ids.take(rows), **details)


def _gathered(column: DeclaredColumn) -> cached_property[NDArray[Any]]:
    def gather(roster: PooledRoster) -> NDArray[Any]:
        assert roster.pool
        held = roster.pool.columns.get(column.name)
        return absent_column(column, len(roster)) if held is None else held.take(roster.slots, axis=0)

    gathered = cached_property(gather)
    gathered.__set_name__(PooledRoster, column.name)
    return gathered


for _column in Roster.columns()[1:]:
    setattr(PooledRoster, _column.name, _gathered(_column))


def pooled(roster: Roster, gone: Rows, added: Roster) -> PooledRoster | None:
    """Without some rows, and with others at its end. None if a pool has no room for those."""
    if isinstance(roster, PooledRoster) and roster.pool and roster.pool.fits(added):
        pool, slots = roster.pool, roster.slots
    else:
        if len(added) > SPARE * len(roster) - 1 or not _details(added).keys() <= _details(roster).keys():
            return None
        pool = RosterPool(roster)
        slots = pool.add(roster)
    return PooledRoster.of(pool, spliced(roster.ids, gone, added.ids), spliced(slots, gone, pool.add(added)))


def share_a_pool(one: Roster, other: Roster) -> bool:
    pool = getattr(one, "pool", None)
    return pool is not None and pool is getattr(other, "pool", None)


def _details(roster: Roster) -> dict[str, NDArray[Any]]:
    columns = {column.name: getattr(roster, column.name) for column in roster.columns()[1:]}
    return {name: column for name, column in columns.items() if not is_absent(column)}
