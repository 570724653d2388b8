"""Keeps the navmesh up with doors and obstacles, without holding up the step.

A large one is built on another thread, and taken up at a tick that is fixed beforehand from its
size. So a run does not depend on how fast that thread was.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, Protocol, TypeVar

from shapely.geometry.base import BaseGeometry

from ...core.state import Stateful
from .obstructions import Obstructions

WORK_A_TICK = 0.004  # s of building that one tick may wait for
UNNOTICED = 0.5  # s by which people may react late
HEADROOM = 3  # a rebuild that needs longer than that is given this many times its time
REST = 0.5  # s at least between two rebuilds, unless a door has changed


class Rebuildable(Protocol):
    """A navmesh with whatever is laid on it."""

    @property
    def build_time(self) -> float:
        """Seconds, estimated from its size and never from a clock."""


Built = TypeVar("Built", bound=Rebuildable)
Builder = Callable[[Sequence[BaseGeometry]], Built]  # from the blockers to cut out


class Rebuilder(Stateful, Generic[Built]):
    cached = ("_blockers", "_next_blockers", "_built_for", "_due", "_rested")

    def __init__(self, build: Builder[Built], obstructions: Obstructions, step: float) -> None:
        self.open = build([])  # with nothing in the way
        self.current = build(obstructions.at_rest) if obstructions.at_rest else self.open
        self._obstructions, self._step = obstructions, step
        self._built_for = obstructions.version, obstructions.doors_version
        self._blockers = tuple(obstructions.at_rest)  # cut out of `current`
        self._next_blockers: tuple[BaseGeometry, ...] = ()  # of the one being built
        self._building: Future[Built] | None = None
        self._due = self._rested = 0  # ticks

    @property
    def changed_at(self) -> int:
        """The tick at which the latest mesh came into use, or will."""
        return self._due

    def resume(self, build: Builder[Built]) -> None:
        """After `restore`: build what was in use, and start again on what was being built."""
        self.current = build(self._blockers) if self._blockers else self.open
        if self._next_blockers:
            self._start(self._next_blockers, build)

    def keep_up(self, tick: int, build: Builder[Built]) -> bool:
        """Returns whether `current` is now another. `build` may be called on another thread."""
        before, things = self.current, self._obstructions
        if self._building and tick >= self._due:
            self.current, self._building = self._building.result(), None
            self._blockers, self._next_blockers = self._next_blockers, ()
        urgent = things.doors_version != self._built_for[1]
        if not self._building and things.version != self._built_for[0] and (urgent or tick >= self._rested):
            self._built_for = things.version, things.doors_version
            self._rebuild(tick, build)
        return self.current is not before

    def _rebuild(self, tick: int, build: Builder[Built]) -> None:
        blockers, work = tuple(self._obstructions.at_rest), self.current.build_time
        delay = int(min(work / WORK_A_TICK, max(UNNOTICED, HEADROOM * work) / self._step))
        self._due = tick + delay
        self._rested = self._due + max(delay, math.ceil(REST / self._step))
        if blockers and delay:
            self._start(blockers, build)
        else:
            self.current, self._blockers = build(blockers) if blockers else self.open, blockers

    def _start(self, blockers: tuple[BaseGeometry, ...], build: Builder[Built]) -> None:
        executor = ThreadPoolExecutor(1, "jostle-navmesh")
        self._building, self._next_blockers = executor.submit(build, blockers), blockers
        executor.shutdown(wait=False)
