"""Makes a scene from a file, a built-in's name or plain data."""

import logging
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..protocol.checkpoint_file import is_checkpoint
from ..protocol.files import note_input
from . import limits
from .drawn_scene import drawn_scene
from .errors import Invalid, Problem, SceneError, suggestion
from .named_numbers import with_numbers
from .overrides import overridden
from .plan_storeys import UNREADABLE, expanded
from .plans.files import OTHER_FORMATS, SUFFIXES
from .scene import Scene
from .sections import read_sections
from .shapes import ShapeReader
from .text_files import find_file, read_text
from .toml_hints import typing_hint
from .town import with_town

log = logging.getLogger("jostle")

BUILTIN = Path(__file__).parent / "builtin"
NO_OVERRIDES: Mapping[str, Any] = MappingProxyType({})

_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?m)(?:^[ \t]*+\[{{0,2}}|[{{,])(?:{_KEY_PART}\.){{{limits.NESTING}}}")


def builtin_scenes() -> dict[str, Path]:
    """The built-in scenes' files, by name."""
    return dict(sorted((path.stem, path) for path in BUILTIN.glob("*.toml")))


def load_scene(source: str | Path, overrides: Mapping[str, Any] = NO_OVERRIDES) -> Scene:
    """The scene in a TOML file or a drawing, or the built-in of that name.

    `overrides` sets values by dotted key, such as `{"groups.visitors.count": 50}`.
    Raises `SceneError`, which lists all that is wrong.
    """
    return _sound(*examine_scene(source, overrides), source=str(source))


def scene_from_dict(
    data: Mapping[str, Any], overrides: Mapping[str, Any] = NO_OVERRIDES, *, allow_files: bool = True
) -> Scene:
    """The scene with a scene file's keys. File names in it are relative to the working folder."""
    shapes = ShapeReader(Path() if allow_files else None)
    return _sound(*_examine(data, overrides, Scene.name, shapes, []), source="")


def examine_scene(
    source: str | Path, overrides: Mapping[str, Any] = NO_OVERRIDES
) -> tuple[Scene | None, list[Problem]]:
    """What could be read of a scene, and its problems. Raises only when there is no scene to read."""
    path = _locate(source)
    shapes = ShapeReader(path.parent)
    problems: list[Problem] = []
    if is_checkpoint(path):
        raise SceneError(f"{path} is a checkpoint, not a scene. Open it with Simulation.load.")
    if path.suffix.lower() == ".mcap":
        raise SceneError(
            f"{path} is a recording, not a scene. Try jostle view, replay, verify, export or plot."
        )
    if path.suffix.lower() in SUFFIXES + OTHER_FORMATS:
        data = drawn_scene(path.name, overrides, shapes, problems)
    else:
        data = _read_toml(path)
    return _examine(data, overrides, path.stem[: limits.NAME_LENGTH], shapes, problems)


def _examine(
    data: Any, overrides: Mapping[str, Any], name: str, shapes: ShapeReader, problems: list[Problem]
) -> tuple[Scene | None, list[Problem]]:
    of_town = {key: value for key, value in overrides.items() if str(key).partition(".")[0] == "town"}
    data = with_town(overridden(data, of_town, problems), problems)  # first, so that its keys can be changed
    if data is not UNREADABLE:
        others = {key: value for key, value in overrides.items() if key not in of_town}
        data = with_numbers(overridden(data, others, problems), overrides, problems)
    data = data if data is UNREADABLE else expanded(data, shapes, problems)
    scene = None if data is UNREADABLE else read_sections(data, name, shapes, problems)
    return scene, [*problems, *shapes.warnings.values()]


def _sound(scene: Scene | None, problems: list[Problem], source: str) -> Scene:
    for warning in (problem for problem in problems if not problem.fatal):
        log.warning("%s", warning)
    faults = [problem for problem in problems if problem.fatal]
    if scene is None or faults:
        # A drawing's own faults begin with its name already.
        is_named = len(faults) == 1 and faults[0].message.startswith(f"{Path(source).name}: ")
        raise SceneError.listing(faults, "" if is_named else source)
    return scene


def _locate(source: str | Path) -> Path:
    builtins = builtin_scenes()
    if str(source) in builtins and not Path(source).is_file():
        return note_input(builtins[str(source)])
    try:
        return note_input(find_file(source, Path(), limits.FILE_BYTES))
    except Invalid as invalid:
        if re.fullmatch(r"[\w -]{0,100}", str(source)) and not Path(source).exists():
            hint = suggestion(source, [*builtins, *(path.name for path in Path().glob(f"{source}.toml"))])
            raise SceneError(f"'{source}' is neither a file nor a built-in scene. {hint}") from None
        raise SceneError(str(invalid)) from None


def _read_toml(path: Path) -> dict[str, Any]:
    too_deep = f"{path}: tables and lists are nested deeper than the limit of {limits.NESTING}."
    try:
        text = read_text(find_file(path.absolute(), Path(), limits.SCENE_BYTES))
        # tomllib's time and memory grow with the square of a dotted key's length.
        if _LONG_KEY.search(text):
            raise SceneError(too_deep)
        return tomllib.loads(text)
    except Invalid as invalid:
        raise SceneError(str(invalid)) from None
    except RecursionError:
        raise SceneError(too_deep) from None
    except ValueError as error:
        raise SceneError(f"{path}: this is not valid TOML: {error}.{typing_hint(text, str(error))}") from None
