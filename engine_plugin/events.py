"""Panda3D events for people who appear, arrive and leave, and for all else that happens to them."""

from collections import deque

import numpy as np
from direct.showbase.MessengerGlobal import messenger
from numpy.typing import NDArray

from ..protocol import Frame, PersonEvents
from .render.keyframe import Keyframe


class CrowdEvents:
    """Events wait for `announce`, so a game that listens just after making its view misses none."""

    def __init__(self) -> None:
        self._changes: deque[tuple[NDArray, Frame]] = deque()

    def note(self, old: Keyframe | None, new: Keyframe) -> None:
        self._changes.append((old.frame.ids if old else new.frame.ids[:0], new.frame))

    def announce(self, name: str) -> None:
        """Call it last: a handler may do anything, even destroy the view."""
        while self._changes:
            before, frame = self._changes.popleft()
            for what in ("arrive", "leave", "appear"):
                if messenger.whoAccepts(event := f"{name}-{what}"):
                    for id in _who(what, before, frame).tolist():
                        messenger.send(event, [id])
            _announce_events(name, frame.events)

    def forget(self) -> None:
        self._changes.clear()


def _announce_events(name: str, events: PersonEvents) -> None:
    if events.missed:
        messenger.send(f"{name}-missed", [events.missed])
    if any(
        messenger.whoAccepts(f"{name}-{kind}") for kind in ("event", *(kind for kind, _ in events.labels))
    ):
        for event in events:
            messenger.send(f"{name}-{event.kind}", [event.id, event.name])
            messenger.send(f"{name}-event", [event])


def _who(what: str, before: NDArray, frame: Frame) -> NDArray:
    if what == "appear":
        return np.setdiff1d(frame.ids, before, assume_unique=True)
    left = np.setdiff1d(before, frame.ids, assume_unique=True)
    return left[np.isin(left, frame.arrived)] if what == "arrive" else left
