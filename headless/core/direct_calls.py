"""Calls a kernel without first asking the type of every column in its arguments.

Numba does that in each call, and for a small crowd it takes longer than the kernel. But the members of a
named tuple always have the same types here, so its class says it all.
"""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numba.core.registry import CPUDispatcher

_SCALARS = (int, float, bool, np.number, np.bool_)


class DirectDispatcher(CPUDispatcher):
    entries: dict[Hashable, Callable[..., Any]]  # by the kinds of the arguments

    def __call__(self, *arguments: Any) -> Any:
        kinds = _kinds(arguments)
        if entry := self.entries.get(kinds):
            return entry(*arguments)
        result = super().__call__(*arguments)
        compiled = self.overloads.get(tuple(map(self.typeof_pyval, arguments)))
        is_known = compiled and all(map(_is_told_by_kind, arguments))
        self.entries[kinds] = compiled.entry_point if is_known else super().__call__
        return result


def call_directly(dispatcher: Any) -> None:
    """For a kernel that takes named tuples. Others gain nothing."""
    if any(hasattr(kind, "_fields") for kind in dispatcher.py_func.__annotations__.values()):
        dispatcher.__class__, dispatcher.entries = DirectDispatcher, {}


def _kinds(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(
        [
            (value.dtype, value.ndim, value.flags.carray)
            if (kind := type(value)) is np.ndarray
            else _kinds(value)
            if kind is tuple
            else kind
            for value in values
        ]
    )


def _is_told_by_kind(value: Any) -> bool:
    if type(value) is np.ndarray:
        return value.flags.carray
    return all(map(_is_told_by_kind, value)) if isinstance(value, tuple) else isinstance(value, _SCALARS)
