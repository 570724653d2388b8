"""The options that the commands which simulate have in common, and the loading of a scene by them."""

import logging
import math
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..protocol.checkpoint_file import is_checkpoint
from ..protocol.files import check_writable, sparing_inputs

if TYPE_CHECKING:
    from ..headless import Checkpoint, Simulation
    from ..scenes import Scene

log = logging.getLogger("jostle")

SceneArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENE",
        help="A scene file, a drawing with exit and start layers, a built-in scene's name or a checkpoint.",
    ),
]
SeedOption = Annotated[int | None, typer.Option("--seed", metavar="N", help="In place of the scene's seed.")]
ModelOption = Annotated[
    str | None, typer.Option("--model", metavar="NAME", help="hybrid, orca, rvo2, fuzzy or cellular.")
]
DurationOption = Annotated[
    float | None,
    typer.Option("--duration", metavar="SECONDS", help="The most simulated time; inf for no end."),
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", metavar="N", help="Default: one for each core.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key of the scene: groups.0.count=500. Repeatable."
    ),
]
RecordOption = Annotated[Path | None, typer.Option("--record", metavar="F.mcap", help="Write a recording.")]
ExportOption = Annotated[
    Path | None,
    typer.Option(
        "--export",
        metavar="F",
        help="Write trajectories: .txt (PedPy), .sqlite (JuPedSim), .csv, .parquet, .mcap (Foxglove).",
    ),
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


def check_outputs(record: Path | None, export: Path | None, *, overwrite: bool) -> None:
    """Refuse a bad --record or --export before the scene is loaded."""
    if record:
        from ..protocol.recording.writer import check_recordable

        check_recordable(record, overwrite=overwrite)
    if export:
        from ..headless.studies.exports.export import export_format

        if export_format(export) == "foxglove" and not record:
            log.info("%s will be for Foxglove. For a recording that jostle can play, use --record.", export)
        check_writable(export, overwrite=overwrite)


def scene_with_options(
    scene: str,
    seed: int | None = None,
    model: str | None = None,
    duration: float | None = None,
    settings: Sequence[str] | None = None,
) -> "Scene":
    """The options become part of the scene, so they are checked like its keys and go into recordings."""
    from ..scenes import load_scene

    return load_scene(scene, _overrides(seed, model, duration, settings))


def _overrides(
    seed: int | None, model: str | None, duration: float | None, settings: Sequence[str] | None
) -> dict[str, Any]:
    from ..scenes import parse_override

    given = {"seed": seed, "model": model, "duration": duration}
    overrides: dict[str, Any] = dict(map(parse_override, settings or ()))
    return overrides | {key: value for key, value in given.items() if value is not None}


def simulation_with_options(
    scene: str,
    seed: int | None = None,
    model: str | None = None,
    duration: float | None = None,
    threads: int | None = None,
    settings: Sequence[str] | None = None,
    *,
    saved_to: Path | None = None,
    endless_if_over: bool = False,
) -> "Simulation":
    """Of a scene, or going on from a checkpoint, which the checkpoint at `saved_to` may replace."""
    if not is_checkpoint(scene):
        loaded = scene_with_options(scene, seed, model, duration, settings)
        from ..headless import Simulation

        return Simulation(loaded, threads=threads)
    overrides = _overrides(seed, model, duration, settings)
    start = _read_checkpoint(Path(scene), saved_to).changed(overrides)
    if start.time >= start.scene.duration - 1e-9 and "duration" not in overrides:
        over = f"{scene} is at the end of its duration, {start.scene.duration:g} s"
        if endless_if_over:
            log.info("%s, so it goes on with no end.", over)
            start = start.changed({"duration": math.inf})
        else:
            log.warning("%s. To go on, give a longer --duration.", over)
    from ..headless import Simulation

    return Simulation.from_checkpoint(start, threads)


def _read_checkpoint(path: Path, saved_to: Path | None) -> "Checkpoint":
    from ..headless import Checkpoint

    in_place = saved_to and saved_to.exists() and path.exists() and path.samefile(saved_to)
    with sparing_inputs() if in_place else nullcontext():  # an inner block's inputs are forgotten after it
        return Checkpoint.read(path)
