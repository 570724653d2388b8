"""Runs a kernel over the crowd on several threads."""

import os
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

from numpy.typing import NDArray

from . import job_board
from .job_board import ASLEEP, FAILED, LINE, PATIENCE, ROWS, SLICE, STOP, THREADS
from .kernels import kernel

ROWS_WORTH_A_THREAD = 200
LIGHT = 8  # times as many rows of a light kernel make the same work
BLOCK = 128  # rows; slices are whole numbers of these
MOST_SLICES = 16  # of one thread's share. Whoever has finished their own takes those of others


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """The calling thread and `threads - 1` others, which start when first needed."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self._pool: list[tuple[threading.Thread, SimpleQueue[bool]]] = []
        self._board = job_board.new_board(self.threads)
        self._entries, self._address = self._board.data, self._board.ctypes.data
        weakref.finalize(self, _dismiss, self._board, self._pool)

    def run(self, kernel: Callable[..., Any], rows: int, *arguments: Any, light: bool = False) -> None:
        """Call `kernel(begin, end, *arguments)` on slices that together cover `range(rows)`.

        What the kernel writes for a row must not depend on where the slices are cut.
        A `light` kernel spends under some 50 ns on a row, and is shared out only in large crowds.
        """
        weight = LIGHT if light else 1
        worth = rows // (ROWS_WORTH_A_THREAD * weight)
        if worth <= 1 or self.threads == 1 or not hasattr(kernel, "takes_slices"):
            kernel(0, rows, *arguments)
            return
        entries, threads = self._entries, min(self.threads, worth)
        entries[ROWS], entries[THREADS] = rows, threads
        entries[SLICE] = BLOCK * max(weight, int(rows) // (threads * MOST_SLICES * BLOCK))
        for own in range(1, threads):
            if entries[ASLEEP + own * LINE]:
                self._wake(own)
        kernel(-self._address, rows, *arguments)
        if entries[FAILED]:
            entries[FAILED] = 0
            kernel(0, rows, *arguments)  # on this thread, it raises what went wrong
            raise RuntimeError(f"{kernel.__name__} failed on some of its rows")

    def warm(self) -> None:
        """Load what the helpers run, so that none of them has to."""
        _help_out(self._address, 0, 0)

    def close(self) -> None:
        pool = list(self._pool)
        _dismiss(self._board, self._pool)
        for thread, _ in pool:
            thread.join()
        self._board[STOP], self._board[ASLEEP::LINE] = 0, 1

    def _wake(self, own: int) -> None:
        if len(self._pool) < own:
            self.warm()
            calls: SimpleQueue[bool] = SimpleQueue()
            thread = threading.Thread(target=_serve, args=(self._board, own, calls), daemon=True)
            thread.start()
            self._pool.append((thread, calls))
        self._entries[ASLEEP + own * LINE] = 0
        self._pool[own - 1][1].put(True)


@kernel
def _help_out(board: int, own: int, patience: int) -> None:
    job_board.help_out(board, own, patience)


def _serve(board: NDArray[Any], own: int, calls: SimpleQueue[bool]) -> None:
    address = board.ctypes.data
    while calls.get():
        _help_out(address, own, PATIENCE)


def _dismiss(board: NDArray[Any], pool: list[tuple[threading.Thread, SimpleQueue[bool]]]) -> None:
    board[STOP] = 1
    for _, calls in pool:
        calls.put(False)
    pool.clear()
