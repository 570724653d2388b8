"""Fetches a long result piece by piece, so that a slow network is not taken for a silent server."""

import time
from collections.abc import Callable
from typing import Any

from ..errors import ProtocolError

LEAST_PIECE, MOST_PIECE = 2**15, 2**22  # bytes
QUICK, SLOW = 0.15, 0.5  # s for a piece. After a second, a request is sent again


def download(fetch: Callable[[int, int], Any], size: int) -> bytes:
    """`fetch(offset, length)` asks for one piece."""
    data, length = bytearray(), LEAST_PIECE
    while len(data) < size:
        began = time.monotonic()
        piece = fetch(len(data), length)
        if not isinstance(piece, bytes) or not 0 < len(piece) <= min(length, size - len(data)):
            raise ProtocolError("the server sent a bad piece of a long answer.")
        data += piece
        took = time.monotonic() - began
        length = length * 2 if took < QUICK else length // 2 if took > SLOW else length
        length = min(max(length, LEAST_PIECE), MOST_PIECE)
    return bytes(data)
