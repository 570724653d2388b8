"""For a server whose clients may take all of its file descriptors."""

import errno
import socket
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO

OUT_OF_DESCRIPTORS = (errno.EMFILE, errno.ENFILE)
LONGEST_WAIT = 10.0  # s


def has_spare_descriptors(count: int) -> bool:
    try:
        with ExitStack() as held:
            for _ in range(count):
                held.enter_context(socket.socket())
    except OSError:
        return False
    return True


def open_binary(path: Path, mode: str = "rb") -> IO[bytes]:
    """Waits for a descriptor, since a burst of clients holds them all until they are turned away."""
    deadline = time.monotonic() + LONGEST_WAIT
    while True:
        try:
            return path.open(mode)
        except OSError as error:
            if error.errno not in OUT_OF_DESCRIPTORS or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
