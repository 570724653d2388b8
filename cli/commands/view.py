"""jostle view"""

import math
import re
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...protocol.checkpoint_file import is_checkpoint
from ...protocol.errors import JostleError
from ..options import (
    ModelOption,
    OverwriteOption,
    SeedOption,
    SetOption,
    ThreadsOption,
    scene_with_options,
    simulation_with_options,
)
from ..serving import KeyOption, RegionOption, parse_region

if TYPE_CHECKING:
    from ...scenes import Scene

LEAST_SIDE, MOST_SIDE = 64, 4096  # pixels
_SCENE_SUFFIXES = (".toml", ".dxf", ".wkt", ".geojson")


def _option(name: str, value: str, help: str) -> Any:
    return typer.Option(name, metavar=value, help=help)


SizeOption = Annotated[str, _option("--size", "WxH", "Of the window, picture or clip, in pixels.")]


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="A server's address, a recording (MCAP or PedPy text), a scene file or a built-in scene.",
        ),
    ],
    screenshot: Annotated[Path | None, _option("--screenshot", "F.png", "Write a picture.")] = None,
    video: Annotated[Path | None, _option("--video", "F.mp4", "Write a clip.")] = None,
    at: Annotated[
        float | None, _option("--at", "SECONDS", "The crowd's time to show, or to start from.")
    ] = None,
    length: Annotated[float, _option("--length", "SECONDS", "Of the clip.")] = 10,
    fps: Annotated[float, _option("--fps", "N", "The clip's frames a second.")] = 30,
    spin: Annotated[float, _option("--spin", "DEGREES", "Turn the clip's camera by so much a second.")] = 0,
    size: SizeOption = "1280x720",
    camera: Annotated[str, _option("--camera", "NAME", "orbit, top, follow or first-person.")] = "orbit",
    person: Annotated[
        int | None, _option("--person", "ID", "Whom to follow, or whose eyes to borrow.")
    ] = None,
    floor: Annotated[str | None, _option("--floor", "NAME", "Cut away the floors above this one.")] = None,
    colour: Annotated[
        str,
        typer.Option(
            "--colour",
            "--color",
            metavar="BY",
            help="clothes, group, speed, density, fear, activity or a trait.",
        ),
    ] = "clothes",
    trails: Annotated[bool, typer.Option("--trails", help="Draw where people have just been.")] = False,
    density: Annotated[bool, typer.Option("--density", help="Draw a density map on the floor.")] = False,
    loop: Annotated[
        bool, typer.Option("--loop", help="Play a recording over and over in the window.")
    ] = False,
    key: KeyOption = None,
    seed: SeedOption = None,
    model: ModelOption = None,
    threads: ThreadsOption = None,
    settings: SetOption = None,
    overwrite: OverwriteOption = False,
    region: RegionOption = None,
    reach: Annotated[
        float | None,
        _option("--reach", "METRES", "In a window: only the people this near to where you look."),
    ] = None,
) -> None:
    """Show a crowd in 3D: in a window, or with no display as a picture or a clip.

    In the window, H lists the keys.

    Example: jostle view plaza --screenshot plaza.png --at 20
    """
    from ...engine_plugin import viewer
    from ...engine_plugin.viewer.choices import CAMERA_MODES, COLOUR_MODES
    from ...protocol import is_address

    for name, value, least, most in (
        ("--at", at or 0, 0, 1e7),
        ("--length", length, 0.01, 3600),
        ("--fps", fps, 1, 240),
        ("--spin", spin, -360, 360),
        ("--reach", 1 if reach is None else reach, 1, 1e6),
        ("--person", person or 0, 0, 2**32 - 1),
    ):
        check_range(name, value, least, most)
    camera = "follow" if person is not None and camera == "orbit" else camera
    mode, colouring = _one_of("--camera", camera, CAMERA_MODES), _one_of("--colour", colour, COLOUR_MODES)
    choices = viewer.Choices(
        mode, person, colouring, trails, density, parse_size(size), floor, parse_region(region), reach
    )
    wanted = viewer.Capture(screenshot, video, at, length, fps, spin, overwrite)
    wanted.check()
    if loop and (screenshot or video or is_address(source) or _is_scene(source) or is_checkpoint(source)):
        raise JostleError("--loop is for a recording in a window.")
    if reach and (region or screenshot or video):
        raise JostleError(
            "--reach follows the camera of a window. For a fixed rectangle, give --region alone."
        )
    if key and not is_address(source):
        raise JostleError(f"--key is for a server's address, and {source} is not one.")

    with ExitStack() as stack:
        shown: Any = source
        if is_checkpoint(source):
            resumed = simulation_with_options(
                source, seed, model, None, threads, settings, endless_if_over=True
            )
            shown = stack.enter_context(resumed)
            _check_look(resumed.scene, source)
            check_range("--at", resumed.time if at is None else at, resumed.time, resumed.scene.duration)
        elif _is_scene(source):
            scene = scene_with_options(source, seed, model, None, settings)
            _check_look(scene, source)
            check_range("--at", at or 0, 0, scene.duration)
            from ...headless import Simulation

            shown = stack.enter_context(Simulation(scene, threads=threads))
        elif settings or any(option is not None for option in (seed, model, threads)):
            raise JostleError(
                f"--seed, --model, --threads and --set are for a scene, and {source} is not one."
            )
        if screenshot or video:
            viewer.render_files(shown, wanted, choices, key)
            print("\n".join(str(path) for path in (screenshot, video) if path))
        else:
            _show_in_window(shown, source, choices, at, key, loop)


