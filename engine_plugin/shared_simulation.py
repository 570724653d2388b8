"""A simulation that the game keeps hold of, and may step or command while a view shows it."""

from dataclasses import replace
from time import monotonic
from typing import Any, Protocol, runtime_checkable

from ..protocol import Command, Frame, Roster, Steppable, World
from ..protocol.playback.driver import Warmable

HANDOVER = 1.0  # s after the game's own last step at which the view takes the clock back


@runtime_checkable
class Threaded(Protocol):
    """Like `Simulation`: a step starts worker threads, `close` ends them, and it can be stepped again."""

    @property
    def threads(self) -> int: ...
    def close(self) -> None: ...


class SharedSimulation:
    """A `Steppable` that leaves the stepping to the game for as long as the game does any."""

    def __init__(self, simulation: Steppable) -> None:
        self._simulation = simulation
        self._tick = simulation.tick
        self._games_until = -float("inf")
        self._last_frame: Frame | None = None
        self._world, self._roster = simulation.world(), simulation.roster()

    @property
    def finished(self) -> bool:
        return self._simulation.finished

    @property
    def time(self) -> float:
        return self._simulation.time

    @property
    def tick(self) -> int:
        return self._simulation.tick

    @property
    def step_length(self) -> float:
        return self._simulation.step_length

    def warm(self) -> None:
        if isinstance(self._simulation, Warmable):
            self._simulation.warm()

    def step(self) -> None:
        # A tick that went back was a reset, which is no claim on the clock.
        if self.tick > self._tick:
            self._games_until = monotonic() + HANDOVER
        self._tick = self.tick
        if monotonic() >= self._games_until:
            self._simulation.step()
            self._tick += 1

    def frame(self) -> Frame:
        """It also fixes what `world` and `roster` give, since the game may change the crowd between calls."""
        while True:
            roster = self._simulation.roster()
            frame, self._world = self._simulation.frame(), self._simulation.world()
            self._roster = self._simulation.roster()
            if self._roster is roster or _same_people(frame, self._roster):
                return self._with_all_events(frame)

    def world(self) -> World:
        return self._world

    def roster(self) -> Roster:
        return self._roster

    def apply(self, command: Command) -> Any:
        return self._simulation.apply(command)

    def _with_all_events(self, frame: Frame) -> Frame:
        """The game may have taken several steps since the last frame."""
        last, self._last_frame = self._last_frame, frame
        events_after = getattr(self._simulation, "events_after", None)
        if last is None or events_after is None or frame.run != last.run or frame.tick <= last.tick + 1:
            return frame
        events = events_after(last.tick)
        return replace(frame, events=events.take(events.times <= frame.time))


def _same_people(frame: Frame, roster: Roster) -> bool:
    return frame.ids.tobytes() == roster.ids.tobytes()
