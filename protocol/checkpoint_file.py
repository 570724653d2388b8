"""What a client needs of checkpoints: to know one, and to write its bytes. Only `headless` reads them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from .descriptors import open_binary
from .errors import CheckpointError
from .files import check_writable, whole_file

SUFFIX = ".jostle"
# As in PNG, the line ends show a transfer that took the file for text.
MAGIC = b"\x89JOSTLE\r\n\x1a\n"


class Packable(Protocol):
    """A checkpoint in memory. Packing takes a while, and may be left to another thread."""

    def pack(self) -> bytes: ...


@runtime_checkable
class Restorable(Protocol):
    """A crowd that can be saved and put back, as a `Simulation` can."""

    def checkpoint(self) -> Any: ...
    def restore(self, checkpoint: Any) -> None: ...


def packed(checkpoint: Packable | bytes) -> bytes:
    return checkpoint if isinstance(checkpoint, bytes) else checkpoint.pack()


def is_checkpoint(path: Any) -> bool:
    """Whether this is the path of a checkpoint, sound or not: by its suffix, or else by how it begins."""
    if not isinstance(path, str | os.PathLike):
        return False
    try:
        if Path(path).suffix.lower() == SUFFIX:
            return True
        if not Path(path).is_file():
            return False
        with open(path, "rb") as file:
            return file.read(7) == MAGIC[:7]
    except (OSError, ValueError):
        return False


def write_checkpoint(path: str | os.PathLike[str], pack: Callable[[], bytes], *, overwrite: bool) -> None:
    """Whole or not at all. It replaces a checkpoint; any other file needs `overwrite`."""
    path = Path(path)
    if not overwrite and path.is_file() and path.stat().st_size and not is_checkpoint(path):
        raise CheckpointError(f"{path} exists and is not a checkpoint. Choose another name.")
    check_writable(path, overwrite=True)
    data = pack()
    with whole_file(path, overwrite=True) as draft, open_binary(draft, "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
