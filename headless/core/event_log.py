"""What has happened to people in a run. Any part of it may add to that, through `Setting.events`."""

from collections.abc import Sequence

import numpy as np

from ...protocol.events import EVENT_KINDS, NO_EVENTS, Label, PersonEvents
from .log import Log
from .people import Array
from .state import Saved, Stateful, require, require_within

MOST_EVENTS = 1_000_000  # 12 bytes each
MOST_LABELS = 100_000  # past this, those that no kept event has are forgotten


class EventLog(Stateful):
    """An event has the time at which its step ends. One that a command adds counts to the next step."""

    lasting = ("_log", "_labels", "_tick")

    def __init__(self) -> None:
        self._log = Log(MOST_EVENTS, np.int32)
        self._labels: list[Label] = []
        self._numbers: dict[Label, int] = {}
        self._tick = 0  # at which the last step ended

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(all(list(map(type, label)) == [str, str] for label in self._labels), "events")
        require_within(self._log.entries["note"], 0, len(self._labels), "events")
        self._numbers = {label: number for number, label in enumerate(self._labels)}

    def emit(self, kind: str, ids: Array, name: str = "") -> None:
        if len(ids):
            self._log.append(self._tick + 1, ids, self._number(kind, name))

    def emit_named(self, kind: str, ids: Array, which: Array, names: Sequence[str]) -> None:
        """Each has the name `names[which]`, or none where that index is negative."""
        distinct = sorted(set(which.tolist()))
        for index in distinct:
            self.emit(
                kind, ids[which == index] if len(distinct) > 1 else ids, names[index] if index >= 0 else ""
            )

    def end_step(self, tick: int) -> None:
        self._tick = tick

    def after(self, tick: int, step: float) -> PersonEvents:
        """Those of the steps that ended after a tick. If some of them are forgotten, all that are count."""
        kept, entries = self._log.entries, self._log.between(tick + 1, self._tick + 1)
        forgotten = self._log.total - len(kept)
        missed = forgotten if forgotten and tick < kept["tick"][0] else 0
        if not len(entries) and not missed:
            return NO_EVENTS
        used, numbers = np.unique(entries["note"], return_inverse=True)
        labels = tuple(self._labels[number] for number in used.tolist())
        times = np.round(entries["tick"] * step, 9)
        return PersonEvents(times, entries["id"].copy(), numbers.astype(np.uint32), labels, missed)

    def _number(self, kind: str, name: str) -> int:
        if (kind, name) not in self._numbers:
            assert kind in EVENT_KINDS
            if len(self._labels) % MOST_LABELS == MOST_LABELS - 1:
                self._forget_unused_labels()
            self._numbers[kind, name] = len(self._labels)
            self._labels.append((kind, name))
        return self._numbers[kind, name]

    def _forget_unused_labels(self) -> None:
        used, self._log.entries["note"] = np.unique(self._log.entries["note"], return_inverse=True)
        self._labels = [self._labels[number] for number in used.tolist()]
        self._numbers = {label: number for number, label in enumerate(self._labels)}
