"""All that a report says, before it is laid out."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..checking.passages import passage_problems
from .cases import ReportCase
from .differences import PairedDifference, differences
from .results import EGRESS_TIME, EXITS, LINES, LINKS, SECTIONS, UNITS, ResultName, SeededResult, results_of

MOST_SEEDS_NAMED = 12


class ReportStudy:
    """Every later case is compared with the first."""

    def __init__(self, cases: Sequence[ReportCase]) -> None:
        self.cases = cases
        self.results = [results_of(case) for case in cases]
        self.differences = [differences(self.results[0], other) for other in self.results[1:]]

    @cached_property
    def names(self) -> list[ResultName]:
        found = dict.fromkeys(name for results in self.results for name in results)
        order = list(dict.fromkeys(name[:2] for name in found))
        return sorted(
            found, key=lambda name: (SECTIONS.index(name.section), order.index(name[:2]), name.unit)
        )

    def called(self, case: ReportCase) -> str:
        return f"{case.letter}: {case.title}" if len(self.cases) > 1 else case.title

    def shortfalls(self) -> list[str]:
        """A sentence on each case with runs that failed or did not finish."""
        told = []
        for case in self.cases:
            of_all = f"of {len(case.seeds)} runs of {self.called(case)}"
            if short := case.unfinished:
                told.append(
                    f"{len(short)} {of_all} did not finish ({seeds_text([run.seed for run in short])}), "
                    f"with up to {max(run.missing for run in short):,} people yet to arrive. They count "
                    "with the values that they had reached. A longer --duration may let them finish."
                )
            if case.failures:
                told.append(
                    f"{len(case.failures)} {of_all} failed ({seeds_text(sorted(case.failures))}), and are "
                    "in no figure."
                )
        return told

    def findings(self) -> list[str]:
        told = []
        for case, results in zip(self.cases, self.results, strict=True):
            if egress := results.get(EGRESS_TIME):
                slow, is_bound = egress.percentile(0.95)
                told.append(
                    f"{self.called(case)}: the egress time is {result_text(egress, case, ' s')}, and its "
                    f"95th percentile is {'at least ' * is_bound}{slow:.1f} s."
                )
            else:
                told.append(
                    f"{self.called(case)}: there is no egress time, since nobody is to arrive or people "
                    "never stop coming."
                )
        for case, results, found in zip(self.cases[1:], self.results[1:], self.differences, strict=True):
            told += self._compared(case, results, found)
        return told

    def warnings(self, case: ReportCase) -> dict[str, list[int]]:
        """Each, with the seeds that gave it. Those of the scene itself have none."""
        seeds: dict[str, list[int]] = defaultdict(list)
        for seed, run in case.runs.items():
            for message in run.warnings:
                seeds[message].append(seed)
        for seed, message in sorted(case.failures.items()):
            seeds[f"the run failed: {message}"].append(seed)
        of_scene = [*case.planned[0].warnings, *map(str, passage_problems(case.scene))]
        return {message: [] for message in of_scene} | seeds

    def plain(self) -> dict[str, Any]:
        """For JSON."""
        cases = [
            {
                "title": case.title,
                "runs": [{"seed": seed, **run.figures} for seed, run in case.runs.items()],
                "failed": [{"seed": seed, "error": error} for seed, error in sorted(case.failures.items())],
                "results": [_plain_result(result) for result in results.values()],
                "differences": [name._asdict() | _plain_difference(each) for name, each in found.items()],
                "warnings": list(self.warnings(case)),
            }
            for case, results, found in zip(self.cases, self.results, [{}, *self.differences], strict=True)
        ]
        return {"seeds": self.cases[0].seeds, "cases": cases, "shortfalls": self.shortfalls()}

    def _compared(
        self,
        case: ReportCase,
        results: dict[ResultName, SeededResult],
        found: dict[ResultName, PairedDifference],
    ) -> list[str]:
        first, against = self.cases[0], f"{case.letter} against {self.cases[0].letter}"
        digests = [{seed: run.figures["digest"] for seed, run in each.runs.items()} for each in (first, case)]
        if digests[0] == digests[1]:
            return [f"{against}: no difference. Their runs are the same, bit for bit."]
        beyond = {name: each for name, each in found.items() if each.is_beyond_chance}
        told = [f"{against}: {len(beyond) or 'none'} of {len(found)} figures differ beyond chance."]
        if unknown := sum(each.finding == "cannot tell" for each in found.values()):
            told[0] += f" Of {unknown} nothing can be told, as too few runs finished or have them."
        if unmatched := len(self.results[0]) + len(results) - 2 * len(found):
            told[0] += f" {unmatched} more exist in only one of the two."
        return told + [
            f"{against}: {full_title(name)} is {each.finding}: "
            f"{change_text(each, name, case, f' {name.unit}')}."
            for name, each in beyond.items()
        ]


def full_title(name: ResultName) -> str:
    if name.section in (EXITS, LINKS, LINES):
        what = "count" if name.unit == "people" else "flow"
        return f"the {what} at {name.section.lower().removesuffix('s')} '{name.title}'"
    return f"'{name.title}'"


def result_text(result: SeededResult, case: ReportCase, unit: str = "") -> str:
    """The mean and its interval, and whatever the reader must know of the runs behind it."""
    mean, style = result.mean, f",.{UNITS[result.name.unit][0]}f"
    is_exact = result.name.unit == "people" and len(set(result.values.values())) == 1
    shown = f"{mean.mean:,.0f}" if is_exact else format(mean.mean if result.bounded else mean, style)
    text = "at least " * bool(result.bounded) + shown
    notes = [f"{len(short)} unfinished" for short in (result.bounded | result.partial,) if short]
    notes += [f"from {len(result.values)} of {len(case.seeds)} runs"] * (len(result.values) < len(case.seeds))
    return text + unit + f" ({', '.join(notes)})" * bool(notes)


def change_text(difference: PairedDifference, name: ResultName, case: ReportCase, unit: str = "") -> str:
    style = f"+,.{UNITS[name.unit][0]}f"
    text = (
        f"{difference.bound} {difference.change.mean:{style}}"
        if difference.bound
        else f"{difference.change:{style}}"
    )
    notes = [f"on {difference.seeds} of {len(case.seeds)} seeds"] * (difference.seeds < len(case.seeds))
    notes += ["with unfinished runs"] * difference.has_unfinished
    return text + unit + f" ({', '.join(notes)})" * bool(notes)


def seeds_text(seeds: Sequence[int]) -> str:
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"seeds {seeds[0]} to {seeds[-1]}"
    more = f" and {len(seeds) - MOST_SEEDS_NAMED} more" * (len(seeds) > MOST_SEEDS_NAMED)
    return f"seed{'s' * (len(seeds) > 1)} {', '.join(map(str, seeds[:MOST_SEEDS_NAMED]))}{more}"


def _plain_result(result: SeededResult) -> dict[str, Any]:
    return result.name._asdict() | {
        **_finite(result.mean._asdict()),
        "by_seed": result.values,
        "is_lower_bound": bool(result.bounded),
        "unfinished_seeds": sorted(result.bounded | result.partial),
    }


def _plain_difference(each: PairedDifference) -> dict[str, Any]:
    numbers = _finite({"change": each.change.mean, "margin": each.change.margin, "p": each.p})
    return numbers | {"finding": each.finding, "bound": each.bound or None, "seeds": each.seeds}


def _finite(numbers: dict[str, float]) -> dict[str, float | None]:
    return {name: None if math.isnan(value) else value for name, value in numbers.items()}
