"""The two small interfaces between what makes a crowd and what shows one."""

import os
from abc import abstractmethod
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, Self, runtime_checkable

from .checkpoint_file import write_checkpoint
from .commands import Command, Commandable, LockStepCommands, PacingCommands, Seek
from .errors import CommandError, JostleError
from .events import NO_EVENTS, PersonEvents
from .frame import Frame, Region
from .world import Roster, World

Connection = Literal["connecting", "connected", "lost", "refused", "failed", "closed"]


@runtime_checkable
class Steppable(Protocol):
    """A `Simulation`, or anything else that makes frames one step at a time.

    `frame()` returns arrays that later steps leave alone. `world()` and `roster()` return the same
    object for as long as nothing in it changes.
    """

    @property
    def finished(self) -> bool: ...
    @property
    def time(self) -> float: ...
    @property
    def tick(self) -> int: ...
    @property
    def step_length(self) -> float: ...
    def step(self) -> None: ...
    def frame(self) -> Frame: ...
    def world(self) -> World: ...
    def roster(self) -> Roster: ...
    def apply(self, command: Command) -> Any: ...


@dataclass(frozen=True)
class Snapshot:
    """A frame with all that is needed to show it, and to find it again in a second simulation."""

    frame: Frame
    world: World
    roster: Roster
    steps: int = 0  # taken since the very start: unlike the tick, a reset does not set it back
    commands: int = 0  # applied since the very start
    check: int | None = None  # of the exact positions, once `frame` holds only rounded ones

    def with_events(self, events: PersonEvents) -> "Snapshot":
        return (
            self if events is self.frame.events else replace(self, frame=replace(self.frame, events=events))
        )


class RegionCutter:
    """Makes snapshots of one region alone, as a recording of it holds them."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._worlds: tuple[World, World] | None = None  # the last one given, and what became of it

    def __call__(self, snapshot: Snapshot) -> Snapshot:
        if self._worlds is None or self._worlds[0] is not snapshot.world:
            self._worlds = snapshot.world, replace(snapshot.world, region=self._region)
        frame = snapshot.frame.within(self._region)
        roster = snapshot.roster.take(snapshot.roster.rows(frame.ids))
        return replace(snapshot, frame=frame, world=self._worlds[1], roster=roster, check=None)


@dataclass(frozen=True)
class Status:
    connection: Connection = "connecting"
    paused: bool = False
    pace: float = 1.0  # simulated seconds a second, as asked for
    late: bool = False  # the pace is not being kept
    ended: bool = False  # a recording is at its last frame
    span: tuple[float, float] | None = None  # a recording's first and last time
    position: float | None = None  # within `span`; it is the frame's time unless the run was reset
    problem: str | None = None  # why there is no connection, in words for a user
    restarts: int = 0  # how often another server has turned up at the address
    stopped: bool = False  # the server has said that it ends on purpose, which one that crashes cannot


class Source(Commandable, PacingCommands, LockStepCommands):
    """A crowd to show: a server, a recording or a simulation of one's own.

    `poll`, `send`, `seek` and `set_region` never wait. The methods named after commands wait for the answer.
    """

    _shown: Snapshot | None = None
    _region: Region | None = None
    _shown_region: Region | None = None

    @abstractmethod
    def poll(self) -> Frame | None:
        """The newest frame not yet handed out. A command in a pause brings its tick again."""

    @property
    @abstractmethod
    def status(self) -> Status: ...

    @abstractmethod
    def send(self, command: Command) -> Future[Any]:
        """Start a command. The future's callbacks may run on another thread."""

    @abstractmethod
    def close(self) -> None:
        """End every thread and close every socket and file that the source opened."""

    @property
    def world(self) -> World | None:
        """The place, as of the frame last handed out."""
        return self._shown.world if self._shown else None

    @property
    def roster(self) -> Roster | None:
        """Who the people are, as of the frame last handed out."""
        return self._shown.roster if self._shown else None

    @property
    def span(self) -> tuple[float, float] | None:
        """The times that `seek` can reach, or None for a live crowd."""
        return self.status.span

    @property
    def region(self) -> Region | None:
        return self._region

    def set_region(self, region: Region | None) -> None:
        """From now on, frames hold only the people in (least x, least y, greatest x, greatest y)."""
        self._region = None if region is None else checked_region(region)

    def seek(self, time: float) -> Future[Any]:
        """Go to the last frame at or before a time in `span`. `Frame.run` changes."""
        return self.send(Seek(time))

    def apply(self, command: Command) -> Any:
        return self.send(command).result()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a checkpoint of the run on this machine, as `Simulation.save` does."""
        write_checkpoint(path, self._checkpoint, overwrite=overwrite)

    def _checkpoint(self) -> bytes:
        raise CommandError("save: this source has no simulation to save. A recording has only frames.")

    def _hand_out(self, snapshot: Snapshot) -> Frame:
        region = self._region
        self._shown, self._shown_region = snapshot.with_events(NO_EVENTS), region
        return snapshot.frame if region is None else snapshot.frame.within(region)

    def _cut_again(self) -> Frame | None:
        """While no frame is to come, a new region is cut from the last one."""
        if self._shown and self._region != self._shown_region and self._is_still():
            return self._hand_out(self._shown)
        return None

    def _is_still(self) -> bool:
        return self.status.paused or self.status.ended

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def checked_region(region: Any) -> Region:
    try:
        left, bottom, right, top = map(float, region)
        if -1e9 <= left <= right <= 1e9 and -1e9 <= bottom <= top <= 1e9:
            return left, bottom, right, top
    except (TypeError, ValueError):
        pass
    raise JostleError(f"a region is (least x, least y, greatest x, greatest y) in metres, not {region!r}.")
