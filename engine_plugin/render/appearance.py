"""What stays the same about a person on screen."""

from enum import IntEnum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...protocol.world import AGES


class Appearance(IntEnum):
    """Columns of the table of looks. Shaders read it as six texels a person."""

    SCALE = 0
    WIDTH = 1
    BUILD = 2
    MANNER = 3
    OUTFIT = 4  # and the next two
    HEAD = 7  # how much larger than usual it is, as a share
    COLOURS = 8  # and the next seven
    GAZE_REACH = 16  # rad
    GAZE_PITCH = 17  # rad
    GAZE_RATE = 18  # glances a second
    SEED = 19
    LEAN = 20  # rad, forward
    STRIDE = 21  # at which multiple of their speed a person picks their gait
    STATURE = 22  # m
    KIND = 23


COLUMNS = 24
CHILD, ELDER = AGES.index("child"), AGES.index("elderly")
_SPREAD = np.uint32(0x2545F491)
_ROUNDS = [
    tuple(pair) for pair in np.array([(16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 0x27D4EB2F)], np.uint32)
]

# For the columns from GAZE_REACH to STRIDE, with the rate of glances in doublings.
_USUAL = np.array([0.45, 0, 0, 0, 0, 0.94], np.float32)
_BY_TRAIT = np.array(
    [
        (0.45, 0.03, 0.3, 0, 0, 0),  # openness
        (-0.25, 0, 0, 0, 0, 0),  # conscientiousness
        (0, 0.1, 0, 0, -0.09, 0.12),  # extraversion
        (0, 0, 0, 0, 0, 0),  # agreeableness
        (0, -0.04, 1.3, 0, 0.05, -0.12),  # neuroticism
    ],
    np.float32,
)
_AT_RANDOM = np.array([(0, 0, 0, 1, 0, 0), (0.3, 0, 0, 0, 0, 0), (0, 0, 0, 0, 0, 0.08)], np.float32)


def seeded_random(seeds: NDArray[np.uint32], count: int, purpose: int) -> NDArray[np.float32]:
    """(count, people) in 0..1, the same for a seed on every machine."""
    bits = seeds.astype(np.uint32, copy=False) * _SPREAD + _salts(count, purpose)
    for shift, odd in _ROUNDS:
        bits ^= bits >> shift
        bits *= odd
    return (bits >> np.uint32(8)).astype(np.float32) / np.float32(2**24)


@cache
def _salts(count: int, purpose: int) -> NDArray[np.uint32]:
    return (np.arange(count, dtype=np.uint32)[:, None] + np.uint32(64 * purpose + 1)) * np.uint32(0x9E3779B9)


def show_personality(looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
    """Gaze, lean and stride from traits (-1..1), for every kind of character."""
    habits = _USUAL + traits @ _BY_TRAIT + seeded_random(seeds, 3, purpose=0).T @ _AT_RANDOM
    looks[:, Appearance.GAZE_REACH : Appearance.STATURE] = habits
    looks[:, Appearance.GAZE_REACH] = np.maximum(habits[:, 0], 0.1)
    looks[:, Appearance.GAZE_RATE] = 0.28 * 2 ** habits[:, 2]


def packed(colours: NDArray) -> NDArray[np.float32]:
    """RGB in 0..1 as one float each, which holds 24 bits exactly."""
    return (np.round(np.clip(colours, 0, 1) * 255) @ [65536, 256, 1]).astype(np.float32)
