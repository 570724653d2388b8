"""`jostle character`: say what a rigged model has and what of it is used, and draw its poses."""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .. import options

if TYPE_CHECKING:
    from ...engine_plugin import Character


def _repeatable(name: str, value: str, help: str) -> Any:
    return typer.Option(name, metavar=value, help=f"{help} Repeatable.")


def command(
    model: Annotated[str, typer.Argument(metavar="FILE", help="A rigged model: glTF, Egg or Bam.")],
    idle: Annotated[str, typer.Option("--idle", metavar="CLIP", help="The clip for standing.")] = "idle",
    walk: Annotated[str, typer.Option("--walk", metavar="CLIP", help="The clip for walking.")] = "walk",
    run: Annotated[str, typer.Option("--run", metavar="CLIP", help="The clip for running.")] = "run",
    clips: Annotated[
        list[str] | None, _repeatable("--clips", "FILE", "More clips, for the same skeleton.")
    ] = None,
    holding: Annotated[list[str] | None, _repeatable("--holding", "THING", "What it holds.")] = None,
    without: Annotated[list[str] | None, _repeatable("--without", "PART", "A part to leave out.")] = None,
    height: Annotated[float | None, typer.Option("--height", metavar="METRES", help="Its height.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="F.png", help="Draw the poses here. Default: NAME-poses.png."),
    ] = None,
    no_picture: Annotated[bool, typer.Option("--no-picture", help="Only describe the model.")] = False,
    overwrite: options.OverwriteOption = False,
    as_json: options.JsonOption = False,
) -> None:
    """List a character's clips, say what was chosen and what was left out, and draw a sheet of its poses.

    The options are those of `Character` in a game.

    Example: jostle character knight.glb --holding Sword
    """
    from ...engine_plugin import Character
    from ...engine_plugin.characters.pose_sheet import TILE, pose_sheet
    from ...engine_plugin.offscreen import open_offscreen
    from ...engine_plugin.viewer.output import PICTURES, check_output, save_picture, unused_names

    stem = f"{Path(model).name.partition('.')[0]}-poses"
    picture = output or (Path(f"{stem}.png") if overwrite else unused_names(stem, ".png")[0])
    if not no_picture:
        check_output(picture, PICTURES, overwrite=overwrite)
    chosen: dict[str, Any] = {"clips": clips or (), "holding": holding or None, "without": without or ()}
    character = Character(model, idle=idle, walk=walk, run=run, height=height, **chosen)
    if not as_json:
        _describe(character)
    if not no_picture:
        save_picture(pose_sheet(open_offscreen(TILE, samples=4), character), picture, overwrite=overwrite)
    if as_json:
        more = {"height": character.height, "picture": None if no_picture else str(picture)}
        print(json.dumps(character.report._asdict() | more))
    elif not no_picture:
        print(f"Wrote {picture}")


def _describe(character: "Character") -> None:
    report = character.report
    lacking = {"idle": "none: it stands in the walk's average pose", "run": "none: it walks faster"}
    lines = {
        f"{len(report.clips)} clips": ", ".join(report.clips),
        **{role: clip or lacking[role] for role, clip in report.roles.items()},
        "actions": "; ".join(f"{name}: {', '.join(own)}" for name, own in report.actions.items()) or "none",
        "height": f"{character.height:.2f} m",
        "parts": ", ".join(report.parts),
        "can hold": ", ".join(f"{thing} ({joint})" for thing, joint in report.holdable.items()) or "nothing",
        "holding": ", ".join(report.holding) or "nothing",
        "left out": "; ".join(report.left_out) or "nothing",
        "triangles": ", ".join(f"{count:,}" for count in report.triangles)
        + ", from the finest level of detail",
    }
    for label, text in lines.items():
        start = f"{label:<11}"
        print(
            textwrap.fill(text, 110, initial_indent=start, subsequent_indent=" " * 11, break_on_hyphens=False)
        )
