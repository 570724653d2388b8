"""Reads a scene's tables key by key, and gathers every problem rather than stop at the first."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from . import values
from .errors import Invalid, Problem, shown, suggestion

RUN_KEYS = ("format", "model", "seed", "duration", "step")
# In TOML a key belongs to the last heading above it, which catches whoever adds a line at the end.
MOVE_UP = "It is a key of the whole scene: move it above the first [heading]."

Value = TypeVar("Value")
Default = TypeVar("Default")


def joined(*parts: object) -> str:
    return ".".join(str(part) for part in parts if part != "")


@contextmanager
def noting(key: str, problems: list[Problem]) -> Iterator[None]:
    """Turn an `Invalid` raised inside into a problem with `key`."""
    try:
        yield
    except Invalid as invalid:
        problems.append(Problem(key, str(invalid), invalid.where))


class Table:
    """One table of a scene. With `known` given, any other key is a problem."""

    def __init__(
        self, data: object, key: str, known: Collection[str] | None, problems: list[Problem]
    ) -> None:
        self.key = key
        self.problems = problems
        self.data: dict[str, Any] = {}
        self._misspelt: set[str] = set()
        self._malformed = not isinstance(data, Mapping)
        if not isinstance(data, Mapping):
            self.refuse("", f"expected a table of keys, but got {shown(data)}.")
            return
        for name, value in data.items():
            if not isinstance(name, str):
                self.refuse("", f"the key {shown(name)} is not text.")
            elif known is not None and name not in known:
                hint = MOVE_UP if key and name in RUN_KEYS else suggestion(name, known)
                self._misspelt.update(option for option in known if f"'{option}'" in hint)
                self.refuse(name[:100], f"unknown key. {hint}")
            elif value is not None:
                self.data[name] = os.fspath(value) if isinstance(value, os.PathLike) else value

    def __contains__(self, name: str) -> bool:
        return name in self.data

    def lacks(self, *names: str) -> bool:
        """Whether none of the keys is there, not even under a spelling that was already reported."""
        return not self._malformed and not any(name in self or name in self._misspelt for name in names)

    def read(self, name: str, convert: Callable[[Any], Value], default: Default) -> Value | Default:
        """The key's value, or `default` when it is absent or bad."""
        if name in self:
            with noting(joined(self.key, name), self.problems):
                return convert(self.data[name])
        return default

    def require(self, name: str, convert: Callable[[Any], Value], remedy: str) -> Value | None:
        if self.lacks(name):
            self.refuse(name, f"this key is missing. {remedy}")
        return self.read(name, convert, None)

    def table(self, name: str, known: Collection[str] | None) -> "Table":
        inner = Table(self.data.get(name, {}), joined(self.key, name), known, self.problems)
        inner._malformed |= name not in self and not self.lacks(name)
        return inner

    def names(self, section: str, most: int) -> dict[str, tuple["Table", str]]:
        """For each name in a section of named tables: the section, and the key as it is written there."""
        if values.is_list(self.data.get(section)):
            self.refuse(
                section, f"{section} go by name. Start each with [{section}.NAME], in single brackets."
            )
            return {}
        table, found = self.table(section, None), {}
        if len(table.data) > most:
            table.refuse("", f"{len(table.data):,} {section} are more than the limit of {most:,}.")
            return {}
        for key in table.data:
            with noting(section, self.problems):
                if (name := values.name(key)) in found:
                    raise Invalid(f"two are called '{name}'. Rename one.")
                found[name] = table, key
        return found

    def refuse(self, name: str, message: str) -> None:
        self.problems.append(Problem(joined(self.key, name), message))
