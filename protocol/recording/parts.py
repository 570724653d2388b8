"""A recording that rolls over into a new file now and then, so that it can go on for ever."""

import glob
import threading
from collections.abc import Callable
from pathlib import Path

from ..errors import RecordingError
from ..source import Snapshot
from ..wire.journal import AppliedCommand, Setup
from .reader import TIME_SLACK
from .writer import RecordingWriter, check_recordable


def part_path(path: str | Path, number: int) -> Path:
    return Path(path).with_stem(f"{Path(path).stem}-{number:04}")


def check_parts(path: str | Path, *, overwrite: bool) -> list[Path]:
    """Refuse now a part that is in the way, and not hours later. Returns those that exist."""
    path = Path(path)
    check_recordable(part_path(path, 1), overwrite=overwrite)
    found = path.parent.glob(f"{glob.escape(path.stem)}-[0-9][0-9][0-9][0-9]*{glob.escape(path.suffix)}")
    old = sorted(each for each in found if each.stem[len(path.stem) + 1 :].isdigit())
    for each in old:
        check_recordable(each, overwrite=overwrite)
    return old


class PartWriter:
    """Writes F-0001.mcap, F-0002.mcap and so on. Each begins with a checkpoint, and stands on its own.

    `setup_at(snapshot)` gives the setup for a part that begins with that snapshot.
    """

    def __init__(
        self,
        path: str | Path,
        setup: Setup | None,
        setup_at: Callable[[Snapshot], Setup | None],
        seconds: float,
        *,
        overwrite: bool,
    ) -> None:
        if not seconds > 0:
            raise RecordingError(f"a part of a recording must last more than 0 seconds, not {seconds:g}.")
        for old in check_parts(path, overwrite=overwrite):
            old.unlink()  # or the later parts of an earlier run would pass for this one's
        self._path, self._setup_at, self._seconds = path, setup_at, seconds
        self._number = 1
        self._writer = RecordingWriter(part_path(path, 1), setup, overwrite=False)
        self._first_steps: int | None = None
        self._closer: threading.Thread | None = None
        self._failure: Exception | None = None

    def add(self, item: Snapshot | AppliedCommand) -> None:
        if isinstance(item, Snapshot):
            if self._first_steps is None:
                self._first_steps = item.steps
            elif (item.steps - self._first_steps) * item.world.step >= self._seconds - TIME_SLACK:
                self._roll_over(item)
        self._writer.add(item)

    def check(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure
        self._writer.check()

    def close(self) -> None:
        self._wait_for_closer()
        self._writer.close()
        self.check()

    def _roll_over(self, first: Snapshot) -> None:
        full, path = self._writer, part_path(self._path, self._number + 1)
        self._writer = RecordingWriter(path, self._setup_at(first), overwrite=False)
        self._number, self._first_steps = self._number + 1, first.steps
        self._wait_for_closer()
        # Closing waits for the disk, which the steps must not.
        self._closer = threading.Thread(target=self._close, args=(full,), name="jostle-part-closer")
        self._closer.start()

    def _close(self, writer: RecordingWriter) -> None:
        try:
            writer.close()
        except Exception as error:
            self._failure = error

    def _wait_for_closer(self) -> None:
        if self._closer:
            self._closer.join()
