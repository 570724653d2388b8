"""Packages an example with Panda3D's `build_apps`. `make game` runs this once for each of two games.

GAME=fair.py python setup.py build_apps
"""

import os
from pathlib import Path

from setuptools import setup

from jostle.engine_plugin.packaging.build_apps import BuildGame

game = Path(os.environ["GAME"])
scenes = [str(scene)] if (scene := game.with_suffix(".toml")).exists() else []

setup(
    name=game.stem,
    py_modules=[],
    cmdclass={"build_apps": BuildGame},
    options={"build_apps": {"console_apps": {game.stem: str(game)}, "include_patterns": scenes}},
)
