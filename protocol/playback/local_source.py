"""A source in this process: a simulation or a recording, played against a clock."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from ..checkpoint_file import Restorable
from ..commands import Command
from ..errors import JostleError
from ..events import EventBacklog
from ..frame import Frame
from ..source import Connection, Snapshot, Source, Status, Steppable
from .driver import Driver

log = logging.getLogger("jostle")


class LocalSource(Source):
    """With no `clock` it steps in real time on its own thread; with one, inside `poll`."""

    def __init__(
        self,
        steppable: Steppable,
        *,
        clock: Callable[[], float] | None = None,
        on_close: Callable[[], None] = lambda: None,
    ) -> None:
        self._newest: Snapshot | None = None
        self._events, self._handing_over = EventBacklog(), threading.Lock()
        self._driver = Driver(steppable, self._on_snapshot, clock=clock)
        self._on_close = on_close
        self._problem: str | None = None
        self._closed = False
        self._thread = None if clock else threading.Thread(target=self._run, name="jostle-steps", daemon=True)
        if self._thread:
            self._thread.start()

    def poll(self) -> Frame | None:
        self._catch_up()
        with self._handing_over:
            newest, self._newest, events = self._newest, None, self._events.take()
        return self._hand_out(newest.with_events(events)) if newest else self._cut_again()

    @property
    def status(self) -> Status:
        connection: Connection = "closed" if self._closed else "failed" if self._problem else "connected"
        return replace(self._driver.status, connection=connection, problem=self._problem)

    def send(self, command: Command) -> Future[Any]:
        self._catch_up()
        future = self._driver.submit(command)
        self._catch_up()
        return future

    def _checkpoint(self) -> bytes:
        crowd = self._driver.steppable
        if not isinstance(crowd, Restorable):
            return super()._checkpoint()
        return crowd.checkpoint().pack()

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._driver.stop()
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()
        self._on_close()

    def _on_snapshot(self, snapshot: Snapshot) -> None:
        with self._handing_over:
            self._newest = snapshot
            self._events.add(snapshot.frame.events)

    def _catch_up(self) -> None:
        while not self._thread and not self._closed and self._driver.turn() == 0:
            pass

    def _run(self) -> None:
        try:
            self._driver.run()
        except Exception as error:
            self._problem = str(error) or type(error).__name__
            log.error("the crowd stopped: %s", self._problem, exc_info=not isinstance(error, JostleError))
