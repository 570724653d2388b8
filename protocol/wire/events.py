"""Events in a stream. They are numbered through a session, so a reader knows when it lacks some.

A frame carries those since the frame before it. A reader that lost a frame asks for an `events` message.
"""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from ..events import NO_EVENTS, EventBacklog, Label, PersonEvents, joined_events
from .columns import fixed, pack_fixed, pack_unsigned, unsigned
from .messages import Message, count, typed

EARLY_KEPT = 1024  # batches that came before one that is still missing


class EventWriter:
    def __init__(self) -> None:
        self.total = 0
        self._backlog = EventBacklog()

    def frame_fields(self, events: PersonEvents) -> dict[str, Any]:
        """Move on by one frame's events. A run with none adds nothing to its frames."""
        if events.missed:  # what is kept for readers has no gap in its numbers
            self._backlog = EventBacklog()
        self._backlog.add(replace(events, missed=0))
        self.total += len(events) + events.missed
        return self._fields(events) if self.total else {}

    def fields_since(self, held: int) -> dict[str, Any]:
        return self._fields(self._backlog.latest(self.total - held))

    def _fields(self, events: PersonEvents) -> dict[str, Any]:
        if not len(events) and not events.missed:
            return {"event_total": self.total}
        starts = np.flatnonzero(np.diff(events.times, prepend=np.nan) != 0)
        used, numbers = np.unique(events.label_numbers, return_inverse=True)
        batch = {
            "count": len(events),
            "missed": events.missed,
            "times": pack_fixed(events.times[starts], "<f8"),
            "repeats": pack_fixed(np.diff(starts, append=len(events)), "<u4"),
            "ids": pack_unsigned(events.ids),
            "labels": [list(events.labels[number]) for number in used.tolist()],
            "label_numbers": pack_unsigned(numbers.astype(np.uint32)),
        }
        return {"event_total": self.total, "events": batch}


class EventStreamReader:
    """Takes frames and `events` messages in any order, repeats included, and gives each event once."""

    def __init__(self) -> None:
        self.held: int | None = None  # how many it has had or passed over; None until it first hears
        self._waiting = EventBacklog()
        self._early: deque[tuple[int, int, PersonEvents]] = deque(maxlen=EARLY_KEPT)

    def feed(self, message: Message) -> None:
        end, events = _total(message), message.get("events", _batch, NO_EVENTS)
        start = end - len(events) - events.missed
        if start < 0:
            raise message.fault("it has more events than 'event_total'")
        if self.held is None:
            self.held = start
        if end <= max(self.held, start):
            return
        offered = sorted([*self._early, (start, end, events)], key=lambda batch: batch[:2])
        self._early.clear()
        for start, end, events in offered:
            if start > self.held:
                self._early.append((start, end, events))
            elif (new := end - self.held) > 0:
                self._waiting.add(replace(events.take(slice(-new, None)), missed=max(new - len(events), 0)))
                self.held = end

    def has_all_for(self, frame: Message) -> bool:
        return _total(frame) <= (self.held or 0)

    def take_for(self, frame: Message) -> PersonEvents:
        """Those up to this frame. Any that are later wait for their own."""
        events, later = self._waiting.take(), (self.held or 0) - _total(frame)
        if later <= 0:
            return events
        cut = max(len(events) - later, 0)
        self._waiting.add(replace(events.take(slice(cut, None)), missed=0))
        return joined_events([events.take(slice(cut))])


def _total(message: Message) -> int:
    return message.get("event_total", count, 0)


def _batch(value: Any) -> PersonEvents:
    batch = Message("events", typed(dict)(value))
    length, labels = batch.get("count", count), batch.get("labels", _labels)
    ids, numbers = batch.get("ids", unsigned(length)), batch.get("label_numbers", unsigned(length))
    times = batch.get("times", fixed("<f8", -1))
    repeats = batch.get("repeats", fixed("<u4", len(times)))
    if repeats.sum() != length or (numbers >= len(labels)).any():
        raise ValueError("has times or labels that do not fit its count")
    return PersonEvents(np.repeat(times, repeats), ids, numbers, labels, batch.get("missed", count))


def _labels(value: Any) -> tuple[Label, ...]:
    pairs = map(typed(list), typed(list)(value))
    return tuple((typed(str)(kind), typed(str)(name)) for kind, name in pairs)
