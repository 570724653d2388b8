"""The server. One thread steps the crowd; another encodes, sends and answers; a third records."""

import threading
import time
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...protocol.errors import JostleError
from ...protocol.frame import State
from ...protocol.network.address import DEFAULT_ADDRESS
from ...protocol.network.sockets import Waker
from ...protocol.playback.driver import Driver, Seekable
from ...protocol.playback.history import REWIND_LIMIT
from ...protocol.recording.parts import PartWriter
from ...protocol.recording.writer import RecordingWriter
from ...protocol.source import Snapshot, Steppable
from ...protocol.wire.journal import AppliedCommand, Setup
from ...protocol.wire.messages import VERSION, Message, count
from .broadcast import Broadcast
from .journal import Journal
from .listener import Listener
from .metrics import Metrics
from .peers import LOST_AFTER
from .permissions import MAX_PEOPLE, Permissions
from .request_handler import RequestHandler
from .service import Service

SNAPSHOTS_QUEUED = 3  # past this, the steps wait for the encoding
TURN = 0.2  # s
STALLED_AFTER = 2.0  # s without a turn: the process was suspended
MOST_NAMED = 100  # controllers, in the status


class Server(Service):
    """Serves a `Simulation`, or any `Steppable`. It listens from the moment it is made.

    The arguments are those of `jostle serve`. Port 0 in `bind` takes any free port: see `address`.
    `on_tick` is called once for each tick, on the stepping thread.
    """

    def __init__(
        self,
        crowd: Steppable,
        bind: str = DEFAULT_ADDRESS,
        *,
        pace: float = 1.0,
        paused: bool = False,
        keys: str | Path | None = None,
        insecure: bool = False,
        stream_port: int = 0,
        record: str | Path | None = None,
        overwrite: bool = False,
        max_people: int = MAX_PEOPLE,
        on_tick: Callable[[Snapshot], None] = lambda snapshot: None,
        rewind_limit: float = REWIND_LIMIT,
        part_length: float | None = None,
    ) -> None:
        if len(crowd.roster()) > max_people:
            raise JostleError(
                f"the crowd has {len(crowd.roster()):,} people, over --max-people {max_people:,}."
            )
        if not rewind_limit >= 0:
            raise JostleError(f"--rewind-limit must be 0 or more seconds, not {rewind_limit:g}.")
        if part_length is not None and not record:
            raise JostleError("--part-length is for a recording. Add --record F.mcap.")
        if hasattr(crowd, "max_people"):
            crowd.max_people = max_people
        self._driver = Driver(
            crowd,
            self._on_snapshot,
            pace=pace,
            paused=paused,
            journal=self._on_command,
            rewind_limit=rewind_limit,
        )
        self._permissions, self._journal, self._metrics = (
            Permissions(self._driver, max_people),
            Journal(),
            Metrics(self._driver),
        )
        self._setup = Setup.of(crowd)
        self._listener = Listener(bind, keys=keys, insecure=insecure, stream_port=stream_port)
        self.address = str(self._listener.address)
        try:  # last of all, so that a server that cannot start replaces no file
            self._recording = self._open_recording(record, part_length, overwrite) if record else None
        except JostleError:
            self._listener.close()
            raise
        self._broadcast = Broadcast(self._listener.stream, exact=not isinstance(crowd, Seekable))
        self._jobs: deque[Callable[[], None]] = deque()  # for the network thread, in order
        self._room, self._waker = threading.Semaphore(SNAPSHOTS_QUEUED), Waker()
        packed_setup = cache(lambda: self._setup and self._setup.pack())
        questions: dict[str, Callable[[Message], Any]] = {
            "status": lambda _: self._status(),
            "setup": lambda _: packed_setup(),
            "journal": lambda message: self._journal.page(message.get("start", count, 0)),
        }
        self._handler = RequestHandler(
            self._listener, self._broadcast, self._driver, self._permissions, questions, self._later
        )
        self._on_tick, self._last_tick = on_tick, (-1, -1)
        self._failure: Exception | None = None
        self._stepping, self._has_ended_well = True, False
        self._room_held = 0  # for snapshots that were published while the backlog was full

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        network = threading.Thread(target=self._run_network, name="jostle-network", daemon=True)
        network.start()
        try:
            self._driver.run(partial(self._is_over, until))
            self._has_ended_well = True
        finally:
            self._stepping = False
            self._waker.wake()
            network.join()
            self._waker.close()
            if self._recording:
                self._recording.close()
        self._raise_failures()

    def _open_recording(
        self, path: str | Path, part_length: float | None, overwrite: bool
    ) -> RecordingWriter | PartWriter:
        def setup_at(first: Snapshot) -> Setup | None:
            return Setup.of(self._driver.steppable, steps=first.steps, commands=first.commands)

        if part_length is None:
            return RecordingWriter(path, self._setup, overwrite=overwrite)
        return PartWriter(path, self._setup, setup_at, part_length, overwrite=overwrite)

    def _is_over(self, until: Callable[[], bool]) -> bool:
        self._raise_failures()
        return until()

    def _raise_failures(self) -> None:
        if self._failure:
            raise self._failure
        if self._recording:
            self._recording.check()

    def _on_snapshot(self, snapshot: Snapshot) -> None:
        self._permissions.note_run(snapshot.frame.run)
        self._metrics.sample()
        while not self._room.acquire(timeout=TURN):
            self._raise_failures()
        self._later(partial(self._publish, snapshot, self._driver.ended))
        if self._recording:
            self._recording.add(snapshot)
        if (tick := (snapshot.frame.run, snapshot.frame.tick)) != self._last_tick:
            self._last_tick = tick
            self._on_tick(snapshot)

    def _on_command(self, applied: AppliedCommand) -> None:
        self._journal.add(applied)
        if self._recording:
            self._recording.add(applied)

    def _later(self, job: Callable[[], None]) -> None:
        self._jobs.append(job)
        self._waker.wake()

    def _publish(self, snapshot: Snapshot, ended: bool) -> None:
        self._broadcast.publish(snapshot, ended=ended)
        self._room_held += 1
        self._make_room()

    def _make_room(self) -> None:
        if self._room_held and not self._broadcast.backlog.is_full:
            self._room.release(self._room_held)
            self._room_held = 0

    def _run_network(self) -> None:
        try:
            turned_at = time.monotonic()
            while self._stepping or self._jobs:
                now = time.monotonic()
                if now - turned_at > STALLED_AFTER:
                    self._handler.peers.excuse_silence(now)
                self._turn(turned_at := now)
            if self._has_ended_well:
                self._see_clients_off()
        except Exception as error:
            self._failure = error
        finally:
            self._listener.close()

    def _see_clients_off(self) -> None:
        backlog, deadline = self._broadcast.backlog, time.monotonic() + LOST_AFTER
        backlog.is_stopping = True
        while backlog.has_readers and time.monotonic() < deadline:
            self._waker.wait(self._listener.sockets, TURN)
            self._turn(time.monotonic())
        self._handler.say_bye()

    def _turn(self, now: float) -> None:
        self._broadcast.read_subscriptions()
        for _ in range(len(self._jobs)):
            self._jobs.popleft()()
        if self._broadcast.writer.serial:
            for request in self._listener.requests():
                self._handler.take(request, now)
        if self._listener.holds_revoked_key:
            self._listener.cut_stream()
        self._handler.release_the_lost(now)
        self._make_room()
        self._metrics.warn_if_late(now)
        if self._stepping and not self._jobs:
            self._waker.wait(
                [*self._listener.sockets, self._listener.stream] if self._broadcast.writer.serial else [],
                TURN,
            )

    def _status(self) -> dict[str, Any]:
        stream, clock, peers = (
            self._broadcast.writer,
            self._driver.status,
            self._handler.peers.present.values(),
        )
        assert stream.latest
        frame, world = stream.latest.frame, stream.latest.world
        return {
            "protocol": VERSION,
            "scene": world.name,
            "model": world.model,
            "seed": world.seed,
            "run": frame.run,
            "tick": frame.tick,
            "time": frame.time,
            "people": len(frame),
            "avatars": int((frame.states & State.AVATAR.value).sum()),
            "paused": clock.paused,
            "pace": clock.pace,
            "late": clock.late,
            "span": clock.span,
            **self._metrics.report(),
            "clients": len(peers),
            "viewers": sum(peer.watching for peer in peers),
            "controllers": [peer.known_as for peer in peers if peer.known_as][:MOST_NAMED],
            "rewind": self._driver.history.reach if self._driver.history else 0,
            "regions": self._broadcast.windows,
            "commands": self._driver.commands,
            "frame_bytes": len(stream.frame()),
            "bytes_published": self._broadcast.bytes_sent,
            "bytes_answered": self._handler.bytes_sent,
            "recording": self._recording is not None,
        }
