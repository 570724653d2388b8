"""`jostle level`: turn a 3D model into a scene's floors and links."""

from pathlib import Path
from typing import Annotated

import typer

from ...protocol.errors import JostleError
from .. import options


def command(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A glTF, OBJ, Egg or Bam file, in metres.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="F.toml", help="Default: the model's name with .toml."),
    ] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X,Y,Z",
            help="Keep what can be reached from here, with z up. Repeatable. Default: from the ground.",
        ),
    ] = None,
    step: Annotated[float, typer.Option(metavar="M", help="The highest step that people take.")] = 0.3,
    slope: Annotated[float, typer.Option(metavar="DEGREES", help="The steepest ground.")] = 35.0,
    headroom: Annotated[float, typer.Option(metavar="M", help="The lowest ceiling.")] = 1.9,
    up: Annotated[
        str | None,
        typer.Option(metavar="y|z", help="Which axis of an OBJ file points up. Default: worked out."),
    ] = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Find where people can walk in a 3D level, on every storey, and write it as a scene.

    The scene has floors and links, and runs on a server with no 3D engine. Add goals and groups to it.

    Example: jostle level castle.glb -o castle.toml
    """
    from ...engine_plugin import Level
    from ...protocol.files import check_writable, whole_file
    from ..level_toml import level_toml

    output = output or Path(f"{Path(model).stem}.toml")
    if output.suffix.lower() != ".toml":
        raise JostleError(f"{output} is not a scene's name. End it in .toml.")
    check_writable(output, overwrite=overwrite)
    starts = [_point(text) for text in start] if start else None
    keys = Level(model, step=step, slope=slope, headroom=headroom, up=up and up.lower()).to_dict(starts)
    with whole_file(output, overwrite=overwrite) as draft:
        draft.write_text(level_toml(keys), "utf-8")
    floors, links = 1 + len(keys.get("floors", {})), len(keys.get("links", {}))
    print(
        f"{output} has {floors} floor{'s' * (floors != 1)} and {links} link{'s' * (links != 1)}. "
        f"To see them, run: jostle check {output} -o plan.png"
    )


def _point(text: str) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, text.strip("[]() ").replace(",", " ").split())
    except ValueError:
        raise JostleError(f"--start {text} is not a point. Give three numbers, such as 2,5,0.") from None
    return x, y, z
