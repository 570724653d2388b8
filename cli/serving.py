"""What the commands that listen or connect have in common: their options, and stopping cleanly."""

import contextlib
import logging
import os
import re
import signal
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..protocol.errors import JostleError
from .child import END_OF_INPUT

log = logging.getLogger("jostle")

# `timeout` and other supervisors signal the process and then its group, so one request comes twice.
ECHO = 1.0  # s

BindOption = Annotated[
    str, typer.Option("--bind", metavar="ADDRESS", help="Where to listen. Port 0 takes any free port.")
]
PaceOption = Annotated[
    float, typer.Option("--pace", metavar="FACTOR", help="Simulated seconds a second, 0.01 to 1000.")
]
PausedOption = Annotated[bool, typer.Option("--paused", help="Wait for `jostle ctl resume` or `advance`.")]
KeysOption = Annotated[
    Path | None,
    typer.Option("--keys", metavar="FOLDER", help="Admit only the keys in this folder, from `jostle keys`."),
]
InsecureOption = Annotated[
    bool, typer.Option("--insecure", help="Listen beyond loopback with no keys: anybody can command.")
]
StreamPortOption = Annotated[
    int,
    typer.Option(
        "--stream-port",
        metavar="PORT",
        min=0,
        max=65535,
        help="The second port, for a firewall. 0: any free one.",
    ),
]
KeyOption = Annotated[
    Path | None, typer.Option("--key", metavar="FILE", help="Your key for the server. Default: $JOSTLE_KEY.")
]
RegionOption = Annotated[
    str | None,
    typer.Option(
        "--region", metavar="X,Y,X,Y", help="Only the people in this rectangle: least x and y, then greatest."
    ),
]
TimeoutOption = Annotated[
    float,
    typer.Option(
        "--timeout", metavar="SECONDS", min=0.01, max=86400, help="How long to wait for the server."
    ),
]
WithParentOption = Annotated[
    bool,
    typer.Option("--exit-with-input", help="Stop when standard input closes, as when a parent process dies."),
]


def parse_region(text: str | None) -> tuple[float, float, float, float] | None:
    from ..protocol.source import checked_region

    try:
        return None if text is None else checked_region(re.split(r"[\s,;]+", text.strip(" []()")))
    except JostleError:
        raise JostleError(
            f"--region {text}: give the least x and y and then the greatest, in metres, as in 0,0,60,40."
        ) from None


@contextlib.contextmanager
def stop_requests(*, with_input: bool = False) -> Iterator[Callable[[], bool]]:
    """Yields a test of whether Ctrl-C, SIGTERM or SIGHUP has come. Another, later, interrupts at once."""
    requests: list[float] = []  # when each came

    def note(_number: int, _frame: object) -> None:
        requests.append(time.monotonic())
        if requests[-1] - requests[0] > ECHO:
            raise KeyboardInterrupt

    def watch_input() -> None:
        with contextlib.suppress(OSError):
            while (data := _read_input()) and END_OF_INPUT not in data:
                pass
        requests.append(time.monotonic())

    if with_input:
        threading.Thread(target=watch_input, name="jostle-input", daemon=True).start()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        numbers.append(signal.SIGHUP)
    usual = {number: signal.signal(number, note) for number in numbers}
    try:
        yield lambda: bool(requests)
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def _read_input() -> bytes:
    """On Windows, a thread that blocks on a piped standard input can hang any other that loads a DLL."""
    if sys.platform == "win32" and stat.S_ISFIFO(os.fstat(0).st_mode):
        import _winapi
        import msvcrt

        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]:  # raises once the pipe is closed
            time.sleep(0.1)
    return os.read(0, 4096)


def announce(address: str, what: str, *, on_output: bool = True) -> None:
    """The address is the first line of standard output, for scripts that asked for any free port."""
    log.info("%s on %s. Watch with: jostle view %s", what, address, address.replace("0.0.0.0", "HOST"))
    if on_output:
        print(address, flush=True)
