"""`jostle run`: simulate a scene as fast as it goes."""

import json
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Annotated, Any

import typer

from ...protocol.logged_warnings import logged_warnings
from .. import options
from ..exit_statuses import INTERRUPTED
from ..saving import AutosaveOption, SaveOption, check_saving, saving

ProfileOption = Annotated[bool, typer.Option("--profile", help="Also report the time that each stage takes.")]


def command(
    scene: options.SceneArgument,
    seed: options.SeedOption = None,
    model: options.ModelOption = None,
    duration: options.DurationOption = None,
    threads: options.ThreadsOption = None,
    settings: options.SetOption = None,
    record: options.RecordOption = None,
    export: options.ExportOption = None,
    overwrite: options.OverwriteOption = False,
    as_json: options.JsonOption = False,
    profile: ProfileOption = False,
    save: SaveOption = None,
    autosave: AutosaveOption = None,
) -> None:
    """Simulate a scene with no window, as fast as it goes, and print what happened.

    Ctrl-C ends the run early; the summary and any files then hold what has happened so far.
    The status is 1 if one of the scene's [[expect]] is not met. That leaves a recording and a picture.

    Example: jostle run single-exit --seed 2 --set groups.0.count=300 --record exit.mcap
    """
    from ..run_loop import run_to_end
    from ..run_report import profile_of, summary_text

    options.check_outputs(record, export, overwrite=overwrite)
    check_saving(save, autosave, record, export, overwrite=overwrite)
    with ExitStack() as stack:
        with logged_warnings() as at_the_start:
            sim = stack.enter_context(
                options.simulation_with_options(
                    scene, seed, model, duration, threads, settings, saved_to=save
                )
            )
        step, writer, checker, recording = sim.step, None, None, record
        if export:
            from ...headless.studies.exports import open_export

            writer = stack.enter_context(open_export(export, sim.world(), overwrite=overwrite))
        save_if_due = stack.enter_context(saving(sim, save, autosave))

        def after_step() -> None:
            if writer:
                writer.write(sim.frame(), sim.roster(), sim.world())
            if checker:
                checker.look()
            save_if_due()

        after_step()
        if sim.scene.expect:
            from ...headless.studies.expectations import ExpectationChecker

            checker = ExpectationChecker(sim, sim.scene.expect)
            recording = record or Path(stack.enter_context(TemporaryDirectory(prefix="jostle-"))) / "run.mcap"
        if recording:
            from ...protocol import Recorder

            recorder = stack.enter_context(Recorder(recording, sim, overwrite=overwrite))
            step = recorder.step
        began = perf_counter()
        progress = run_to_end(sim, step, after_step)
        result: dict[str, Any] = sim.summary() | {"real_time": round(perf_counter() - began, 3)}
        result["warnings"] = list(dict.fromkeys([*at_the_start, *sim.warnings]))
        if profile:
            result["profile"] = profile_of(sim, progress)
        if checker and recording and not progress.interrupted:
            from ..expecting import with_evidence

            recorder.close()
            stem = None if record else Path(scene).stem
            result["expectations"] = with_evidence(checker.conclude(), recording, stem)
    print(json.dumps(result) if as_json else summary_text(result, written=[record, export, save]))
    if progress.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not all(each["met"] for each in result.get("expectations", ())):
        raise typer.Exit(1)
