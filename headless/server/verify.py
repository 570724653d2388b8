"""Simulates a recorded run again, and compares every recorded tick."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ...protocol.errors import CommandError, RecordingError
from ...protocol.recording.compare import Comparison, Difference, rounded
from ...protocol.recording.mismatches import Mismatch
from ...protocol.recording.reader import Recording
from ...protocol.source import Snapshot, Steppable
from ...protocol.wire.journal import AppliedCommand


class Verdict(NamedTuple):
    frames: int  # compared
    commands: int  # applied
    difference: Difference | None
    subject: str | None = None  # the field that differs


def simulation_of(
    recording: Recording, *, threads: int | None = None, overrides: dict[str, Any] | None = None
) -> Any:
    from ...scenes import scene_from_dict
    from ..simulation import Simulation

    if (setup := recording.setup) is None:
        raise RecordingError(
            f"{recording.path} holds no scene, so it cannot be simulated again. Use `jostle diff`."
        )
    recorded = {"seed": setup.seed, "model": setup.model}
    return Simulation(scene_from_dict(setup.scene, recorded | (overrides or {})), threads=threads)


def verify(
    recording: Recording, simulation: Steppable, progress: Callable[[], None] = lambda: None
) -> Verdict:
    """`simulation` must be at its very start. `progress` is called after each step."""
    rerun = _Rerun(recording, simulation, progress)
    comparison = Comparison(("the recording", "the new run"))

    def pairs() -> Iterator[tuple[Snapshot, Snapshot]]:
        for _, recorded in recording.timeline():
            rerun.reach(recorded)
            yield recorded, rounded(Snapshot(simulation.frame(), simulation.world(), simulation.roster()))

    try:
        comparison.take(pairs())
    except CommandError as error:
        comparison.note(
            simulation.frame(), Mismatch("commands", f"a recorded command is now refused: {error}")
        )
    return Verdict(comparison.ticks, rerun.commands, comparison.difference, comparison.subject)


class _Rerun:
    """Counts steps and commands from the very start, so that resets, pauses and lost frames do not matter."""

    def __init__(self, recording: Recording, simulation: Steppable, progress: Callable[[], None]) -> None:
        self.steps = self.commands = 0
        self._path, self._simulation, self._progress = recording.path, simulation, progress
        self._journal: Iterator[AppliedCommand] = recording.applied_commands()

    def reach(self, recorded: Snapshot) -> None:
        while self.commands < recorded.commands:
            applied = next(self._journal, None)
            if applied is None or applied.number != self.commands:
                raise RecordingError(
                    f"{self._path} lacks command {self.commands}, so it cannot be simulated again. "
                    "Record with `jostle serve --record`, or start `jostle record` sooner."
                )
            self._step_to(min(applied.steps, recorded.steps))
            self._simulation.apply(applied.command)
            self.commands += 1
        self._step_to(recorded.steps)

    def _step_to(self, steps: int) -> None:
        while self.steps < steps:
            self._simulation.step()
            self.steps += 1
            self._progress()
