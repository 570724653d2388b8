"""Long answers, held while their clients fetch them in pieces."""

from collections import OrderedDict
from collections.abc import Hashable

from ...protocol.errors import CommandError
from ...protocol.network.download import MOST_PIECE

LONG = 2**18  # bytes
MOST_BYTES = 2**29  # of all answers together, though the newest is always held
HELD_FOR = 60.0  # s after a client last asked for a piece


class Downloads:
    """One for each client: its next long answer replaces the last."""

    def __init__(self) -> None:
        self._held: OrderedDict[Hashable, tuple[int, bytes, float]] = (
            OrderedDict()
        )  # the longest unused first

    def hold(self, client: Hashable, id: int, data: bytes, now: float) -> None:
        self.forget(client)
        self._held[client] = id, data, now
        while len(self._held) > 1 and sum(len(held[1]) for held in self._held.values()) > MOST_BYTES:
            self._held.popitem(last=False)

    def size(self, client: Hashable, id: int) -> int | None:
        held = self._held.get(client)
        return len(held[1]) if held and held[0] == id else None

    def piece(self, client: Hashable, id: int, offset: int, length: int, now: float) -> bytes:
        if self.size(client, id) is None:
            raise CommandError("the server no longer holds this answer. Ask for it again.")
        data = self._held.pop(client)[1]
        self._held[client] = id, data, now
        return data[offset : offset + min(length, MOST_PIECE)]

    def forget(self, client: Hashable) -> None:
        self._held.pop(client, None)

    def forget_unused(self, now: float) -> None:
        while self._held and now - next(iter(self._held.values()))[2] > HELD_FOR:
            self._held.popitem(last=False)
