"""Changes to a scene by dotted key, as `--set` and sweeps make them."""

import logging
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from typing import Any

from . import limits
from .errors import Invalid, Problem, SceneError, shown, suggestion
from .tables import noting
from .values import is_list

log = logging.getLogger("jostle")
NO_VALUE = ":none"  # TOML has no way to write None
_PART = r'"([^"]*)"|([^."]+)'


def parse_override(text: str) -> tuple[str, Any]:
    """Split `KEY=VALUE`. The value is read as TOML, or else taken as text. `:none` removes the key."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise SceneError(f"{shown(text)} is not KEY=VALUE. Write it like groups.0.count=50.")
    if value == NO_VALUE:
        return key, None
    try:
        parsed = tomllib.loads(f"value = {value}")
    except (ValueError, RecursionError) as error:
        if value[0] in "[{":
            raise SceneError(
                f'{key}: {shown(value)} is not TOML. Write it like ["a", "b"] or {{a = 1}}.'
            ) from error
        return key, {"true": True, "false": False}.get(value.casefold(), value)
    return key, parsed["value"] if len(parsed) == 1 else value


def overridden(data: Any, overrides: Mapping[str, Any], problems: list[Problem]) -> Any:
    """`data` with the overrides applied, copied only along their paths. None removes a key."""
    for key, value in overrides.items():
        with noting(key, problems):
            data = _with_value(data, _parts(key), value)
    return data


def _parts(key: str) -> list[str]:
    if not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART})){{0,{limits.NESTING}}}", key := _with_dots(key)):
        raise Invalid("this is no key. Join names with dots, like groups.0.count.")
    return [_composed(quoted or bare) for quoted, bare in re.findall(_PART, key)]


def _with_dots(key: str) -> str:
    return re.sub(r"\[(\d+)\]", r".\1", key)


def _composed(name: Any) -> Any:
    return unicodedata.normalize("NFC", name) if isinstance(name, str) else name


def _with_value(node: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    part, rest = path[0], path[1:]
    if is_list(node):
        copy = list(node)
        for index in _indices(copy, part):
            copy[index] = _with_value(copy[index], rest, value)
        return copy
    table = dict(node) if isinstance(node, Mapping) else {}
    names = [name for name in table if part in ("*", _composed(name))] or [part]
    if names == ["*"]:
        raise Invalid("there is nothing for * to stand for.")
    for name in names:
        inner = table.get(name)
        if rest and inner is not None and not isinstance(inner, Mapping) and not is_list(inner):
            inner = _as_table(name, inner, rest[0])
        table[name] = _with_value(inner, rest, value)
    return table


def _as_table(name: str, value: Any, wanted: str) -> dict[str, Any]:
    """The long form of a value that has one."""
    if wanted in ("mean", "spread"):
        return {"mean": value}
    if wanted in ("layer", "obstacles", "name"):
        return {"file": value}
    if name == "personality":
        log.warning(
            "setting %s replaces the personality %s; the rest of it is neutral.", wanted, shown(value)
        )
        return {}
    raise Invalid(f"{name} is {shown(value)}, which has no keys. Set {name} itself.")


def _indices(items: list[Any], part: str) -> list[int]:
    if part == "*":
        return list(range(len(items)))
    names = [
        _composed(item.get("name", f"group{index}"))
        if isinstance(item, Mapping) and "at" not in item
        else None
        for index, item in enumerate(items)
    ]
    if part in names:
        return [names.index(part)]
    if part.isdecimal() and len(part) < 10 and int(part) < len(items):
        return [int(part)]
    known = [name for name in names if isinstance(name, str)]
    hint = (
        suggestion(part, known) if known and not part.isdecimal() else f"It has {len(items)}, counted from 0."
    )
    raise Invalid(f"the list has no item '{part}'. {hint}")
