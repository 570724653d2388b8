"""A recording that steps like a simulation, so that whatever shows or serves one can show or serve it."""

from dataclasses import replace
from typing import NoReturn

from ..commands import Command
from ..errors import CommandError
from ..frame import Frame
from ..recording.reader import Recording
from ..source import Snapshot
from ..world import Roster, World


class Playback:
    def __init__(self, recording: Recording, *, loop: bool = False, start: float | None = None) -> None:
        self.span = recording.span
        self._recording = recording
        self._loop = loop and self.span[1] > self.span[0]
        self._added_runs = 0  # so that `Frame.run` rises, and never repeats, across seeks
        self._next: tuple[float, Snapshot] | None = None
        self._open(start)

    @property
    def finished(self) -> bool:
        return self._next is None and not self._loop

    @property
    def time(self) -> float:
        return self._now.frame.time

    @property
    def tick(self) -> int:
        return self._now.frame.tick

    @property
    def step_length(self) -> float:
        """Until the next frame, which is longer where the recorder missed some."""
        return max(1e-4, self._next[0] - self.position) if self._next else self._now.world.step

    def step(self) -> None:
        if self._next:
            self.position, self._now = self._next
            self._next = next(self._timeline, None)
        elif self._loop:
            self.seek(self.span[0])

    def seek(self, time: float) -> None:
        run = self._now.frame.run + self._added_runs
        self.close()
        self._open(time)
        self._added_runs = run + 1 - self._now.frame.run

    def frame(self) -> Frame:
        return replace(self._now.frame, run=self._now.frame.run + self._added_runs)

    def world(self) -> World:
        return self._now.world

    def roster(self) -> Roster:
        return self._now.roster

    def apply(self, command: Command) -> NoReturn:
        raise CommandError(
            f"{command.name}: this is a recording. It takes only pause, resume, advance, set_pace and seek."
        )

    def close(self) -> None:
        self._timeline.close()

    def _open(self, start: float | None) -> None:
        self._timeline = self._recording.timeline(start)
        self.position, self._now = next(self._timeline)
        self._next = next(self._timeline, None)
