"""The scenes of a report, and their runs on the same seeds."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from ....protocol.errors import JostleError
from ....protocol.world import World
from ....scenes import Scene, SceneError, scene_from_dict
from ..attempts import Failure
from ..jobs import WorkerOptions, run_jobs
from ..storey_plans import StoreyPlan, plans_of_world
from ..sweep.grid import Axes, SweepRun, label, plan_runs
from .crowding import CrowdingMaps
from .observing import ObservedRun, observe_run

MOST_CASES = 6
MOST_SEEDS = 1000


@dataclass
class ReportCase:
    """One scene with one set of values."""

    letter: str
    title: str
    planned: list[SweepRun]
    data: dict[str, Any]  # the scene's keys
    runs: dict[int, ObservedRun] = field(default_factory=dict)  # by seed
    failures: dict[int, str] = field(default_factory=dict)
    world: World | None = None
    maps: list[CrowdingMaps] = field(default_factory=list)  # by plan, summed over the runs

    @property
    def seeds(self) -> list[int]:
        return [run.seed for run in self.planned]

    @property
    def unfinished(self) -> list[ObservedRun]:
        return [run for run in self.runs.values() if not run.is_finished]

    @cached_property
    def scene(self) -> Scene:
        return scene_from_dict(self.data)

    @cached_property
    def plans(self) -> list[StoreyPlan]:
        assert self.world
        return plans_of_world(self.world)

    def add(self, run: ObservedRun, world: World, maps: list[CrowdingMaps]) -> None:
        self.runs, self.world = dict(sorted((self.runs | {run.seed: run}).items())), world
        self.maps = [old + new for old, new in zip(self.maps, maps, strict=True)] if self.maps else maps


def plan_cases(
    sources: Sequence[str], axes: Axes, seeds: int, overrides: Mapping[str, Any]
) -> list[ReportCase]:
    """Each source at each point of the axes. All have the seeds of the first."""
    count = len(sources)
    for values in axes.values():
        count *= len(values)
    if count > MOST_CASES:
        raise JostleError(
            f"{count} scenes are more than the limit of {MOST_CASES} side by side. Use jostle sweep."
        )
    if seeds > MOST_SEEDS:
        raise JostleError(f"--seeds: {seeds:,} are more than the limit of {MOST_SEEDS:,}. Use jostle sweep.")
    cases: list[ReportCase] = []
    for source in sources:
        runs = plan_runs(source, axes, seeds, {**overrides, **({"seed": cases[0].seeds[0]} if cases else {})})
        for planned in (runs[first : first + seeds] for first in range(0, len(runs), seeds)):
            scene, changes = (
                planned[0].scene,
                [f"{key}={label(value)}" for key, value in planned[0].point.items()],
            )
            if isinstance(scene, SceneError):
                raise SceneError(f"with {', '.join(changes)}: {scene}", scene.problems)
            name = Path(source).name if len(sources) > 1 else scene["name"]
            cases.append(ReportCase(ascii_uppercase[len(cases)], ", ".join([name, *changes]), planned, scene))
    return cases


def run_cases(
    cases: Sequence[ReportCase],
    where: WorkerOptions,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> None:
    pending = [(case, run) for case in cases for run in case.planned]
    jobs = [partial(observe_run, case.data, run.seed, run.checkpoint) for case, run in pending]
    on_progress(0, len(jobs))
    with closing(run_jobs(jobs, where)) as finished:
        for done, (index, outcome) in enumerate(finished, 1):
            case, run = pending[index]
            if isinstance(outcome, Failure):
                case.failures[run.seed] = outcome.message
            else:
                case.add(*outcome)
            if len(case.failures) == len(case.planned):
                raise JostleError(f"every run of {case.title} failed: {outcome.message}")
            on_progress(done, len(jobs))
