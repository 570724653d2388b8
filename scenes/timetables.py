"""A group's timetable: how many come at which times, from a CSV file or from a list of rows."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from . import limits, values
from .errors import Invalid, shown
from .parts import TimetableRow
from .spreadsheets import cell_number, first_rows, rows_below
from .text_files import read_text
from .timing import LONGEST

_HEADINGS = {
    "time": ("time", "times", "t", "at", "arrival", "arrivaltime", "start", "starttime", "seconds", "zeit"),
    "count": ("count", "counts", "people", "persons", "passengers", "pax", "number", "n", "anzahl"),
    "origin": ("origin", "origins", "from", "source", "entrance", "von"),
    "destination": ("destination", "destinations", "to", "goal", "exit", "nach"),
}
COLUMNS = {heading: column for column, headings in _HEADINGS.items() for heading in headings}
LABELS = {"", "id", "name", "label", "note", "notes", "comment", "train", "line", "service"}
SECONDS = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
LATEST_START = 3600.0  # s; a timetable of clock times that begins later than this begins at once
_DAY = 86400.0
_UNIT = re.compile(rf"(.+?)[\s_/(\[]+(?:in )?({'|'.join(SECONDS)}|h+:mm(?::ss)?|mm:ss)[)\]]?")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\.?)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

Warn = Callable[[str], None]


def listed_timetable(
    value: Any, origins: Collection[str], goals: Collection[str]
) -> tuple[TimetableRow, ...]:
    """From rows of [time, count], or of [time, count, origin, destination] with "" for none."""
    batches = []
    for number, row in enumerate(values.items(value, limits.EVENTS, "rows like [time, count]"), 1):
        if not values.is_list(row) or not 2 <= len(row) <= 4:
            raise Invalid(
                f"row {number} is {shown(row)}. Write [time, count] or [time, count, origin, destination]."
            )
        try:
            batches.append(_batch(*row, origins=origins, goals=goals))
        except Invalid as invalid:
            raise Invalid(f"row {number}: {invalid}") from None
    return _in_order(batches)


def read_timetable(
    path: Path, origins: Collection[str], goals: Collection[str], warn: Warn
) -> tuple[TimetableRow, ...]:
    text = read_text(path)
    try:
        if text.count("\n") > 2 * limits.EVENTS:
            raise Invalid(f"it has more rows than the limit of {limits.EVENTS:,}.")
        return _from_text(text, origins, goals, warn)
    except (Invalid, csv.Error) as error:
        raise Invalid(f"{path.name}: {error}") from None


def _batch(
    time: Any,
    count: Any,
    origin: Any = "",
    destination: Any = "",
    *,
    origins: Collection[str],
    goals: Collection[str],
) -> TimetableRow:
    return TimetableRow(
        values.number(0, LONGEST, "s")(time),
        values.whole(0, limits.PEOPLE)(count),
        origin and values.one_of(origins, "goal or zone")(origin),
        destination and values.one_of(goals, "goal")(destination),
    )


def _in_order(batches: Sequence[TimetableRow]) -> tuple[TimetableRow, ...]:
    if not 0 < len(batches) <= limits.EVENTS:
        raise Invalid(f"a timetable has 1 to {limits.EVENTS:,} rows, but this has {len(batches):,}.")
    if sum(batch.count for batch in batches) > limits.PEOPLE:
        raise Invalid(f"its counts add up to more than the limit of {limits.PEOPLE:,} people.")
    return tuple(sorted(batches, key=lambda batch: batch.time))


def _from_text(
    text: str, origins: Collection[str], goals: Collection[str], warn: Warn
) -> tuple[TimetableRow, ...]:
    delimiter, header_line, header = _find_header(text)
    columns = _known_columns(header, warn)
    lines, rows = rows_below(text, delimiter, header_line, header, warn)
    cells = {name: [row[index].strip() for row in rows] for name, index in columns.items()}
    times = _times(cells["time"], lines, _heading(header[columns["time"]])[1], warn)
    batches, blank = [], [""] * len(rows)
    places = (cells.get("origin", blank), cells.get("destination", blank))
    for line, time, count, origin, goal in zip(lines, times, cells["count"], *places, strict=True):
        try:
            names = _meant(origin, origins), _meant(goal, goals)
            batches.append(_batch(time, _count(count), *names, origins=origins, goals=goals))
        except Invalid as invalid:
            raise Invalid(f"line {line}: {invalid}") from None
    return _in_order(batches)


def _find_header(text: str) -> tuple[str, int, list[str]]:
    """The delimiter, and the header with its line number. Two bare columns are time and count."""
    top = first_rows(text)
    for delimiter, rows in top.items():
        for line, cells in rows:
            if {"time", "count"} <= {COLUMNS.get(_heading(cell)[0]) for cell in cells}:
                return delimiter, line, cells
    for delimiter, rows in top.items():
        if rows and len(rows[0][1]) == 2 and all(re.fullmatch(r"[\d.,:\s]+", cell) for cell in rows[0][1]):
            return delimiter, 0, ["time", "count"]
    raise Invalid("no header names the columns time and count. Start it with time,count,origin,destination.")


def _heading(cell: str) -> tuple[str, str]:
    """As bare letters, and the unit that it names."""
    heading = cell.casefold().strip()
    with_unit = _UNIT.fullmatch(heading) if len(heading) < 100 else None
    name, unit = with_unit.groups() if with_unit else (heading, "s")
    return re.sub(r"[\W_]", "", name), unit


def _known_columns(header: list[str], warn: Warn) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(header):
        if (name := _heading(cell)[0]) in COLUMNS:
            if columns.setdefault(COLUMNS[name], index) != index:
                raise Invalid(f"two columns give the {COLUMNS[name]}. Remove or rename one.")
        elif name not in LABELS:
            warn(f"the column {shown(cell)} is not used. Only time, count, origin and destination are.")
    return columns


def _times(cells: list[str], lines: list[int], unit: str, warn: Warn) -> list[float]:
    """Seconds from the start. All are numbers, or all are read off a clock."""
    clocks = [_CLOCK.fullmatch(cell.casefold()) for cell in cells]
    if not any(clocks):
        return [_seconds(cell, line, unit, cells) for cell, line in zip(cells, lines, strict=True)]
    times: list[float] = []
    for clock, cell, line in zip(clocks, cells, lines, strict=True):
        if clock is None:
            raise Invalid(
                f"line {line}: the time is {shown(cell)}, but others are like 8:15. Write all alike."
            )
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        time = 3600 * hours + 60 * int(clock[2]) + cell_number(clock[3] or "0")
        time /= 60 if unit == "mm:ss" and not clock[3] else 1
        after_midnight = times and time < _DAY / 4 and times[-1] > 3 * _DAY / 4
        times.append(time + _DAY if after_midnight else time)
    if (first := min(times)) < LATEST_START:
        if unit == "s" and not any(clock and clock[3] for clock in clocks):
            warn(f"{shown(cells[-1])} is read as h:mm. For minutes and seconds, head it 'time (mm:ss)'.")
        return times
    warn(f"its times are read off a clock, and the first, {cells[times.index(first)]}, is the group's start.")
    return [time - first for time in times]


def _seconds(cell: str, line: int, unit: str, column: list[str]) -> float:
    grouped = _THOUSANDS.fullmatch(cell)
    if grouped and not any(cell[-4] in other and not _THOUSANDS.fullmatch(other) for other in column):
        raise Invalid(
            f"line {line}: the time {shown(cell)} could have a decimal mark or a thousands mark. "
            "Save it with no thousands mark, or with another number of decimals."
        )
    if not (time := cell_number(cell)) >= 0:
        found = shown(cell) if cell else "empty"
        raise Invalid(
            f"line {line}: the time is {found}. Give seconds, such as 90, or a time such as 8:15:30."
        )
    return time * SECONDS.get(unit, 1)


def _count(cell: str) -> float:
    """People come whole, so the mark in 1,200 can only part the thousands. That in 1.000 could be either."""
    if _THOUSANDS.fullmatch(cell) and cell.endswith("000"):
        raise Invalid(
            f"the count {shown(cell)} could have a decimal mark or a thousands mark. Save it with neither."
        )
    count = cell_number(re.sub("[.,]", "", cell) if _THOUSANDS.fullmatch(cell) else cell)
    if not (count >= 0 and count % 1 == 0):
        raise Invalid(f"the count is {shown(cell) if cell else 'empty'}. Give a whole number of people.")
    return count


def _meant(name: str, known: Collection[str]) -> str:
    """A spreadsheet capitalises what is typed into it."""
    if not name or name in known:
        return name
    folded = unicodedata.normalize("NFC", name).casefold()
    alike = [other for other in known if other.casefold() == folded]
    return alike[0] if len(alike) == 1 else name
