"""Which parts of jostle, and which libraries, a game needs. It is read from the game's source."""

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from ...protocol.errors import JostleError

# Parts of jostle that a game holds only if it imports them.
OPTIONAL_PARTS = (
    "jostle.headless",
    "jostle.headless.studies",
    "jostle.headless.fuzzy.plots",
    "jostle.scenes",
    "jostle.engine_plugin.viewer",
    "jostle.engine_plugin.packaging",
)
# Libraries that jostle imports late, and that a game holds only if its own text has one of these words.
OPTIONAL_LIBRARIES = {
    "scipy": r"\bLevel\b|\bstudies\b",
    "ezdxf": r"(?i)\.dxf\b",
    "h5py": r"(?i)\.(h5|hdf5)\b",
    **dict.fromkeys(("PIL", "DracoPy", "gltf"), r"\b(Character|Level|viewer)\b|(?i:\.(glb|gltf)\b)"),
    "pyrvo": r"""["']rvo2["']""",
    "matplotlib": r"\bplots\b",
    "imageio_ffmpeg": r"\brender_files\b",
    "skfuzzy": None,  # the game brings its rules compiled
}
PLUGINS = "pandagl", "p3headlessgl", "p3openal_audio", "pandaegg", "p3ptloader"  # of Panda3D
_FOLDERS = "protocol", "scenes", "headless", "engine_plugin"
_NOT_THE_GAME = re.compile(r"\..*|build|dist|__pycache__|site-packages|node_modules")


class GameContents:
    def __init__(self, scripts: Iterable[str | Path]) -> None:
        self.scripts = [Path(script).absolute() for script in scripts]
        self.folder = self.scripts[0].parent
        self.sources = list(self.scripts)
        self.imports: set[str] = set()  # by the game itself, of anything but its own modules
        for source in self.sources:
            for name in _imports_of(source):
                own = list(self._own_files(name, source))
                self.sources += [file for file in dict.fromkeys(own) if file not in self.sources]
                self.imports |= set() if own or name.startswith(".") else {name}

    @cached_property
    def text(self) -> str:
        """Its code, and the scenes in its folder."""
        return "\n".join(
            file.read_text("utf-8", "replace") for file in [*self.sources, *_scenes(self.folder)]
        )

    @property
    def simulates(self) -> bool:
        return self._imports_part("jostle.headless")

    @cached_property
    def jostle_files(self) -> dict[str, Path]:
        """Code and data, by their path in the package."""
        implied = {"jostle.scenes"} if self.simulates else set()
        left_out = [part for part in OPTIONAL_PARTS if part not in implied and not self._imports_part(part)]
        files = {}
        for folder in _FOLDERS:
            root = package_folder(f"jostle.{folder}")
            for file in sorted(root.rglob("*")):
                name = f"jostle/{folder}/{file.relative_to(root).as_posix()}"
                wanted = not any(_is_within(module_name(name), part) for part in left_out)
                if wanted and file.is_file() and "__pycache__" not in name:
                    files[name] = file
        return files

    @cached_property
    def outside_modules(self) -> set[str]:
        """What the game and its part of jostle import from installed libraries."""
        sources = [file for name, file in self.jostle_files.items() if name.endswith(".py")]
        imported = {name for file in sources for name in _imports_of(file) if not name.startswith(".")}
        imported |= {"pyrvo"} if self.simulates else set()  # imported by name
        unwanted = {
            name for name, words in OPTIONAL_LIBRARIES.items() if not (words and re.search(words, self.text))
        }
        names = {name for name in imported if top_of(name) not in unwanted} | self.imports
        foreign = {top_of(name) for name in names} - sys.stdlib_module_names - {"jostle"}
        installed = set(filter(find_spec, foreign))
        return {name for name in names if top_of(name) in installed}

    @property
    def uses_sample_models(self) -> bool:
        """Whether it loads one of the models that come with Panda3D."""
        return bool(re.search(r"""["']models/""", self.text)) and not (self.folder / "models").is_dir()

    def _imports_part(self, part: str) -> bool:
        return any(_is_within(name, part) for name in self.imports)

    def _own_files(self, name: str, importer: Path) -> Iterator[Path]:
        dots = len(name) - len(name.lstrip("."))
        for start in [importer.parents[dots - 1]] if dots else [script.parent for script in self.scripts]:
            for part in name[dots:].split("."):
                yield from filter(Path.is_file, (start / f"{part}.py", start / part / "__init__.py"))
                start /= part


def package_folder(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or not spec.submodule_search_locations:
        raise JostleError(f"cannot package the game: {name} is not installed.")
    return Path(next(iter(spec.submodule_search_locations)))


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def top_of(module: str) -> str:
    return module.partition(".")[0]


def _is_within(module: str, package: str) -> bool:
    return f"{module}.".startswith(f"{package}.")


def _imports_of(file: Path) -> Iterator[str]:
    """`from a import b` gives both `a` and `a.b`, which may be no module. Relative names keep their dots."""
    try:
        tree = ast.parse(file.read_bytes(), file)
    except (OSError, SyntaxError) as error:
        raise JostleError(f"cannot package {file}: {getattr(error, 'strerror', error)}") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            yield module
            yield from (f"{module}{'.' * bool(node.module)}{alias.name}" for alias in node.names)


def _scenes(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.is_dir() and not path.is_symlink() and not _NOT_THE_GAME.fullmatch(path.name):
            yield from _scenes(path)
        elif path.suffix.lower() == ".toml" and path.is_file():
            yield path
