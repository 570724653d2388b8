"""Rows and numbers of a CSV file, as spreadsheets save them in any language."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np

from .errors import Invalid, shown

DELIMITERS = ("\t", ";", ",", "|", " ")
PREAMBLE = 30  # lines of titles and notes that may stand above the header
SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "mean", "average"}
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:([.,])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+")

NumberedRow = tuple[int, list[str]]  # a line's number, and its cells


def first_rows(text: str) -> dict[str, list[NumberedRow]]:
    """By delimiter: the rows among which the header must be."""
    return {each: list(itertools.islice(_rows(text[:50_000], each), PREAMBLE)) for each in DELIMITERS}


def rows_below(
    text: str, delimiter: str, header_line: int, header: list[str], warn: Callable[[str], None]
) -> tuple[list[int], list[list[str]]]:
    """Line numbers, and rows as long as the header. Comments, totals and repeated headers are left out."""
    lines, rows = [], []
    for line, cells in _rows(text, delimiter):
        if line > header_line and cells[0].strip(" :").casefold() in SUMMARIES:
            warn(f"line {line}, {shown(cells[0])}, sums the others up and is left out.")
        elif line > header_line and not _is_comment(cells) and cells != header:
            if any(cell.strip() for cell in cells[len(header) :]):
                raise Invalid(
                    f"line {line} has {len(cells)} cells, but the header has {len(header)}. "
                    "With decimal commas, put semicolons between the cells."
                )
            lines.append(line)
            rows.append(cells + [""] * (len(header) - len(cells)))
    return lines, rows


def cell_number(cell: str) -> float:
    """NaN for what is no number."""
    digits = re.sub(r"[\s'’]", "", cell).replace("−", "-").replace("–", "-")
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return np.nan


def _is_comment(cells: list[str]) -> bool:
    """Not "#7", which is a label, nor "#DIV/0!", which is a fault."""
    return cells[0].startswith("#") and (len(cells) == 1 or not cells[0][1:2].strip())


def _rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    """The rows that hold something."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader if "".join(cells).strip())
