"""Panda3D's `build_apps`, for a game with jostle in it.

Panda3D freezes modules into the program and puts all binaries in one folder, where llvmlite and others
cannot find theirs. So it freezes only the game, Panda3D and Python. jostle and the libraries go into
`lib/` as they are installed, with bytecode in place of their source.
"""

import pkgutil
import py_compile
import re
import shutil
import sys
import sysconfig
import zipfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

from direct.dist import commands
from packaging.requirements import Requirement

from ...protocol.errors import JostleError
from ...protocol.files import SHIPPED, whole_file
from .contents import PLUGINS, GameContents, package_folder, top_of
from .shipped import fill_shipped

_FROZEN = {"panda3d", "direct", "pandac", "gltf", "simplepbr"}
_UNUSED_PYTHON = {
    *("antigravity", "this", "test", "idlelib", "lib2to3", "ensurepip", "venv", "distutils", "pydoc_data"),
    *("tkinter", "_tkinter", "turtle", "turtledemo", "curses", "_curses", "_curses_panel", "readline"),
    *("dbm", "_dbm", "_gdbm", "_crypt", "crypt", "nis", "ossaudiodev"),
}
# Scripts, tests, headers, and the twin of zstandard's binary that only PyPy uses.
_NOT_FOR_PLAYERS = re.compile(r"^\.\./|/tests/|\.(pyc|pyi|pyx|pxd|c|cpp|h|a|lib|pth)$|^zstandard/_cffi")
_FIND_LIB = """
import os
for _folder in ("lib", os.path.join("..", "Resources", "lib")):  # the second is for a macOS app
    sys.path.append(os.path.abspath(os.path.join(os.path.dirname(sys.executable), _folder)))
"""


class BuildGame(commands.build_apps):
    """For `setup(cmdclass={"build_apps": BuildGame})`. It builds from what is installed here."""

    plugins: list[str]

    def initialize_options(self) -> None:
        super().initialize_options()
        self.platforms = [_this_platform()]
        self.use_optimized_wheels = False
        self.requirements_path = __file__  # Panda3D wants one to exist, and only `download_wheels` reads it

    def run(self) -> None:
        if self.platforms != [_this_platform()]:
            sys.exit("error: a game with jostle in it is built on its own platform. Leave out `platforms`.")
        try:
            super().run()
        except JostleError as error:
            sys.exit(f"error: {error}")

    def download_wheels(self, platform: str) -> list[str]:
        """The installed Panda3D as a wheel, which is the form that the rest of `build_apps` reads."""
        panda = metadata.distribution("panda3d")
        wheel = Path(self.build_base, "__whl_cache__", f"panda3d-{panda.version}-{platform}.whl").absolute()
        if not wheel.is_file():
            wheel.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(wheel, overwrite=True) as draft, zipfile.ZipFile(draft, "w") as archive:
                for file in panda.files or ():
                    if ".." not in file.parts and file.suffix != ".pyc":
                        archive.write(file.locate(), file.as_posix())
        return [str(wheel)]

    def build_runtimes(self, platform: str, use_wheels: bool) -> None:
        self._game = game = GameContents([*self.gui_apps.values(), *self.console_apps.values()])
        frozen = {name for name in game.outside_modules if top_of(name) in _FROZEN}
        self._libraries = _distributions({top_of(name) for name in game.outside_modules - frozen})
        self.exclude_modules.setdefault("*", []).extend(self._not_frozen())
        self.include_modules.setdefault("*", []).extend([*filter(_is_module, frozen), *_standard_library()])
        self.plugins = [*dict.fromkeys([*self.plugins, *PLUGINS])]
        self._shipped = Path(self.build_base, "__shipped__")
        fill_shipped(game, self._shipped)  # first, because it is the likeliest to fail
        search_path = [*(str(script.parent) for script in game.scripts), *sys.path]
        with (
            patch.object(commands, "SITE_PY", commands.SITE_PY + _FIND_LIB),
            patch.object(sys, "path", search_path),
        ):
            super().build_runtimes(platform, use_wheels)
        folder = Path(self.build_base, platform)
        resources = folder / f"{self.macos_main_app}.app/Contents/Resources"
        self._add_libraries(resources if resources.is_dir() else folder)

    def _not_frozen(self) -> set[str]:
        installed = {"jostle", *metadata.packages_distributions()} - sys.stdlib_module_names - _FROZEN
        own = {
            module.name
            for script in self._game.scripts
            for module in pkgutil.iter_modules([str(script.parent)])
        }
        asked = {top_of(name) for names in self.include_modules.values() for name in names}
        asked -= {"jostle", *map(top_of, self._game.outside_modules)}
        unused = _UNUSED_PYTHON - set(map(top_of, self._game.imports))
        return (installed | unused) - own - asked

    def _add_libraries(self, folder: Path) -> None:
        files = dict(self._game.jostle_files)
        for library in self._libraries:
            for file in library.files or ():
                if not _NOT_FOR_PLAYERS.search(file.as_posix()):
                    files[file.as_posix()] = Path(file.locate())
        for name, source in files.items():
            target = folder / "lib" / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if name.endswith(".py"):
                py_compile.compile(str(source), f"{target}c", name, optimize=0, quiet=2)
            elif source.is_file():
                shutil.copy(source, target)
        shutil.copytree(self._shipped, folder / "lib" / "jostle" / SHIPPED.name)
        if self._game.uses_sample_models:
            shutil.copytree(package_folder("panda3d") / "models", folder / "models", dirs_exist_ok=True)


def _this_platform() -> str:
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def _distributions(packages: Iterable[str]) -> list[metadata.Distribution]:
    """Those that hold these packages, and all that they require."""
    holders = metadata.packages_distributions()
    names = [name for package in sorted(packages) for name in holders.get(package, ())]
    found: dict[str, metadata.Distribution] = {}
    for name in names:
        library = metadata.distribution(name)
        if library.name.lower() != "panda3d" and found.setdefault(library.name, library) is library:
            required = map(Requirement, library.requires or ())
            names += [
                each.name for each in required if not each.marker or each.marker.evaluate({"extra": ""})
            ]
    return list(found.values())


def _is_module(name: str) -> bool:
    path = package_folder(top_of(name)).joinpath(*name.split(".")[1:])
    return path.is_dir() or any(path.parent.glob(f"{path.name}.*"))


def _standard_library() -> Iterator[str]:
    """Nearly all of it, since the freezer does not see what `lib/` imports."""

    def within(folder: Path, prefix: str) -> Iterator[str]:
        for module in pkgutil.iter_modules([str(folder)]):
            if module.name not in ("test", "tests", "__main__"):
                yield prefix + module.name
                yield from within(folder / module.name, f"{prefix}{module.name}.")

    for name in sorted(sys.stdlib_module_names - _UNUSED_PYTHON - set(sys.builtin_module_names)):
        if name != "site" and not name.startswith("_frozen") and find_spec(name):
            yield name
            yield from within(Path(sysconfig.get_path("stdlib"), name), f"{name}.")
