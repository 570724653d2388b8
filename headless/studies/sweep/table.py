"""A sweep's CSV file, which is its result and also the record from which it resumes."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from ....protocol.errors import JostleError
from ....protocol.files import whole_file
from ....scenes import limits
from ....scenes.errors import Invalid
from ....scenes.text_files import find_file, read_text
from ..attempts import Failure
from ..exports.spreadsheet import as_text
from .figures import NOT_FINISHED, Figures, figure_names, joined, tidy, with_status
from .grid import SweepRun, label

Outcomes = dict[str, Figures | Failure]  # by the run's name
REMEDY = "Choose another --out, or pass --overwrite to start afresh."

# The first release had none of these. They come last, for programs that take columns by number.
LATER_COLUMNS = ("to_come", "model_version", "warnings", "unmet")
_COUNTS = ("spawned", "arrived", "remaining", "to_come", ".count")


class RunTable:
    def __init__(self, path: Path, runs: Sequence[SweepRun]) -> None:
        self.path = path
        self.runs = {run.name: run for run in runs}
        lines = (line for run in runs if isinstance(run.scene, dict) for line in run.scene["lines"])
        self.figures = figure_names(dict.fromkeys(lines))
        self.header = [
            "run",
            *map(as_text, runs[0].point),
            "seed",
            "status",
            *self.figures,
            "digest",
            "error",
            *LATER_COLUMNS,
        ]

    def finished_runs(self) -> Outcomes:
        """The rows of an earlier attempt that need not be run again. Another sweep's file is refused."""
        finished: Outcomes = {}
        for row in self._read():
            if row["status"].casefold() == "failed":
                continue
            if row["run"] not in self.runs:
                raise JostleError(
                    f"{self.path} has the run '{row['run'][:40]}', which is not in this sweep: the scene, "
                    f"the values or the seeds differ. {REMEDY}"
                )
            if figures := self._figures_in(row):
                finished[row["run"]] = figures
        return finished

    def rewrite(self, outcomes: Outcomes) -> None:
        """Replace the file, in the order of the grid."""
        rows = (self._row(name, outcomes[name]) for name in self.runs if name in outcomes)
        with (
            whole_file(self.path, overwrite=True) as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            _writer(file).writerows([self.header, *rows])

    def append(self, name: str, outcome: Figures | Failure) -> None:
        with self.path.open("a", encoding="utf-8", newline="") as file:
            _writer(file).writerow(self._row(name, outcome))

    def _row(self, name: str, outcome: Figures | Failure) -> list[Any]:
        run = self.runs[name]
        point = (
            value if type(value) in (int, float) else as_text(label(value)) for value in run.point.values()
        )
        if isinstance(outcome, Failure):
            outcome = {"status": "failed", "error": joined([outcome.message])}
        cells = (outcome.get(column) for column in self.header[len(run.point) + 2 :])
        return [name, *point, run.seed, *(as_text(cell) if isinstance(cell, str) else cell for cell in cells)]

    def _figures_in(self, row: Mapping[str, str]) -> Figures | None:
        """None for a row that is not as it was written, so that its run is done again."""
        status, numbers = row["status"].casefold(), (*self.figures, "to_come", "model_version")
        try:
            figures: Figures = {name: _number(name, row[name]) for name in numbers if name in row}
        except ValueError:
            return None
        if not row["digest"] or status not in ("ok", *NOT_FINISHED) or None in map(figures.get, _COUNTS[:3]):
            return None
        figures |= {
            "status": status,
            "digest": row["digest"],
            **{name: row.get(name, "") for name in ("warnings", "unmet")},
        }
        scene = self.runs[row["run"]].scene
        return (
            figures
            if figures.get("model_version") or not isinstance(scene, dict)
            else with_status(figures, scene)
        )

    def _read(self) -> Iterable[dict[str, str]]:
        """The whole rows, also as a spreadsheet may have saved them."""
        try:
            text = read_text(find_file(self.path, Path(), limits.FILE_BYTES))
            text = re.sub(r"\Asep=.\n", "", text.lstrip())
            separator = (re.findall(r"[,;\t|]", text[:1000]) or ",")[0]
            cells = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            rows = [[cell.strip() for cell in row] for row in cells if "".join(row).strip()]
        except (Invalid, csv.Error) as error:
            raise JostleError(f"cannot resume from {self.path}: {error} {REMEDY}") from None
        if not rows:
            return []
        names = [name.casefold() for name in rows[0]]
        columns = [name for name in self.header if name not in LATER_COLUMNS or name in names]
        if sorted(filter(None, names)) != sorted(name.casefold() for name in columns):
            missing = [name for name in columns if name.casefold() not in names]
            fault = (
                f"lacks the column '{missing[0]}'" if missing else "has added columns, which would be lost"
            )
            raise JostleError(f"{self.path} exists and is not this sweep's table: it {fault}. {REMEDY}")
        places = {name: names.index(name.casefold()) for name in columns}
        # A kill or a full disk can cut the last row short. That run is done again.
        whole = (
            row for row in rows[1 : -1 if text.count('"') % 2 else None] if len(row) > max(places.values())
        )
        return [{name: row[place] for name, place in places.items()} for row in whole]


def _number(name: str, text: str) -> float | None:
    if not text:
        return None
    # A spreadsheet's thousands mark in a count could not be told from a decimal mark.
    if name.endswith(_COUNTS) and not re.fullmatch(r"\d+([.,]00?)?", text):
        raise ValueError(text)
    if (value := tidy(float(text.replace(",", ".")))) is None:
        raise ValueError(text)
    return value


def _writer(file: TextIO) -> Any:
    # Quoted, so that a spreadsheet which splits at semicolons cannot cut a formula out of some text.
    return csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
