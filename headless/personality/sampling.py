"""Draws each person's traits and preferences from their group's personality."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.people import Array
from ..core.rng import normals, stream_named
from .impression import PRESETS, REFERENCE, preferences_for
from .traits import (
    HIGHEST,
    LOWEST,
    NEUTRAL,
    PREFERENCES,
    TRAITS,
    nearest_traits,
    preferences_of,
    rows_of_five,
)

if TYPE_CHECKING:
    from ...scenes import Personality

# The standard deviation of each trait in a "random" crowd: one in twenty lies beyond ±80.
RANDOM_SPREAD = 40.0


class SampledPersonalities(NamedTuple):
    traits: Array  # (n, 5) float32, in the order of TRAITS
    preferences: Array  # (n, 5) float32, in the order of PREFERENCES; most neighbours is a whole number


def sample_personalities(
    personality: "Personality", seed: int, ids: Array, traits: Array | None = None
) -> SampledPersonalities:
    """What an id gets depends on the seed alone. `traits`, a row an id, take the personality's place."""
    if traits is not None:
        sampled = _from_traits(traits)
    elif personality.form == "random":
        sampled = _from_traits(np.stack([RANDOM_SPREAD * _lots(seed, ids, name) for name in TRAITS], axis=1))
    else:
        varies = any(value.spread for value in personality.values.values())
        sampled = _from_values(personality, seed, ids if varies else np.zeros(1, np.uint32))
    sampled.preferences[:, 1] = np.rint(sampled.preferences[:, 1])
    if len(sampled.traits) != len(ids):
        sampled = SampledPersonalities(*(np.repeat(column, len(ids), axis=0) for column in sampled))
    return sampled


def _from_values(personality: "Personality", seed: int, ids: Array) -> SampledPersonalities:
    if personality.form == "traits":
        return _from_traits(_draw(personality, seed, ids, TRAITS, [0.0] * 5))
    if personality.form == "preferences":
        means = [
            personality.values[name].mean if name in personality.values else neutral
            for name, neutral in zip(PREFERENCES, NEUTRAL, strict=True)
        ]
        drawn = _draw(personality, seed, ids, PREFERENCES, means)
        preferences = rows_of_five(np.clip(drawn, np.minimum(LOWEST, means), np.maximum(HIGHEST, means)))
        return SampledPersonalities(nearest_traits(preferences), preferences)
    if personality.preset is not None:
        return _from_impression(rows_of_five(PRESETS[personality.preset]))
    names = sorted(personality.values)
    scores = _draw(personality, seed, ids, names, [0.0] * len(names))
    return _from_impression(preferences_for(personality.form, names, scores))


def _from_traits(traits: Array) -> SampledPersonalities:
    traits = rows_of_five(traits).clip(-100, 100)
    return SampledPersonalities(traits, preferences_of(traits))


def _from_impression(preferences: Array) -> SampledPersonalities:
    # Guy's ordinary person is not Xue's. Read as it stands, their long horizon would make even the
    # aggressive agreeable, so each preference is taken in proportion to its own paper's ordinary person.
    return SampledPersonalities(nearest_traits(preferences * np.divide(NEUTRAL, REFERENCE)), preferences)


def _draw(
    personality: "Personality", seed: int, ids: Array, names: Sequence[str], defaults: Sequence[float]
) -> Array:
    drawn = np.empty((len(ids), len(names)))
    for column, (name, default) in enumerate(zip(names, defaults, strict=True)):
        value = personality.values.get(name)
        drawn[:, column] = default if value is None else value.mean
        if value is not None and value.spread:
            drawn[:, column] += value.spread * _lots(seed, ids, name)
    return drawn


def _lots(seed: int, ids: Array, name: str) -> Array:
    return normals(seed, ids, 0, stream_named(f"personality {name}"))
