"""Steps a simulation to its end, showing progress, and stops between two steps on Ctrl-C."""

import logging
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic
from typing import TYPE_CHECKING

from .serving import stop_requests

if TYPE_CHECKING:
    from ..headless import Simulation

REDRAW_EVERY = 0.1  # s of real time, on a terminal
LINE_EVERY = 15.0  # s of real time, in a log

log = logging.getLogger("jostle")


@dataclass
class RunProgress:
    """How a run went."""

    steps: int = 0
    person_steps: int = 0  # after the first step
    first_step: dict[str, float] = field(default_factory=dict)  # s by stage; it loads or compiles the kernels
    interrupted: bool = False


def run_to_end(
    sim: "Simulation", step: Callable[[], object], after_step: Callable[[], None] | None
) -> RunProgress:
    progress = RunProgress()
    duration = sim.scene.duration
    stays = any(group.count != 0 and (group.loop or not group.route) for group in sim.scene.groups)
    if math.isinf(duration) and (stays or math.isinf(sim.to_come)):
        log.info("This scene has no end. Stop it with Ctrl-C, or give --duration.")
    with stop_requests() as stopped, _progress(sim) as show:
        # Steps are counted too, because a scene's own reset event turns its clock back.
        while not (sim.finished or stopped()) and progress.steps * sim.step_length < duration - 1e-9:
            progress.person_steps += sim.remaining if progress.steps else 0
            step()
            progress.first_step = progress.first_step or sim.stage_times
            progress.steps += 1
            if after_step:
                after_step()
            show()
        progress.interrupted = stopped()
    return progress


@contextmanager
def _progress(sim: "Simulation") -> Iterator[Callable[[], None]]:
    if not sys.stderr.isatty():
        yield at_most_every(LINE_EVERY, lambda: log.info("%s", _status(sim)))
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(_status(sim), total=None)

        def redraw() -> None:
            share = _share_done(sim)
            bar.update(task, description=_status(sim), total=None if share is None else 1, completed=share)

        yield at_most_every(REDRAW_EVERY, redraw)


def at_most_every(seconds: float, action: Callable[[], None]) -> Callable[[], None]:
    due = monotonic() + seconds

    def perhaps() -> None:
        nonlocal due
        if monotonic() >= due:
            action()
            due = monotonic() + seconds

    return perhaps


def _share_done(sim: "Simulation") -> float | None:
    """By time or by arrivals, whichever is nearer its end; None if the run has no end."""
    people, duration = sim.arrived + sim.remaining + sim.to_come, sim.scene.duration
    if math.isinf(people) and math.isinf(duration):
        return None
    return max(sim.time / duration if duration else 1, sim.arrived / people if people else 0)


def _status(sim: "Simulation") -> str:
    return f"{sim.time:,.0f} s: {sim.arrived:,} arrived, {sim.remaining:,} on the floor"
