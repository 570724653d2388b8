"""A crowd in a scene, one step at a time."""

import gc
import os
from typing import Any, Self

from ..protocol.arguments import whole
from ..protocol.commands import Command, Commandable, Query, Reset, Rewind
from ..protocol.errors import CommandError, JostleError
from ..scenes import Scene, SceneError
from .core.clock import Stopwatch
from .core.state import without_caches
from .core.workers import Workers
from .engine.checkpoint import MALFORMED, Checkpoint, CheckpointError, damaged
from .engine.commands import carry_out
from .engine.model_version import MODEL_VERSION
from .engine.publishing import Publisher
from .engine.readings import Readings
from .engine.run import Run
from .engine.step import take_step
from .precompile.compiling import prepare_all, prepare_first_step
from .precompile.exercise import exercise

MOST_THREADS = 1024
LARGE_CROWD = 5_000


class Simulation(Readings, Commandable):
    """The same scene, seed and commands give the same bits, on any number of threads.

    `seed` and `model` take the place of the scene's own. `threads` defaults to the number of cores.
    """

    def __init__(
        self, scene: Scene, seed: int | None = None, model: str | None = None, threads: int | None = None
    ) -> None:
        if not isinstance(scene, Scene):
            raise JostleError(
                f"a Simulation needs a Scene, not a {type(scene).__name__}. Use load_scene(...)."
            )
        seed = _whole("seed", scene.seed if seed is None else seed, 0, 2**63 - 1)
        workers = _workers(threads)
        prepare_first_step(str(model or scene.model), workers.threads)
        self._adopt(Run(scene, seed, model or scene.model, workers), workers)
        self.is_fresh = True
        if self._run.people.count >= LARGE_CROWD:
            gc.collect()  # as in `warm`; beside placing so many, it takes no time

    def _adopt(self, run: Run, workers: Workers) -> None:
        super().__init__(run)
        self._workers = workers
        self._stopwatch = Stopwatch()
        self.applied: list[Command] = []  # from outside since the last step, for recorders
        self.is_fresh = False  # whether the scene, the seed and `applied` say all about it

    @classmethod
    def load(cls, path: str | os.PathLike[str], threads: int | None = None) -> Self:
        """Go on from a file that `save` wrote, bit for bit. A bad file is a `CheckpointError`."""
        return cls.from_checkpoint(Checkpoint.read(path), threads)

    @classmethod
    def from_checkpoint(cls, checkpoint: Checkpoint, threads: int | None = None) -> Self:
        simulation, workers = cls.__new__(cls), _workers(threads)
        prepare_first_step(checkpoint.model, workers.threads)
        simulation._adopt(_resumed(checkpoint, workers), workers)
        return simulation

    def checkpoint(self) -> Checkpoint:
        """The run as it is now, in memory."""
        with self._lock:
            return Checkpoint(self.scene, self.seed, self.model, self.time, self._run.state())

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a checkpoint, whole or not at all. Replacing any other kind of file needs `overwrite`."""
        self.checkpoint().save(path, overwrite=overwrite)

    def copy(self, threads: int | None = None) -> Self:
        """An independent simulation that goes on bit for bit as this one does."""
        with self._lock:
            twin, workers = type(self).__new__(type(self)), _workers(threads or self.threads)
            twin._adopt(_resumed(self.checkpoint(), workers, self._run), workers)
            twin._run_number, twin.max_people = self._run_number, self.max_people
            return twin

    def restore(self, checkpoint: Checkpoint) -> None:
        """Go back, or on, to a checkpoint, wholly or not at all. As after a reset, `frame().run` rises."""
        with self._lock:
            back = Rewind(max(0, round(self.time - checkpoint.time, 9))).leading_to(checkpoint)
            self._replace_run(_resumed(checkpoint, self._workers, self._run))
            self._publisher, self.is_fresh = Publisher(), False
            self.applied.append(back)

    def _replace_run(self, run: Run) -> None:
        run.spawner.max_people = self.max_people
        self._run = run
        self._run_number += 1

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, _: object) -> Self:
        return self.copy()

    def step(self) -> None:
        """Advance by `step_length`. It goes on working after `finished`."""
        with self._lock:
            lap = self._stopwatch.start()
            self._apply_events()
            self._run.follow_floor()
            lap("apply commands")
            take_step(self._run, lap)

    @property
    def finished(self) -> bool:
        """Whether the scene's duration is over, or nobody but avatars is left or still to come."""
        run = self._run
        over = run.clock.time >= run.scene.duration - 1e-9
        return over or not (self.remaining or run.spawner.expecting or run.events.bring_people)

    @property
    def max_people(self) -> int | None:
        """A limit on the crowd, as a server sets one. Commands past it are refused, and arrivals wait."""
        return self._run.spawner.max_people

    @max_people.setter
    def max_people(self, limit: int | None) -> None:
        self._run.spawner.max_people = None if limit is None else _whole("max_people", limit, 0, 2**63 - 1)

    @property
    def threads(self) -> int:
        return self._workers.threads

    @property
    def stage_times(self) -> dict[str, float]:
        """Seconds of real time that each stage has taken, over all steps so far."""
        return dict(self._stopwatch.seconds)

    def apply(self, command: Command) -> Any:
        """Carry out a command at once, wholly or not at all. A refusal is a `CommandError`."""
        with self._lock:
            command.check_run(self._run_number)
            result = self._carry_out(command)
            if not isinstance(command, Query):
                self.applied.append(command)
            return result

    def warm(self) -> None:
        """Get all of this model ready, so that no later step or command waits for the compiler.

        A server or a `CrowdView` calls it before the clock starts. The run itself is not touched.
        """
        prepare_all([self.model], self.threads, None)
        exercise(Simulation, self.model)
        gc.collect()  # or the first look through all that is now loaded would fall in a step

    def close(self) -> None:
        """End the worker threads. Dropping the last reference does so too."""
        with self._lock:
            self._workers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Simulation({self.scene.name!r}, time={self.time:g}, people={self.remaining})"

    def _apply_events(self) -> None:
        self.applied, self.is_fresh = [], False
        while event := self._run.events.next_due():
            try:
                self._carry_out(event.command)
            except CommandError as error:
                # It may name someone who has left; that should not bring down a server.
                self._run.warnings.warn(f"the event at {event.at:g} s was skipped. {error}")

    def _carry_out(self, command: Command) -> Any:
        if not isinstance(command, Reset):
            return carry_out(self._run, command)
        try:
            run = Run(
                self.scene, self.seed if command.seed is None else command.seed, self.model, self._workers
            )
        except SceneError as error:
            raise CommandError(f"reset: {error}") from None
        if self.max_people is not None and run.people.count > self.max_people:
            raise CommandError(
                f"reset: its {run.people.count:,} people would pass the limit of {self.max_people:,}."
            )
        self._replace_run(run)
        return None


def _resumed(checkpoint: Checkpoint, workers: Workers, alike: Run | None = None) -> Run:
    older = checkpoint.model_version != MODEL_VERSION
    state = without_caches(checkpoint.state) if older else checkpoint.state
    try:
        run = Run(checkpoint.scene, checkpoint.seed, checkpoint.model, workers, state, alike)
    except SceneError as error:
        raise CheckpointError(f"{checkpoint.name} cannot go on. {error}") from None
    except MALFORMED as error:
        raise damaged(checkpoint.name, error) from error
    if older:
        run.warnings.warn(
            f"{checkpoint.name} was made with version {checkpoint.model_version} of the model, and this is "
            f"version {MODEL_VERSION}. Everybody goes on from where they were, but not step for step as "
            "they would have, and those who wait or queue take their places anew."
        )
    return run


def _workers(threads: int | None) -> Workers:
    return Workers(None if threads is None else _whole("threads", threads, 1, MOST_THREADS))


def _whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        return whole(least, most)(value)
    except ValueError as error:
        raise JostleError(f"{name} {error}.") from None
