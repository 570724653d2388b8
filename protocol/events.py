"""What happened to people, and when."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import JostleError
from .spelling import did_you_mean

# Each kind of event, and what its name is that of.
EVENT_KINDS = {
    "reached": "a goal on their route",
    "arrived": "the last goal of their route, where they leave the scene",
    "served": "a goal with a queue",
    "sat": "a goal with seats",
    "crossed": "a line",
    "entered": "a zone",
    "left": "a zone",
    "finished": "the command that gave the order",
    "unreachable": "the goal to which no way is open, if any",
    "alarmed": "nothing",
    "frightened": "nothing",
    "calmed": "nothing",
    "stuck": "the goal that they are bound for, if any",
}
MOST_WAITING = 250_000  # events kept for someone who has not taken them yet

Label = tuple[str, str]  # a kind, and a name or ""


class PersonEvent(NamedTuple):
    time: float  # s
    kind: str
    id: int
    name: str  # of the goal, line, zone or command; see EVENT_KINDS


@dataclass(frozen=True, eq=False)
class PersonEvents:
    """Events in the order in which they happened. Iterate over it, or read its columns."""

    times: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    ids: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    label_numbers: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    labels: tuple[Label, ...] = ()
    missed: int = 0  # how many more happened, before or among these, and were lost on the way

    @property
    def kinds(self) -> NDArray[np.object_]:
        return np.array([kind for kind, _ in self.labels], object)[self.label_numbers]

    @property
    def names(self) -> NDArray[np.object_]:
        return np.array([name for _, name in self.labels], object)[self.label_numbers]

    def of(self, kind: str, name: str | None = None) -> "PersonEvents":
        """Only those of one kind, and if it is given, with one name."""
        if kind not in EVENT_KINDS:
            advice = did_you_mean(str(kind), EVENT_KINDS) or f"Known: {', '.join(EVENT_KINDS)}."
            raise JostleError(f"there is no kind of event {kind!r}. {advice}")
        wanted = np.array([label[0] == kind and name in (None, label[1]) for label in self.labels], bool)
        return self.take(wanted[self.label_numbers])

    def take(self, rows: slice | NDArray[np.bool_]) -> "PersonEvents":
        return replace(
            self, times=self.times[rows], ids=self.ids[rows], label_numbers=self.label_numbers[rows]
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[PersonEvent]:
        columns = self.times.tolist(), self.ids.tolist(), self.label_numbers.tolist()
        for time, id, number in zip(*columns, strict=True):
            kind, name = self.labels[number]
            yield PersonEvent(time, kind, id, name)

    def __getitem__(self, index: int) -> PersonEvent:
        kind, name = self.labels[self.label_numbers[index]]
        return PersonEvent(float(self.times[index]), kind, int(self.ids[index]), name)

    def __repr__(self) -> str:
        return f"PersonEvents({len(self)}{f', missed={self.missed}' * bool(self.missed)})"


NO_EVENTS = PersonEvents()


def joined_events(parts: Iterable[PersonEvents]) -> PersonEvents:
    kept: Sequence[PersonEvents] = [part for part in parts if len(part) or part.missed]
    if len(kept) < 2:
        return kept[0] if kept else NO_EVENTS
    labels: dict[Label, int] = {}
    numbers = [
        np.array([labels.setdefault(label, len(labels)) for label in part.labels], np.uint32)[
            part.label_numbers
        ]
        for part in kept
    ]
    return PersonEvents(
        np.concatenate([part.times for part in kept]),
        np.concatenate([part.ids for part in kept]),
        np.concatenate(numbers),
        tuple(labels),
        sum(part.missed for part in kept),
    )


class EventBacklog:
    """The events of frames that were passed over. Past a limit the oldest are lost, and counted as missed."""

    def __init__(self) -> None:
        self._parts: deque[PersonEvents] = deque()
        self._held = self._missed = 0

    def add(self, events: PersonEvents) -> None:
        self._missed += events.missed
        if len(events):
            self._parts.append(replace(events, missed=0))
            self._held += len(events)
        while self._held > MOST_WAITING and len(self._parts) > 1:
            lost = len(self._parts.popleft())
            self._held, self._missed = self._held - lost, self._missed + lost

    def latest(self, count: int) -> PersonEvents:
        """The last so many, which stay here. Those of them that are gone count as missed."""
        parts: deque[PersonEvents] = deque()
        for part in reversed(self._parts):
            if count <= 0:
                break
            parts.appendleft(part.take(slice(-count, None)))
            count -= len(parts[0])
        return replace(joined_events(parts), missed=count)

    def take(self, followed_by: PersonEvents = NO_EVENTS) -> PersonEvents:
        """All that it holds. It is empty afterwards."""
        if not self._parts and not self._missed:
            return followed_by
        events = joined_events([replace(NO_EVENTS, missed=self._missed), *self._parts, followed_by])
        self._parts.clear()
        self._held = self._missed = 0
        return events
