"""What can be wrong with a scene."""

from collections.abc import Iterable
from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from ..protocol.errors import JostleError
from ..protocol.spelling import did_you_mean

MOST_LISTED = 20


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a scene."""

    key: str  # dotted, as `--set` takes it; empty when it concerns the whole scene
    message: str  # the cause and the remedy
    where: BaseGeometry | None = None  # in the scene's coordinates, for `jostle check` to mark
    fatal: bool = True  # false when the scene can run all the same
    floor: str | None = None  # or link, that `where` lies on, if the key does not tell

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class SceneError(JostleError):
    """A scene that can't be run. `problems` holds every fault that was found."""

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems) or (Problem("", message),)

    @classmethod
    def listing(cls, problems: Iterable[Problem], source: str = "") -> "SceneError":
        """One error for several problems, found in the file or scene called `source`."""
        problems = tuple(problems)
        if len(problems) == 1:
            return cls(f"{source}: {problems[0]}" if source else str(problems[0]), problems)
        lines = [f"{source or 'the input'} has {len(problems)} problems:", *map(str, problems[:MOST_LISTED])]
        if len(problems) > MOST_LISTED:
            lines.append(f"and {len(problems) - MOST_LISTED} more, which `jostle check` lists.")
        return cls("\n  ".join(lines), problems)


class Invalid(Exception):
    """A bad value, raised by code that does not know the value's key."""

    def __init__(self, message: str, where: BaseGeometry | None = None) -> None:
        super().__init__(message)
        self.where = where


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the closest of the known names, or else lists them."""
    names = list({option.casefold(): option for option in known}.values())
    if hint := did_you_mean(name, names):
        return hint
    more = ", ..." if len(names) > MOST_LISTED else ""
    return f"Choose from: {', '.join(names[:MOST_LISTED])}{more}." if names else "The scene defines none."


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value[:8] if isinstance(value, list) else value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def setting(key: str, value: str) -> str:
    """How to set a key, for someone who may be running a drawing with no scene file."""
    return f'{key} = "{value}" (--set {key}={value})'


def place(x: float, y: float) -> str:
    return f"({round(float(x), 3):.12g}, {round(float(y), 3):.12g})"
