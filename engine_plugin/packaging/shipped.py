"""Fills the folder of things that a packaged game brings ready made: kernels, bakes and fonts."""

import inspect
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Any

from ...protocol.errors import JostleError
from ...protocol.files import collecting_cached
from ..characters.character import Character
from ..figures.figures import Figures
from ..scenery.lettering import BOLD, SANS, SERIF, font_folder
from .contents import GameContents

_OTHER_MODELS = re.compile(r"""["'](orca|rvo2|fuzzy|cellular)["']""")


def fill_shipped(game: GameContents, folder: Path) -> None:
    settings = _settings(game.folder / "pyproject.toml")
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "fonts").mkdir(parents=True)
    for name in (f"{SANS}.ttf", f"{BOLD}.ttf", f"{SERIF}.ttf", "LICENSE_DEJAVU"):
        shutil.copyfile(font_folder() / name, folder / "fonts" / name)
    with collecting_cached(folder.absolute()), chdir(game.folder):
        Figures()
        for character in settings.get("characters", []):
            arguments = character if isinstance(character, dict) else {"model": character}
            try:
                inspect.signature(Character).bind(**arguments)
            except TypeError as error:
                raise JostleError(
                    f"{game.folder / 'pyproject.toml'}: the character {character}: {error}"
                ) from None
            Character(**arguments)
    if game.simulates:
        models = settings.get("models") or sorted({"hybrid", *_OTHER_MODELS.findall(game.text)})
        command = [sys.executable, "-m", "jostle.cli", "warm", "--ship", str(folder)]
        if subprocess.run([*command, *(f"--model={model}" for model in models)]).returncode:
            raise JostleError("the game's kernels could not be compiled. The cause is above.")


def _settings(path: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(path.read_text("utf-8-sig")) if path.is_file() else {}
    except ValueError as error:
        raise JostleError(f"{path}: {error}") from None
    settings = settings.get("tool", {}).get("jostle", {})
    for key, value in settings.items():
        if key not in ("models", "characters") or not isinstance(value, list):
            raise JostleError(
                f"{path}: [tool.jostle] takes the lists `models` and `characters`, not this `{key}`."
            )
    return settings
