"""The figures of a report: each one's value in every run, and what stands for them all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...engine.flow import egress_time, line_flow
from ..estimates import Estimate, estimate
from ..tracks import Floats
from .cases import ReportCase
from .crowding import WINDOW
from .observing import ObservedRun

SECTIONS = EGRESS, EXITS, LINKS, LINES, CROWDING = "Egress", "Exits", "Links", "Lines", "Crowding"
# The decimals shown, and the least change that a run can show, by unit.
UNITS = {"s": (1, 0.1), "people": (1, 1.0), "people/s": (2, 0.001), "people/m²": (2, 0.01), "m/s": (2, 0.001)}
FEWEST_FOR_A_FLOW = 5


class ResultName(NamedTuple):
    section: str
    title: str
    unit: str


EGRESS_TIME = ResultName(EGRESS, "Egress time", "s")


@dataclass
class SeededResult:
    """One figure of one case."""

    name: ResultName
    values: dict[int, float] = field(default_factory=dict)  # by seed, from the runs that have it
    bounded: set[int] = field(default_factory=set)  # seeds whose run ended first: the true value is higher
    partial: set[int] = field(default_factory=set)  # seeds whose run ended first: it may be higher or lower

    @property
    def mean(self) -> Estimate:
        return estimate(list(self.values.values()))

    def percentile(self, share: float) -> tuple[float, bool]:
        """By nearest rank, and whether a run that ended early could make it higher."""
        rank = math.ceil(round(share * len(self.values), 9)) - 1
        low = sorted(self.values.values())[rank]
        high = sorted(math.inf if seed in self.bounded else value for seed, value in self.values.items())[
            rank
        ]
        return low, high > low


def results_of(case: ReportCase) -> dict[ResultName, SeededResult]:
    results: dict[ResultName, SeededResult] = {}
    for seed, run in case.runs.items():
        for name, value, grows in _values(case, run):
            if value is not None and math.isfinite(value):
                result = results.setdefault(name, SeededResult(name))
                result.values[seed] = float(value)
                if not run.is_finished and grows is not None:
                    (result.bounded if grows else result.partial).add(seed)
    return results


# A value, and whether it could only grow if an unfinished run went on; None if it is final anyway.
_Value = tuple[ResultName, float | None, bool | None]


def _values(case: ReportCase, run: ObservedRun) -> Iterator[_Value]:
    yield from _egress(run)
    runs = case.runs.values()
    ends = (
        goal
        for group in case.scene.groups
        if group.route and not group.loop
        for goal in group.route[-1].goals
    )
    for name in dict.fromkeys([*ends, *(name for each in runs for name in each.exits)]):
        yield from _passing(EXITS, name or "no goal", run.exits.get(name, np.empty(0)))
    for name, link in case.scene.links.items():
        ways = [way for way in ("up", "down") if any((name, way) in each.links for each in runs)]
        for way in ways:
            yield from _passing(LINKS, f"{name}, {way}", run.links.get((name, way), np.empty(0)))
        if not ways and link.kind != "opening":
            yield from _passing(LINKS, name, np.empty(0))
    for name, times in run.lines.items():
        yield from _passing(LINES, name, times)
    if len(run.jam_times):
        yield (
            ResultName(CROWDING, "Time in a jam, mean of all people", "s"),
            run.jam_times.mean(),
            run.figures["to_come"] == 0,
        )
        yield ResultName(CROWDING, "Time in a jam, longest of anybody", "s"), run.jam_times.max(), True
    yield ResultName(CROWDING, "Mean speed", "m/s"), run.figures["mean_speed"], False
    for name, count in run.zone_peaks.items():
        yield ResultName(CROWDING, f"Most at once in the zone {name}", "people"), count, True
    for plan, density in zip(case.plans, run.peak_densities, strict=True):
        where = f" on {plan.name}" * case.scene.building.has_storeys
        yield ResultName(CROWDING, f"Highest density over {WINDOW:g} s{where}", "people/m²"), density, True


def _egress(run: ObservedRun) -> Iterator[_Value]:
    due = len(run.arrivals) + run.missing
    shares = {EGRESS_TIME: 1.0} | {
        ResultName(EGRESS, f"Until {share:.0%} have arrived", "s"): share for share in (0.95, 0.5)
    }
    for name, share in shares.items() if due and not run.is_endless else ():
        time = egress_time(run.arrivals, due, share)
        yield (name, run.figures["time"], True) if math.isnan(time) else (name, time, None)
    yield ResultName(EGRESS, "Arrived", "people"), len(run.arrivals), None
    yield ResultName(EGRESS, "Due, but not arrived when the run ended", "people"), run.missing, None


def _passing(section: str, name: str, times: Floats) -> Iterator[_Value]:
    yield ResultName(section, name, "people"), len(times), True
    yield (
        ResultName(section, name, "people/s"),
        line_flow(times) if len(times) >= FEWEST_FOR_A_FLOW else None,
        False,
    )
