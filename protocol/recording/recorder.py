"""Records a simulation that the caller steps."""

from pathlib import Path
from typing import Self

from ..source import Snapshot, Steppable
from ..wire.journal import AppliedCommand, Setup
from .writer import RecordingWriter


class Recorder:
    """Writes a simulation's scene, seed, commands and frames to an MCAP file.

    Call `recorder.step()` in place of `simulation.step()`, and give commands to the simulation as usual.
    A recording that begins after the first step, or spans a `restore`, holds a checkpoint for that.
    """

    def __init__(self, path: str | Path, simulation: Steppable, *, overwrite: bool = False) -> None:
        self._simulation = simulation
        self._steps, self._tick, self._commands = simulation.tick, simulation.tick, 0
        setup = Setup.of(simulation, steps=self._steps, replayed=True)
        # How many of `simulation.applied` are in the file. A checkpoint holds their effect.
        self._noted = len(getattr(simulation, "applied", ())) if setup and setup.checkpoint else 0
        self._writer = RecordingWriter(path, setup, overwrite=overwrite)
        self.path = self._writer.path
        self._note_commands()
        self._note_frame()

    def step(self) -> None:
        self._note_commands()
        self._simulation.step()
        self._steps, self._noted = self._steps + 1, 0
        self._note_frame()
        self._writer.check()

    def close(self) -> None:
        self._writer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _note_commands(self) -> None:
        for command in list(getattr(self._simulation, "applied", ()))[self._noted :]:
            self._writer.add(AppliedCommand(self._commands, self._steps, self._tick, command))
            self._commands, self._noted = self._commands + 1, self._noted + 1

    def _note_frame(self) -> None:
        made = self._simulation
        self._tick = made.tick
        self._writer.add(Snapshot(made.frame(), made.world(), made.roster(), self._steps, self._commands))
