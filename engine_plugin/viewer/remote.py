"""The viewer's commands to its source. None of them waits, and a refusal becomes a notice."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ...protocol import Advance, Bookmark, Command, Pause, Resume, Rewind, Seek, SetPace, Source

PACES = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
_NOTICE_SECONDS = 6.0


class Remote:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._pending: list[tuple[Future[Any], Callable[[Any], object] | None]] = []
        self._notice, self._noticed = "", 0.0
        self._seeking: Future[Any] | None = None
        self._next_seek: float | None = None
        self._bookmarks = 0

    @property
    def notice(self) -> str:
        return self._notice if time.monotonic() - self._noticed < _NOTICE_SECONDS else ""

    def say(self, text: str) -> None:
        self._notice, self._noticed = text, time.monotonic()

    def send(self, command: Command, then: Callable[[Any], object] | None = None) -> Future[Any]:
        """`then` gets the result on the window's own thread."""
        future = self.source.send(command)
        self._pending.append((future, then))
        return future

    def update(self) -> None:
        for entry in [entry for entry in self._pending if entry[0].done()]:
            self._pending.remove(entry)
            future, then = entry
            if future.cancelled():
                continue
            if error := future.exception():
                self.say(str(error))
            elif then:
                then(future.result())
        if self._next_seek is not None and (self._seeking is None or self._seeking.done()):
            self._seeking, self._next_seek = self.send(Seek(self._next_seek)), None

    def toggle_pause(self) -> None:
        status = self.source.status
        if status.ended:
            self.scrub(0.0)
        self.send(Resume() if status.paused or status.ended else Pause())

    def step(self) -> None:
        self.send(Advance(1))

    def change_pace(self, notches: int) -> None:
        pace = self.source.status.pace
        beyond = [each for each in PACES[::notches] if (each - pace) * notches > 0]
        if beyond:
            self.send(SetPace(beyond[0]))

    def scrub(self, share: float) -> None:
        """Only the latest wish is kept, so that dragging builds up no backlog."""
        if span := self.source.span:
            self._next_seek = span[0] + share * (span[1] - span[0])

    def skip(self, seconds: float) -> None:
        status = self.source.status
        if status.span and status.position is not None:
            self._next_seek = min(max(status.position + seconds, status.span[0]), status.span[1])
        elif seconds < 0:
            self.send(Rewind(-seconds))
        else:
            self.say("Only a recording can skip ahead, and this crowd is live.")

    def bookmark(self) -> None:
        self._bookmarks += 1
        name = f"viewer-{self._bookmarks}"
        self.send(Bookmark(name), lambda _: self.say(f"The bookmark {name} is in any recording of this run."))
