"""Start positions and traits from a CSV file, as spreadsheets save them in any language."""

import csv
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..protocol.spelling import did_you_mean
from . import limits
from .errors import Invalid, shown
from .personalities import TRAITS
from .plans.units import LENGTHS
from .spreadsheets import PREAMBLE, cell_number, first_rows, rows_below
from .text_files import read_text

Rows = NDArray[np.float64]

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
COLUMNS = {
    **{
        name: axis
        for axis in "xy"
        for name in (axis, f"pos{axis}", f"position{axis}", f"{axis}pos", f"start{axis}")
    },
    "easting": "x",
    "northing": "y",
    "longitude": "x",
    "latitude": "y",
    "lon": "x",
    "lat": "y",
    **{name: trait for trait in TRAITS for name in (trait, trait[0])},
    "extroversion": "extraversion",
}
LABELS = {"", "id", "name", "person", "label", "index", "no", "nr", "note", "notes", "comment", "z"}
_UNIT = re.compile(rf"(.+?)[\s_/(\[]+(?:in )?({'|'.join(LENGTHS)})[)\]]?")


def read_people(path: Path, warn: Callable[[str], None]) -> tuple[Rows | None, Rows | None]:
    """Positions (n, 2) and traits (n, 5), each None if the file has no such columns."""
    text = read_text(path)
    try:
        if text.count("\n") > limits.PEOPLE + PREAMBLE:
            raise Invalid(f"it has more rows than the limit of {limits.PEOPLE:,} people.")
        return _read_columns(text, warn)
    except (Invalid, csv.Error) as error:
        raise Invalid(f"{path.name}: {error}") from None


def _read_columns(text: str, warn: Callable[[str], None]) -> tuple[Rows | None, Rows | None]:
    delimiter, header_line, header = _find_header(text)
    columns = _known_columns(header, warn)
    lines, rows = rows_below(text, delimiter, header_line, header, warn)
    if not rows:
        raise Invalid("there are no rows below the header. Give one row a person.")
    numbers = {
        name: _numbers([row[index] for row in rows], lines, name) * scale
        for name, (index, scale) in columns.items()
    }
    positions = np.column_stack([numbers["x"], numbers["y"]]) if "x" in numbers else None
    traits = np.column_stack([numbers.get(trait, np.zeros(len(rows))) for trait in TRAITS])
    return positions, traits if numbers.keys() & TRAITS else None


def _find_header(text: str) -> tuple[str, int, list[str]]:
    """The delimiter, and the header with its line number. Two bare columns of numbers are x and y."""
    top = first_rows(text)
    found = [
        (len({COLUMNS.get(_column(cell)[0]) for cell in cells} - {None}), delimiter, line, cells)
        for delimiter, rows in top.items()
        for line, cells in rows
        if delimiter != " " or all(_column(cell)[0] in COLUMNS.keys() | LABELS for cell in cells)
    ]
    known, delimiter, line, cells = max(found, key=lambda header: header[0], default=(0, "", 0, []))
    if known:
        return delimiter, line, cells[1:] if delimiter == " " and cells[0] == "#" else cells
    for delimiter, rows in top.items():
        if (
            rows
            and len(rows[0][1]) == 2
            and all(re.fullmatch(r"[-+−\d.,eE\s]+", cell) for cell in rows[0][1])
        ):
            return delimiter, 0, ["x", "y"]
    raise Invalid(f"no header names its columns. Start it with a row such as x,y or x,y,{','.join(TRAITS)}.")


def _column(cell: str) -> tuple[str, float]:
    """A heading as bare letters, and the metres in the unit that it names."""
    heading = cell.casefold().strip()
    with_unit = _UNIT.fullmatch(heading) if len(heading) < 100 else None
    name, unit = with_unit.groups() if with_unit else (heading, "m")
    return re.sub(r"[\W_]", "", name), LENGTHS[unit]


def _known_columns(header: list[str], warn: Callable[[str], None]) -> dict[str, tuple[int, float]]:
    columns: dict[str, tuple[int, float]] = {}
    for index, cell in enumerate(header):
        name, scale = _column(cell)
        if name in COLUMNS:
            if COLUMNS[name] in columns:
                raise Invalid(f"two columns give {COLUMNS[name]}. Remove or rename one.")
            columns[COLUMNS[name]] = index, scale
        elif hint := did_you_mean(name, TRAITS, likeness=0.75):
            raise Invalid(f"there is no trait {shown(cell)}. {hint}")
        elif name not in LABELS:
            warn(f"the column {shown(cell)} is not used. Only x, y and the five traits are.")
    if ("x" in columns) != ("y" in columns):
        raise Invalid(
            f"the header has no column {'y' if 'x' in columns else 'x'}. A position needs both x and y."
        )
    return columns


def _numbers(cells: list[str], lines: list[int], column: str) -> Rows:
    try:
        numbers = np.array(cells, dtype=np.float64)
    except ValueError:
        _refuse_mixed_marks(cells, lines, column)
        numbers = np.array([_number(cell, column) for cell in cells])
    bound = 100 if column in TRAITS else limits.COORDINATE
    if not (within := np.abs(numbers) <= bound).all():
        row = int(np.argmin(within))
        found = shown(cells[row]) if cells[row].strip() else "empty"
        wanted = "a number from -100 to 100" if column in TRAITS else "a plain number, such as -4.75"
        raise Invalid(f"line {lines[row]}: {column} is {found}. Give {wanted}.")
    return numbers


def _number(cell: str, column: str) -> float:
    """An empty trait is neutral."""
    return cell_number(cell) if cell.strip() or column not in TRAITS else 0.0


def _refuse_mixed_marks(cells: list[str], lines: list[int], column: str) -> None:
    """1,234 beside 2.5 may be a thousand or one."""
    marks = {mark: [row for row, cell in enumerate(cells) if mark in cell] for mark in ".,"}
    for mark, other in (".,", ",."):
        for row in marks[mark]:
            if re.fullmatch(rf"-?[1-9]\d{{0,2}}\{mark}\d{{3}}", cells[row].strip()) and marks[other]:
                raise Invalid(
                    f"line {lines[row]}: in {column}, {shown(cells[row])} could have a decimal mark or a "
                    "thousands mark. Save the numbers with one kind of decimal mark and no thousands marks."
                )
