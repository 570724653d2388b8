"""Answers clients' requests, on the network thread."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from ...protocol.commands import Command, Query, Remove
from ...protocol.errors import CommandError, JostleError
from ...protocol.playback.driver import Driver
from ...protocol.roles import Role
from ...protocol.wire.frames import brings_roster, window_of
from ...protocol.wire.journal import read_command
from ...protocol.wire.messages import Message, count, pack, typed
from ...protocol.wire.regions import KnownPeople
from ...protocol.wire.stream import Revisions
from .broadcast import Broadcast
from .listener import Listener, Request
from .long_answers import LongAnswers
from .peers import COMMANDS_A_SECOND, MAX_PEERS, OTHERS_A_SECOND, Peer, PeerName, Peers
from .permissions import Forbidden, Permissions, check_role
from .replies import Busy, Restarted, label, read_request, refusal, sender_name

log = logging.getLogger("jostle")

MAX_WAITING = 4096  # commands, from all clients together. A client with none waiting may always send one
MAX_WAITING_EACH = 1024


class RequestHandler:
    def __init__(
        self,
        listener: Listener,
        broadcast: Broadcast,
        driver: Driver,
        permissions: Permissions,
        questions: dict[str, Callable[[Message], Any]],
        later: Callable[[Callable[[], None]], None],
    ) -> None:
        """`questions` answer requests that change nothing. `later` runs a function on this thread."""
        self.peers = Peers()
        self.bytes_sent = 0
        self._listener, self._driver, self._permissions = listener, driver, permissions
        self._stream, self._backlog = broadcast.writer, broadcast.backlog
        self._questions, self._later = questions, later
        self._long_answers = LongAnswers(driver, lambda peer, data: self._send(peer.route, data), later)
        self._waiting = 0

    def take(self, request: Request, now: float) -> None:
        id = None
        try:
            message, role = read_request(request)
            id = message.get("id", count, None)
            client = message.get("client", label, "") or request.route[0].hex()
            peer = self.peers.heard(
                PeerName(request.user, message.get("via", label, ""), client), request.route, now
            )
            if peer is None:
                raise Busy(f"the server has {MAX_PEERS:,} clients, its limit.")
            if message.kind == "command":
                peer.known_as = sender_name(request, message)
            self._dispatch(message, peer, role, now)
        except JostleError as error:
            self._send(request.route, refusal(error, id))

    def release_the_lost(self, now: float) -> None:
        for peer in self.peers.newly_lost(now):
            self._release(peer)
        self._long_answers.downloads.forget_unused(now)

    def say_bye(self) -> None:
        """So that a viewer can tell a server that was stopped from one that crashed."""
        for peer in self.peers.present.values():
            if peer.watching:
                self._send(peer.route, pack("bye", session=self._stream.session, serial=self._stream.serial))

    def _dispatch(self, message: Message, peer: Peer, role: Role, now: float) -> None:
        if message.kind == "hello":
            peer.watching = message.get("watching", typed(bool), True)
            where = {"session": self._stream.session, "stream_port": self._listener.stream_port}
            where |= {"event_total": self._stream.events.total} if self._stream.events.total else {}
            where |= {"region_rosters": True}
            self._send(
                peer.route,
                pack("welcome", **where, serial=self._stream.serial, role=str(role), clock=self._clock()),
            )
        elif message.kind == "bye":
            self.peers.leave(peer)
            self._release(peer)
        elif message.get("session", count, self._stream.session) != self._stream.session:
            raise Restarted("the server has restarted, so the request was not carried out.")
        elif message.kind == "command":
            self._command(message, peer, role, now)
        elif message.kind not in ("catch_up", "backlog", "save", "download", *self._questions):
            raise message.fault("this server knows no such request")
        elif not peer.others.spend(now):
            raise Busy(f"more than {OTHERS_A_SECOND} such requests a second.")
        elif message.kind == "catch_up":
            self._catch_up(message, peer)
        elif message.kind == "backlog":
            if role is not Role.CONTROLLER:
                raise Forbidden(
                    "the server waits for a client that takes every frame, so only a controller may."
                )
            page = self._backlog.fetch(peer, message.get("serial", count, 0))
            self._send(peer.route, pack("reply", id=message.get("id", count, None), result=page))
        elif message.kind == "save":
            if role is not Role.CONTROLLER:
                raise Forbidden("save: it takes the server's time, so it needs a controller's key.")
            self._long_answers.save(peer, message)
        elif message.kind == "download":
            self._long_answers.send_piece(peer, message)
        else:
            self._long_answers.answer(peer, message, partial(self._questions[message.kind], message))

    def _catch_up(self, message: Message, peer: Peer) -> None:
        kind = message.get("frame", typed(str), "frame")
        window, stream, held = window_of(kind), self._stream, Revisions.named_in(message)
        if kind != "frame" and window is None:
            raise message.fault("'frame' is not the kind of a frame")
        if brings_roster(kind):
            held = held._replace(roster=stream.revisions.roster)
        missing = stream.missing_from(held) + stream.events_since(message.get("event_total", count, None))
        if stream.serial > message.get("serial", count, 0):
            if window and brings_roster(kind):
                missing.append(stream.frame_with_roster(window, KnownPeople.named_in(message))[0])
            else:
                missing.append(stream.frame(window))
        for data in (*missing, pack("caught_up", id=message.get("id", count, None))):
            self._send(peer.route, data)

    def _command(self, message: Message, peer: Peer, role: Role, now: float) -> None:
        id, after = message.get("id", count), message.get("after", count, None)
        if peer.has_seen(id):
            if id not in peer.replies:
                raise CommandError(f"request {id} is too old: its reply is no longer kept. Ids must rise.")
            if reply := peer.replies[id]:
                self._send(peer.route, reply)
            return
        if after is not None and not peer.has_seen(after):
            raise Busy(f"request {after}, which must go first, has not come.")
        if peer.waiting >= MAX_WAITING_EACH:
            raise Busy(f"{MAX_WAITING_EACH:,} commands of this client are waiting, the limit.")
        if peer.waiting and self._waiting >= MAX_WAITING:
            raise Busy(f"{MAX_WAITING:,} commands are waiting, the server's limit.")
        if not peer.commands.spend(now):
            raise Busy(f"more than {COMMANDS_A_SECOND:,} commands a second.")
        try:
            command, keep = read_command(message), message.get("keep", typed(bool), False)
            if (run := message.get("run", typed(int), None)) is not None:
                command = command.for_run(run)
            check_role(role, command, keep=keep)
        except JostleError as error:
            self._settle(peer, id, refusal(error, id))
            return
        peer.replies[id], peer.has_commanded = None, True
        self._waiting, peer.waiting = self._waiting + 1, peer.waiting + 1
        action = partial(self._permissions.perform, peer=peer.name, role=role, keep=keep, by=peer.known_as)
        outcome = self._driver.submit(command, action, peer.name.sender)
        outcome.add_done_callback(partial(self._on_done, peer, id, command))

    def _on_done(self, peer: Peer, id: int, command: Command, outcome: Future[Any]) -> None:
        """On the stepping thread."""
        shown_in = None if isinstance(command, Query) else self._driver.shown_in
        self._later(partial(self._reply, peer, id, outcome, shown_in))

    def _reply(self, peer: Peer, id: int, outcome: Future[Any], shown_in: int | None) -> None:
        self._waiting, peer.waiting = self._waiting - 1, peer.waiting - 1
        error = outcome.exception()
        if isinstance(error, Exception):
            if not isinstance(error, JostleError):
                log.error("a command failed: %r", error, exc_info=error)
            self._settle(peer, id, refusal(error, id))
        else:
            self._settle(
                peer,
                id,
                pack("reply", id=id, result=outcome.result(), shown_in=shown_in, clock=self._clock()),
            )

    def _settle(self, peer: Peer, id: int, reply: bytes) -> None:
        peer.remember(id, reply)
        self._send(peer.route, reply)

    def _release(self, peer: Peer) -> None:
        self._backlog.forget(peer)
        self._long_answers.downloads.forget(peer.name)
        if peer.has_commanded:
            peer.has_commanded = False
            self._driver.submit(Remove(()), lambda _: self._permissions.release(peer.name), peer.name.sender)

    def _clock(self) -> dict[str, Any]:
        status = self._driver.status
        return {
            name: getattr(status, name) for name in ("paused", "pace", "late", "ended", "span", "position")
        }

    def _send(self, route: list[bytes], data: bytes) -> None:
        self._listener.answer(route, data)
        self.bytes_sent += len(data)
