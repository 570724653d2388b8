"""Calls a kernel without first asking the type of every column in its arguments.

Numba does that in each call, and for a small crowd it takes longer than the kernel. But the members of a
named tuple always have the same types here, so its class says it all.
"""

from collections.abc import Callable, Hashable, Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from numba.core.registry import CPUDispatcher

_SCALARS = (int, float, bool, np.number, np.bool_)
_ARRAY_KIND = attrgetter("dtype", "ndim", "flags.carray")


class DirectDispatcher(CPUDispatcher):
    # By the classes of the arguments: which of them are arrays or plain tuples, whose class does not say it
    # all, and the entry points by the kinds of those.
    entries: dict[Hashable, tuple[list[int], dict[Hashable, Callable[..., Any]]]]

    def __call__(self, *arguments: Any) -> Any:
        classes = tuple(map(type, arguments))
        unsure, entries = self.entries.get(classes) or self._add(classes)
        kinds = _kinds(arguments, unsure) if unsure else ()
        if entry := entries.get(kinds):
            return entry(*arguments)
        result = super().__call__(*arguments)
        compiled = self.overloads.get(tuple(map(self.typeof_pyval, arguments)))
        is_known = compiled and all(map(_is_told_by_kind, arguments))
        entries[kinds] = compiled.entry_point if is_known else super().__call__
        return result

    def _add(self, classes: tuple[type, ...]) -> Any:
        self.entries[classes] = _unsure(classes), {}
        return self.entries[classes]


def call_directly(dispatcher: Any) -> None:
    """For a kernel that takes named tuples. Others gain nothing."""
    if any(hasattr(kind, "_fields") for kind in dispatcher.py_func.__annotations__.values()):
        dispatcher.__class__, dispatcher.entries = DirectDispatcher, {}


def _kinds(values: tuple[Any, ...], places: Iterable[int]) -> tuple[Any, ...]:
    kinds: list[Any] = []
    for place in places:
        value = values[place]
        if type(value) is np.ndarray:
            kinds.append(_ARRAY_KIND(value))
        elif np.ndarray in (classes := tuple(map(type, value))) or tuple in classes:
            kinds.append(_inner_kinds(value, classes))
        else:
            kinds.append(classes)
    return tuple(kinds)


def _inner_kinds(values: tuple[Any, ...], classes: tuple[type, ...]) -> Any:
    if classes.count(np.ndarray) == len(classes):
        return tuple(map(_ARRAY_KIND, values))
    return classes, _kinds(values, _unsure(classes))


def _unsure(classes: tuple[type, ...]) -> list[int]:
    return [place for place, kind in enumerate(classes) if kind in (np.ndarray, tuple)]


def _is_told_by_kind(value: Any) -> bool:
    if type(value) is np.ndarray:
        return value.flags.carray
    return all(map(_is_told_by_kind, value)) if isinstance(value, tuple) else isinstance(value, _SCALARS)
