"""Frames of a region that bring their own roster, so that a viewer hears nothing of the people elsewhere.

Each describes those whom its reader cannot know: who has come into the window, and who has changed.
"""

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ..frame import MM, Frame
from ..world import Roster
from .columns import found_at, pack_ids
from .departures import Ids
from .frames import Window, read_ids
from .messages import Message, count, typed
from .rosters import merged_roster, read_roster, roster_fields

ROSTERS_KEPT = 4  # while a viewer moves, frames of two windows come in turn
EARLY_KEPT = 32  # frames that came after one that was lost
MOST_NAMED = 200_000  # ids in a request, which must stay under its limit


class KnownPeople(NamedTuple):
    """Whom a reader can describe, as they were at a revision of the roster."""

    revision: int = 0
    ids: Ids = np.empty(0, np.uint32)

    @classmethod
    def named_in(cls, request: Message) -> "KnownPeople":
        known = request.get("known", typed(dict), None)
        return cls(request.get("roster", count), read_ids(Message(request.kind, known))) if known else cls()

    def fields(self) -> dict[str, Any]:
        if len(self.ids) > MOST_NAMED:
            return {}
        return {"roster": self.revision, "known": {"count": len(self.ids), **pack_ids(self.ids)}}


class WindowCutter:
    """Cuts any number of windows from one frame."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._y = frame, np.ascontiguousarray(frame.positions[:, 1])

    def cut(self, window: Window) -> Frame:
        left, bottom, right, top = window
        half = 0.5 / MM  # whoever is rounded on to an edge is inside
        rows = np.flatnonzero((self._y >= bottom - half) & (self._y <= top + half))
        x = self._frame.positions[:, 0][rows]
        return self._frame.take(rows[(x >= left - half) & (x <= right + half)])


def newcomer_fields(roster: Roster, ids: Ids, known: KnownPeople, touched: Ids | None) -> dict[str, Any]:
    """`touched` are those who have changed since the known revision, or None if that is forgotten."""
    if touched is not None:
        unknown, (rows, inside) = ~found_at(known.ids, ids)[1], found_at(ids, touched)
        unknown[rows[inside]] = True
        ids = ids[unknown]
    people = {"people": roster_fields(roster.take(roster.rows(ids)))} if len(ids) or touched is None else {}
    return {"base": 0 if touched is None else known.revision, **people}


class RegionRosters:
    """Takes a session's region frames in any order, and works out each one's roster from an earlier one's."""

    def __init__(self) -> None:
        self._rosters: deque[tuple[Message, Roster]] = deque(maxlen=ROSTERS_KEPT)  # the latest first
        self._early: deque[Message] = deque(maxlen=EARLY_KEPT)

    @property
    def known(self) -> KnownPeople:
        for frame, roster in self._rosters:
            return KnownPeople(frame.get("roster", count), roster.ids)
        return KnownPeople()

    def roster_of(self, frame: Message) -> Roster | None:
        return next((roster for each, roster in self._rosters if each is frame), None)

    def feed(self, frame: Message) -> None:
        if not self._work_out(frame):
            self._early.append(frame)
            return
        later = [each for each in self._early if _serial(each) >= _serial(frame)]
        self._early.clear()
        self._early.extend(each for each in sorted(later, key=_serial) if not self._work_out(each))

    def _work_out(self, frame: Message) -> bool:
        ids, base, revision = read_ids(frame), frame.get("base", count), frame.get("roster", count)
        described = frame.get(
            "people", lambda value: read_roster(Message(frame.kind, typed(dict)(value))), None
        )
        if described is not None and np.array_equal(described.ids, ids):
            self._rosters.appendleft((frame, described))
            return True
        for earlier, roster in self._rosters:
            if base <= earlier.get("roster", count) <= revision:
                roster = roster if described is None else merged_roster(roster, described, ids[:0])
                rows, present = found_at(roster.ids, ids)
                if present.all():
                    self._rosters.appendleft(
                        (frame, roster if len(ids) == len(roster) else roster.take(rows))
                    )
                    return True
        return False


def _serial(frame: Message) -> int:
    return frame.get("serial", count)
