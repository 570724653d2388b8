"""Messages and their bytes, the client, and recordings.

Names load on first use, so that importing an error class does not import NumPy or ZeroMQ.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .alias_importer import keep_old_names

if TYPE_CHECKING:
    from .commands import (
        AddAvatar,
        Advance,
        CloseDoor,
        Command,
        Commandable,
        Inspect,
        MoveAvatar,
        OpenDoor,
        Pacing,
        Pause,
        Query,
        Remove,
        RemoveObstacle,
        Reset,
        Resume,
        Seek,
        SetObstacle,
        SetPace,
        SetPersonality,
        SetRoute,
        Spawn,
        Teleport,
        parse_command,
    )
    from .errors import (
        CommandError,
        ConnectionLostError,
        JostleError,
        ProtocolError,
        RecordingError,
        VersionError,
    )
    from .frame import Frame, Region, State
    from .network.address import is_address
    from .network.client import Client
    from .playback.opening import open_source
    from .recording.compare import Difference, diff_recordings
    from .recording.formats import open_recording
    from .recording.reader import Recording
    from .recording.recorder import Recorder
    from .source import Source, Status, Steppable
    from .world import PREFERENCES, TRAITS, Area, Roster, World, WorldDoor, WorldGoal, area_of

__all__ = [
    "AddAvatar",
    "Advance",
    "Area",
    "Client",
    "CloseDoor",
    "Command",
    "CommandError",
    "Commandable",
    "ConnectionLostError",
    "Difference",
    "Frame",
    "Inspect",
    "JostleError",
    "MoveAvatar",
    "OpenDoor",
    "PREFERENCES",
    "Pacing",
    "Pause",
    "ProtocolError",
    "Query",
    "Recorder",
    "Recording",
    "RecordingError",
    "Region",
    "Remove",
    "RemoveObstacle",
    "Reset",
    "Resume",
    "Roster",
    "Seek",
    "SetObstacle",
    "SetPace",
    "SetPersonality",
    "SetRoute",
    "Source",
    "Spawn",
    "State",
    "Status",
    "Steppable",
    "TRAITS",
    "Teleport",
    "VersionError",
    "World",
    "WorldDoor",
    "WorldGoal",
    "area_of",
    "diff_recordings",
    "is_address",
    "open_recording",
    "open_source",
    "parse_command",
]

# Searched in this order, the lightest first.
_MODULES = (
    "errors",
    "commands",
    "network.address",
    "frame",
    "world",
    "source",
    "playback.opening",
    "recording.reader",
    "recording.formats",
    "recording.compare",
    "recording.recorder",
    "network.client",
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
