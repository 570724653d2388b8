"""Colours that stand for people's groups, activities, traits, speeds, densities or fear.

The groups take Okabe and Ito's palette. Speed, density and fear grow steadily darker or lighter, and traits
run from blue to orange, so that none rests on telling red from green.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...protocol import ACTIONS, TRAITS, State
from ..action_player import AFRAID, STILL
from ..scenery.materials import paint
from ..shown_people import ShownPeople
from .choices import ColourMode
from .density import DensityField

DensityByPerson = Callable[[ShownPeople], np.ndarray]


def _colours(*codes: str) -> np.ndarray:
    return np.array([paint(code).colour for code in codes])


@dataclass(frozen=True, eq=False)
class Scale:
    """Colours at some values, which the legend spaces evenly."""

    title: str
    values: tuple[float, ...]
    colours: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return np.stack([np.interp(values, self.values, channel) for channel in self.colours.T], axis=-1)


GROUP_COLOURS = _colours(
    "#e69f00", "#0072b2", "#009e73", "#f0e442", "#cc79a7", "#56b4e9", "#d55e00", "#222222"
)
OTHERS = _colours("#a8a8a8")[0]
SPEED = Scale(
    "Speed, m/s", (0, 0.5, 1, 1.5, 2), _colours("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
)
DENSITY = Scale(
    "People a square metre",
    (0, 0.5, 1.5, 3, 6),
    _colours("#fff9c4", "#ffd92e", "#ee4a3c", "#96208c", "#251255"),
)
FEAR = Scale("Fear", (0, 0.25, 0.5, 0.75, 1), _colours("#dfe8f0", "#ffd92e", "#f58a2a", "#c81e3c", "#4a0a3c"))
# What frames tell of it. Of those that fit someone, the last counts.
ACTIVITIES = ("standing", "walking", "waiting", "queueing", "acting", "sitting", "frightened", "avatar")
SELECTED = _colours("#19f0ff")[0]
_TRAIT_COLOURS = _colours("#12508f", "#6aaad6", "#ececec", "#f3a24f", "#b34a04")
SCALES: dict[str, Scale] = {
    "speed": SPEED,
    "density": DENSITY,
    "fear": FEAR,
    **{name: Scale(name.capitalize(), (-100, -50, 0, 50, 100), _TRAIT_COLOURS) for name in TRAITS},
}


def colours_of(
    people: ShownPeople, mode: ColourMode, density: DensityField | DensityByPerson
) -> np.ndarray | None:
    """A colour a person, or None for their own clothes."""
    if mode == "clothes":
        return None
    if mode == "speed":
        return SPEED(people.speeds)
    if mode == "density":
        return DENSITY(density.at(people.positions) if isinstance(density, DensityField) else density(people))
    if mode == "fear":
        return FEAR(people.fear)
    if mode == "activity":
        return GROUP_COLOURS[_activities(people)]
    if mode == "group":
        groups = people.roster.groups[people.roster_rows]
        named = (groups >= 0) & (groups < len(GROUP_COLOURS))
        return np.where(named[:, None], GROUP_COLOURS[np.where(named, groups, 0)], OTHERS)
    return SCALES[mode](people.roster.traits[people.roster_rows, TRAITS.index(mode)])


def _activities(people: ShownPeople) -> np.ndarray:
    fits = {
        "walking": people.speeds > STILL,
        "waiting": people.states & State.WAITING > 0,
        "queueing": people.states & State.QUEUEING > 0,
        "acting": people.actions > 0,
        "sitting": people.actions == ACTIONS.index("sit"),
        "frightened": (people.fear >= AFRAID) | (people.actions == ACTIONS.index("cower")),
        "avatar": people.states & State.AVATAR > 0,
    }
    return np.max([ACTIVITIES.index(name) * rows for name, rows in fits.items()], axis=0)
