"""Other ways to the same goal, for when the shortest one jams.

A detour is a field like any other, made with a toll on each gate for the queue that stood there then.
It never changes afterwards, so those who take it are not turned back and forth as the queues shift.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.kernels import kernel
from ...core.people import Array
from ...core.state import Saved, Stateful, require_within
from .field import windows_of
from .field_set import FieldSet
from .registry import FieldRegistry
from .tables import PackedFields, PathCache, RoutingTuning
from .traffic import queue_tolls

MOST_DETOURS = 8  # of one field
MOST_WINDOWS = 3_000_000  # in the detours of one field, some 240 MB; one is always allowed
SHARED_WINDOWS = 200_000  # in the detours of all fields, once they are more than one field may have
WALKING_SPEED = 1.3  # m/s
LEAST_PAUSE = 2  # surveys between two detours
WINDOWS_A_SURVEY = 2_000  # the budget for making them
HURRIED_PAUSE = 16  # surveys; the budget gives way to this while all of a field's detours find takers
WINDOWS_AT_ONCE = 5_000  # a larger field is spread on another thread,
WINDOWS_MEANWHILE = 100_000  # and given a survey, and one more for each so many


class Detours(Stateful):
    cached = ("_next_turn", "_made", "_coming")

    def __init__(self, registry: FieldRegistry, tuning: RoutingTuning) -> None:
        self._registry, self._tuning = registry, tuning
        self._next_turn = 0
        self._made: dict[int, int] = {}  # by field of shortest ways: the turn of its last detour
        self._coming: tuple[Any, ...] = ()  # the field, places and tolls of one that is being spread

    def restore(self, state: Saved) -> None:
        """After the registry."""
        super().restore(state)
        require_within(self._coming[:1], 0, len(self._registry.specs), "detours")

    def consider(self, field_set: FieldSet, path: PathCache, turn: int) -> None:
        """Make at most one, for the field whose people have been left in queues the longest."""
        hurried = turn >= max(self._made.values(), default=0) + HURRIED_PAUSE
        if not self._coming and (turn >= self._next_turn or (hurried and turn % 4 == 0)):
            self._begin(field_set, path, turn)
        if not self._coming:
            return
        base, places, tolls = self._coming
        spec = replace(self._registry.specs[base], tolls=(places, tolls))
        if turn < self._made[base]:
            field_set.store.prepare(field_set.static, [spec])
            return
        self._coming = ()
        if (field := self._spare(field_set, self._followers(path), base, reuse=True)) is not None:
            self._registry.set_detour(field, spec)

    def _begin(self, field_set: FieldSet, path: PathCache, turn: int) -> None:
        if not np.count_nonzero(field_set.traffic.ahead[:, -1]):
            return
        in_budget = turn >= self._next_turn
        self._next_turn = max(self._next_turn, turn + LEAST_PAUSE)
        tolls = queue_tolls(field_set.mesh, field_set.traffic, self._tuning, WALKING_SPEED)
        jammed = tolls > self._tuning.switch_gain * WALKING_SPEED
        if not np.count_nonzero(jammed):
            return
        queueing = np.zeros(len(field_set.specs), np.int64)
        _count_queueing(field_set.packed, path, jammed, queueing)
        bases, followers = np.flatnonzero(queueing).tolist(), self._followers(path)
        for base in sorted(bases, key=lambda base: queueing[base] * (self._made.get(base, -1) - turn)):
            if self._spare(field_set, followers, base, in_budget) is not None and field_set.has_other_ways(
                base
            ):
                places, work = field_set.store.places(np.flatnonzero(jammed)), field_set.field(base).count
                order = np.argsort(places, kind="stable")
                self._coming = base, places[order], tolls[jammed][order]
                self._made[base] = turn + (work > WINDOWS_AT_ONCE) + work // WINDOWS_MEANWHILE
                self._next_turn = turn + max(LEAST_PAUSE, work // WINDOWS_A_SURVEY)
                return

    def _followers(self, path: PathCache) -> Array:
        return np.bincount(path.field + 1, minlength=len(self._registry.specs) + 1)[1:]

    def _spare(self, field_set: FieldSet, followers: Array, base: int, reuse: bool) -> int | None:
        """A number for a new detour: that of one which nobody follows, or else an unused one."""
        field_set.supply(np.array([base]))
        specs, work = self._registry.specs, max(field_set.field(base).count, 1)
        own, everyone = self._registry.detours(base), self._registry.detours()
        is_full = len(everyone) >= max(MOST_DETOURS, SHARED_WINDOWS // work)
        if idle := [field for field in own + everyone * is_full if not followers[field]]:
            return idle[0] if reuse else None
        return None if is_full or len(own) >= min(MOST_DETOURS, max(MOST_WINDOWS // work, 1)) else len(specs)


@kernel
def keep_parties_together(party: Array, path: PathCache, base: Array) -> None:
    """Those who are bound for the same goal as the first of their party go the same way."""
    last, theirs = 0, -1
    for row in range(len(party)):
        own = path.field[row]
        if party[row] and party[row] != last:
            last, theirs = party[row], own
        elif party[row] and own != theirs and min(own, theirs) >= 0 and base[own] == base[theirs]:
            path.field[row], path.slack[row], path.window[row], path.gate[row] = theirs, -1, -1, -1


@kernel
def _count_queueing(packed: PackedFields, path: PathCache, jammed: Array, queueing: Array) -> None:
    """By field of shortest ways: how many of its people have a jam as their next gate."""
    for row in range(len(path.field)):
        if path.field[row] >= 0 and path.window[row] >= 0:
            windows = windows_of(packed, path.field[row])
            gate = windows[path.window[row]].gate
            queueing[packed.base[path.field[row]]] += gate >= 0 and jammed[windows[gate].edge]
