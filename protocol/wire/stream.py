"""Snapshots as a stream of messages, and back.

The world, the fixtures and the roster each have a revision and are sent when it rises. A frame names
the three revisions that it goes with, so a reader knows when it has missed something.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..events import NO_EVENTS, PersonEvents
from ..source import Snapshot
from ..world import Roster, World
from .columns import found_at
from .departures import Ids
from .events import EventStreamReader, EventWriter
from .frames import RoundedFrame, Window, brings_roster, frame_kind, is_frame, position_check, read_frame
from .messages import Message, count, pack
from .regions import KnownPeople, RegionRosters, WindowCutter, newcomer_fields
from .rosters import change_fields, changed_roster, read_roster, roster_fields, touched_ids
from .worlds import fixture_fields, read_fixtures, read_world, world_fields

CHANGES_KEPT = 256  # of the roster: by a writer for those who missed some, by a reader that has to wait


class Revisions(NamedTuple):
    """0 stands for none yet."""

    world: int = 0
    fixtures: int = 0
    roster: int = 0

    @classmethod
    def named_in(cls, message: Message) -> "Revisions":
        return cls(*(message.get(name, count, 0) for name in cls._fields))


class StreamWriter:
    def __init__(
        self, session: int = 0, *, exact: bool = True, whole_roster_every: int | None = None
    ) -> None:
        """`exact` says that positions come straight from a simulation, and so are worth a check sum."""
        self.session, self._exact, self._whole_every = session, exact, whole_roster_every
        self.serial = 0  # of the latest frame
        self.revisions = Revisions()
        self.latest: Snapshot | None = None
        self.events = EventWriter()
        self._sent = {"world": b"", "fixtures": b""}
        self._whole_roster: bytes | None = None
        self._touched: deque[Ids] = deque(maxlen=CHANGES_KEPT)
        self._header: dict[str, Any] = {}
        self._rounded: RoundedFrame | None = None
        self._cutter: WindowCutter | None = None
        self._frames: dict[Window | None, bytes] = {}

    def update(self, snapshot: Snapshot) -> dict[str, bytes]:
        """Move on to a snapshot. Returns the messages that must go before its `frame()`, by kind."""
        before, self.latest = self.latest, snapshot
        messages: dict[str, bytes] = {}
        if before is None or snapshot.world is not before.world:
            messages |= self._update_world(before.world if before else None, snapshot.world)
        if before is None or snapshot.roster is not before.roster:
            messages |= self._update_roster(before.roster if before else None, snapshot.roster)
        self.serial += 1
        self._rounded, self._cutter, self._frames = None, None, {}
        self._header = {
            "session": self.session,
            "serial": self.serial,
            **self.revisions._asdict(),
            "steps": snapshot.steps,
            "commands": snapshot.commands,
            "check": None,
            **self.events.frame_fields(snapshot.frame.events),
        }
        return messages

    def frame(self, window: Window | None = None) -> bytes:
        assert self.latest is not None
        if self._rounded is None:
            check = position_check(self.latest.frame) if self._exact else self.latest.check
            self._rounded = RoundedFrame(self.latest.frame, **self._header | {"check": check})
        if window not in self._frames:
            self._frames[window] = self._rounded.pack(window)
        return self._frames[window]

    def frame_with_roster(self, window: Window, known: KnownPeople) -> tuple[bytes, KnownPeople]:
        """A region's frame for a reader who knows some people, and whom that reader knows afterwards."""
        assert self.latest is not None
        self._cutter = self._cutter or WindowCutter(self.latest.frame)
        part = self._cutter.cut(window)
        people = newcomer_fields(self.latest.roster, part.ids, known, self._touched_since(known.revision))
        packed = RoundedFrame(part, **self._header, **people).pack_as(frame_kind(window, with_roster=True))
        return packed, KnownPeople(self.revisions.roster, part.ids)

    def missing_from(self, held: Revisions) -> list[bytes]:
        """What a reader with these revisions needs before it can show the latest frame."""
        if self.latest is None:
            return []
        messages = [
            sent for kind, sent in self._sent.items() if getattr(held, kind) != getattr(self.revisions, kind)
        ]
        if held.roster != self.revisions.roster:
            messages.append(self._roster_since(held.roster)[1])
        return messages

    def events_since(self, held: int | None) -> list[bytes]:
        """For a reader that has had so many. One from before there were events names no number."""
        if held is None or held >= self.events.total:
            return []
        return [pack("events", session=self.session, **self.events.fields_since(held))]

    def _update_world(self, before: World | None, world: World) -> dict[str, bytes]:
        parts = {"fixtures": fixture_fields(world)}
        if before is None or world.floor is not before.floor or world.goals is not before.goals:
            parts = {"world": world_fields(world)} | parts
        messages = {}
        for kind, fields in parts.items():
            revision = getattr(self.revisions, kind)
            if pack(kind, session=self.session, revision=revision, **fields) != self._sent[kind]:
                self.revisions = self.revisions._replace(**{kind: revision + 1})
                messages[kind] = pack(kind, session=self.session, revision=revision + 1, **fields)
        self._sent |= messages
        return messages

    def _update_roster(self, before: Roster | None, roster: Roster) -> dict[str, bytes]:
        touched = None if before is None else touched_ids(before, roster)
        if touched is not None and not len(touched):
            return {}
        base = self.revisions.roster
        self.revisions, self._whole_roster = self.revisions._replace(roster=base + 1), None
        if touched is None or len(touched) > len(roster) // 2:
            self._touched.clear()
        else:
            self._touched.append(touched)
        whole_is_due = self._whole_every is not None and base % self._whole_every == 0
        return dict([self._roster_since(0 if whole_is_due else base)])

    def _roster_since(self, base: int) -> tuple[str, bytes]:
        assert self.latest is not None
        roster, revision = self.latest.roster, self.revisions.roster
        header = {"session": self.session, "revision": revision}
        if (touched := self._touched_since(base)) is not None:
            fields = change_fields(roster, touched)
            return "roster_change", pack("roster_change", **header, base=base, **fields)
        self._whole_roster = self._whole_roster or pack("roster", **header, **roster_fields(roster))
        return "roster", self._whole_roster

    def _touched_since(self, base: int) -> Ids | None:
        """None if that is forgotten, or is more than everybody."""
        assert self.latest is not None
        if not base or not 0 <= (behind := self.revisions.roster - base) <= len(self._touched):
            return None
        recent = [np.empty(0, np.uint32), *list(self._touched)[len(self._touched) - behind :]]
        return np.unique(np.concatenate(recent)) if sum(map(len, recent)) <= len(self.latest.roster) else None


