"""Compares a run with a golden recording, for the pytest plugin."""

import json
import math
import os
import shutil
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ..protocol import (
    JostleError,
    Recorder,
    Recording,
    RecordingError,
    Steppable,
    VersionError,
    open_recording,
)
from ..protocol.files import whole_file
from ..protocol.recording.compare import compare_recordings

NO_STEP = "The run took no step, so nothing was checked. A scene that starts empty needs duration=SECONDS."
_ADVICE = "If that is as it should be, run pytest with --jostle-refresh and commit the file."


def recorded(
    run: Any,
    path: Path,
    *,
    duration: float | None = None,
    before_step: Callable[[Any], object] | None = None,
    after_step: Callable[[], object] = lambda: None,
) -> Path:
    """The recording of a run: itself if it is one, or else a new one at `path`."""
    if isinstance(run, str | os.PathLike) and Path(run).suffix.lower() == ".mcap":
        if duration is not None or before_step:
            raise JostleError(f"{run} is recorded already, so duration= and before_step= cannot apply to it.")
        return Path(run)
    with ExitStack() as stack:
        simulation = run if isinstance(run, Steppable) else stack.enter_context(_simulation_of(run))
        seconds = (
            getattr(getattr(simulation, "scene", None), "duration", math.inf) - simulation.time
            if duration is None
            else duration
        )
        if math.isinf(seconds):
            raise JostleError("this scene may never end. Give duration=SECONDS.")
        if not seconds > 0:
            raise JostleError(f"a run of {seconds:g} s takes no step, so it would check nothing.")
        recorder = stack.enter_context(Recorder(path, simulation))
        for _ in range(math.ceil(seconds / simulation.step_length - 1e-6)):
            if before_step:
                before_step(simulation)
            if simulation.finished and duration is None:
                break
            recorder.step()
            after_step()
    return path


def _simulation_of(scene: Any) -> Any:
    from ..headless import Checkpoint, Simulation, is_checkpoint
    from ..scenes import Scene, load_scene

    if isinstance(scene, Checkpoint):
        return Simulation.from_checkpoint(scene)
    if is_checkpoint(scene):
        return Simulation.load(scene)
    return Simulation(scene if isinstance(scene, Scene) else load_scene(scene))


def mismatch(new: Path, golden: Path, *, tolerance: float, refresh: bool, report: Path) -> str | None:
    """What is wrong, in words, or None. A difference is also written to `report`, as JSON."""
    run = open_recording(new)
    if not run.complete:
        return (
            f"{new} was never closed, so the end of its run would go unchecked. "
            "Stop its server first, with the stop() of what jostle_server returned, or close its Recorder."
        )
    if run.span[0] == run.span[1]:
        return NO_STEP
    if refresh:
        _refresh(new, golden, tolerance)
    elif not golden.exists():
        return f"There is no golden recording {golden}. Run pytest with --jostle-refresh to make it."
    elif (comparison := compare_recordings(golden, run, tolerance=tolerance)).difference:
        report.write_text(json.dumps(comparison.plain()), "utf-8")
        return (
            f"The run differs from {golden} at {comparison.difference}.{_cause(golden, run)}\n"
            f"Watch it with: jostle view {new}\nThe same as JSON: {report}\n{_ADVICE}"
        )
    return None


def _cause(golden: Path, run: Recording) -> str:
    from ..headless.engine.model_version import model_change

    old, new = open_recording(golden).setup, run.setup
    if old is None or new is None or old.model_version == new.model_version:
        return ""
    return f"\n{model_change(old.model_version, golden) or model_change(new.model_version, run.path)}"


def _refresh(new: Path, golden: Path, tolerance: float) -> None:
    # The same run need not give the same bytes, and version control should see only real changes.
    with suppress(RecordingError, VersionError):
        if compare_recordings(golden, new, tolerance=tolerance).difference is None:
            return
    golden.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(golden, overwrite=True) as draft:
        shutil.copyfile(new, draft)
