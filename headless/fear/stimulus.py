"""A threat or an attraction."""

from typing import NamedTuple

MOST_STIMULI = 256


class Stimulus(NamedTuple):
    kind: str
    x: float  # local
    y: float
    radius: float  # m
    strength: float
    serial: int  # it stays the same while the stimulus is moved or changed
