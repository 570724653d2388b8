"""What the rule bases of fear make of a person's traits, and of their preferences."""

import numpy as np

from ..core.columns import BasePreferences, Preferences
from ..core.kernels import f32, inline, kernel
from ..core.people import Array, People
from ..fuzzy import fear as rules
from ..fuzzy.inference import inference
from ..personality.effective import Rows
from .columns import Fear

FASTEST = f32(5.0)  # m/s that fear makes of anybody who is slower by themselves
_O, _C, _E, _A, _N = range(5)

_quickness = inference(rules.BOOK, rules.QUICKNESS)
_catching = inference(rules.BOOK, rules.CATCHING)
_showing = inference(rules.BOOK, rules.SHOWING)
_half_life = inference(rules.BOOK, rules.HALF_LIFE)
_curiosity = inference(rules.BOOK, rules.CURIOSITY)
_neighbour_distance = inference(rules.BOOK, rules.NEIGHBOUR_DISTANCE)
_max_neighbours = inference(rules.BOOK, rules.MAX_NEIGHBOURS)
_time_horizon = inference(rules.BOOK, rules.TIME_HORIZON)
_personal_radius = inference(rules.BOOK, rules.PERSONAL_RADIUS)
_speed = inference(rules.BOOK, rules.SPEED)


@inline
def quickness(traits: Array, row: int) -> float:
    return _quickness(traits[row, _N], traits[row, _C])


@inline
def catching(traits: Array, row: int) -> float:
    """Empathy has the weights of Durupinar et al. 2016."""
    empathy = f32(0.34) * traits[row, _O] + f32(0.17) * traits[row, _C] + f32(0.13) * traits[row, _E]
    empathy += f32(0.30) * traits[row, _A] + f32(0.02) * traits[row, _N]
    return _catching(traits[row, _N], empathy * f32(1 / 0.96))


@inline
def showing(traits: Array, row: int) -> float:
    return _showing(traits[row, _E], traits[row, _C])


@inline
def half_life(traits: Array, row: int) -> float:
    return _half_life(traits[row, _N], traits[row, _C])


def curiosities(traits: Array, rows: Array) -> Array:
    out = np.empty(len(rows), np.float32)
    _curiosities(traits, rows, out)
    return out


@kernel
def _curiosities(traits: Array, rows: Array, out: Array) -> None:
    for index, row in enumerate(rows):
        out[index] = _curiosity(traits[row, _O], traits[row, _E])


def apply_fear(people: People, rows: Rows) -> None:
    """A modifier of preferences."""
    if people.has(Fear):
        listed = (
            np.arange(people.count)[rows] if isinstance(rows, slice) else rows.astype(np.int64, copy=False)
        )
        _apply(listed, people[Fear].felt, people[BasePreferences].traits, people[Preferences])


@kernel
def _apply(rows: Array, felt: Array, traits: Array, preferences: Preferences) -> None:
    for row in rows:
        fear = felt[row]
        if fear > 0:
            preferences.neighbour_distance[row] *= _neighbour_distance(fear, traits[row, _O])
            neighbours = f32(preferences.max_neighbours[row]) * _max_neighbours(fear, traits[row, _O])
            preferences.max_neighbours[row] = int(neighbours + f32(0.5))
            preferences.time_horizon[row] *= _time_horizon(fear, traits[row, _C])
            preferences.personal_radius[row] *= _personal_radius(fear, traits[row, _A])
            speed = preferences.free_speed[row]
            preferences.free_speed[row] = min(speed * _speed(fear, traits[row, _N]), max(speed, FASTEST))
