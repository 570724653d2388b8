"""What every recording offers, and the reader of our own MCAP files."""

import bisect
import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from ..commands import Bookmark
from ..errors import CommandError, ProtocolError, RecordingError, VersionError
from ..events import PersonEvents, joined_events
from ..frame import Frame
from ..source import Snapshot
from ..spelling import did_you_mean
from ..wire.journal import AppliedCommand, Setup
from ..wire.messages import unpack
from ..wire.stream import Delivery, StreamReader
from ..world import Roster, World
from .container import Chunk, Container

log = logging.getLogger("jostle")

NS = 1e9  # to a second
TIME_SLACK = 1e-6  # s: 0.1 * 3 is a little more than 0.3
_STATE = ("world", "fixtures", "roster", "roster_change")


class Mark(NamedTuple):
    """A bookmark as a recording holds it."""

    time: float  # s, within the span
    name: str
    note: str
    by: str | None


class Recording(ABC):
    """Frames in a file. Iterating yields them in order, each tick once, and may be done many times.

    Times given to `frames` and `frame_at` lie in `span`. They are the frames' own times, except that they
    go on rising where a reset set those back.
    """

    path: Path
    span: tuple[float, float]  # s, of the first frame and of the last
    complete = True  # False if the writer never closed the file
    _current: Snapshot
    _cursor: Iterator[Frame] | None = None

    @abstractmethod
    def timeline(self, start: float | None = None) -> Generator[tuple[float, Snapshot], None, None]:
        """Snapshots with their times in `span`, from the last one at or before `start`."""

    @property
    def world(self) -> World:
        """The place, as of the frame last yielded; at first, as of the first frame."""
        return self._current.world

    @property
    def roster(self) -> Roster:
        """Who the people are, as of the frame last yielded; at first, as of the first frame."""
        return self._current.roster

    @property
    def setup(self) -> Setup | None:
        """The scene, seed and model that the run began with. None if no simulation made it."""
        return None

    @property
    def scene(self) -> dict[str, Any] | None:
        """The scene as plain data, for `jostle.scenes.scene_from_dict`."""
        return self.setup.scene if self.setup else None

    @property
    def commands(self) -> list[AppliedCommand]:
        """Every command from outside the scene, with its tick."""
        return list(self.applied_commands())

    @property
    def events(self) -> PersonEvents:
        """All that happened to people. Each frame also has its own share of it."""
        return joined_events(snapshot.frame.events for _, snapshot in self.timeline())

    def applied_commands(self) -> Iterator[AppliedCommand]:
        """The same as `commands`, read from the file as they are asked for."""
        return iter(())

    @cached_property
    def bookmarks(self) -> list[Mark]:
        """Those that `bookmark` commands set during the recording, in order."""
        first = next(self.timeline())[1]
        return [
            Mark(max(each.time or 0, self.span[0]), each.command.label, each.command.note, each.by)
            for each in self.applied_commands()
            if isinstance(each.command, Bookmark) and each.steps >= first.steps
        ]

    def time_of(self, when: float | str) -> float:
        """Seconds as they are, or the time of the first bookmark with this name."""
        with suppress(ValueError):
            if not math.isnan(time := float(when)):
                return time
        names = [mark.name for mark in self.bookmarks]
        if isinstance(when, str) and when in names:
            return self.bookmarks[names.index(when)].time
        advice = did_you_mean(when, names) or f"Its bookmarks: {', '.join(names[:20]) or 'none'}."
        raise RecordingError(f"{when!r} is neither seconds nor a bookmark of {self.path}. {advice}")

    def frames(self, start: float | None = None, end: float = math.inf) -> Iterator[Frame]:
        """From the last frame at or before `start`, to the last at or before `end`."""
        for time, snapshot in self.timeline(start):
            if time > end + TIME_SLACK:
                return
            self._current = snapshot
            yield snapshot.frame

    def frame_at(self, time: float) -> Frame:
        """The last frame at or before a time; before the span, the first."""
        return next(self.frames(time))

    def __iter__(self) -> Iterator[Frame]:
        begun, self._cursor = self._cursor, None
        return begun or self.frames()

    def __next__(self) -> Frame:
        """The first frame, then the second, and so on. A loop after this goes on from there."""
        self._cursor = self._cursor or self.frames()
        return next(self._cursor)

    def close(self) -> None:
        """Let go of the file. Only `next` keeps it open: a loop closes it as it ends."""
        self._cursor = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class McapRecording(Recording):
    def __init__(self, path: Path, *, salvage: bool = False) -> None:
        self.path = path
        with self._reading():
            self._container = Container(path, salvage=salvage)
            self._frame_chunks = self._container.holding("frame")
            self.complete = self._container.complete
            last_time = self._last_time()
        first_time, self._current = next(self.timeline(), (0.0, None))  # type: ignore[assignment]
        if last_time is None or self._current is None:
            cause = "it is not a jostle recording" if self.complete else "it was cut short before the first"
            raise RecordingError(f"{path} holds no frame: {cause}.")
        self.span = first_time, max(first_time, last_time)
        if self.world.region:
            log.info("%s holds only the people in the region %g,%g,%g,%g.", path, *self.world.region)
        if not self.complete and not salvage:
            log.warning("%s was not closed properly. It is read up to %.1f s.", path, self.span[1])

    @cached_property
    def setup(self) -> Setup | None:
        with self._reading():
            for entry in self._container.entries(self._container.holding("setup"), "setup"):
                return Setup.read(entry.data)
        return None

    def applied_commands(self) -> Iterator[AppliedCommand]:
        with self._reading():
            for entry in self._container.entries(self._container.holding("command"), "command"):
                applied = AppliedCommand.read(unpack(entry.data))
                applied.time = entry.time / NS
                yield applied

    def timeline(self, start: float | None = None) -> Generator[tuple[float, Snapshot], None, None]:
        if start is not None and math.isnan(start):
            raise RecordingError(f"{self.path}: cannot go to a time that is not a number.")
        due = -math.inf if start is None else (start + TIME_SLACK) * NS
        with self._reading():
            held = None
            for time, delivery in self._deliveries(self._chunk_before(due)):
                if time <= due:
                    held = time, delivery
                    continue
                if held:
                    yield held[0] / NS, held[1].snapshot()
                    held = None
                yield time / NS, delivery.snapshot()
            if held:
                yield held[0] / NS, held[1].snapshot()

    def _chunk_before(self, time: float) -> Chunk | None:
        """One with a frame at or before the time. A chunk may begin with a command older than its frames."""
        index = bisect.bisect_right(self._frame_chunks, time, key=lambda chunk: chunk.first_time) - 2
        return self._frame_chunks[index] if index > 0 else None

    def _deliveries(self, first: Chunk | None) -> Iterator[tuple[int, Delivery]]:
        reader, offset = StreamReader(), first.offset if first else 0
        for entry in self._container.entries(self._state_chunks_before(offset), *_STATE):
            reader.feed(unpack(entry.data))
        rest = [chunk for chunk in self._container.chunks if chunk.offset >= offset]
        for entry in self._container.entries(rest, "frame", *_STATE):
            delivery = reader.feed(unpack(entry.data))
            if entry.topic == "frame":
                if delivery is None:
                    raise ProtocolError(f"the frame at {entry.time / NS:g} s lacks its world or roster.")
                yield entry.time, delivery

    def _state_chunks_before(self, offset: int) -> list[Chunk]:
        """The last world, fixtures and whole roster, and the roster's changes since."""

        def before(topic: str) -> list[Chunk]:
            return [chunk for chunk in self._container.holding(topic) if chunk.offset < offset]

        rosters = before("roster")[-1:]
        changes = [
            chunk for chunk in before("roster_change") if not rosters or chunk.offset >= rosters[0].offset
        ]
        needed = {*before("world")[-1:], *before("fixtures")[-1:], *rosters, *changes}
        return sorted(needed, key=lambda chunk: chunk.offset)

    def _last_time(self) -> float | None:
        for chunk in reversed(self._frame_chunks):
            if times := [entry.time for entry in self._container.entries([chunk], "frame")]:
                return times[-1] / NS
        return None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except VersionError as error:
            raise VersionError(f"{self.path}: {error}") from None
        except (ProtocolError, CommandError) as error:
            raise RecordingError(f"{self.path} is damaged: {error}") from None
        except OSError as error:
            raise RecordingError(f"cannot read {self.path}: {error.strerror or error}.") from None
