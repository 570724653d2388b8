"""What every stage is told of its run."""

from collections.abc import Mapping
from dataclasses import dataclass

from .workers import Workers


@dataclass(frozen=True)
class Setting:
    """What stays the same through a run."""

    step: float  # s
    seed: int
    tuning: Mapping[str, float]
    workers: Workers
