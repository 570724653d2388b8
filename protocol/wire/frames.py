"""The `frame` message, whole or for a region."""

import re
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import arguments as check
from ..errors import JostleError
from ..frame import MM, Frame
from .columns import fixed, ids_from_gaps, pack_fixed, pack_ids, pack_unsigned, unsigned
from .declared_columns import RoundedColumns, origin, read_columns
from .departures import Ids
from .messages import Message, count, finite, pack

STATE_BITS = 6  # of `flags`; the two above them count jumps

Window = tuple[int, int, int, int]  # a region in whole metres, as the server cuts it

_WITH_ROSTER = " with roster"
_WINDOW = re.compile(r"frame" + r" (0|-?[1-9][0-9]{0,9})" * 4 + f"(?:{_WITH_ROSTER})?")


def frame_kind(window: Window | None, *, with_roster: bool = False) -> str:
    """`with_roster` is for a region's frames that describe their own people."""
    return "frame" if window is None else "frame {} {} {} {}".format(*window) + _WITH_ROSTER * with_roster


def window_of(kind: str) -> Window | None:
    if found := _WINDOW.fullmatch(kind):
        left, bottom, right, top = map(int, found.groups())
        return left, bottom, right, top
    return None


def brings_roster(kind: str) -> bool:
    return kind.endswith(_WITH_ROSTER)


def is_frame(kind: str) -> bool:
    return kind == "frame" or kind.startswith("frame ")


def position_check(frame: Frame) -> int:
    """Changes with the last bit of any position, which rounding to millimetres would hide."""
    return zlib.crc32(np.ascontiguousarray(frame.positions, "<f8").data)


class RoundedFrame:
    """A frame in the wire's units. It is rounded once, however many windows are cut from it."""

    def __init__(self, frame: Frame, **header: Any) -> None:
        (x0, self._x), (y0, self._y) = (_in_millimetres(frame, axis) for axis in range(2))
        self._origin = [x0, y0]
        self._ids = np.asarray(frame.ids, np.uint32)
        self._columns = RoundedColumns(frame)
        self._flags = (frame.states & (2**STATE_BITS - 1) | frame.jumps * 2**STATE_BITS).astype(np.uint8)
        self._header = {"run": frame.run, "tick": frame.tick, "time": float(frame.time), **header}
        if len(frame.lifts):
            self._header["lifts"] = pack_fixed(frame.lifts, "<f4")
        self._arrived = pack_fixed(frame.arrived, "<u4")

    def pack(self, window: Window | None = None) -> bytes:
        return self.pack_as(frame_kind(window), slice(None) if window is None else self._rows_in(window))

    def pack_as(self, kind: str, rows: Any = slice(None)) -> bytes:
        ids = self._ids[rows]
        return pack(
            kind,
            **self._header,
            count=len(ids),
            **pack_ids(ids),
            x0=self._origin[0],
            y0=self._origin[1],
            x=pack_unsigned(self._x[rows]),
            y=pack_unsigned(self._y[rows]),
            **self._columns.fields(rows),
            flags=self._flags[rows].tobytes(),
            arrived=self._arrived,
        )

    def _rows_in(self, window: Window) -> Any:
        left, bottom, right, top = (edge * int(MM) - self._origin[i % 2] for i, edge in enumerate(window))
        return np.flatnonzero((self._x >= left) & (self._x <= right) & (self._y >= bottom) & (self._y <= top))


def _in_millimetres(frame: Frame, axis: int) -> tuple[int, NDArray[np.uint32]]:
    """The least, and what each has over it."""
    whole = np.multiply(frame.positions[:, axis], MM, dtype=np.float64)
    np.rint(whole, out=whole)
    least = whole.min() if len(whole) else 0
    whole -= least
    if not whole.max(initial=0) < 2**32:
        raise JostleError(f"tick {frame.tick}: a position is not finite, or the crowd is over 4,000 km wide.")
    return int(least), whole.astype(np.uint32)


def read_ids(message: Message, likely: Ids | None = None) -> Ids:
    """If they are the `likely` ones, which is quicker to check than to work out, it returns that array."""
    first, people = message.get("first_id", check.person), message.get("count", count)
    if likely is not None and len(likely) == people:
        packed = pack_ids(likely)
        if (first, message.fields.get("id_gaps")) == (packed["first_id"], packed["id_gaps"]):
            return likely
    return message.get("id_gaps", ids_from_gaps(first, people))


def read_frame(message: Message, likely_ids: Ids | None = None) -> Frame:
    ids = read_ids(message, likely_ids)
    people = len(ids)
    positions = np.empty((people, 2))
    for axis, name in enumerate("xy"):
        millimetres = message.get(name, unsigned(people)).astype(np.float64)
        millimetres += message.get(f"{name}0", origin)
        np.divide(millimetres, MM, out=positions[:, axis])
    flags = message.get("flags", fixed("u1", people))
    return Frame(
        tick=message.get("tick", count),
        time=message.get("time", finite),
        ids=ids,
        positions=positions,
        **read_columns(message, Frame, people),
        states=flags & np.uint8(2**STATE_BITS - 1),
        jumps=flags >> np.uint8(STATE_BITS),
        run=message.get("run", count),
        arrived=message.get("arrived", fixed("<u4", -1)),
        lifts=message.get("lifts", fixed("<f4", -1, 2), np.empty((0, 2), np.float32)),
    )
