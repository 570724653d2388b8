"""How personality shows in the body: the ways of standing and walking that are baked, and who gets which."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Arm(NamedTuple):
    """A held pose, in degrees."""

    forward: float
    out: float
    elbow: float
    inward: float  # turns the elbow's bend towards the midline
    palm: float = 0.0  # turns the palm up
    until: float = 0.9  # m/s by which the arm has let go and swings
    pocketed: bool = False  # the hand shrinks out of sight


_CLASPED = Arm(6, 3, 52, 58), Arm(8, 3, 54, 56)
_FOLDED = Arm(20, 5, 92, 76), Arm(25, 5, 98, 74)
_BEHIND = (Arm(-20, 4, 52, 104, until=1.7),) * 2
_POCKETS = (Arm(-10, 10, 42, 52, -20, until=2.3, pocketed=True),) * 2
_ON_HIPS = (Arm(-18, 33, 82, 68, -30, until=0.45),) * 2
_ONE_ON_HIP = None, _ON_HIPS[1]
_READING = Arm(8, 5, 98, 26, 70, until=2.3), None


@dataclass(frozen=True)
class Manner:
    stoop: float = 0.0  # degrees that the upper back bends forward
    chin: float = 0.0  # degrees that the head tips up
    shrug: float = 0.0  # m that the shoulders are drawn up
    swing: float = 1.0  # of the arms, against the usual
    arms_out: float = 6.0  # degrees
    elbow: float = 13.0  # degrees of bend when hanging
    twist: float = 1.0  # of the shoulders, against the usual
    hips: float = 1.0  # their sway, against the usual
    stance: float = 1.0  # its width, against the usual
    arms: tuple[Arm | None, Arm | None] = (None, None)  # right, left


class Posture(NamedTuple):
    traits: tuple[float, float, float, float, float]  # where it lies in OCEAN space, -1..1
    manner: Manner
    habits: tuple[tuple[Arm | None, Arm | None], tuple[Arm | None, Arm | None]]  # a man's, a woman's


POSTURES = {
    "easy": Posture((0, 0, 0, 0, 0), Manner(), (_POCKETS, _CLASPED)),
    "bold": Posture(
        (0, 0, 0.7, -0.2, -0.1),
        Manner(stoop=-6, chin=4, swing=1.55, arms_out=10, elbow=18, twist=1.7, stance=1.25),
        (_ON_HIPS, _ONE_ON_HIP),
    ),
    "withdrawn": Posture(
        (-0.1, 0, -0.7, 0.1, 0.1),
        Manner(stoop=12, chin=-11, shrug=-0.006, swing=0.4, arms_out=4, elbow=10, twist=0.5, stance=0.85),
        (_POCKETS, _CLASPED),
    ),
    "tense": Posture(
        (0, 0, 0, -0.1, 0.75),
        Manner(stoop=7, chin=-3, shrug=0.018, swing=0.6, arms_out=5, elbow=30, twist=0.5, hips=0.7),
        (_FOLDED, _FOLDED),
    ),
    "brisk": Posture(
        (0, 0.8, 0, 0, 0), Manner(stoop=-3, swing=1.15, elbow=22, hips=0.8), (_READING, _READING)
    ),
    "dreamy": Posture(
        (0.7, -0.35, 0, 0.1, -0.1), Manner(stoop=1, chin=5, swing=1.1, elbow=8, hips=1.25), (_BEHIND, _BEHIND)
    ),
}
ELDERLY = Manner(stoop=19, chin=-5, swing=0.45, arms_out=8, elbow=26, twist=0.4, hips=0.6, stance=1.2)
FRIGHTENED = Manner(
    stoop=13, chin=2, shrug=0.028, twist=1.5, stance=1.15, arms=(Arm(38, 14, 118, 22, -20, until=99),) * 2
)
_KINDS = 4  # of each posture: man or woman, with or without a habit
_PLACES = np.array([posture.traits for posture in POSTURES.values()], np.float32).T
_HALF_SQUARES = 0.5 * (_PLACES**2).sum(axis=0)


def all_manners() -> list[Manner]:
    manners = []
    for _, man, habits in POSTURES.values():
        woman = replace(man, hips=man.hips * 1.5, stance=man.stance * 0.72, arms_out=man.arms_out + 2)
        manners += [man, woman, _with_habit(man, habits[0]), _with_habit(woman, habits[1])]
    return [*manners, ELDERLY]


def _with_habit(manner: Manner, arms: tuple[Arm | None, Arm | None]) -> Manner:
    return replace(manner, arms=arms, chin=-20 if arms is _READING else manner.chin)


@cache
def holds_a_phone() -> NDArray[np.bool_]:
    """For each of `all_manners()`."""
    return np.array([manner.arms is _READING for manner in all_manners()])


def choose_manners(traits: NDArray, women: NDArray, habits: NDArray) -> NDArray:
    """Indices into `all_manners()`: the posture nearest to each person's traits (-1..1)."""
    nearest = (traits @ _PLACES - _HALF_SQUARES).argmax(axis=1)
    return nearest * _KINDS + women + 2 * habits
