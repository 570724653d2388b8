"""Writes snapshots and commands to an MCAP file, on a thread of its own."""

import contextlib
import math
import os
import queue
import threading
import time
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Self

from mcap.writer import Writer

from ..descriptors import open_binary
from ..errors import RecordingError
from ..files import check_writable
from ..frame import Frame
from ..source import Snapshot
from ..wire.journal import AppliedCommand, Setup
from ..wire.stream import StreamWriter
from .container import MAX_CHUNK, PROFILE
from .reader import NS, TIME_SLACK

TOPICS = ("setup", "command", "world", "fixtures", "roster", "roster_change", "frame")
FLUSH_AFTER = 0.4  # s: a kill loses no more than this, and what is queued
CHUNK_BYTES = 2**20
CHUNK_SECONDS = 1.0  # simulated: a file that is cut short loses the chunk with the cut
WHOLE_ROSTER_EVERY = 100  # changes: this bounds the work of a seek
QUEUED = 4  # past this, `add` waits for the disk
# Such a name is a slip, and with --overwrite it could cost the user their scene.
_OTHER_FORMATS = {
    ".toml",
    ".csv",
    ".txt",
    ".sqlite",
    ".dxf",
    ".wkt",
    ".geojson",
    ".png",
    ".mp4",
    ".key",
    ".jostle",
}


def check_recordable(path: str | Path, *, overwrite: bool) -> Path:
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise RecordingError(
            f"cannot record to {path}: a recording is an .mcap file. For trajectories, use --export."
        )
    return check_writable(path, overwrite=overwrite)


class RecordingWriter:
    """The file grows under its own name, so that a killed process leaves one that opens."""

    def __init__(self, path: str | Path, setup: Setup | None, *, overwrite: bool, exact: bool = True) -> None:
        self.path = check_recordable(path, overwrite=overwrite)
        self.frames = 0
        self._stream = StreamWriter(exact=exact, whole_roster_every=WHOLE_ROSTER_EVERY)
        self._last: Frame | None = None
        self._offset = self._position = 0.0  # s: what resets add to a frame's time, and the sum of the two
        self._unflushed, self._flush_at = 0, math.inf
        self._safe_until: float | None = None  # s, of the last frame that has reached the file
        self._failure: Exception | None = None
        self._queue: queue.Queue[Snapshot | AppliedCommand | None] = queue.Queue(QUEUED)
        try:
            self._file = open_binary(self.path, "wb" if overwrite else "xb")
        except OSError as error:
            raise RecordingError(f"cannot write {self.path}: {error.strerror}.") from None
        self._thread = threading.Thread(target=self._run, args=(setup,), name="jostle-recorder", daemon=True)
        self._thread.start()
        # For a program that ends without closing. Unlike `atexit`, this runs in a worker process too.
        self._at_exit = Finalize(None, self._finish, exitpriority=0)

    def add(self, item: Snapshot | AppliedCommand) -> None:
        if not self._at_exit.still_active():
            raise RecordingError(f"{self.path} is closed, so nothing more can be recorded in it.")
        self._queue.put(item)

    def check(self) -> None:
        """Raise, once, what stopped the writing."""
        failure, self._failure = self._failure, None
        if isinstance(failure, OSError):
            kept = "" if self._safe_until is None else f" It is readable up to {self._safe_until:.1f} s."
            cause = f"cannot write {self.path}: {failure.strerror or failure}."
            raise RecordingError(f"{cause}{kept} Make room, or record elsewhere.") from failure
        if failure:
            raise failure

    def close(self) -> None:
        self._at_exit()

    def _finish(self) -> None:
        if self._thread.is_alive():
            self._queue.put(None)
            self._thread.join()
        self.check()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, setup: Setup | None) -> None:
        closing = False
        try:
            with self._file:
                self._begin(setup)
                while (item := self._next()) is not None:
                    self._take(item)
                closing = True
                self._flush()
                self._mcap.finish()
                self._file.flush()
                with contextlib.suppress(OSError):  # not every kind of file can be synced
                    os.fsync(self._file.fileno())
        except Exception as error:
            self._failure = error
            while not closing and self._queue.get() is not None:
                pass

    def _begin(self, setup: Setup | None) -> None:
        # Chunks end only where `_flush` ends them, so a frame is never parted from its roster.
        self._mcap = Writer(self._file, chunk_size=MAX_CHUNK)
        self._mcap.start(profile=PROFILE)
        self._channels = {topic: self._mcap.register_channel(topic, "msgpack", 0) for topic in TOPICS}
        if setup:
            self._write("setup", setup.pack())

    def _next(self) -> Snapshot | AppliedCommand | None:
        while True:
            wait = self._flush_at - time.monotonic()
            if wait <= 0 or self._unflushed >= CHUNK_BYTES:
                self._flush()
                continue
            with contextlib.suppress(queue.Empty):
                return self._queue.get(timeout=min(wait, 60))

    def _take(self, item: Snapshot | AppliedCommand) -> None:
        if isinstance(item, AppliedCommand):
            self._write("command", item.pack())
            return
        frame, last = item.frame, self._last
        if last and (frame.run, frame.tick) == (last.run, last.tick):
            return  # the effect of a command in a pause: the next tick shows it
        if last and (frame.run != last.run or frame.time < last.time):
            self._offset = self._position + item.world.step - frame.time
        self._last, self._position = frame, frame.time + self._offset
        for topic, data in self._stream.update(item).items():
            self._write(topic, data)
        self._write("frame", self._stream.frame())
        self.frames += 1
        if self._safe_until is None or self._position - self._safe_until >= CHUNK_SECONDS - TIME_SLACK:
            self._flush()

    def _write(self, topic: str, data: bytes) -> None:
        stamp = max(0, round(self._position * NS))
        self._mcap.add_message(self._channels[topic], log_time=stamp, data=data, publish_time=stamp)
        self._unflushed += len(data)
        self._flush_at = min(self._flush_at, time.monotonic() + FLUSH_AFTER)

    def _flush(self) -> None:
        self._mcap.flush()
        self._unflushed, self._flush_at = 0, math.inf
        if self.frames:
            self._safe_until = self._position
