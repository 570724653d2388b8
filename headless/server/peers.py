"""What the server remembers of each client."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import NamedTuple

from ...protocol.network.requests import REPLIES_KEPT

MAX_PEERS = 10_000
MAX_ABSENT = 1000  # lost clients whose replies are kept, in case they come back and retry
LOST_AFTER = 5.0  # s of silence, after which a client's avatars go
FORGOTTEN_AFTER = 600.0  # s of silence, after which a retry would no longer be known for one
COMMANDS_A_SECOND = 1000  # from one client, which may also save up one second's worth
OTHERS_A_SECOND = 50  # catch-ups, status and journal requests
REPLY_BYTES_KEPT = 2**22


class PeerName(NamedTuple):
    user: str  # the key on the connection
    via: str  # the keys behind it, if it is a relay's
    client: str  # which of the programs that share those keys

    @property
    def sender(self) -> tuple[tuple[str, str], str]:
        """For taking turns: the keys, and then the client."""
        return (self.user, self.via), self.client


class RateLimit:
    """A token bucket."""

    def __init__(self, rate: float, now: float) -> None:
        self._rate, self._left, self._at = rate, rate, now

    def spend(self, now: float) -> bool:
        self._left, self._at = min(self._rate, self._left + (now - self._at) * self._rate), now
        if self._left < 1:
            return False
        self._left -= 1
        return True


class Peer:
    def __init__(self, name: PeerName, now: float) -> None:
        self.name, self.heard_at = name, now
        self.route: list[bytes] = []
        self.watching = False
        self.known_as: str | None = None  # in the log, once it has given a command
        self.waiting = 0  # commands
        self.has_commanded = False  # since it was last lost
        self.commands, self.others = RateLimit(COMMANDS_A_SECOND, now), RateLimit(OTHERS_A_SECOND, now)
        self.replies: dict[int, bytes | None] = {}  # by request id; None while the command waits
        self.forgotten = -1  # the greatest id whose reply is no longer kept
        self._reply_bytes = 0

    def has_seen(self, id: int) -> bool:
        return id in self.replies or id <= self.forgotten

    def remember(self, id: int, reply: bytes) -> None:
        self.replies[id] = reply
        self._reply_bytes += len(reply)
        while len(self.replies) > REPLIES_KEPT or self._reply_bytes > REPLY_BYTES_KEPT:
            old = next((old for old, kept in self.replies.items() if kept and old != id), None)
            if old is None:
                return
            self._reply_bytes -= len(self.replies.pop(old) or b"")
            self.forgotten = max(self.forgotten, old)


class Peers:
    """Each table runs from the longest silent to the last heard."""

    def __init__(self) -> None:
        self.present: OrderedDict[PeerName, Peer] = OrderedDict()
        self._absent: OrderedDict[PeerName, Peer] = OrderedDict()

    def heard(self, name: PeerName, route: list[bytes], now: float) -> Peer | None:
        """None if the server is full."""
        if name not in self.present:
            if len(self.present) >= MAX_PEERS:
                return None
            self.present[name] = self._absent.pop(name) if name in self._absent else Peer(name, now)
        self.present.move_to_end(name)
        peer = self.present[name]
        peer.heard_at, peer.route = now, route
        return peer

    def leave(self, peer: Peer) -> None:
        """For good: the client has said that it will not retry."""
        del self.present[peer.name]

    def excuse_silence(self, now: float) -> None:
        """It was the server that was not listening."""
        for peer in self.present.values():
            peer.heard_at = now

    def newly_lost(self, now: float) -> Iterator[Peer]:
        while self.present and now - _oldest(self.present).heard_at > LOST_AFTER:
            name, peer = self.present.popitem(last=False)
            if peer.replies:
                self._absent[name] = peer
            yield peer
        while self._absent and (
            len(self._absent) > MAX_ABSENT or now - _oldest(self._absent).heard_at > FORGOTTEN_AFTER
        ):
            self._absent.popitem(last=False)


def _oldest(peers: OrderedDict[PeerName, Peer]) -> Peer:
    return next(iter(peers.values()))
