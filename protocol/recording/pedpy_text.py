"""Reads trajectories in the text format of PedPy and the Jülich data archive, however they were saved.

# framerate: 25 fps
# id frame x/m y/m z/m
1 0 2.15 2.65 1.76

The ETH and UCY sets, which have no header and begin with the frame, are read too.
"""

import logging
import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import RecordingError
from ..text import decode_text
from .column_order import ETH_UCY, USUAL, Order, header_for, likeliest_order, rate_from_velocities
from .measured import UNITS, MeasuredTracks, agreed_frame_rate, checked, refuse_impossible_speeds

log = logging.getLogger("jostle")

Tracks = MeasuredTracks  # its name in release 0.1

MAX_BYTES = 2**28
MAX_HEADER_LINES = 10_000
MOST_SAMPLED = 100_000  # rows from which the order of the columns is told

_COLUMNS = (
    {"id", "pid", "persid", "personid", "pedid"},
    {"frame", "fr", "frameid", "framenumber"},
    {"x", "posx"},
    {"y", "posy"},
)
_RATE = re.compile(
    r"(?:frame[ _-]?rate|fps)[^\d\n-]{0,20}(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)|(\d{1,9}(?:[.,]\d{1,20})?) ?fps"
)
_UNIT_OF_X = re.compile(r"\bx ?(?:/|\[|\(|_|in ) ?(mm|cm|m)\b")
_UNIT_IN_WORDS = re.compile(r"\b(?:in|units?[:=]?) ?(mm|cm|m|(?:milli|centi)?met(?:re|er)s?)\b(?!/)")
_PADDING = " \t,;|"
_NO_VALUE = ("", "na", "n/a", "null", "none")
_QUOTED_DECIMAL = re.compile(r'"([-+\u2212]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
_PLAIN_CHARACTERS = str.maketrans(
    {'"': None, "'": None, "\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None}
)


def read_pedpy_text(
    path: Path, *, frame_rate: float | None = None, unit: str | None = None
) -> MeasuredTracks:
    lines = _lines(path)
    first = next((at for at, line in enumerate(lines[:MAX_HEADER_LINES]) if _is_row(line)), None)
    if first is None:
        raise RecordingError(
            f"{path} is neither an MCAP recording nor trajectories in PedPy's text format, "
            "which has rows of: id frame x y."
        )
    header = [line[:500] for line in lines[:first]]
    table, named = _Table(path, lines, first), _column_order(header)
    sample = table.sample()
    likeliest = likeliest_order(sample)
    order, stated = named or likeliest, _stated_rate(header)
    if order == ETH_UCY and stated is None and frame_rate is None:
        stated = rate_from_velocities(sample)
    rate = agreed_frame_rate(path, stated, frame_rate, "Put a line like '# framerate: 25 fps' at its top.")
    unit = _unit(path, header, unit, "m" if order == ETH_UCY and not named else None)
    rows = table.values(order)
    trajectories = checked(path, rows, rate, unit, table.place)
    reading = "id in column {}, frame in column {}, x in column {} and y in column {}".format(
        *np.add(order, 1)
    )
    remedy = "Check the unit and the frame rate, and name the columns in a line like '# frame id x y'."
    if likeliest not in (order, USUAL):
        remedy = f"The numbers fit the header '{header_for(likeliest)}'. Name the columns so."
    refuse_impossible_speeds(path, rows, rate, unit, reading, remedy)
    if order != USUAL and not named:
        log.info("%s is read with %s, in %s at %g frames a second.", path, reading, unit, rate)
    return trajectories


def _lines(path: Path) -> list[str]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise RecordingError(f"{path} is over the limit of {MAX_BYTES // 2**20} MiB for text. Split it.")
        text = decode_text(path.read_bytes(), path)
    except OSError as error:
        raise RecordingError(f"cannot read {path}: {error.strerror}.") from None
    text = _QUOTED_DECIMAL.sub(r"\1.\2", text)
    return [] if "\0" in text else text.translate(_PLAIN_CHARACTERS).lower().split("\n")


def _is_row(line: str) -> bool:
    fields = re.split(r"[\s,;|]+", line[:200].strip(_PADDING))
    return len(fields) >= 3 and all(re.fullmatch(r"[-+]?[.\d][-+.\de]*", field) for field in fields[:2])


def _column_order(header: list[str]) -> Order | None:
    """Where id, frame, x and y are, if the header names them."""
    for line in reversed(header):
        bare = re.sub(r" ?(?:\[[^\]]*\]|\([^)]*\)|/ ?\w+|_[cm]?m\b)|[_#]", "", line)
        names = re.split(
            r"\s*[,;|\t]\s*" if re.search("[,;|]", bare.strip(_PADDING)) else r"\s+", bare.strip(_PADDING)
        )
        found = [
            [at for at, name in enumerate(names) if name.replace(" ", "") in known] for known in _COLUMNS
        ]
        if all(found) and ":" not in line:
            return tuple(places[0] for places in found)
    return None


def _stated_rate(header: list[str]) -> float | None:
    # A line about the frame rate counts for more than a file's name with "25fps" in it.
    mentions = map(_RATE.search, sorted(header, key=lambda line: not re.search("frame[ _-]?rate", line)))
    return next((float((found[1] or found[2]).replace(",", ".")) for found in mentions if found), None)


def _unit(path: Path, header: list[str], given: str | None, usual: str | None) -> str:
    # The column's own label settles it: "height in cm" elsewhere in the header says nothing about x.
    stated = {found[1] for found in map(_UNIT_OF_X.search, header) if found}
    if not stated:
        about_x = [line for line in header if re.search(r"\bx\b|coordinate|position|unit", line)]
        words = [word for line in about_x for word in _UNIT_IN_WORDS.findall(line)]
        words = words or [
            word for line in header if len(line.split()) <= 4 for word in _UNIT_IN_WORDS.findall(line)
        ]
        stated = {
            word if word in UNITS else {"mil": "mm", "cen": "cm", "met": "m"}[word[:3]] for word in words
        }
    if given is not None and stated and given not in stated:
        raise RecordingError(f"{path} states that it is in {min(stated)}, not {given}. Leave the unit out.")
    if given is None and not stated and usual:
        return usual
    if given is None and len(stated) != 1:
        raise RecordingError(
            f"{path} states {'more than one' if stated else 'no'} unit. "
            "Put the line '# unit: m' (or cm, or mm) at its top."
        )
    return given or stated.pop()


class _Table:
    def __init__(self, path: Path, lines: list[str], first: int) -> None:
        self._path, self._lines = path, lines
        titles = {line.strip() for line in lines[:first]}  # they come again where files were joined
        self._numbers = [
            at
            for at in range(first, len(lines))
            if (line := lines[at].strip()).strip(_PADDING)[:1] not in ("", "#") and line not in titles
        ]
        self._rows = [lines[at].partition("#")[0].strip(" ") for at in self._numbers]
        self._separator = _separator(self._rows)

    def sample(self) -> NDArray[np.float64]:
        """Every cell of the first rows; nothing if some are no numbers."""
        rows = self._with_points(self._rows[:MOST_SAMPLED])
        try:
            cells = np.loadtxt([row.rstrip(_PADDING) for row in rows], delimiter=self._separator, ndmin=2)
        except ValueError:
            return np.empty((0, 4))
        return cells[np.isfinite(cells).all(axis=1)]

    def values(self, order: Order) -> NDArray[np.float64]:
        self._check_widths()
        rows = self._with_points(self._rows)
        try:
            return np.loadtxt(rows, delimiter=self._separator, usecols=order, ndmin=2)
        except ValueError:  # the slow way forgives more, and can say where
            return np.array([self._row(index, row, order) for index, row in enumerate(rows)])

    def place(self, row: int) -> tuple[str, str]:
        at = self._numbers[row]
        return f"line {at + 1}", f" The line is: {self._lines[at].strip()[:100]!r}"

    def fault(self, row: int | np.integer, what: str) -> RecordingError:
        where, line = self.place(int(row))
        return RecordingError(f"{self._path}, {where}: {what}.{line}")

    def _with_points(self, rows: list[str]) -> list[str]:
        return rows if self._separator == "," else [row.replace(",", ".") for row in rows]

    def _check_widths(self) -> None:
        """A cell too many or too few would shift a number into the wrong column."""
        widths = np.array([len(row.split(self._separator)) for row in self._rows])
        usual = int(np.bincount(widths).argmax())
        for index in np.flatnonzero(widths != usual):
            filled = len(self._rows[index].rstrip(_PADDING).split(self._separator))
            if self._separator is None or filled > usual:
                raise self.fault(index, f"this row has {filled} cells, and most have {usual}")

    def _row(self, index: int, row: str, order: Order) -> list[float]:
        fields = row.split(self._separator)
        try:
            cells = [fields[column].strip() for column in order]
            return [math.nan if cell in _NO_VALUE else float(cell) for cell in cells]
        except (IndexError, ValueError):
            raise self.fault(index, "a row must hold the numbers id, frame, x and y") from None


def _separator(rows: list[str]) -> str | None:
    """None stands for any run of white space."""
    sample = rows[0]
    if mark := next((mark for mark in ";|" if mark in sample), None):
        return mark
    if len(re.sub(r"\s*,\s+|\s+,", ",", sample).split()) < 3:
        return ","
    # Tabs are cells' borders, so that an empty cell keeps its place, unless they only line columns up.
    tabs = {row.count("\t") for row in rows}
    most_filled = max(len(row.split()) for row in rows[:100])
    return "\t" if len(tabs) == 1 and tabs.pop() == most_filled - 1 else None
