"""Adds up what each person did, a frame at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...protocol.frame import Frame
from ...protocol.world import Roster, World
from .movement import activities, movement, places

PERSON = np.dtype(
    [
        *((name, np.int64) for name in ("id", "group", "age", "start_floor", "end_floor")),
        ("state", np.uint8),  # as they entered, like their radius and traits
        ("radius", np.float64),
        ("traits", np.float64, 5),
        *((name, np.float64) for name in ("entered", "last_seen", "arrived")),  # s; NaN if they did not
        ("exit", object),  # the goal at which they arrived, if events tell it
        ("distance", np.float64),  # m in plan
        *((name, np.float64) for name in ("standing", "waiting", "queueing")),  # s
        *((name, np.float64, 3) for name in ("start", "end")),
    ]
)


class PersonTotals:
    def __init__(self) -> None:
        self._records = np.zeros(64, PERSON)
        self._slots: dict[int, int] = {}  # by id
        self._last: Frame | None = None
        self._present = np.empty(0, np.intp)  # the slot of each row of that frame

    @property
    def people(self) -> NDArray[Any]:
        """A `PERSON` for everybody so far, in order of id."""
        records = self._records[: len(self._slots)]
        return records[np.argsort(records["id"])]

    def add(self, frame: Frame, roster: Roster, world: World) -> None:
        moved, doing = movement(self._last, frame, world), activities(frame)
        stayed, slots = moved.earlier_rows >= 0, np.empty(len(frame), np.intp)
        slots[stayed] = self._present[moved.earlier_rows[stayed]]
        if not stayed.all():
            slots[~stayed] = self._slots_of(frame.take(np.flatnonzero(~stayed)), roster)
        records = self._records
        records["distance"][slots] += np.hypot(*moved.moves[:, :2].T)
        for activity in ("standing", "waiting", "queueing"):
            records[activity][slots[stayed & (doing == activity)]] += moved.seconds
        records["last_seen"][slots], records["end"][slots] = frame.time, places(frame)
        records["end_floor"][slots] = frame.floors
        self._note_arrivals(frame)
        self._last, self._present = frame, slots

    def _slots_of(self, newcomers: Frame, roster: Roster) -> NDArray[np.intp]:
        """Some may be back after a gap in a measured track."""
        known = len(self._slots)
        slots = np.array([self._slots.setdefault(id, len(self._slots)) for id in newcomers.ids.tolist()])
        if len(self._slots) > len(self._records):
            self._records = np.concatenate([self._records, np.zeros(len(self._slots), PERSON)])
        fresh = newcomers.take(np.flatnonzero(slots >= known))
        records, rows = self._records[known : len(self._slots)], roster.rows(fresh.ids)
        records["id"], records["state"], records["entered"] = fresh.ids, fresh.states, fresh.time
        records["start"], records["start_floor"] = places(fresh), fresh.floors
        records["group"], records["radius"] = roster.groups[rows], roster.radii[rows]
        records["age"] = roster.ages[rows]
        records["traits"], records["arrived"], records["exit"] = roster.traits[rows], np.nan, None
        return slots

    def _note_arrivals(self, frame: Frame) -> None:
        times, exits = self._records["arrived"], self._records["exit"]
        for event in frame.events.of("arrived") if len(frame.events) else ():
            if (slot := self._slots.get(event.id)) is not None:
                times[slot], exits[slot] = event.time, event.name
        for id in frame.arrived.tolist():
            if (slot := self._slots.get(id)) is not None and np.isnan(times[slot]):
                times[slot] = frame.time
