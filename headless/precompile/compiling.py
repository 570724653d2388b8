"""Compiles kernels into the cache on several cores. Numba compiles one at a time, so each takes a process."""

import atexit
import gc
import json
import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from ...protocol.files import cache_folder
from ..core.kernel_cache import announce_compiling
from .signatures import KernelCall, listed_calls

MOST_PROCESSES = 6  # each takes some 300 MB, and the largest kernel alone takes a quarter of the time
REPORT_EVERY = 0.05  # s

_background: list["Compilers"] = []


class Compilers:
    """Helper processes that work through the calls that the cache lacks, the largest first."""

    def __init__(self, calls: Iterable[KernelCall], helpers: int) -> None:
        missing = [call for call in dict.fromkeys(calls) if call.needs_compiling()]
        self._sizes = {call: _code_size(call.kernel) for call in missing}
        self._waiting = deque(sorted(missing, key=self._sizes.__getitem__, reverse=True))
        self._busy: set[KernelCall] = set()
        self._changed = threading.Condition()
        self._helpers: list[subprocess.Popen[str]] = []
        self._threads: list[threading.Thread] = []
        if missing:
            announce_compiling()
        # In a packaged game, `sys.executable` is the game.
        for _ in range(0 if getattr(sys, "frozen", False) else min(helpers, len(missing), MOST_PROCESSES)):
            with suppress(OSError):
                self._start_helper()

    def finish(self, progress: Callable[[float], None] | None = None) -> None:
        """With `progress`, this process compiles only if no helper can, so that it can keep reporting."""
        try:
            while self._waiting or self._busy:
                helped = any(thread.is_alive() for thread in self._threads)
                if not (progress and helped) and (call := self._take()):
                    compile_here(call)
                    self._done(call)
                else:
                    with self._changed:
                        self._changed.wait_for(lambda: not (self._waiting or self._busy), REPORT_EVERY)
                if progress:
                    with self._changed:
                        left = sum(self._sizes[call] for call in (*self._waiting, *self._busy))
                    progress(1 - left / sum(self._sizes.values()))
        finally:
            self.stop()

    def stop(self) -> None:
        for helper in self._helpers:
            helper.kill()
        for thread in self._threads:
            thread.join()

    def _start_helper(self) -> None:
        settings = {
            "JOSTLE_CACHE": str(cache_folder("kernels").parent),
            "PYTHONPATH": os.pathsep.join(sys.path),
        }
        helper = subprocess.Popen(
            [sys.executable, *["-O"] * sys.flags.optimize, "-P", "-m", __package__],
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a fault shows when this process compiles the kernel itself
            text=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._helpers.append(helper)
        self._threads.append(threading.Thread(target=self._feed, args=(helper,), daemon=True))
        self._threads[-1].start()

    def _feed(self, helper: subprocess.Popen[str]) -> None:
        assert helper.stdin and helper.stdout
        with suppress(OSError), helper:
            answer = helper.stdout.readline()  # an empty line says that it is ready
            while answer and (call := self._take()):
                try:
                    print(json.dumps(call.as_data()), file=helper.stdin, flush=True)
                    answer = helper.stdout.readline()
                finally:
                    self._done(call)

    def _take(self) -> KernelCall | None:
        with self._changed:
            if not self._waiting:
                return None
            self._busy.add(call := self._waiting.popleft())
            return call

    def _done(self, call: KernelCall) -> None:
        with self._changed:
            self._busy.discard(call)
            self._changed.notify_all()


def _code_size(kernel: Any) -> int:
    """Roughly in proportion to the time that it takes to compile."""
    return sum(len(function.__code__.co_code) for function in kernel._cache.functions())


def compile_here(call: KernelCall) -> None:
    try:
        with _no_collecting():
            call.load()
    except Exception:  # the entry of the list is out of date, or else the real call raises this again
        call.kernel._cache.note_refusal(call.signature)


@contextmanager
def _no_collecting() -> Iterator[None]:
    """Looking for garbage among the compiler's many objects would take a twentieth of its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def prepare_first_step(model: str, cores: int) -> None:
    """Load a model's kernels. At a first start, compile those of the first step, and the rest meanwhile."""
    first = listed_calls(model, first_step=True)
    if cores > 1 and sum(call.needs_compiling() for call in first) > 1:
        _stop_background()
        Compilers(first, cores - 1).finish()
        _background.append(Compilers(listed_calls(model), 1))
    _load_cached(model)


def prepare_all(models: Iterable[str], cores: int, progress: Callable[[float], None] | None) -> None:
    _stop_background()
    calls = [call for model in models for call in listed_calls(model)]
    Compilers(calls, cores if progress else cores - 1).finish(progress)


@cache
def _load_cached(model: str) -> None:
    """Loading takes some 10 ms a kernel, which would add up in a step that is the first to use several."""
    for call in listed_calls(model):
        if call.is_ready():
            call.load()


@atexit.register
def _stop_background() -> None:
    while _background:
        _background.pop().stop()
