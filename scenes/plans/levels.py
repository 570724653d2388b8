"""Which levels a GeoJSON feature is on, and whether it joins them, by OpenStreetMap's tags or plain words."""

import re
from collections.abc import Mapping
from typing import Any

from ..errors import Invalid, shown
from .layers import words_of

MOST_LEVELS = 300
KINDS = {
    "lift": {"lift", "elevator"},
    "escalator": {"escalator"},
    "ramp": {"ramp"},
    "stairs": {"stair", "step", "staircase", "stairway", "stairwell"},
}
_LABELS = ("layer", "role", "type", "kind", "category", "class", "indoor", "highway", "room", "buildingpart")
_NUMBER = r"-?\d{1,6}(?:\.\d{1,6})?"
_RANGE = re.compile(r"(-?\d{1,6}) ?- ?(-?\d{1,6})")


def levels_of(properties: Mapping[str, Any]) -> list[str]:
    """From 1, "0;1", "0-3" or [0, 1], in the order given. Numbers are spelled in one way: 1.0 is 1."""
    given = [properties.get(key) for key in ("from_level", "level", "levels", "to_level", "repeat_on")]
    parts = [
        part.strip()
        for value in given
        for item in (value if isinstance(value, list) else [] if value is None else [value])
        for part in re.split("[;,]", str(item))
    ]
    levels: list[str] = []
    for part in filter(None, parts):
        if span := _RANGE.fullmatch(part):
            low, high = sorted(map(int, span.groups()))
            if high - low > MOST_LEVELS:
                raise Invalid(f"the levels {shown(part)} are more than the limit of {MOST_LEVELS}.")
            levels += map(str, range(low, high + 1))
        else:
            levels.append(level_name(part))
    return list(dict.fromkeys(levels))


def level_name(value: Any) -> str:
    text = str(value).strip()
    return f"{float(text) + 0:g}" if re.fullmatch(_NUMBER, text) else text


def level_number(level: str) -> float | None:
    return float(level) if re.fullmatch(_NUMBER, level) else None


def link_kind(properties: Mapping[str, Any]) -> str | None:
    labels = [value for key in _LABELS if isinstance(value := properties.get(key), str)]
    labels += [key for key, value in properties.items() if value in (True, "yes") and key.isalpha()]
    words = frozenset().union(*map(words_of, labels))
    kind = next((kind for kind, own in KINDS.items() if words & own), None)
    if "step" in words and kind == "ramp":  # steps with a ramp beside them
        kind = "stairs"
    return (
        "escalator" if kind == "stairs" and properties.get("conveying") not in (None, "no", False) else kind
    )
