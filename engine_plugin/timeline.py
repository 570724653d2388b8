"""The keyframes between the moment on screen and the newest frame."""

import os
from collections import deque
from collections.abc import Callable
from time import monotonic, sleep

from numpy.typing import NDArray

from ..protocol import Frame, Region, Source, Steppable, open_source
from ..protocol.playback.driver import Seekable
from ..protocol.playback.local_source import LocalSource
from .animator import Animator
from .playback_clock import LEAST_DELAY, LEAST_LOCAL_DELAY, PlaybackClock
from .render.keyframe import Keyframe
from .shared_simulation import SharedSimulation, Threaded
from .shown_people import ShownPeople

Openable = str | os.PathLike[str] | Steppable | Source
_FIRST_FRAME = 5.0  # s at most to wait for it from a source in this process


class Timeline:
    """`on_change(old, new)` is called whenever another keyframe becomes the one on screen."""

    def __init__(
        self,
        source: Openable,
        animator: Animator,
        on_change: Callable[[Keyframe | None, Keyframe], None],
        *,
        realtime: bool,
        key: str | os.PathLike[str] | None,
        region: Region | None = None,
    ) -> None:
        self._pulled = 0.0  # the clock of a source that is not played in real time
        self._threaded = source if isinstance(source, Threaded) else None
        if realtime and isinstance(source, Steppable) and not isinstance(source, Seekable):
            source = SharedSimulation(source)
        self.source = open_source(
            source, clock=None if realtime else lambda: self._pulled, key=key, region=region
        )
        self._owns_source = self.source is not source
        self._is_local = isinstance(self.source, LocalSource)
        self._animator, self._on_change = animator, on_change
        self._keyframes: deque[Keyframe] = deque()
        self._clock = PlaybackClock(LEAST_LOCAL_DELAY if self._is_local else LEAST_DELAY)
        self.time = 0.0

    @property
    def current(self) -> Keyframe | None:
        return self._keyframes[0] if self._keyframes else None

    @property
    def newest(self) -> Keyframe | None:
        return self._keyframes[-1] if self._keyframes else None

    @property
    def change(self) -> NDArray | None:
        """From the current keyframe to the next, if that has come."""
        return self._keyframes[1].change if len(self._keyframes) > 1 else None

    @property
    def share(self) -> float:
        """How far the moment on screen lies from the current keyframe towards the next."""
        if len(self._keyframes) < 2:
            return 0.0
        start, end = self._keyframes[0].frame.time, self._keyframes[1].frame.time
        return min(max((self.time - start) / (end - start), 0.0), 1.0) if end > start else 0.0

    @property
    def still(self) -> bool:
        """Whether the picture has reached a frame that no other is about to follow."""
        if len(self._keyframes) > 1:
            return False
        status = self.source.status
        return status.paused or status.ended or status.connection != "connected"

    @property
    def lifts(self) -> dict[str, tuple[float, float]]:
        if not (current := self.current) or not len(cars := current.frame.lifts):
            return {}
        if len(self._keyframes) > 1 and len(following := self._keyframes[1].frame.lifts) == len(cars):
            cars = cars + self.share * (following - cars)
        names = [name for name, link in current.world.links.items() if link.kind == "lift"]
        return {name: (height, doors) for name, (height, doors) in zip(names, cars.tolist(), strict=False)}

    def people(self) -> ShownPeople | None:
        return (
            ShownPeople(self._keyframes[0], self.change, self.share, self.time) if self._keyframes else None
        )

    def start(self, now: float) -> None:
        """Take the first frame of a simulation or a recording, which its thread has before any step."""
        deadline = monotonic() + _FIRST_FRAME * (self._is_local and self._owns_source)
        self.play(now)
        while not self._keyframes and not self.source.status.problem and monotonic() < deadline:
            sleep(0.001)
            self.play(now)

    def play(self, now: float) -> None:
        """Move on in real time. It never waits."""
        if frame := self.source.poll():
            self._take(frame)
            self._clock.arrived(frame.time, self._keyframes[-1].world.step, now)
        self._move_to(self._clock.advance(now, self.source.status))

    def pull(self, time: float) -> bool:
        """Move to a simulated time, stepping the source as far as that takes. False if it cannot."""
        if frame := self.source.poll():
            self._take(frame)
        while (newest := self.newest) and newest.frame.time < time - 1e-9:
            self._move_to(newest.frame.time)
            frame = self._next_frame(newest)
            if frame is None:
                return False
            self._take(frame)
            if frame.run != newest.frame.run:
                return True
        self._move_to(time)
        return bool(self._keyframes)

    def close(self) -> None:
        self._keyframes.clear()
        if self._owns_source:
            self.source.close()
        if self._threaded:
            self._threaded.close()

    def _next_frame(self, newest: Keyframe) -> Frame | None:
        # A recording may hold fewer frames than ticks.
        for _ in range(1000 if self._owns_source else 1):
            status = self.source.status
            self._pulled += newest.world.step / status.pace
            if frame := self.source.poll():
                return frame
            if status.paused or status.ended or status.connection != "connected":
                break
        return None

    def _take(self, frame: Frame) -> None:
        world, roster, before = self.source.world, self.source.roster, self.newest
        assert world and roster
        if before and frame.run == before.frame.run and frame.time >= before.frame.time:
            self._keyframes.append(self._animator.keyframe(frame, world, roster, before))
            return
        if before:  # what has not been shown yet still happened
            self._move_to(before.frame.time)
        old, new = self.current, self._animator.keyframe(frame, world, roster, None)
        self._keyframes = deque([new])
        self.time = frame.time
        self._clock.restart(frame.time)
        self._on_change(old, new)

    def _move_to(self, time: float) -> None:
        while len(self._keyframes) > 1 and self._keyframes[1].frame.time <= time + 1e-9:
            old = self._keyframes.popleft()
            self.time = self._keyframes[0].frame.time
            self._on_change(old, self._keyframes[0])
        if self._keyframes:
            self.time = max(time, self._keyframes[0].frame.time)
