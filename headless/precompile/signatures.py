"""The types that each kernel is called with, so that it can be compiled before anything calls it.

`tools/list_signatures.py` writes the list. An entry that has gone out of date only costs time: the kernel
is then compiled at its first call, as it would be with no list.
"""

import importlib
import inspect
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

import numba
import numpy as np

from ..core.people import Column
from ..core.tuning import Constant

types: Any = numba.types  # its stubs lack much that is used here

LISTING = Path(__file__).with_name("signatures.jsonl")


class KernelCall(NamedTuple):
    kernel: Any
    signature: tuple[Any, ...]

    def is_ready(self) -> bool:
        """Whether `load` would need no compiling."""
        return self.signature in self.kernel.overloads or self.kernel._cache.holds(self.signature)

    def needs_compiling(self) -> bool:
        return not (self.is_ready() or self.kernel._cache.was_refused(self.signature))

    def load(self) -> None:
        self.kernel.compile(self.signature)

    def as_data(self) -> dict[str, Any]:
        function = self.kernel.py_func
        arguments = zip(inspect.signature(function).parameters, map(_as_data, self.signature), strict=True)
        return {"kernel": _name_of(function), "arguments": dict(arguments)}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "KernelCall":
        kernel = _named(data["kernel"])
        code = kernel.py_func.__code__
        names = code.co_varnames[: code.co_argcount]
        return cls(kernel, tuple(_from_data(data["arguments"][name]) for name in names))


@cache
def listed_calls(model: str, *, first_step: bool = False) -> list[KernelCall]:
    """All that a model may call, or only what it calls up to the end of a plain scene's first step."""
    calls = []
    for entry in map(json.loads, LISTING.read_text("utf-8").splitlines()):
        if model in entry["first_step" if first_step else "models"]:
            try:
                calls.append(KernelCall.from_data(entry))
            except (ImportError, AttributeError, KeyError):
                continue  # out of date, or of a model that is not installed
    return calls


def _name_of(definition: Any) -> str:
    return f"{definition.__module__}:{definition.__qualname__}"


def _named(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def _as_data(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        fields = dict(zip(kind.fields, kind.types, strict=True))
        declared = _declared_types(kind.instance_class)
        others = {name: _as_data(each) for name, each in fields.items() if each != declared.get(name)}
        return {"tuple": _name_of(kind.instance_class), "fields": others}
    if isinstance(kind, types.BaseTuple):
        return [_as_data(each) for each in kind.types]
    if isinstance(kind, types.Array):
        form = (
            f"{kind.ndim}{kind.layout}" + " readonly" * (not kind.mutable) + " unaligned" * (not kind.aligned)
        )
        item = _as_data(kind.dtype)
        return f"{item} {form}" if isinstance(item, str) else item | {"array": form}
    if isinstance(kind, types.Record):
        members = {name: [item.base.name, item.shape, at] for name, (item, at) in kind.dtype.fields.items()}
        return {"record": members, "bytes": kind.size, "aligned": kind.aligned}
    if getattr(types, str(kind), None) == kind:
        return str(kind)
    raise TypeError(f"a kernel takes a {kind}, which the list of signatures cannot hold")


def _from_data(data: Any) -> Any:
    if isinstance(data, dict) and "record" in data:
        fields = data["record"]
        layout: Any = {
            "names": list(fields),
            "formats": [(item, tuple(shape)) for item, shape, _ in fields.values()],
            "offsets": [at for _, _, at in fields.values()],
            "itemsize": data["bytes"],
        }
        record = numba.from_dtype(np.dtype(layout, align=data["aligned"]))
        return _array_of(record, data.get("array", ""))
    if isinstance(data, dict):
        block = _named(data["tuple"])
        known = _declared_types(block) | {name: _from_data(each) for name, each in data["fields"].items()}
        return types.BaseTuple.from_types([known[name] for name in block._fields], block)
    if isinstance(data, list):
        return types.BaseTuple.from_types([_from_data(each) for each in data])
    name, _, form = data.partition(" ")
    return _array_of(getattr(types, name), form)


def _array_of(item: Any, form: str) -> Any:
    """A form such as "2C readonly" gives the dimensions and the layout. With none, it is the item itself."""
    if not form:
        return item
    return types.Array(
        item, int(form[0]), form[1], readonly="readonly" in form, aligned="unaligned" not in form
    )


@cache
def _declared_types(block: type) -> dict[str, Any]:
    """Columns and constants declare their types, so adding one leaves the list up to date."""

    def declared() -> Iterator[tuple[str, Any]]:
        for name, hint in get_type_hints(block, include_extras=True).items():
            for note in getattr(hint, "__metadata__", ()):
                if isinstance(note, Column):
                    yield name, types.Array(numba.from_dtype(np.dtype(note.dtype)), 1 + len(note.shape), "C")
                elif isinstance(note, Constant):
                    yield name, types.float32

    return dict(declared())
