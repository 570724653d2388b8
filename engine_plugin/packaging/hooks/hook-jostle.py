"""PyInstaller runs this for any program that imports jostle."""

from pathlib import Path
from typing import Any

from PyInstaller.config import CONF

from jostle.engine_plugin.packaging.pyinstaller import NOT_FOLLOWED, add_jostle

excludedimports = NOT_FOLLOWED


def hook(hook_api: Any) -> None:
    add_jostle(hook_api, Path(CONF["workpath"]))
