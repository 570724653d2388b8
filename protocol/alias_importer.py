"""The import hook that keeps the old paths and names in `aliases` working. It loads a module only on use."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from .aliases import MOVED_MODULES, RENAMED

_ROOT = "jostle."


class AliasImporter:
    """Makes up the modules that are gone, and gives those that remain the names they have lost."""

    def __init__(self, moved: dict[str, str | tuple[str, ...]], renamed: dict[str, str]) -> None:
        self._homes = {
            _ROOT + old: [_ROOT + home for home in ([new] if isinstance(new, str) else new)]
            for old, new in moved.items()
        }
        self._renamed = {_ROOT + old: _ROOT + new for old, new in renamed.items()}
        self._modules = {*self._homes, *(old.partition(":")[0] for old in self._renamed)}
        self._folders = {
            name.rsplit(".", up)[0] for name in self._modules for up in range(1, name.count("."))
        }
        self._known = self._modules | self._folders

    def install(self) -> None:
        """Start serving, also in the modules that are loaded already. It may be called again."""
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        for name in self._known & set(sys.modules):
            self.add_old_names(sys.modules[name])

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        # The five top folders are found by whatever installed them, and call `install` themselves.
        if name not in self._known or name.count(".") == 1:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # no origin: a folder with only stale bytecode in it
            return ModuleSpec(name, self, is_package=name in self._folders)  # type: ignore[arg-type]
        if type(spec.loader) is SourceFileLoader:
            spec.loader = _AliasingLoader(name, spec.origin, self)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        self.add_old_names(module)

    def add_old_names(self, module: ModuleType) -> None:
        own = vars(module).get("__getattr__")
        if getattr(own, "__module__", None) == __name__:
            return

        def look_up(name: str) -> Any:
            try:
                return self._find(module, name)
            except AttributeError:
                if own is None:
                    raise
            return own(name)

        vars(module)["__getattr__"] = look_up

    def _find(self, module: ModuleType, name: str) -> Any:
        old = module.__name__
        if new := self._renamed.get(f"{old}:{name}"):
            home, _, new_name = new.partition(":")
            return getattr(import_module(home), new_name)
        if name == "__all__" and old in self._modules:
            return self._public_names(module)
        # Python probes modules for dunder names, which must not load anything.
        if not name.startswith("__"):
            for home in self._homes.get(old, ()):
                if name in vars(import_module(home)):
                    return getattr(import_module(home), name)
            if f"{old}.{name}" in self._known:
                return import_module(f"{old}.{name}")
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    def _public_names(self, module: ModuleType) -> list[str]:
        """What `from module import *` gives."""
        sources = [module, *map(import_module, self._homes.get(module.__name__, ()))]
        renamed = [old.partition(":")[2] for old in self._renamed if old.startswith(f"{module.__name__}:")]
        names = {*renamed, *(name for source in sources for name in vars(source))}
        return sorted(name for name in names if not name.startswith("_"))


class _AliasingLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, importer: AliasImporter) -> None:
        super().__init__(name, path)
        self._importer = importer

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self._importer.add_old_names(module)


# Each top folder calls this last in its __init__.
keep_old_names = AliasImporter(MOVED_MODULES, RENAMED).install
