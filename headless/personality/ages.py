"""Children and the elderly: how their pace and their body differ from an adult's."""

from typing import Annotated, NamedTuple

import numpy as np

from ...protocol.world import AGES
from ..core.columns import Body, Preferences
from ..core.people import Array, Column, People
from ..core.rng import stream_named, uniforms
from ..core.tuning import Constant
from .effective import EffectivePreferences, Rows

_AGE = stream_named("age")


class AgeTuning(NamedTuple):
    """Shares of an adult's. They are a design: a child is about eight years old, and the elderly over 70."""

    child_pace: Annotated[float, Constant("", 0.1, 2, "of a child, as a share of the group's speed")] = 0.8
    child_size: Annotated[float, Constant("", 0.3, 1, "of a child, as a share of the group's radius")] = 0.78
    elderly_pace: Annotated[
        float, Constant("", 0.1, 2, "of the elderly, as a share of the group's speed")
    ] = 0.7


class Aged(NamedTuple):
    """A run has this block once anybody but adults has come in."""

    age: Annotated[Array, Column("index into AGES", "let people in", np.uint8, span=(0, len(AGES)))]


class Ages:
    def __init__(self, people: People, preferences: EffectivePreferences, tuning: AgeTuning) -> None:
        self._people = people
        self._paces = np.array([1, tuning.child_pace, tuning.elderly_pace], np.float32)
        self._sizes = np.array([1, tuning.child_size, 1], np.float32)
        preferences.modifiers.insert(0, self._modify)

    def give(self, rows: slice, shares: tuple[float, ...], seed: int) -> None:
        """Draw the ages of newcomers. The caller then refreshes their preferences."""
        self._people.use(Aged)
        body = self._people[Body]
        ages = np.cumsum(shares)[:-1].searchsorted(uniforms(seed, body.id[rows], 0, _AGE), side="right")
        self._people[Aged].age[rows] = ages
        body.radius[rows] *= self._sizes[ages]

    def _modify(self, rows: Rows) -> None:
        if self._people.has(Aged):
            ages, preferences = self._people[Aged].age[rows], self._people[Preferences]
            preferences.free_speed[rows] *= self._paces[ages]
            preferences.personal_radius[rows] *= self._sizes[ages]
