"""A personality summed up: its traits, its preferences and the impression that it gives."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.people import Array
from ..fuzzy import xue
from .impression import impression_of
from .manners import MANNERS, manners_of
from .sampling import sample_personalities
from .traits import NEUTRAL, PREFERENCES, TRAITS

if TYPE_CHECKING:
    from ...scenes import Personality

SAMPLE = 10_000

Profile = dict[str, dict[str, dict[str, float]]]  # part -> name -> mean and spread


def profile_of(personality: "Personality") -> Profile:
    """Means and standard deviations over a sample of people with this personality."""
    minds = sample_personalities(personality, 1, np.arange(SAMPLE))
    manners = manners_of(minds.traits) * (personality.form in ("traits", "random"))
    parts = {
        "traits": dict(zip(TRAITS, minds.traits.T, strict=True)),
        "preferences": dict(zip(PREFERENCES, minds.preferences.T, strict=True)),
        "manners": dict(zip(MANNERS, manners.T, strict=True)),
        **impression_of(minds.preferences)._asdict(),
    }
    return {part: {name: _summary(drawn) for name, drawn in named.items()} for part, named in parts.items()}


def _summary(values: Array) -> dict[str, float]:
    values = values.astype(np.float64)
    return {"mean": round(float(values.mean()), 4) + 0.0, "spread": round(float(values.std()), 4)}


def profile_text(profile: Profile, *, traits_given: bool) -> str:
    lines = ["Traits, -100 to 100" if traits_given else "Nearest traits, -100 to 100"]
    lines += [_line(name, value, ".0f") for name, value in profile["traits"].items()]
    lines += ["", "Preferences"]
    for base, neutral, digits in zip(xue.BOOK.bases, NEUTRAL, (1, 0, 1, 2, 2), strict=True):
        line = _line(base.name, profile["preferences"][base.name], f".{digits}f")
        lines.append(f"{line} {base.output.unit}".ljust(46) + f"neutral {neutral:.{digits}f}")
    if traits_given:
        lines += ["", "Manners in hybrid, -1 to 1"]
        lines += [_line(name, value, ".2f") for name, value in profile["manners"].items()]
    lines += ["", "Impression, in points of a nine-point scale from Guy's reference person"]
    for scale in ("adjectives", "pen", "factors"):
        for name, value in profile[scale].items():
            lines.append(_line(f"{scale}.{name}", value, ".2f").ljust(46) + _bar(value["mean"]))
    return "\n".join(line.rstrip() for line in lines)


def _line(name: str, value: dict[str, float], style: str) -> str:
    spread = f" +- {value['spread']:{style}}" if value["spread"] else ""
    return f"  {name:<22}{value['mean']:>z6{style}}{spread}"


def _bar(score: float) -> str:
    length = min(round(abs(score) * 5), 10)
    return ("#" * length * (score < 0)).rjust(10) + "|" + "#" * length * (score > 0)
