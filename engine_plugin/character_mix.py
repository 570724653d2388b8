"""Which kind of character each person is drawn as, and the table of their appearances."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..protocol import JostleError, Roster, World
from .figures.figures import Figures
from .render.appearance import COLUMNS, Appearance, seeded_random, show_personality
from .render.kind import Kind

Characters = Kind | Sequence[Kind] | Mapping[str, Kind | Sequence[Kind]] | None
MOST_KINDS = 60


class CharacterMix:
    def __init__(self, characters: Characters) -> None:
        if isinstance(characters, Mapping):
            self._by_group = {group: _listed(kinds) for group, kinds in characters.items()}
            self._others: list[Kind] = [Figures()]
        else:
            self._by_group = {}
            self._others = [Figures()] if characters is None else _listed(characters)
        self.kinds = list(dict.fromkeys(sum(self._by_group.values(), self._others)))
        if len(self.kinds) > MOST_KINDS:
            raise JostleError(f"a crowd can have {MOST_KINDS} kinds of character, not {len(self.kinds)}.")
        calm = [kind.gaits.strides for kind in self.kinds]
        fleeing = [
            kind.gaits.strides if kind.fleeing_strides is None else kind.fleeing_strides
            for kind in self.kinds
        ]
        self.strides = np.array(
            calm + fleeing, np.float32
        )  # a row for each kind, and then for each in flight
        self.standing_rates = np.array([1 / kind.gaits.standing_cycle for kind in self.kinds], np.float32)
        self._roster: Roster | None = None
        self._looks = np.empty((0, COLUMNS), np.float32)

    def looks(self, roster: Roster, world: World) -> NDArray[np.float32]:
        """A row for each of the roster's. Only newcomers and changed personalities are dressed anew."""
        known = self._roster
        if roster is known:
            return self._looks
        if known is None or not len(known):
            looks, fresh = np.empty((len(roster), COLUMNS), np.float32), np.arange(len(roster))
        else:
            rows = np.minimum(known.rows(roster.ids), len(known) - 1)
            changed = (known.looks[rows] != roster.looks) | (known.groups[rows] != roster.groups)
            changed |= known.ages[rows] != roster.ages
            changed[np.flatnonzero(known.traits.take(rows, axis=0) != roster.traits) // 5] = True
            looks, fresh = self._looks.take(rows, axis=0), np.flatnonzero(changed)
        if len(fresh):
            looks[fresh] = self._dressed(roster, fresh, world)
        self._roster, self._looks = roster, looks
        return looks

    def _dressed(self, roster: Roster, fresh: NDArray, world: World) -> NDArray[np.float32]:
        looks, seeds = np.zeros((len(fresh), COLUMNS), np.float32), roster.looks[fresh]
        traits = np.fmin(np.fmax(roster.traits[fresh] / 100, -1), 1)  # unlike `clip`, it lets no NaN through
        ages = roster.ages[fresh]
        show_personality(looks, seeds, traits)
        if len(self.kinds) == 1:
            return _dressed_as(self.kinds[0], looks, seeds, traits, ages)
        looks[:, Appearance.KIND] = self._kinds_of(seeds, roster.groups[fresh], world)
        for index, kind in enumerate(self.kinds):
            if len(rows := np.flatnonzero(looks[:, Appearance.KIND] == index)):
                looks[rows] = _dressed_as(kind, looks[rows], seeds[rows], traits[rows], ages[rows])
        return looks

    def _kinds_of(self, seeds: NDArray, groups: NDArray, world: World) -> NDArray:
        (share,) = seeded_random(seeds, 1, purpose=5)

        def among(kinds: list[Kind]) -> NDArray:
            return np.array([self.kinds.index(kind) for kind in kinds]).take(
                (share * len(kinds)).astype(int), mode="clip"
            )

        chosen = among(self._others)
        for index, group in enumerate(world.groups):
            if group in self._by_group:
                chosen = np.where(groups == index, among(self._by_group[group]), chosen)
        return chosen


def _dressed_as(
    kind: Kind, looks: NDArray, seeds: NDArray, traits: NDArray, ages: NDArray
) -> NDArray[np.float32]:
    kind.dress(looks, seeds, traits)
    if ages.any():
        kind.show_age(looks, ages)
    looks[:, Appearance.STATURE] = kind.height * looks[:, Appearance.SCALE]
    return looks


def _listed(kinds: Any) -> list[Kind]:
    listed = list(kinds) if isinstance(kinds, list | tuple) else [kinds]
    if not listed or not all(isinstance(kind, Kind) for kind in listed):
        raise JostleError(
            f"characters must be a Character, a list of them, or a dict of either by group, not {kinds!r}. "
            "For a model, write Character('model.glb')."
        )
    return listed
