"""Checks of commands' arguments. Each returns its value as plain data, or raises `ValueError`."""

import math
import reprlib
from collections.abc import Callable, Mapping
from functools import wraps
from numbers import Integral, Real
from typing import Any

MAX_DEPTH = 12
MAX_NAME = 200
MAX_TEXT = 2000
MAX_ID = 2**32 - 1
MAX_COORDINATE = 1e9  # m
MAX_AVATAR_SPEED = 50.0  # m/s


def _refusal(wanted: str, value: Any) -> ValueError:
    return ValueError(f"must be {wanted}, not {reprlib.repr(value)}")


def plain(value: Any, *, finite: bool = True, depth: int = 0) -> Any:
    """Lists, maps, text and numbers, out of those or of tuples, NumPy arrays and Shapely shapes."""
    if depth > MAX_DEPTH:
        raise ValueError(f"is nested more than {MAX_DEPTH} deep")
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        value.encode()  # a lone surrogate could not be sent
        return str(value)
    if isinstance(value, int):
        return whole(-(2**63), 2**64 - 1)(value)
    if isinstance(value, float):
        if finite and not math.isfinite(value):
            raise _refusal("a finite number", value)
        return float(value)
    if isinstance(value, Mapping):
        return {name(key): plain(item, finite=finite, depth=depth + 1) for key, item in value.items()}
    if hasattr(value, "as_table"):  # a command inside another
        return value.as_table()
    if hasattr(value, "wkt"):
        return value.wkt
    if hasattr(value, "tolist"):
        return plain(value.tolist(), finite=finite, depth=depth)
    if _are_ids(value):
        return list(value)
    if _is_sequence(value):
        return [plain(item, finite=finite, depth=depth + 1) for item in value]
    raise _refusal("made of numbers, text, lists and tables", value)


def _are_ids(value: Any) -> bool:
    """A quick way past the check of each item, for the one kind of list that gets long."""
    whole_numbers = isinstance(value, list | tuple) and set(map(type, value)) == {int}
    return whole_numbers and min(value) >= 0 and max(value) <= MAX_ID


def _is_sequence(value: Any) -> bool:
    # By behaviour, so that a game engine's vectors pass too.
    listed = hasattr(value, "__len__") and hasattr(value, "__getitem__") and getattr(value, "ndim", 1) > 0
    return listed and not isinstance(value, str | bytes | bytearray | Mapping)


def whole(least: int, most: int) -> Callable[[Any], int]:
    def check(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            raise _refusal(f"a whole number from {least:,} to {most:,}", value)
        return int(value)

    return check


def number(least: float, most: float) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        real: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
        if not least <= real <= most:
            raise _refusal(f"a number from {least:g} to {most:g}", value)
        return float(real)

    return check


def optional(check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return wraps(check)(lambda value: None if value is None else check(value))


person = whole(0, MAX_ID)


def people(value: Any) -> tuple[int, ...]:
    listed = sorted(value) if isinstance(value, set | frozenset) else plain(value)
    if not isinstance(listed, list | int):
        raise _refusal("a list of ids", value)
    if isinstance(listed, list) and _are_ids(listed):
        return tuple(listed)
    return tuple(map(person, listed if isinstance(listed, list) else [listed]))


def name(value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= MAX_NAME:
        raise _refusal(f"a name of 1 to {MAX_NAME} characters", value)
    value.encode()
    return str(value)


def label(value: Any) -> str:
    """A name that is shown to others, and so may hold no control characters."""
    if not name(value).isprintable():
        raise _refusal("printable text on one line", value)
    return str(value)


def text(value: Any) -> str:
    if not isinstance(value, str) or len(value) > MAX_TEXT:
        raise _refusal(f"text of at most {MAX_TEXT:,} characters", value)
    value.encode()
    return str(value)


def door(value: Any) -> str:
    """A name, which a scene checks against its doors."""
    return name(value)


def point(value: Any) -> tuple[float, ...]:
    """A place in plan, or with a height that says on which floor it is."""
    if not _is_sequence(value) or len(value) not in (2, 3):
        raise _refusal("two numbers, [x, y], or three with a height", value)
    return tuple(map(number(-MAX_COORDINATE, MAX_COORDINATE), value))


def floor(value: Any) -> str | None:
    """A name, which a scene checks against its floors. None is the ground floor."""
    return None if value is None else name(value)


def pair(value: Any) -> tuple[float, float]:
    if not _is_sequence(value) or len(value) != 2:
        raise _refusal("two numbers, [x, y]", value)
    x, y = map(number(-MAX_COORDINATE, MAX_COORDINATE), value)
    return x, y


def velocity(value: Any) -> tuple[float, float]:
    x, y = pair(value)
    if math.hypot(x, y) > MAX_AVATAR_SPEED:
        raise _refusal(f"at most {MAX_AVATAR_SPEED:g} m/s", value)
    return x, y


def one_of(wanted: str, *kinds: type) -> Callable[[Any], Any]:
    """For what the scene format checks in full: only its outline is checked here."""

    def check(value: Any) -> Any:
        data = plain(value)
        if not isinstance(data, kinds):
            raise _refusal(wanted, value)
        return data

    return check


def flag(value: Any) -> bool:
    if not isinstance(data := plain(value), bool):
        raise _refusal("true or false", value)
    return data


def choice(*options: str) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if not isinstance(value, str) or value not in options:
            raise _refusal(f"one of {', '.join(options)}", value)
        return str(value)

    return check


timing = one_of("seconds, a range [low, high] or a distribution", int, float, list, dict)
route = one_of("a list of goals", list, str)
personality = one_of("a preset's name or a table of traits", str, dict)
area = one_of("a list of points or WKT text", list, str)
