"""Checks of the arguments that say who a command is for, and where it sends them."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

from . import arguments as check
from .spelling import did_you_mean

EVERYBODY = "all"
Selection = tuple[int, ...] | str | dict[str, Any]


def names(value: Any) -> Any:
    """One name, or a list of which any may match."""
    return [check.name(each) for each in value] if isinstance(value, list | tuple) else check.name(value)


def spot(value: Any) -> tuple[float, ...]:
    """A point that need not be on the walkable floor."""
    return check.point(value)


def target(value: Any) -> Any:
    """A point, or somebody's id."""
    plain = check.plain(value)
    if isinstance(plain, list):
        return check.point(plain)
    if type(plain) is not int:
        raise ValueError(f"must be a point, [x, y], or somebody's id, not {reprlib.repr(value)}")
    return check.person(plain)


def points(value: Any) -> Any:
    """One point, or a list of them."""
    import numpy as np  # here, so that `jostle ctl` starts without it

    try:
        rows = np.array(value)
    except (ValueError, TypeError):
        raise ValueError(f"must be a point, or a list of alike points, not {reprlib.repr(value)}") from None
    if rows.ndim != 2:
        return check.point(value)
    is_numeric = rows.dtype.kind in "fiu" and rows.shape[1] in (2, 3)
    if not is_numeric or not (np.abs(rows) <= check.MAX_COORDINATE).all():
        raise ValueError(f"must be a point, or a list of [x, y] or of [x, y, z], not {reprlib.repr(value)}")
    return rows.astype(np.float64).tolist()


SELECTOR_KEYS: dict[str, Callable[[Any], Any]] = {
    "group": names,
    "area": check.area,
    "floor": check.name,
    "near": target,
    "radius": check.number(0, 1e6),
    "activity": names,
    "share": check.number(0, 1),
}


def selector(value: Any) -> dict[str, Any]:
    """A table of conditions, all of which a person must meet. A key whose value is None is left out."""
    if not isinstance(value, Mapping):
        raise ValueError(f"must be a table, not {reprlib.repr(value)}")
    checked: dict[str, Any] = {}
    for key, item in value.items():
        if key not in SELECTOR_KEYS:
            advice = did_you_mean(str(key), SELECTOR_KEYS) or f"Known: {', '.join(SELECTOR_KEYS)}."
            raise ValueError(f"has the unknown key {reprlib.repr(key)}. {advice.rstrip('.')}")
        try:
            checked |= {} if item is None else {key: check.plain(SELECTOR_KEYS[key](item))}
        except ValueError as error:
            raise ValueError(f"has a {key} that {error}") from None
    if ("near" in checked) != ("radius" in checked):
        raise ValueError("needs near and radius together")
    return checked


def selection(value: Any) -> Selection:
    """Ids, "all" or a selector."""
    if isinstance(value, Mapping):
        return selector(value)
    if not isinstance(value, str):
        return check.people(value)
    if value != EVERYBODY:
        raise ValueError(f'must be a list of ids, "all" or a selector, not {reprlib.repr(value)}')
    return value
