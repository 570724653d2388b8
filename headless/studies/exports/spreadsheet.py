"""Tables as CSV."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....protocol.world import World
from .tables import TABLES, Columns, TableWriter


def as_text(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would otherwise take it for a formula."""
    starts_a_formula = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(tuple("\t\r\n"))
    return f"'{text}" if starts_a_formula else text


@contextmanager
def csv_writer(path: Path, world: World, _rate: float, table: str = "trajectories") -> Iterator[TableWriter]:
    def add(columns: Columns) -> None:
        if not header:
            header.extend(columns)
            file.write(",".join(header) + "\n")
        rows.writerows(zip(*(_cells(name, values) for name, values in columns.items()), strict=True))

    header: list[str] = []
    with path.open("w", encoding="utf-8", newline="") as file:
        # Text is quoted, so that a spreadsheet which splits at semicolons finds no formula inside a name.
        rows = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        yield TABLES[table](add, world)


def _cells(name: str, values: NDArray[Any]) -> list[Any]:
    if values.dtype == object:
        texts = {text: as_text(text or "") for text in set(values.tolist())}
        return [texts[text] for text in values.tolist()]
    if values.dtype.kind != "f":
        return values.tolist()
    numbers = values.astype(np.float64).round(6 if name == "time" else 4)
    return (
        np.where(np.isnan(numbers), "", numbers.astype(object)) if np.isnan(numbers).any() else numbers
    ).tolist()
