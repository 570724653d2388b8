"""The errors that are meant for a user's eyes."""

import importlib
from types import ModuleType


class JostleError(Exception):
    """Bad input or a failure outside the program. The message says what, where and what to do."""


class CommandError(JostleError):
    """A command was malformed, not allowed or impossible, and changed nothing."""


class OtherRunError(CommandError):
    """A command was meant for a run that has ended, so its ids may be other people's by now."""


class ConnectionLostError(JostleError, ConnectionError):
    """The server gave no answer. A command may or may not have been applied."""


class ProtocolError(JostleError):
    """Bytes from a peer or a file are not a valid message."""


class VersionError(ProtocolError):
    """A peer or a file is newer than this program."""


class RecordingError(JostleError):
    """A recording cannot be read or written."""


class CheckpointError(JostleError):
    """A checkpoint is cut short, damaged, too new, or no checkpoint at all."""


class MissingExtraError(JostleError, ImportError):
    """An optional dependency is not installed."""


def import_extra(module: str, extra: str, needed_for: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{needed_for} needs the '{extra}' extra ({error}). "
            f"Install it from jostle's folder with: pip install '.[{extra}]'"
        ) from error
