"""Other ways to the same goal, for when the shortest one jams.

A detour is a field like any other, made with a toll on each gate for the queue that stood there then.
It never changes afterwards, so those who take it are not turned back and forth as the queues shift.
"""

from dataclasses import replace

import numpy as np

from ...core.people import Array
from ...core.state import Stateful
from .field_set import FieldSet
from .registry import FieldRegistry
from .tables import PathCache, RoutingColumns, RoutingTuning
from .traffic import queue_tolls

DETOURS_A_FIELD = 3
WALKING_SPEED = 1.3  # m/s
LEAST_PAUSE = 2  # surveys between two detours
WINDOWS_A_SURVEY = 2_000  # the budget for making them
MOST_WINDOWS = 100_000  # a larger field would hold up the step


class Detours(Stateful):
    cached = ("_next_turn", "_made")

    def __init__(self, registry: FieldRegistry, tuning: RoutingTuning) -> None:
        self._registry, self._tuning = registry, tuning
        self._next_turn = 0
        self._made: dict[int, int] = {}  # by field of shortest ways: the turn of its last detour

    def consider(self, field_set: FieldSet, path: PathCache, turn: int) -> None:
        """Make at most one, for the field whose people have been left in queues the longest."""
        if (
            turn < self._next_turn
            or len(field_set.mesh.floor) > MOST_WINDOWS
            or not field_set.traffic.ahead.any()
        ):
            return
        self._next_turn = turn + LEAST_PAUSE
        tolls = queue_tolls(field_set.mesh, field_set.traffic, self._tuning, WALKING_SPEED)
        jammed = tolls > self._tuning.switch_gain * WALKING_SPEED
        if not jammed.any():
            return
        queueing = _queueing(field_set, path, jammed)
        followers = np.bincount(path.field[path.field >= 0], minlength=len(self._registry.specs))
        bases = np.flatnonzero(queueing).tolist()
        for base in sorted(bases, key=lambda base: queueing[base] * (self._made.get(base, -1) - turn)):
            taken = self._registry.detours(base)
            spare = [field for field in taken if not followers[field]]
            if len(taken) < DETOURS_A_FIELD:
                spare.append(len(self._registry.specs))
            if spare and field_set.work(base) <= MOST_WINDOWS and field_set.has_other_ways(base):
                places = field_set.places(np.flatnonzero(jammed))
                order = np.argsort(places, kind="stable")
                spec = replace(self._registry.specs[base], tolls=(places[order], tolls[jammed][order]))
                self._registry.set_detour(spare[0], spec)
                self._made[base] = turn
                self._next_turn = turn + max(LEAST_PAUSE, field_set.work(base) // WINDOWS_A_SURVEY)
                return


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
    path.slack[rows[parted]] = path.window[rows[parted]] = -1


def _queueing(field_set: FieldSet, path: PathCache, jammed: Array) -> Array:
    """By field of shortest ways: how many of its people have a jam as their next gate."""
    packed, led = field_set.packed, (path.field >= 0) & (path.window >= 0)
    fields = path.field[led]
    gates = packed.windows["gate"][packed.offset[fields] + path.window[led]]
    held = (gates >= 0) & jammed[packed.windows["edge"][packed.offset[fields] + gates]]
    return np.bincount(packed.base[fields[held]])
