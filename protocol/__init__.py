"""Messages and their bytes, the client, and recordings.

Names load on first use, so that importing an error class does not import NumPy or ZeroMQ.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .alias_importer import keep_old_names
from .commands import COMMANDS

if TYPE_CHECKING:
    from .actions import ACTIONS
    from .commands import *  # noqa: F403
    from .commands import Command, Commandable, Pacing, Query, parse_command
    from .errors import (
        CheckpointError,
        CommandError,
        ConnectionLostError,
        JostleError,
        OtherRunError,
        ProtocolError,
        RecordingError,
        VersionError,
    )
    from .events import EVENT_KINDS, PersonEvent, PersonEvents
    from .frame import Frame, Region, State
    from .network.address import is_address
    from .network.client import Client
    from .network.every_frame import EveryFrameClient
    from .network.faulty import FaultyNetwork
    from .playback.opening import open_source
    from .recording.compare import Difference, diff_recordings
    from .recording.editing import cut_recording, mend_recording
    from .recording.formats import open_recording
    from .recording.reader import Recording
    from .recording.recorder import Recorder
    from .source import Source, Status, Steppable
    from .world import PREFERENCES, TRAITS, Area, Roster, World, WorldDoor, WorldGoal, area_of

__all__ = [
    "ACTIONS",
    "Area",
    "CheckpointError",
    "Client",
    "Command",
    "CommandError",
    "Commandable",
    "ConnectionLostError",
    "Difference",
    "EVENT_KINDS",
    "EveryFrameClient",
    "FaultyNetwork",
    "Frame",
    "JostleError",
    "OtherRunError",
    "PREFERENCES",
    "Pacing",
    "PersonEvent",
    "PersonEvents",
    "ProtocolError",
    "Query",
    "Recorder",
    "Recording",
    "RecordingError",
    "Region",
    "Roster",
    "Source",
    "State",
    "Status",
    "Steppable",
    "TRAITS",
    "VersionError",
    "World",
    "WorldDoor",
    "WorldGoal",
    "area_of",
    "cut_recording",
    "diff_recordings",
    "is_address",
    "mend_recording",
    "open_recording",
    "open_source",
    "parse_command",
]
__all__ += [kind.__name__ for kind in COMMANDS.values()]

# Searched in this order, the lightest first.
_MODULES = (
    "errors",
    "commands",
    "network.address",
    "actions",
    "events",
    "frame",
    "world",
    "source",
    "playback.opening",
    "recording.reader",
    "recording.formats",
    "recording.compare",
    "recording.recorder",
    "recording.editing",
    "network.client",
    "network.every_frame",
    "network.faulty",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _MODULES:
            module = importlib.import_module(f".{home}", __name__)
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)


keep_old_names()
