"""The `personality` key of a group, in each of its forms."""

from collections.abc import Mapping
from typing import Any

from ..protocol.world import PREFERENCES, TRAITS
from . import values
from .errors import Problem, shown, suggestion
from .parts import Form, Personality, Spread
from .tables import Table

PEN = ("psychoticism", "extraversion", "neuroticism")
ADJECTIVES = ("aggressive", "assertive", "shy", "active", "tense", "impulsive")
FACTORS = ("extraversion", "carefulness")
PRESETS = PEN + ADJECTIVES
IMPRESSION = (-4.0, 4.0)  # points of Guy's rating scale, from the reference person
RANGES: dict[Form, dict[str, tuple[float, float]]] = {
    "traits": dict.fromkeys(TRAITS, (-100.0, 100.0)),
    "pen": dict.fromkeys(PEN, IMPRESSION),
    "adjectives": dict.fromkeys(ADJECTIVES, IMPRESSION),
    "factors": dict.fromkeys(FACTORS, IMPRESSION),
    # Xue's ranges, but for the time horizon, which one of Guy's presets takes to 90 s.
    "preferences": dict(zip(PREFERENCES, [(3, 30), (1, 100), (1, 100), (0.3, 2), (1.2, 2.2)], strict=True)),
}
_NESTED_FORMS = [form for form in RANGES if form != "traits"]


def read_personality(data: Any, key: str, problems: list[Problem]) -> Personality:
    if data is None:
        return Personality()
    if not isinstance(data, Mapping):
        return _read_word(data, key, problems)
    table = Table(data, key, [*TRAITS, *_NESTED_FORMS], problems)
    form: Form = next((form for form in _NESTED_FORMS if form in table), "traits")
    if form != "traits":
        if len(table.data) > 1:
            table.refuse("", f"{' and '.join(table.data)} can't be mixed. Keep one form of personality.")
        table = table.table(form, RANGES[form])
    spreads = {
        name: _read_spread(table, name, *bounds) for name, bounds in RANGES[form].items() if name in table
    }
    return Personality(form, values=spreads)


def _read_word(data: Any, key: str, problems: list[Problem]) -> Personality:
    word = data.casefold() if isinstance(data, str) else None
    if word == "random":
        return Personality("random")
    if word in PRESETS:
        return Personality("preset", word)
    if word != "neutral":
        hint = suggestion(data, ["neutral", "random", *PRESETS])
        problems.append(Problem(key, f"{shown(data)} is neither a preset nor a table of traits. {hint}"))
    return Personality()


def _read_spread(table: Table, name: str, low: float, high: float) -> Spread:
    within = values.number(low, high)
    if not isinstance(table.data[name], Mapping):
        return Spread(table.read(name, within, 0.0))
    inner = table.table(name, Spread._fields)
    if low > 0 and inner.lacks("mean"):
        inner.refuse("mean", f"this key is missing. Give {low:g} to {high:g}.")
    return Spread(inner.read("mean", within, 0.0), inner.read("spread", values.number(0, high - low), 0.0))