class Delivery(NamedTuple):
    """A frame message with the world and roster that it names. Unpacking it is put off until it is wanted."""

    message: Message
    world: World
    roster: Roster
    events: PersonEvents = NO_EVENTS  # since the delivery before

    def snapshot(self) -> Snapshot:
        known = self.roster.ids
        frame = read_frame(self.message, known)
        if frame.ids is not known and not found_at(known, frame.ids)[1].all():
            raise self.message.fault("it holds someone who is not in the roster")
        frame = replace(frame, ids=frame.ids.copy(), events=self.events)
        steps, commands = self.message.get("steps", count), self.message.get("commands", count)
        return Snapshot(
            frame, self.world, self.roster, steps, commands, self.message.get("check", count, None)
        )


class StreamReader:
    """Takes one session's messages in any order, repeats included, and delivers frames in order."""

    def __init__(self) -> None:
        self.serial = 0  # of the frame last delivered
        self.revisions = Revisions()
        self.events = EventStreamReader()
        self._bare_world: World | None = None
        self._furnish: Callable[[World], World] | None = None
        self._world: World | None = None
        self._roster: Roster | None = None
        self._early_changes: deque[Message] = deque(maxlen=CHANGES_KEPT)
        self._regions = RegionRosters()
        self._waiting: Message | None = None

    @property
    def known_people(self) -> KnownPeople:
        """Those of the last frame that brought its own roster."""
        return self._regions.known

    @property
    def is_missing_something(self) -> bool:
        """Whether the newest frame waits for a world, fixtures, roster or events."""
        return self._waiting is not None

    def feed(self, message: Message) -> Delivery | None:
        if is_frame(message.kind) or message.kind == "events":
            self.events.feed(message)
        older = None
        if is_frame(message.kind):
            if brings_roster(message.kind):
                self._regions.feed(message)
            if (serial := message.get("serial", count)) > self.serial:
                if self._waiting and serial < self._waiting.get("serial", count):
                    older = message
                else:
                    self._waiting = message
        elif message.kind in ("world", "fixtures"):
            self._take_place(message)
        elif message.kind in ("roster", "roster_change"):
            self._take_roster(message)
        if (waiting := self._waiting) and self._has_all_for(waiting):
            self._waiting = None
            if delivery := self._deliver(waiting):
                return delivery
        return self._deliver(older) if older else None

    def _held_for(self, frame: Message) -> tuple[Revisions, Roster | None]:
        if not brings_roster(frame.kind):
            return self.revisions, self._roster
        roster = self._regions.roster_of(frame)
        return self.revisions._replace(roster=frame.get("roster", count) if roster else 0), roster

    def _has_all_for(self, frame: Message) -> bool:
        """Or something later, which leaves nothing to wait for."""
        revisions = zip(self._held_for(frame)[0], Revisions.named_in(frame), strict=True)
        return self.events.has_all_for(frame) and all(held >= named for held, named in revisions)

    def _deliver(self, frame: Message) -> Delivery | None:
        held, roster = self._held_for(frame)
        if Revisions.named_in(frame) != held or self._world is None or roster is None:
            return None
        if not self.events.has_all_for(frame):
            return None
        self.serial = frame.get("serial", count)
        return Delivery(frame, self._world, roster, self.events.take_for(frame))

    def _take_place(self, message: Message) -> None:
        revision = message.get("revision", count)
        if revision <= getattr(self.revisions, message.kind):
            return
        if message.kind == "world":
            self._bare_world = read_world(message)
        else:
            self._furnish = read_fixtures(message)
        self.revisions = self.revisions._replace(**{message.kind: revision})
        if self._bare_world and self._furnish:
            self._world = self._furnish(self._bare_world)

    def _take_roster(self, message: Message) -> None:
        offered = [message, *self._early_changes]
        self._early_changes.clear()
        for change in sorted(
            offered, key=lambda each: (each.get("base", count, 0), each.get("revision", count))
        ):
            revision = change.get("revision", count)
            if revision <= self.revisions.roster:
                continue
            if change.kind == "roster":
                self._roster = read_roster(change)
            elif self._roster is not None and change.get("base", count) <= self.revisions.roster:
                self._roster = changed_roster(self._roster, change)
            else:
                self._early_changes.append(change)
                continue
            self.revisions = self.revisions._replace(roster=revision)
