"""Keeps the navmesh and its fields up with doors and obstacles, without holding up the step.

First the mesh is built, and then the fields in use are mended. Either is done on another thread if it is
large, and gets a number of ticks that is fixed beforehand from its size. So a run does not depend on how
fast that thread was.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, Protocol, TypeVar

from shapely.geometry.base import BaseGeometry

from ...core.state import Stateful
from .obstructions import Obstructions

WORK_A_TICK = 0.004  # s of building that one tick may wait for
WORK_A_PERSON = 2e-7  # s more, since a large crowd's step is long anyway
PATIENCE = 2.0  # s by which people may react late, so that no tick is given more
HEADROOM = 3  # work that needs longer than that is given this many times its time
REST = 0.5  # s at least between two rebuilds, unless a door has changed


class Rebuildable(Protocol):
    """A navmesh with whatever is laid on it. Its seconds are estimated from sizes, never from a clock."""

    @property
    def build_time(self) -> float: ...

    def mending_time(self, needed: Any) -> float: ...

    def start_mending(self, needed: Any) -> Sequence[Future[Any]]: ...


Built = TypeVar("Built", bound=Rebuildable)
Builder = Callable[[Sequence[BaseGeometry]], Built]  # from the blockers to cut out


class Rebuilder(Stateful, Generic[Built]):
    cached = ("_blockers", "_next_blockers", "_built_for", "_mending_since", "_due", "_rested")

    def __init__(self, opened: Built, build: Builder[Built], obstructions: Obstructions, step: float) -> None:
        self.open = opened  # with nothing in the way
        self.current = build(obstructions.at_rest) if obstructions.at_rest else opened
        self._obstructions, self._step = obstructions, step
        self._built_for = obstructions.version, obstructions.doors_version
        self._blockers = tuple(obstructions.at_rest)  # cut out of `current`
        self._next_blockers: tuple[BaseGeometry, ...] = ()  # of the one being built
        self._building: Future[Built] | None = None
        self._mending: Sequence[Future[Any]] | None = None
        self._mending_since = -1  # tick; -1 while the mesh is being built
        self._due = self._rested = 0  # ticks

    @property
    def changed_at(self) -> int:
        """The tick at which the latest mesh came into use, or one still to come."""
        return self._due

    @property
    def has_work(self) -> bool:
        return bool(self._building) or self._obstructions.version != self._built_for[0]

    def resume(self, build: Builder[Built]) -> None:
        """After `restore`: build what was in use, and start again on what was being built."""
        self.current = build(self._blockers) if self._blockers else self.open
        if self._next_blockers:
            self._building = _started(lambda: build(self._next_blockers), aside=True)

    def keep_up(self, tick: int, people: int, build: Builder[Built], needed: Callable[[], Any]) -> bool:
        """Returns whether `current` is now another. `build` may be called on another thread."""
        before, things = self.current, self._obstructions
        urgent = things.doors_version != self._built_for[1]
        if not self._building and things.version != self._built_for[0] and (urgent or tick >= self._rested):
            self._begin(tick, people, build, needed)
        if self._building and self._mending_since < 0 and tick >= self._due:
            work = self._building.result().mending_time(needed())
            self._mending_since, self._due = tick, tick + self._ticks_for(work, people)
        if self._building and self._mending_since >= 0:
            self._mend(tick, self._building.result(), needed)
        return self.current is not before

    def _ticks_for(self, work: float, people: int) -> int:
        a_tick = WORK_A_TICK + WORK_A_PERSON * people
        return int(min(work / a_tick, max(PATIENCE, HEADROOM * work) / self._step))

    def _begin(self, tick: int, people: int, build: Builder[Built], needed: Callable[[], Any]) -> None:
        things = self._obstructions
        self._built_for, blockers = (things.version, things.doors_version), tuple(things.at_rest)
        if not blockers:
            self._take(self.open, blockers, tick)
            return
        self._next_blockers, self._due = blockers, tick + self._ticks_for(self.open.build_time, people)
        fields = needed()

        def build_and_plan() -> Built:
            built = build(blockers)
            built.mending_time(fields)  # which it remembers
            return built

        self._building = _started(build_and_plan, aside=self._due > tick)

    def _mend(self, tick: int, built: Built, needed: Callable[[], Any]) -> None:
        """Each tick waits for its share, so that a run which outpaces the thread has no one long step."""
        if tick >= self._due:
            self._take(built, self._next_blockers, tick)
            return
        if self._mending is None:
            self._mending = built.start_mending(needed())
        share = len(self._mending) * (tick - self._mending_since) // (self._due - self._mending_since)
        if share > 0:
            self._mending[share - 1].result()

    def _take(self, built: Built, blockers: tuple[BaseGeometry, ...], tick: int) -> None:
        took = tick - self._mending_since if self._building else 0
        self.current, self._blockers, self._next_blockers = built, blockers, ()
        self._building, self._mending, self._mending_since = None, None, -1
        self._due, self._rested = tick, tick + max(took, math.ceil(REST / self._step))


def _started(build: Callable[[], Built], *, aside: bool) -> Future[Built]:
    if not aside:
        done: Future[Built] = Future()
        done.set_result(build())
        return done
    executor = ThreadPoolExecutor(1, "jostle-navmesh")
    started = executor.submit(build)
    executor.shutdown(wait=False)
    return started
