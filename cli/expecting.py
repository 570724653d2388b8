"""Checks expectations for `jostle run` and for the pytest plugin, and keeps the evidence of a failure."""

import itertools
import logging
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..headless import Checkpoint, Simulation, is_checkpoint
from ..headless.studies.expectations import ExpectationChecker, ExpectationResult
from ..protocol import JostleError, open_recording
from ..scenes import Scene, load_scene
from ..scenes.expectation_reader import parse_expectations
from .golden import NO_STEP, recorded

MOST_PICTURES = 10  # of one run


def with_evidence(
    results: Sequence[ExpectationResult], recording: Path, stem: str | None
) -> list[dict[str, Any]]:
    """The results as plain data. Those that failed name the recording and a picture, which is drawn here.

    With a `stem`, it is a draft, which a failure moves to `STEM-failed.mcap` in the working folder.
    """
    listed = [result.plain() | {"recording": None, "picture": None} for result in results]
    if all(result.met for result in results):
        return listed
    try:
        if stem is not None:
            recording = Path(shutil.move(recording, _free_name(stem)))
        for entry, picture in zip(listed, draw_failures(results, recording), strict=True):
            if not entry["met"]:
                entry |= {"recording": str(recording), "picture": picture and str(picture)}
    except (JostleError, OSError) as error:  # the verdict matters more than its evidence
        logging.getLogger("jostle").warning("the failure's recording or picture was not kept: %s", error)
    return listed


def _free_name(stem: str) -> Path:
    stems = (f"{stem[:200]}-failed{f'-{n}' if n > 1 else ''}" for n in itertools.count(1))
    return next(
        Path(f"{each}.mcap")
        for each in stems
        if not any(Path(each + end).exists() for end in (".mcap", ".png"))
    )


def draw_failures(results: Sequence[ExpectationResult], recording: Path) -> list[Path | None]:
    """A picture's path for each result that failed, named after the recording and replacing no file."""
    from ..headless.studies.plots.saving import save_picture
    from ..headless.studies.plots.unmet import plot_unmet

    names = (
        recording.with_name(f"{recording.stem}{f'.{n}' if n > 1 else ''}.png") for n in itertools.count(1)
    )
    free = itertools.islice((name for name in names if not name.exists()), MOST_PICTURES)
    pictures = [None if result.met else next(free, None) for result in results]
    for result, picture in zip(results, pictures, strict=True):
        if picture:
            save_picture(plot_unmet(result), picture, overwrite=False)
    return pictures


def check_over_seeds(
    run: Any,
    tables: Sequence[Any],
    folder: Path,
    *,
    seeds: int | Iterable[int] | None = None,
    duration: float | None = None,
    before_step: Callable[[Any], object] | None = None,
) -> list[list[ExpectationResult]]:
    """Each seed's results. Raises `AssertionError` after the last seed if any expectation was not met."""
    __tracebackhide__ = True
    if is_checkpoint(run):
        run = Checkpoint.read(run)
    scene = (
        run.scene
        if isinstance(run, Simulation | Checkpoint)
        else run
        if isinstance(run, Scene)
        else load_scene(run)
    )
    if not (expectations := (*scene.expect, *parse_expectations(tables, scene))):
        raise JostleError(
            "nothing is expected. Give a keyword such as arrived_within=60, or the scene an [[expect]]."
        )
    found, failures = [], []
    for seed in _seeds(run, scene, seeds):
        with _simulation(run, scene, seed) as sim:
            checker, path = ExpectationChecker(sim, expectations), folder / f"seed-{seed}.mcap"
            recorded(sim, path, duration=duration, before_step=before_step, after_step=checker.look)
            found.append(results := checker.conclude())
        if len(set(open_recording(path).span)) == 1:
            raise AssertionError(NO_STEP)
        if all(result.met for result in results):
            path.unlink()
        else:
            failures.append(_failure_text(seed, results, path))
    if failures:
        raise AssertionError(
            "\n".join([f"Expectations failed in {len(failures)} of {len(found)} runs.", *failures])
        )
    return found


def _seeds(run: Any, scene: Scene, seeds: int | Iterable[int] | None) -> list[int]:
    if isinstance(run, Simulation):
        if seeds is not None:
            raise JostleError("a Simulation has its seed already. To try several, give its scene.")
        return [run.seed]
    seeds, first = 1 if seeds is None else seeds, run.seed if isinstance(run, Checkpoint) else scene.seed
    if not (listed := list(dict.fromkeys(range(first, first + seeds) if isinstance(seeds, int) else seeds))):
        raise JostleError("with no seed, nothing would be checked. Give a count of 1 or more, or a list.")
    return listed


@contextmanager
def _simulation(run: Any, scene: Scene, seed: int) -> Iterator[Simulation]:
    if isinstance(run, Simulation):
        yield run
        return
    is_saved = isinstance(run, Checkpoint)
    with Simulation.from_checkpoint(replace(run, seed=seed)) if is_saved else Simulation(scene, seed) as sim:
        yield sim


def _failure_text(seed: int, results: Sequence[ExpectationResult], recording: Path) -> str:
    lines = [
        f"Seed {seed}: {result.message}.{f' See {picture}' if picture else ''}"
        for result, picture in zip(results, draw_failures(results, recording), strict=True)
        if not result.met
    ]
    return "\n".join([*lines, f"Watch it with: jostle view {recording}"])
