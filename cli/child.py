"""Runs a server in a process of its own, on a free loopback port."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any

from ..protocol.errors import JostleError

START_WITHIN = 900.0  # s: a first start compiles
STOP_WITHIN = 20.0  # s
ANY_PORT = "tcp://127.0.0.1:0"
# Ctrl-D. Closing the pipe is not enough, since a process that we have forked may hold it open.
END_OF_INPUT = b"\x04"


class ChildServer:
    """`jostle VERB ARGUMENTS`, which never outlives this process. With no `log` it shares standard error."""

    def __init__(
        self, verb: str, *arguments: object, bind: str = ANY_PORT, log: IO[Any] | None = None
    ) -> None:
        self._verb, self._is_logged = verb, log is not None
        command = [sys.executable, "-m", "jostle.cli", verb, "--bind", bind, "--exit-with-input"]
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            bufsize=0,
        )
        assert self.process.stdout
        try:
            self.address = _first_line(self.process.stdout)
        except BaseException:
            self.kill()
            raise
        if not self.address:
            self._end_within(2.0)
            raise self._error(f"did not start ({self._status()})")

    def stop(self) -> None:
        """Ask it to end. It is an error if it does not, or if it has failed or been killed."""
        if not self._end_within(STOP_WITHIN):
            raise self._error(f"hung, and was killed {STOP_WITHIN:g} s after it was asked to stop")
        if self.process.returncode:
            raise self._error(f"failed ({self._status()})")

    def kill(self) -> None:
        self.process.kill()
        self._end_within(STOP_WITHIN)

    def _end_within(self, seconds: float) -> bool:
        """Whether it ended without being killed."""
        assert self.process.stdin and self.process.stdout
        with self.process.stdout:
            with suppress(OSError, ValueError), self.process.stdin as pipe:
                pipe.write(END_OF_INPUT)
            try:
                self.process.wait(seconds)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
                return False
        return True

    def _status(self) -> str:
        status = self.process.returncode
        return f"killed by signal {-status}" if status < 0 else f"status {status}"

    def _error(self, what: str) -> JostleError:
        return JostleError(
            f"`jostle {self._verb}` {what}.{'' if self._is_logged else ' Its own message is above.'}"
        )


def serving(scene: str | os.PathLike[str], *options: object) -> AbstractContextManager[str]:
    """`with serving("plaza", "--seed", 2) as address`, with any options of `jostle serve`."""
    return listening("serve", scene, *options)


@contextmanager
def listening(verb: str, *arguments: object) -> Iterator[str]:
    """Yields the address of `jostle VERB ARGUMENTS`."""
    child = ChildServer(verb, *arguments)
    try:
        yield child.address
    except BaseException:
        with suppress(JostleError):  # Ctrl-C reaches the child too, and must not turn into its failure
            child.stop()
        raise
    child.stop()


def _first_line(output: IO[bytes]) -> str:
    lines: list[bytes] = []
    reader = threading.Thread(target=lambda: lines.append(output.readline()), daemon=True)
    reader.start()
    reader.join(START_WITHIN)
    return b"".join(lines).decode().strip()
