"""Answers that may be long: the setup, the journal and a checkpoint of the run."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from ...protocol.checkpoint_file import Restorable
from ...protocol.commands import Query
from ...protocol.errors import CommandError
from ...protocol.playback.driver import Driver
from ...protocol.wire.messages import Message, count, pack, typed
from .downloads import LONG, Downloads
from .peers import Peer
from .replies import Busy, refusal


class _Save(Query[Any]):
    """Takes the turn of a command, so that a checkpoint holds all that its client sent before."""

    name, declared = "save", ()


class LongAnswers:
    """On the network thread. `later` runs a function there, and `send` answers a peer."""

    def __init__(
        self, driver: Driver, send: Callable[[Peer, bytes], None], later: Callable[[Callable[[], None]], None]
    ) -> None:
        self.downloads = Downloads()
        self._driver, self._send, self._later = driver, send, later
        self._saving: tuple[Peer, int] | None = None

    def answer(self, peer: Peer, request: Message, result: Callable[[], Any]) -> None:
        if not self._announce(peer, request):
            self._deliver(peer, request, pack("reply", id=request.get("id", count, None), result=result()))

    def send_piece(self, peer: Peer, request: Message) -> None:
        of, offset, length = (request.get(key, count) for key in ("of", "offset", "length"))
        piece = self.downloads.piece(peer.name, of, offset, length, time.monotonic())
        self._send(peer, pack("reply", id=request.get("id", count, None), result=piece))

    def save(self, peer: Peer, request: Message) -> None:
        """The stepping thread only copies the state. Another packs it."""
        crowd, id = self._driver.steppable, request.get("id", count)
        if not isinstance(crowd, Restorable):
            raise CommandError("save: this server has no simulation to save. A replay has only frames.")
        if self._announce(peer, request) or self._saving == (peer, id):
            return
        if self._saving:
            raise Busy("another checkpoint is being packed.")
        self._saving = peer, id
        taken = self._driver.submit(_Save(), lambda _: crowd.checkpoint(), peer.name.sender)
        threading.Thread(
            target=self._pack, args=(peer, request, taken), name="jostle-save", daemon=True
        ).start()

    def _pack(self, peer: Peer, request: Message, taken: Future[Any]) -> None:
        id = request.get("id", count)
        try:
            reply = pack("reply", id=id, result=taken.result().pack())
        except Exception as error:
            reply = refusal(error, id)
        self._later(partial(self._on_packed, peer, request, reply))

    def _on_packed(self, peer: Peer, request: Message, reply: bytes) -> None:
        self._saving = None
        self._deliver(peer, request, reply)

    def _deliver(self, peer: Peer, request: Message, reply: bytes) -> None:
        if len(reply) > LONG and request.get("in_pieces", typed(bool), False):
            self.downloads.hold(peer.name, request.get("id", count), reply, time.monotonic())
            self._announce(peer, request)
        else:
            self._send(peer, reply)

    def _announce(self, peer: Peer, request: Message) -> bool:
        """Tell the client of an answer that is ready to be fetched, if there is one."""
        id = request.get("id", count, -1)
        size = request.get("in_pieces", typed(bool), False) and self.downloads.size(peer.name, id)
        if size:
            self._send(peer, pack("reply", id=id, result={"download": id, "bytes": size}))
        return bool(size)
