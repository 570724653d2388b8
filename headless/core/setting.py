"""What every stage is told of its run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .actions import ActionNames
from .event_log import EventLog
from .run_warnings import RunWarnings
from .workers import Workers


@dataclass(frozen=True)
class Setting:
    """What stays the same through a run."""

    step: float  # s
    seed: int
    tuning: Mapping[str, float]
    workers: Workers
    warnings: RunWarnings = field(default_factory=RunWarnings)
    events: EventLog = field(default_factory=EventLog)
    actions: ActionNames = field(default_factory=ActionNames)
