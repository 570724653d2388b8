"""Colours that stand for people's groups, traits, speeds or densities.

The groups take Okabe and Ito's palette. Speed and density grow steadily darker or lighter, and traits
run from blue to orange, so that none rests on telling red from green.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...protocol import TRAITS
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
_TRAIT_COLOURS = _colours("#12508f", "#6aaad6", "#ececec", "#f3a24f", "#b34a04")
SCALES: dict[str, Scale] = {
    "speed": SPEED,
    "density": DENSITY,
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
    if mode == "group":
        groups = people.roster.groups[people.roster_rows]
        named = (groups >= 0) & (groups < len(GROUP_COLOURS))
        return np.where(named[:, None], GROUP_COLOURS[np.where(named, groups, 0)], OTHERS)
    return SCALES[mode](people.roster.traits[people.roster_rows, TRAITS.index(mode)])
