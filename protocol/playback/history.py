"""What `rewind` goes back to: a checkpoint every few seconds, and the commands since each."""

import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from ..commands import Command
from ..errors import CommandError
from ..wire.journal import command_fields
from ..wire.messages import pack

REWIND_LIMIT = 300.0  # simulated s
MOST_BYTES = 2**28
STEPS_BETWEEN = 50  # checkpoints, at the least. A rewind takes up to so many steps again
MOST_SHARE = 0.02  # of real time, for taking checkpoints


@dataclass
class _Stretch:
    tick: int
    checkpoint: Any
    commands: list[tuple[int, Command]] = field(default_factory=list)  # with their ticks
    command_bytes: int = 0


class History:
    """Of a `Simulation`'s present run. Past the limit on time or on memory, it forgets the oldest."""

    def __init__(self, simulation: Any, seconds: float) -> None:
        self.bytes = 0
        self._simulation, self._seconds = simulation, seconds
        self._stretches: deque[_Stretch] = deque()
        self._rested_at = 0.0
        self._oldest = 0  # tick, apart from the stretches, since another thread may ask for `reach`
        self.start_anew()

    @property
    def reach(self) -> float:
        """How many seconds `rewind` can go back."""
        return round(max(0, self._simulation.tick - self._oldest) * self._simulation.step_length, 9)

    def start_anew(self) -> None:
        self._stretches.clear()
        self.bytes = 0
        self._take_checkpoint()

    def note_step(self) -> None:
        due = self._simulation.tick - self._stretches[-1].tick >= STEPS_BETWEEN
        if due and time.monotonic() >= self._rested_at:
            self._take_checkpoint()
            self._forget()

    def note_command(self, command: Command) -> None:
        size = 400 + 8 * len(pack("command", **command_fields(command)))  # as Python holds it, roughly
        last = self._stretches[-1]
        last.commands.append((self._simulation.tick, command))
        last.command_bytes += size
        self.bytes += size
        self._forget()
        if last.command_bytes > MOST_BYTES:
            self.start_anew()

    def rewind(self, seconds: float) -> None:
        """Go back to the nearest tick, as it was before any command was given at it."""
        simulation = self._simulation
        tick = simulation.tick - round(seconds / simulation.step_length)
        if tick < self._oldest:
            raise CommandError(
                f"rewind: the server can go back {self.reach:g} s now, and not {seconds:g} s. "
                f"It stops at the start of the run, and keeps {self._seconds:g} s (--rewind-limit), "
                "or less of a large crowd."
            )
        stretch = next(each for each in reversed(self._stretches) if each.tick <= tick)
        simulation.restore(stretch.checkpoint)
        while self._stretches[-1] is not stretch:
            self._drop(self._stretches.pop())
        stretch.commands = [(at, command) for at, command in stretch.commands if at < tick]
        for at, command in stretch.commands:
            self._step_to(at)
            simulation.apply(command.for_run(None))
        self._step_to(tick)

    def _step_to(self, tick: int) -> None:
        for _ in range(tick - self._simulation.tick):
            self._simulation.step()

    def _take_checkpoint(self) -> None:
        began = time.thread_time()
        checkpoint = self._simulation.checkpoint()
        self._stretches.append(_Stretch(self._simulation.tick, checkpoint))
        self.bytes, self._oldest = self.bytes + checkpoint.nbytes, self._stretches[0].tick
        self._rested_at = time.monotonic() + (time.thread_time() - began) / MOST_SHARE

    def _forget(self) -> None:
        oldest_needed = self._simulation.tick - self._seconds / self._simulation.step_length
        while len(self._stretches) > 1 and (
            self.bytes > MOST_BYTES or self._stretches[1].tick <= oldest_needed
        ):
            self._drop(self._stretches.popleft())

    def _drop(self, stretch: _Stretch) -> None:
        self.bytes -= stretch.checkpoint.nbytes + stretch.command_bytes
        self._oldest = self._stretches[0].tick
