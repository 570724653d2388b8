"""A digest of loaded code and of everything that it reaches by name, to key what is cached from it.

It reads code objects and never source files, which a frozen program lacks. Comments, docstrings, line
numbers and paths play no part. A value that it does not understand is an error, because to skip it
would let a cache serve stale results.
"""

import dataclasses
import hashlib
import importlib
import sys
from enum import Enum
from functools import cached_property, partial
from types import CodeType, FunctionType, GenericAlias, MemberDescriptorType, MethodType, ModuleType
from typing import Any

import numpy as np

from .bytecode import read_bytecode

_PLAIN = {type(None), type(...), bool, int, float, complex, str, bytes, range, slice}
_BOOKKEEPING = {
    *("__doc__", "__dict__", "__weakref__", "__firstlineno__", "__static_attributes__", "_abc_impl"),
    *("__annotations__", "__annotate_func__", "__annotations_cache__", "__orig_bases__", "__parameters__"),
    *("__dataclass_fields__", "__dataclass_params__", "__protocol_attrs__", "__slotnames__"),
}
_MISSING: Any = dataclasses.MISSING


class CodeDigest:
    """Digests values with the code that they reach. It looks at each function, class and module once.

    An object with a method `digest_parts()` is represented by what that returns.
    """

    # Known by name only: whoever keys a cache adds the versions that matter.
    libraries = sys.stdlib_module_names | {"numpy"}

    def __init__(self, *libraries: str) -> None:
        self.libraries = self.libraries | set(libraries)
        self._definitions: dict[int, tuple[Any, str, list[Any]]] = {}

    def of(self, *values: Any) -> str:
        reached: list[Any] = []
        digest = hashlib.sha256(self.describe(values, reached).encode())
        places: dict[int, int] = {}
        for definition in reached:  # grows meanwhile; places stand for references, which may run in circles
            if id(definition) not in places:
                places[id(definition)] = len(places)
                text, further = self._definition(definition)
                digest.update(text.encode())
                reached += further
            digest.update(b"#%d" % places[id(definition)])
        return digest.hexdigest()[:24]

    def describe(self, value: Any, reached: list[Any]) -> str:
        """The value as text. Functions, classes and modules in it are added to `reached` instead."""
        kind = type(value)
        if kind in _PLAIN:
            return repr(value)
        if kind in (tuple, list):
            return f"{kind.__name__}({','.join([self.describe(each, reached) for each in value])})"
        if isinstance(value, FunctionType | type | ModuleType):
            if not self._is_library(_home(value)):
                reached.append(value)
                return "@"
            name = f"{_home(value)}:{value.__name__}"
            return name + self.describe(vars(value).get("__wrapped__"), reached)
        return f"{kind.__name__}<{self.describe(self.parts(value), reached)}>"

    def parts(self, value: Any) -> Any:
        """Simpler values that say all there is to say about this one."""
        kind = type(value)
        if hasattr(kind, "digest_parts"):
            return value.digest_parts()
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return value.dtype, value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, np.dtype | GenericAlias) or kind.__module__ == "typing":
            return repr(value)
        if isinstance(value, Enum):
            return kind, value.name, value.value
        if isinstance(value, tuple):
            return kind, *value
        if kind is dict:
            return list(value.items())
        if kind in (set, frozenset):
            return sorted(value, key=repr)
        if kind is partial:
            return value.func, value.args, value.keywords
        if kind is property:
            return value.fget, value.fset
        if kind is cached_property:
            return value.func
        if kind is MethodType:
            return value.__func__, value.__self__
        if dataclasses.is_dataclass(value):
            return kind, [getattr(value, field.name) for field in dataclasses.fields(value)]
        if self._is_library(kind.__module__):
            return self._library_object(value)
        if hasattr(value, "__dict__") and kind.__new__ is object.__new__ and not hasattr(kind, "__slots__"):
            derived = {name for name in vars(value) if isinstance(getattr(kind, name, None), cached_property)}
            return kind, {name: each for name, each in vars(value).items() if name not in derived}
        raise _undigestible(value)

    def function_parts(self, function: FunctionType) -> Any:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        code = self._code_parts(function.__code__, function.__globals__)
        return code, function.__defaults__, function.__kwdefaults__, cells

    def class_parts(self, kind: type) -> Any:
        if hasattr(kind, "digest_parts"):
            return None
        if issubclass(kind, Enum):
            members = {name: member.value for name, member in kind.__members__.items()}
            methods = {name: each for name, each in vars(kind).items() if isinstance(each, FunctionType)}
            return kind.__bases__, members, methods
        skipped = _BOOKKEEPING.union(getattr(kind, "_fields", ()))
        members = {
            name: each for name, each in vars(kind).items() if name not in skipped and not _is_generated(each)
        }
        fields = [
            (field.name, [each for each in (field.default, field.default_factory) if each is not _MISSING])
            for field in (dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ())
        ]
        return kind.__bases__, members, fields

    def module_parts(self, module: ModuleType) -> Any:
        """All that a module holds, and all that it does when it is imported."""
        loader: Any = module.__spec__ and module.__spec__.loader
        code = loader.get_code(module.__name__) if hasattr(loader, "get_code") else None
        if code is None:
            raise _undigestible(module)
        held = {name: each for name, each in vars(module).items() if not name.startswith("__")}
        return read_bytecode(code).digest, held

    def _definition(self, definition: Any) -> tuple[str, list[Any]]:
        if id(definition) not in self._definitions:
            name = f"{_home(definition)}:{getattr(definition, '__qualname__', '')}"
            reached: list[Any] = []
            try:
                if isinstance(definition, FunctionType):
                    text = self.describe(self.function_parts(definition), reached)
                elif isinstance(definition, type):
                    text = self.describe(self.class_parts(definition), reached)
                else:
                    text = self.describe(self.module_parts(definition), reached)
            except TypeError as error:
                error.add_note(f"It is used by {name}")
                raise
            self._definitions[id(definition)] = definition, name + text, reached
        return self._definitions[id(definition)][1:]

    def _code_parts(self, code: CodeType, namespace: dict[str, Any]) -> Any:
        bytecode = read_bytecode(code)
        used = {}
        for first, *attributes in bytecode.paths:
            if first in namespace and not first.startswith("__"):  # otherwise it is built in
                path, value = first, namespace[first]
                while attributes and isinstance(value, ModuleType) and not self._is_library(value.__name__):
                    path, value = f"{path}.{attributes[0]}", getattr(value, attributes.pop(0))
                used[path] = value
        imported = [
            importlib.import_module("." * level + name, namespace.get("__package__"))
            for level, name in bytecode.imports
            if level or not self._is_library(name)
        ]
        return bytecode.digest, used, imported

    def _is_library(self, module: str) -> bool:
        return module.partition(".")[0] in self.libraries

    def _library_object(self, value: Any) -> Any:
        if hasattr(value, "__wrapped__"):
            return value.__wrapped__
        name = getattr(value, "__name__", "")
        for module in (getattr(value, "__module__", None) or "", "numpy"):
            if getattr(sys.modules.get(module), name, None) is value:
                return module, name
        raise _undigestible(value)


def _home(definition: Any) -> str:
    if isinstance(definition, FunctionType):
        return definition.__globals__.get("__name__", "")  # `__module__` may be copied from another
    return definition.__name__ if isinstance(definition, ModuleType) else definition.__module__


def _is_generated(member: Any) -> bool:
    """Whether `dataclass` or `NamedTuple` made it from the fields."""
    code = getattr(getattr(member, "__wrapped__", member), "__code__", None)
    return isinstance(member, MemberDescriptorType) or (code is not None and code.co_filename == "<string>")


def _undigestible(value: Any) -> TypeError:
    kind = type(value)
    return TypeError(
        f"cached code uses a {kind.__module__}.{kind.__qualname__}, in which a change would go unnoticed."
        " Pass it as an argument, or give its class a method `digest_parts`."
    )
