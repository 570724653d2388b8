"""A crowd in a scene, one step at a time."""

import logging
from typing import Any, Self

from ..protocol.arguments import whole
from ..protocol.commands import Command, Commandable, Query, Reset
from ..protocol.errors import CommandError, JostleError
from ..scenes import Scene, SceneError
from .core.clock import Stopwatch
from .core.workers import Workers
from .engine.commands import carry_out
from .engine.readings import Readings
from .engine.run import Run

MOST_THREADS = 1024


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
        self._workers = Workers(None if threads is None else _whole("threads", threads, 1, MOST_THREADS))
        super().__init__(Run(scene, seed, model or scene.model, self._workers))
        self._stopwatch = Stopwatch()
        self.applied: list[Command] = []  # from outside since the last step, for recorders

    def step(self) -> None:
        """Advance by `step_length`. It goes on working after `finished`."""
        with self._lock:
            lap = self._stopwatch.start()
            self._apply_events()
            run = self._run
            people, model, tick = run.people, run.model, run.clock.tick
            run.follow_floor()
            lap("apply commands")
            run.spawner.let_in()
            lap("let people in")
            run.router.route(people, tick)
            lap("route")
            run.itineraries.guide()
            run.spawner.turn_newcomers()
            run.counter.note_places(people)
            lap("guide")
            model.perceive(people, tick)
            lap("perceive")
            model.weigh_behaviours(people, tick)
            lap("weigh behaviours")
            model.avoid(people, tick)
            lap("avoid")
            model.move(people, tick)
            run.clock.tick += 1
            lap("move")
            run.counter.count(people, run.clock.tick)
            run.let_out()
            run.stuck_detector.look(run.arrivals.total)
            lap("let people out")

    @property
    def finished(self) -> bool:
        """Whether the scene's duration is over, or nobody but avatars is left or still to come."""
        run = self._run
        over = run.clock.time >= run.scene.duration - 1e-9
        return over or not (self.remaining or run.spawner.expecting or run.events.bring_people)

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
            result = self._carry_out(command)
            if not isinstance(command, Query):
                self.applied.append(command)
            return result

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
        self.applied = []
        while event := self._run.events.next_due():
            try:
                self._carry_out(event.command)
            except CommandError as error:
                # It may name someone who has left; that should not bring down a server.
                logging.getLogger("jostle").warning("the event at %g s was skipped. %s", event.at, error)

    def _carry_out(self, command: Command) -> Any:
        if not isinstance(command, Reset):
            return carry_out(self._run, command)
        try:
            self._run = Run(
                self.scene, self.seed if command.seed is None else command.seed, self.model, self._workers
            )
        except SceneError as error:
            raise CommandError(f"reset: {error}") from None
        self._run_number += 1
        return None


def _whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        return whole(least, most)(value)
    except ValueError as error:
        raise JostleError(f"{name} {error}.") from None
