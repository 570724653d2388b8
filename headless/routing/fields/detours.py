"""Other ways to the same goal, for when the shortest one jams.

A detour is a field like any other, made with a toll on each gate for the queue that stood there then.
It never changes afterwards, so those who take it are not turned back and forth as the queues shift.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.people import Array
from ...core.state import Saved, Stateful, require_within
from .field_set import FieldSet
from .registry import FieldRegistry
from .tables import PathCache, RoutingColumns, RoutingTuning
from .traffic import queue_tolls

MOST_DETOURS = 8  # of one field
MOST_WINDOWS = 3_000_000  # in the detours of one field, some 300 MB; one is always allowed
WALKING_SPEED = 1.3  # m/s
LEAST_PAUSE = 2  # surveys between two detours
WINDOWS_A_SURVEY = 2_000  # the budget for making them
HURRIED_PAUSE = 16  # surveys; the budget gives way to this while all of a field's detours find takers
WINDOWS_AT_ONCE = 100_000  # a larger field is spread on another thread, and given a survey for each so many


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
            field_set.prepare(spec)
            return
        self._coming = ()
        if (field := self._spare(field_set, path, base, reuse=True)) is not None:
            self._registry.set_detour(field, spec)

    def _begin(self, field_set: FieldSet, path: PathCache, turn: int) -> None:
        if not field_set.traffic.ahead.any():
            return
        in_budget = turn >= self._next_turn
        self._next_turn = max(self._next_turn, turn + LEAST_PAUSE)
        tolls = queue_tolls(field_set.mesh, field_set.traffic, self._tuning, WALKING_SPEED)
        jammed = tolls > self._tuning.switch_gain * WALKING_SPEED
        if not jammed.any():
            return
        queueing = _queueing(field_set, path, jammed)
        bases = np.flatnonzero(queueing).tolist()
        for base in sorted(bases, key=lambda base: queueing[base] * (self._made.get(base, -1) - turn)):
            if field_set.has_other_ways(base) and self._spare(field_set, path, base, in_budget) is not None:
                places, work = field_set.places(np.flatnonzero(jammed)), field_set.work(base)
                order = np.argsort(places, kind="stable")
                self._coming = base, places[order], tolls[jammed][order]
                self._made[base] = turn + work // WINDOWS_AT_ONCE
                self._next_turn = turn + max(LEAST_PAUSE, work // WINDOWS_A_SURVEY)
                return

    def _spare(self, field_set: FieldSet, path: PathCache, base: int, reuse: bool) -> int | None:
        """A number for a new detour: that of one which nobody follows, or else an unused one."""
        taken = self._registry.detours(base)
        followers = np.bincount(path.field[path.field >= 0], minlength=len(self._registry.specs))
        if idle := [field for field in taken if not followers[field]]:
            return idle[0] if reuse else None
        most = min(MOST_DETOURS, max(MOST_WINDOWS // max(field_set.work(base), 1), 1))
        return len(self._registry.specs) if len(taken) < most else None


def keep_parties_together(crowd: RoutingColumns, base: Array) -> None:
    """Those who are bound for the same goal as the first of their party go the same way."""
    party, path = crowd.destination.party, crowd.path
    rows = np.flatnonzero(party)
    if len(rows) == 0:
        return
    leads = np.append(True, party[rows[1:]] != party[rows[:-1]])
    own, theirs = path.field[rows], path.field[rows[leads]][np.cumsum(leads) - 1]
    parted = (own != theirs) & (own >= 0) & (theirs >= 0) & (base[own] == base[theirs])
    path.field[rows[parted]] = theirs[parted]
    path.slack[rows[parted]] = path.window[rows[parted]] = path.gate[rows[parted]] = -1


def _queueing(field_set: FieldSet, path: PathCache, jammed: Array) -> Array:
    """By field of shortest ways: how many of its people have a jam as their next gate."""
    packed, led = field_set.packed, (path.field >= 0) & (path.window >= 0)
    fields = path.field[led]
    gates = packed.windows["gate"][packed.offset[fields] + path.window[led]]
    held = (gates >= 0) & jammed[packed.windows["edge"][packed.offset[fields] + gates]]
    return np.bincount(packed.base[fields[held]])
