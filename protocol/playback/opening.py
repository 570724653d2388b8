"""Makes a `Source` of whatever a user names."""

import os
from collections.abc import Callable

from ..errors import JostleError
from ..frame import Region
from ..network.address import is_address
from ..source import Source, Steppable, checked_region
from .local_source import LocalSource


def open_source(
    source: "str | os.PathLike[str] | Steppable | Source",
    *,
    clock: Callable[[], float] | None = None,
    key: str | os.PathLike[str] | None = None,
    loop: bool = False,
    region: Region | None = None,
) -> Source:
    """Open an address, a recording's path or a simulation. A `Source` is returned as it is.

    A recording or a simulation plays in real time on a thread of its own. Given a `clock` that returns
    seconds, it has no thread: each `poll` steps up to that clock, however long it takes, which suits
    clips and tests; a server's frames are then kept, or waited for, until the clock reaches them.
    `key` is for an address, and `loop` for a recording. With a `region`, frames hold only the people there.
    """
    region = None if region is None else checked_region(region)
    opened = _opened(source, clock, key, loop, region)
    if region is not None:
        opened.set_region(region)
    return opened


def _opened(
    source: object,
    clock: Callable[[], float] | None,
    key: str | os.PathLike[str] | None,
    loop: bool,
    region: Region | None,
) -> Source:
    if isinstance(source, Source):
        return source
    if isinstance(source, Steppable):
        return LocalSource(source, clock=clock)
    if not isinstance(source, str | os.PathLike):
        raise JostleError(f"a crowd comes from an address, a recording or a Simulation, not {source!r:.60}.")
    if is_address(source):
        from ..network.client import BufferedClient, Client

        if clock:
            return BufferedClient(str(source), clock, key=key, region=region)
        return Client(str(source), key=key, region=region)
    from ..recording.formats import open_recording
    from .replay import Playback

    playback = Playback(open_recording(source), loop=loop)
    return LocalSource(playback, clock=clock, on_close=playback.close)
