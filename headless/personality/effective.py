"""From base preferences, which a personality gives, to the effective ones, which models read."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from ..core.columns import BasePreferences, Preferences
from ..core.people import Array, Column, People
from .traits import NEUTRAL_SPEED

Rows = slice | Array
Modifier = Callable[[Rows], None]  # changes `Preferences` in those rows, from columns of its own


class GivenSpeed(NamedTuple):
    speed: Annotated[Array, Column("m/s; 0 for their own", "apply commands", span=(0, 11))]


class EffectivePreferences:
    """Whatever changes preferences adds a modifier, and calls `refresh` when its effect changes."""

    def __init__(self, people: People) -> None:
        self.modifiers: list[Modifier] = []  # applied in order
        self._people = people

    def refresh(self, rows: Rows) -> None:
        base, effective = self._people[BasePreferences], self._people[Preferences]
        for name in Preferences._fields[:-1]:
            getattr(effective, name)[rows] = getattr(base, name)[rows]
        effective.free_speed[rows] = base.group_speed[rows] * (base.preferred_speed[rows] / NEUTRAL_SPEED)
        for modify in self.modifiers:
            modify(rows)
        if self._people.has(GivenSpeed):  # last, so that it is just what was asked for
            given = self._people[GivenSpeed].speed[rows]
            effective.free_speed[rows] = np.where(given > 0, given, effective.free_speed[rows])
