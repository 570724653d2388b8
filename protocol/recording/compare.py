"""Finds the first tick and person at which two runs differ."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..columns import is_absent
from ..errors import JostleError
from ..frame import MM, TURN, Frame
from ..source import Snapshot
from ..wire.frames import RoundedFrame, position_check, read_frame
from ..wire.messages import unpack
from .formats import open_recording
from .reader import Recording

Names = tuple[str, str]
# In the wire's units. Headings and speeds come from trigonometry, which may round the other way elsewhere.
ROUNDING_SLACK = 1.5
HEADING_SLACK, SPEED_SLACK = ROUNDING_SLACK * math.tau / TURN, ROUNDING_SLACK / MM


class Difference(NamedTuple):
    run: int
    tick: int
    time: float  # s
    id: int | None  # of the person, if it is about one
    what: str

    def __str__(self) -> str:
        return f"{_when(self.run, self.tick, self.time)}: {self.what}"


def _when(run: int, tick: int, time: float) -> str:
    return f"tick {tick} ({time:g} s{f', after reset {run}' if run else ''})"


def rounded(snapshot: Snapshot) -> Snapshot:
    """A simulation's snapshot as a recording would give it back."""
    frame = read_frame(unpack(RoundedFrame(snapshot.frame).pack()))
    return replace(snapshot, frame=frame, check=position_check(snapshot.frame))


def diff_recordings(
    a: Recording | str | os.PathLike[str],
    b: Recording | str | os.PathLike[str],
    *,
    tolerance: float = 0.0,
    common: bool = False,
) -> Difference | None:
    """The first difference, or None.

    With a `tolerance` in metres, only who is there and where is compared. With none, so are headings,
    speeds, states and the positions' last bits. `common` passes over ticks that only one of them has.
    """
    first, second = (each if isinstance(each, Recording) else open_recording(each) for each in (a, b))
    same_name = first.path.name == second.path.name
    names = (str(first.path), str(second.path)) if same_name else (first.path.name, second.path.name)
    streams = ((snapshot for _, snapshot in each.timeline()) for each in (first, second))
    return diff_snapshots(*streams, names=names, tolerance=tolerance, common=common)


def diff_snapshots(
    a: Iterator[Snapshot],
    b: Iterator[Snapshot],
    *,
    names: Names,
    tolerance: float = 0.0,
    common: bool = False,
) -> Difference | None:
    if not 0 <= tolerance < math.inf:
        raise JostleError(f"the tolerance must be 0 or more metres, not {tolerance}.")
    unmatched: list[Difference] = []

    def pairs() -> Iterator[tuple[Snapshot, Snapshot]]:
        heads, matched = [next(a, None), next(b, None)], False
        while any(heads):
            places = [(head.frame.run, head.frame.tick) if head else (math.inf, 0) for head in heads]
            if heads[0] and heads[1] and places[0] == places[1]:
                yield heads[0], heads[1]
                heads, matched = [next(a, None), next(b, None)], True
                continue
            early = int(places[1] < places[0])
            if not common or not (matched or all(heads)):
                what = f"the frame is in {names[early]} but not in {names[1 - early]}"
                unmatched.append(_at(heads[early].frame, None, what + ", and they share no tick" * common))  # type: ignore[union-attr]
                return
            heads[early] = next((a, b)[early], None)

    return first_difference(pairs(), names=names, tolerance=tolerance) or next(iter(unmatched), None)


def first_difference(
    pairs: Iterable[tuple[Snapshot, Snapshot]], *, names: Names, tolerance: float = 0.0
) -> Difference | None:
    """A difference too small for millimetres has its tick but no person, so the search goes on for one."""
    unseen: Frame | None = None
    for a, b in pairs:
        if found := _compare(a.frame, b.frame, names, tolerance):
            if unseen is None:
                return found
            return _at(unseen, found.id, f"positions differ by less than 1 mm, which first shows at {found}")
        if unseen is None and not tolerance and None not in (a.check, b.check) and a.check != b.check:
            unseen = a.frame
    if unseen is None:
        return None
    return _at(unseen, None, "positions differ, though never by enough to show in millimetres")


def _at(frame: Frame, id: int | None, what: str) -> Difference:
    return Difference(frame.run, frame.tick, frame.time, id, what)


def _compare(a: Frame, b: Frame, names: Names, tolerance: float) -> Difference | None:
    if a.tick != b.tick or abs(a.time - b.time) > 1e-6:
        return _at(a, None, f"that is in {names[0]}, and {names[1]} is at {_when(b.run, b.tick, b.time)}")
    if not np.array_equal(a.ids, b.ids):
        id = int(np.setxor1d(a.ids, b.ids)[0])
        present, absent = names if a.row(id) is not None else names[::-1]
        return _at(a, id, f"person {id} is in {present} but not in {absent}")
    apart = np.hypot(*(a.positions - b.positions).T)
    if (rows := np.flatnonzero(apart > tolerance + 1e-7)).size:
        row = rows[0]
        places = ["({:.3f}, {:.3f})".format(*frame.positions[row]) for frame in (a, b)]
        others = f"; {len(rows):,} people differ, by up to {apart.max():.3f} m" if len(rows) > 1 else ""
        where = f"at {places[0]} in {names[0]} and at {places[1]} in {names[1]}"
        what = f"is {where}, {apart[row]:.3f} m apart{others}"
        return _at(a, int(a.ids[row]), f"person {a.ids[row]} {what}")
    return None if tolerance else _compare_columns(a, b, names)


def _compare_columns(a: Frame, b: Frame, names: Names) -> Difference | None:
    for column in a.columns():
        if column.name in ("ids", "positions", "jumps"):  # a jump shows in the position
            continue
        first, second = getattr(a, column.name), getattr(b, column.name)
        if not len(a) or (is_absent(first) and is_absent(second)):
            continue
        apart = np.subtract(first, second, dtype=np.float64)
        if column.is_angle:
            apart = (apart + math.pi) % math.tau - math.pi
        differs = np.abs(apart) > (ROUNDING_SLACK / column.per_unit if column.per_unit else 0)
        if differs.any():
            row = int(differs.reshape(len(a), -1).any(axis=1).argmax())
            shown = (", ".join(f"{value:g}" for value in np.ravel(each[row])) for each in (first, second))
            values = " and ".join(f"{value} in {name}" for value, name in zip(shown, names, strict=True))
            return _at(a, int(a.ids[row]), f"person {a.ids[row]} has the {column.noun} {values}")
    return None