def parse_size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", text)
    if not found or not all(LEAST_SIDE <= int(side) <= MOST_SIDE for side in found.groups()):
        raise JostleError(f"--size {text}: write it as 1280x720, each side from {LEAST_SIDE} to {MOST_SIDE}.")
    return int(found[1]), int(found[2])


def check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise JostleError(f"{name} must be from {least:,.10g} to {most:,.10g}, not {value}.")


def _one_of(name: str, value: str, known: tuple[str, ...]) -> Any:
    if value.lower() not in known:
        raise JostleError(f"{name} {value}: choose from {', '.join(known)}.")
    return value.lower()


def _is_scene(source: str) -> bool:
    """A bare name that is no file is taken for a built-in scene, so that a misspelt one gets a suggestion."""
    from ...protocol import is_address
    from ...scenes import builtin_scenes

    path = Path(source)
    if is_address(source):
        return False
    return (
        source in builtin_scenes()
        or path.suffix.lower() in _SCENE_SUFFIXES
        or not (path.suffix or path.exists())
    )


def _check_look(scene: "Scene", source: str) -> None:
    from ...engine_plugin.scenery import LookError, check_look

    try:
        check_look(scene.look, {name: floor.walkable for name, floor in scene.building.floors.items()})
    except LookError as error:
        raise LookError("\n".join(f"{source}: {line}" for line in str(error).splitlines())) from None


def _show_in_window(
    shown: Any, name: str, choices: Any, at: float | None, key: Path | None, loop: bool
) -> None:
    from ...engine_plugin.viewer import NoDisplayError, Viewer, open_window
    from ...protocol import Pause, Steppable, is_address, open_source

    if at is not None and is_address(name):
        raise JostleError(
            "--at: a window shows a server as it is now. Add --screenshot or --video, or leave it out."
        )
    if isinstance(shown, Steppable):
        for _ in range(math.ceil(((at or 0) - shown.time) / shown.step_length - 1e-6)):
            shown.step()
    with open_source(shown, key=key, loop=loop, region=choices.first_region) as source:
        # So that nothing is missed while the window opens. A server's clock is not ours to stop.
        own = not is_address(name)
        if own:
            source.send(Pause())
        if at is not None and source.span:
            check_range("--at", at, *source.span)
            source.seek(at)
        try:
            base = open_window(choices.size, f"jostle - {Path(name).name}")
        except NoDisplayError as error:
            raise JostleError(f"{error} Add --screenshot F.png or --video F.mp4, which need none.") from None
        Viewer(base, source, choices, name).run(resume=own)
