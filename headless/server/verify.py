"""Simulates a recorded run again, and compares every recorded tick."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ...protocol.checkpoint_file import Restorable, packed
from ...protocol.commands import Command, Rewind
from ...protocol.errors import CommandError, RecordingError
from ...protocol.recording.compare import Comparison, Difference, holds_events, rounded
from ...protocol.recording.mismatches import Mismatch
from ...protocol.recording.reader import Recording
from ...protocol.source import RegionCutter, Snapshot, Steppable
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
    if setup.checkpoint is None:
        recorded = {"seed": setup.seed, "model": setup.model}
        simulation = Simulation(scene_from_dict(setup.scene, recorded | (overrides or {})), threads=threads)
    else:
        start = _checkpoint_in(recording, setup.checkpoint)
        simulation = Simulation.from_checkpoint(start.changed(overrides or {}), threads)
    simulation.max_people = setup.max_people
    return simulation


def _checkpoint_in(recording: Recording, saved: Any) -> Any:
    from ..engine.checkpoint import Checkpoint

    return Checkpoint.unpack(packed(saved), f"the checkpoint in {recording.path}")


def verify(
    recording: Recording, simulation: Steppable, progress: Callable[[], None] = lambda: None
) -> Verdict:
    """`simulation` must be where the recording's setup begins. `progress` is called after each step."""
    rerun = _Rerun(recording, simulation, progress)
    comparison = Comparison(("the recording", "the new run"), events=holds_events(recording))
    cut = RegionCutter(region) if (region := recording.world.region) else None

    def pairs() -> Iterator[tuple[Snapshot, Snapshot]]:
        for _, recorded in recording.timeline():
            rerun.reach(recorded)
            anew = rounded(Snapshot(simulation.frame(), simulation.world(), simulation.roster()))
            yield recorded, cut(anew) if cut else anew

    try:
        comparison.take(pairs())
    except CommandError as error:
        comparison.note(
            simulation.frame(), Mismatch("commands", f"a recorded command is now refused: {error}")
        )
    return Verdict(comparison.ticks, rerun.applied, comparison.difference, comparison.subject)


class _Rerun:
    """Counts steps and commands from the very start, so that resets, pauses and lost frames do not matter."""

    def __init__(self, recording: Recording, simulation: Steppable, progress: Callable[[], None]) -> None:
        setup = recording.setup
        self.steps, self.commands = (setup.steps, setup.commands) if setup else (0, 0)
        self.applied = 0
        self._recording, self._simulation, self._progress = recording, simulation, progress
        self._journal: Iterator[AppliedCommand] = recording.applied_commands()

    def reach(self, recorded: Snapshot) -> None:
        while self.commands < recorded.commands:
            applied = next(self._journal, None)
            if applied is None or applied.number != self.commands:
                raise RecordingError(
                    f"{self._recording.path} lacks command {self.commands}, so it cannot be simulated again. "
                    "Record with `jostle serve --record`, or start `jostle record` sooner."
                )
            self._step_to(min(applied.steps, recorded.steps))
            self._apply(applied.command)
            self.commands, self.applied = self.commands + 1, self.applied + 1
        self._step_to(recorded.steps)

    def _apply(self, command: Command) -> None:
        if isinstance(command, Rewind) and isinstance(self._simulation, Restorable):
            self._simulation.restore(_checkpoint_in(self._recording, command.checkpoint))
        else:
            self._simulation.apply(command)

    def _step_to(self, steps: int) -> None:
        while self.steps < steps:
            self._simulation.step()
            self.steps += 1
            self._progress()
