"""Saves a simulation now and then, without holding up its steps."""

import logging
import math
import threading
import time
from pathlib import Path
from typing import Any

from ...protocol.errors import JostleError

log = logging.getLogger("jostle")

MOST_SHARE = 0.1  # of real time, for writing


class Autosave:
    """Every so many seconds, simulated or real, whichever pass first. Only the copying is done in `poll`."""

    def __init__(self, simulation: Any, path: Path, seconds: float) -> None:
        self._simulation, self._path, self._seconds = simulation, path, seconds
        self._writer: threading.Thread | None = None
        self._rested_at = -math.inf
        self._saved_at, self._saved_time = time.monotonic(), simulation.time
        self._failure = ""

    def poll(self) -> None:
        """Call it between two steps. A save that is due while the last is being written is put off."""
        now, simulated = time.monotonic(), self._simulation.time
        passed = max(now - self._saved_at, abs(simulated - self._saved_time) + 1e-9)
        if passed < self._seconds or (self._writer and self._writer.is_alive()) or now < self._rested_at:
            return
        self._saved_at, self._saved_time = now, simulated
        checkpoint = self._simulation.checkpoint()
        self._writer = threading.Thread(target=self._write, args=(checkpoint,), name="jostle-autosave")
        self._writer.start()

    def close(self) -> None:
        if self._writer:
            self._writer.join()

    def _write(self, checkpoint: Any) -> None:
        began = time.thread_time()
        try:
            checkpoint.save(self._path, overwrite=True)
            self._failure = ""
        except JostleError as error:
            # A full disk is no reason to end a run, and the last checkpoint is still whole.
            if str(error) != self._failure:
                log.warning(
                    "the autosave at %g s failed, and will be tried again: %s", checkpoint.time, error
                )
            self._failure = str(error)
        self._rested_at = time.monotonic() + (time.thread_time() - began) * (1 / MOST_SHARE - 1)
