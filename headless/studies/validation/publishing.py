"""Writes the plots, and the generated parts of Markdown pages."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

from ....protocol.errors import JostleError
from ....protocol.files import cache_folder, check_writable, whole_file
from ....scenes.errors import Invalid
from ....scenes.text_files import read_text
from .report import as_markdown, tables_as_markdown, verdicts_as_markdown
from .runner import Trial

BEGIN = "<!-- jostle validate writes everything from here -->"
END = "<!-- to here -->"


@dataclass(frozen=True)
class ReportOutput:
    plots: Path  # a folder
    page: Path | None
    overwrite: bool
    tables: Path | None = None  # a page apart for the figures

    @classmethod
    def chosen(
        cls, plots: Path | None, page: Path | None, overwrite: bool, tables: Path | None = None
    ) -> "ReportOutput":
        if tables and (not page or tables.resolve() == page.resolve()):
            raise JostleError("--tables: give --page too, with another name, for the methods and verdicts.")
        if page and not tables and (beside := page.with_stem(f"{page.stem}-tables")).is_file():
            tables = beside
        if plots or page:
            return cls(plots or (page or Path()).parent / "images", page, overwrite, tables)
        return cls(cache_folder("validation"), None, overwrite=True)

    def check(self, names: Iterable[str]) -> None:
        """Refuse now what would be refused after minutes of work."""
        for page in filter(None, (self.page, self.tables)):
            _around_results(check_writable(page, overwrite=self.overwrite))
        if self.plots.exists() and not self.plots.is_dir():
            raise JostleError(f"{self.plots} is a file. Give a folder for the plots.")
        self.plots.mkdir(parents=True, exist_ok=True)
        for name in names:
            check_writable(self.picture(name), overwrite=self.overwrite)

    def picture(self, name: str) -> Path:
        return self.plots / f"validation-{name}.png"

    def write(self, trials: Sequence[Trial], provenance: str) -> None:
        drawn = []
        for name, together in groupby((t for t in trials if t.results), lambda trial: trial.experiment.name):
            with whole_file(self.picture(name), overwrite=self.overwrite) as draft:
                _draw(list(together), draft)
            drawn.append(name)
        if not self.page:
            return
        links = {name: _link(self.picture(name), (self.tables or self.page).parent) for name in drawn}
        if self.tables:
            parts = {
                self.page: verdicts_as_markdown(trials, _link(self.tables, self.page.parent)),
                self.tables: tables_as_markdown(trials, links, _link(self.page, self.tables.parent)),
            }
        else:
            parts = {self.page: as_markdown(trials, links)}
        for page, results in parts.items():
            before, after = _around_results(page)
            text = f"{before}{BEGIN}\n\n{provenance}\n\n{results}\n\n{END}{after}"
            with whole_file(page, overwrite=self.overwrite) as draft:
                draft.write_text(text, encoding="utf-8", newline="\n")


def provenance(trials: Sequence[Trial], settings: Sequence[str]) -> str:
    runs = sum(len(trial.scenes) * trial.seeds for trial in trials)
    changes = ", ".join(f"`{setting}`" for setting in settings) or "the default constants"
    return f"From {runs:,} runs of jostle {version('jostle')} with {changes}."


def _link(target: Path, folder: Path) -> str:
    return quote(Path(os.path.relpath(target, folder)).as_posix())


def _around_results(page: Path) -> tuple[str, str]:
    """The page's own text, before and after the generated part."""
    if not page.exists():
        return "# Validation\n\n", "\n"
    try:
        text = read_text(page)
    except Invalid as invalid:
        raise JostleError(str(invalid)) from None
    if found := re.search(f"{re.escape(BEGIN)}.*{re.escape(END)}", text, re.DOTALL):
        return text[: found.start()], text[found.end() :]
    return text.rstrip("\n") + "\n\n", "\n"


def _draw(trials: list[Trial], path: Path) -> None:
    """A panel a model, side by side."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler

    from ..plots.plan import BLUE, GREEN, ORANGE, PINK, RED, SKY

    with rc_context({"axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, PINK, SKY, RED])}):
        figure = Figure(figsize=(1 + 5 * len(trials), 4.2), dpi=90, layout="constrained")
        for trial, part in zip(trials, figure.subfigures(1, len(trials), squeeze=False).flat, strict=True):
            assert trial.results
            part.suptitle(f"{trial.experiment.name} on {trial.model}")
            trial.experiment.draw(part, trial.results)
        figure.savefig(path)
