"""The `frame` message, whole or for a region."""

import re
import zlib
from typing import Any

import numpy as np

from .. import arguments as check
from ..errors import JostleError
from ..frame import MM, Frame
from .columns import fixed, ids_from_gaps, pack_fixed, pack_ids, pack_unsigned, unsigned
from .declared_columns import RoundedColumns, origin, read_columns
from .messages import Message, count, finite, pack

STATE_BITS = 6  # of `flags`; the two above them count jumps

Window = tuple[int, int, int, int]  # a region in whole metres, as the server cuts it

_WINDOW = re.compile(r"frame" + r" (0|-?[1-9][0-9]{0,9})" * 4)


def frame_kind(window: Window | None) -> str:
    return "frame" if window is None else "frame {} {} {} {}".format(*window)


def window_of(kind: str) -> Window | None:
    if found := _WINDOW.fullmatch(kind):
        left, bottom, right, top = map(int, found.groups())
        return left, bottom, right, top
    return None


def is_frame(kind: str) -> bool:
    return kind == "frame" or kind.startswith("frame ")


def position_check(frame: Frame) -> int:
    """Changes with the last bit of any position, which rounding to millimetres would hide."""
    return zlib.crc32(np.ascontiguousarray(frame.positions, "<f8").data)


class RoundedFrame:
    """A frame in the wire's units. It is rounded once, however many windows are cut from it."""

    def __init__(self, frame: Frame, **header: Any) -> None:
        millimetres = np.multiply(frame.positions.T, MM, order="C", dtype=np.float64)
        np.rint(millimetres, out=millimetres)
        least = millimetres.min(axis=1) if len(frame) else np.zeros(2)
        millimetres -= least[:, None]
        if not millimetres.max(initial=0) < 2**32:
            raise JostleError(
                f"tick {frame.tick}: a position is not finite, or the crowd is over 4,000 km wide."
            )
        self._origin = [int(least[0]), int(least[1])]
        self._x, self._y = millimetres.astype(np.uint32)
        self._ids = np.asarray(frame.ids, np.uint32)
        self._columns = RoundedColumns(frame)
        self._flags = (frame.states & (2**STATE_BITS - 1) | frame.jumps << STATE_BITS).astype(np.uint8)
        self._header = {"run": frame.run, "tick": frame.tick, "time": float(frame.time), **header}
        if len(frame.lifts):
            self._header["lifts"] = pack_fixed(frame.lifts, "<f4")
        self._arrived = pack_fixed(frame.arrived, "<u4")

    def pack(self, window: Window | None = None) -> bytes:
        rows = slice(None) if window is None else self._rows_in(window)
        ids = self._ids[rows]
        return pack(
            frame_kind(window),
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


def read_frame(message: Message) -> Frame:
    people = message.get("count", count)
    ids = message.get("id_gaps", ids_from_gaps(message.get("first_id", check.person), people))
    positions = np.empty((people, 2))
    for axis, name in enumerate("xy"):
        positions[:, axis] = (
            message.get(name, unsigned(people)) + np.float64(message.get(f"{name}0", origin))
        ) / MM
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
