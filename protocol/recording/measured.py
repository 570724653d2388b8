"""Trajectories as a file holds them, and the checks that hold for every format."""

import logging
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arguments import MAX_COORDINATE, MAX_ID
from ..errors import RecordingError
from ..world import Area, area_of

log = logging.getLogger("jostle")

MAX_FRAME = 2**31
MAX_ROWS = 30_000_000
FRAME_RATES = (0.01, 10_000.0)
UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
FASTEST = 12.0  # m/s: no sprinter keeps this up, so it is no crowd's usual speed

Rows = NDArray[np.float64]  # (n, 4): id, frame, x and y


class MeasuredTracks(NamedTuple):
    """One row for each person and frame, sorted by person and then by frame."""

    ids: NDArray[np.uint32]
    frames: NDArray[np.int64]
    positions: NDArray[np.float64]  # m
    frame_rate: float
    floor: Area = []  # if the file has walls


def checked(
    path: Path,
    rows: Rows,
    frame_rate: float,
    unit: str,
    place: Callable[[int], tuple[str, str]] | None = None,
) -> MeasuredTracks:
    """`place` names a row in a message, and may add a sentence on it."""

    def fault(row: Any, what: str) -> RecordingError:
        where, more = place(int(row)) if place else (f"row {row + 1}", "")
        return RecordingError(f"{path}, {where}: {what}.{more}")

    if len(rows) == 0:
        raise RecordingError(f"{path} holds no trajectories.")
    for column, name, least, most in ((0, "id", 0, MAX_ID), (1, "frame", -MAX_FRAME, MAX_FRAME)):
        whole = rows[:, column]
        if (bad := ~((whole >= least) & (whole <= most) & (whole == np.floor(whole)))).any():
            raise fault(bad.argmax(), f"the {name} must be a whole number from {least:,} to {most:,}")
    if (far := (np.abs(rows[:, 2:]) > MAX_COORDINATE).any(axis=1)).any():
        raise fault(far.argmax(), f"a position must be within {MAX_COORDINATE:g} of the origin")
    if (unseen := np.isnan(rows[:, 2:]).any(axis=1)).all():
        raise fault(0, "no row has a position")
    if unseen.any():
        first = place(int(unseen.argmax()))[0] if place else f"row {unseen.argmax() + 1}"
        log.warning(
            "%s: %d rows have no position and are left out, the first on %s.", path, unseen.sum(), first
        )
    order = np.lexsort((rows[:, 1], rows[:, 0]))
    order = order[~np.isnan(rows[order, 2:]).any(axis=1)]
    rows = rows[order]
    again = np.flatnonzero((rows[1:, :2] == rows[:-1, :2]).all(axis=1)) + 1
    if (clashes := again[(rows[again] != rows[again - 1]).any(axis=1)]).size:
        person, frame = rows[clashes[0], :2]
        raise fault(order[clashes[0]], f"person {person:.0f} is in frame {frame:.0f} twice, in two places")
    rows = np.delete(rows, again, axis=0)
    return MeasuredTracks(
        rows[:, 0].astype(np.uint32), rows[:, 1].astype(np.int64), rows[:, 2:] * UNITS[unit], frame_rate
    )


def usual_move(rows: Rows) -> float:
    """The median distance that somebody covers from one frame to the next. NaN if nobody is in two."""
    with np.errstate(all="ignore"):
        steps = np.diff(rows[np.lexsort((rows[:, 1], rows[:, 0]))], axis=0)
        moves = (np.hypot(steps[:, 2], steps[:, 3]) / steps[:, 1])[steps[:, 0] == 0]
    moves = moves[np.isfinite(moves)]
    return float(np.median(moves)) if len(moves) else math.nan


def refuse_impossible_speeds(
    path: Path, rows: Rows, frame_rate: float, unit: str, reading: str, remedy: str
) -> None:
    """`reading` says which columns were taken for what."""
    if (speed := usual_move(rows) * UNITS[unit] * frame_rate) > FASTEST:
        raise RecordingError(
            f"{path}: read with {reading}, in {unit} at {frame_rate:g} frames a second, people would move at "
            f"{speed:,.0f} m/s. {remedy}"
        )


def agreed_frame_rate(path: Path, stated: float | None, given: float | None, remedy: str) -> float:
    rate = stated if given is None else given
    if rate is None:
        raise RecordingError(f"{path} does not state its frame rate. {remedy}")
    if stated is not None and given is not None and not math.isclose(stated, rate):
        raise RecordingError(
            f"{path} states {stated:g} frames a second, not {rate:g}. Leave the frame rate out."
        )
    if not FRAME_RATES[0] <= rate <= FRAME_RATES[1]:
        raise RecordingError(f"{path}: the frame rate must be from 0.01 to 10,000 a second, not {rate:g}.")
    return rate


def from_table(
    path: Path, rows: Rows, rates: tuple[float | None, float | None], unit: str | None, walls: Iterable[Any]
) -> MeasuredTracks:
    """For a format that names its columns and is in metres. `rates` are the stated and the given one."""
    rate = agreed_frame_rate(path, *rates, "Give it with --frame-rate, or frame_rate= in Python.")
    trajectories = checked(path, rows, rate, unit or "m")
    remedy = "If they are in another unit, give it with --unit, or unit= in Python."
    refuse_impossible_speeds(path, rows, rate, unit or "m", "the columns id, frame, x and y", remedy)
    return trajectories._replace(floor=_floor(path, walls, UNITS[unit or "m"]))


def refuse_too_many(path: Path, rows: int) -> None:
    if rows > MAX_ROWS:
        raise RecordingError(f"{path} has {rows:,} rows, more than the limit of {MAX_ROWS:,}. Split it.")


def _floor(path: Path, texts: Iterable[Any], scale: float) -> Area:
    """All that is walkable at any time. Trajectories are worth having even if their walls are damaged."""
    import shapely

    texts = [text.decode(errors="replace") if isinstance(text, bytes) else str(text) for text in texts]
    try:
        # GEOS overflows its stack on collections that are nested thousands deep.
        if any(text.upper().count("COLLECTION") > 32 for text in texts):
            raise ValueError("too many collections")
        shapes = shapely.force_2d(shapely.from_wkt(np.array(texts, dtype=object), on_invalid="raise"))
        if not (np.abs(shapely.get_coordinates(shapes)) <= MAX_COORDINATE).all():
            raise ValueError("a point is out of range")
        floor = area_of(shapely.union_all(shapely.make_valid(shapes)))
        if texts and not floor:
            raise ValueError("they enclose nothing")
    except (shapely.errors.GEOSException, ValueError) as error:
        log.warning("%s: its walls can't be read (%.100s) and are left out.", path, error)
        return []
    return [[ring * scale for ring in polygon] for polygon in floor]
