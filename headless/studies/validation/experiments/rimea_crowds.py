"""The RiMEA guideline's cases on crowds and exits: 9, 10, 11, 12 and 15."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...estimates import estimate
from ...measures import density, mean_speed
from ...observation import evacuate, follow
from ...tracks import Floats, Tracks
from .. import charts
from ..claims import Claim
from ..experiment import Observation, Overrides, Results
from ..setups import box
from .rimea_walking import Rimea

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

JAM = "A jam is at least 2 people/m² at under 0.5 m/s, in the 3 × 2 m before an opening."


def _jammed(tracks: Tracks, area: shapely.Polygon) -> float:
    """Seconds for which the area was jammed."""
    jam = (density(tracks, area) >= 2) & (mean_speed(tracks, area) < 0.5)
    return float(np.diff(tracks.times) @ jam[1:])


def _some_paths(tracks: Tracks, most: int = 80) -> list[Floats]:
    paths = list(tracks.paths().values())
    return paths[:: max(len(paths) // most, 1)]


def _emptied(results: Results) -> tuple[bool, str]:
    left = results.across("left behind").sum()
    return not left, f"; {left:.0f} never left" if left else ""


class FourExitsThenTwo(Rimea):
    """1,000 people leave a hall of 30 × 20 m by four exits 1 m wide, and then by the two in one wall."""

    name = scene = "rimea-9"
    title = "Half the exits, twice the time"

    def cases(self, model: str) -> dict[str, Overrides]:
        shut = {f"doors.{door}.open": False for door in ("north-west", "north-east")}
        return {"four exits": {}, "two exits": shut}

    def observe(self, sim: Simulation, case: str) -> Observation:
        return evacuate(sim) | {"times": np.sort(sim.arrivals[0])}

    def judge(self, results: Results) -> list[Claim]:
        (four, two), (emptied, left) = results.across("evacuation time"), _emptied(results)
        ratio = estimate(two / four)
        ours = f"{ratio:.2f} ({four.mean():.0f} s, then {two.mean():.0f} s){left}"
        return [
            Claim(
                "ratio",
                "The time about doubles",
                self.reference,
                "a ratio of 1.7 to 2.3",
                ours,
                emptied and 1.7 <= ratio.mean <= 2.3,
            )
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "time (s)", "people out")
        for case in results.scenes:
            times = results.example(case)["times"]
            axes.plot(times, np.arange(len(times)) + 1, label=case)
        axes.legend()


class AssignedExits(Rimea):
    """23 people in twelve rooms off a corridor each have one of its two exits assigned, which for some is
    the farther.
    """

    name = scene = "rimea-10"
    title = "Assigned exits"
    quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        assigned = {
            person: sim.scene.groups[group].route[-1].goals[0]
            for person, group in zip(sim.ids.tolist(), sim.groups, strict=True)
        }
        paths = _some_paths(follow(sim))
        used = {line: set(sim.crossings(line)[1].tolist()) for line in sim.scene.lines}
        right = sum(
            [line for line in used if person in used[line]] == [own] for person, own in assigned.items()
        )
        return {"right": right, "people": len(assigned), "paths": paths}

    def judge(self, results: Results) -> list[Claim]:
        right, people = results.across("right").sum(), results.across("people").sum()
        return [
            Claim(
                "own",
                "Everybody uses their own exit",
                self.reference,
                "all, in every run",
                f"{right:.0f} of {people:.0f}",
                right == people,
            )
        ]


class NearAndFarExit(Rimea):
    __doc__ = f"""1,000 people start at one end of a hall of 30 × 20 m. Its two exits, 1 m wide, are in
    one wall, and one is 5 m nearer. {JAM}
    """

    name = scene = "rimea-11"
    title = "A nearer and a farther exit"

    def observe(self, sim: Simulation, case: str) -> Observation:
        people, tracks = len(sim.ids), follow(sim, every=1)
        x, y = sim.scene.lines["near"].points.mean(axis=0)
        return {
            "jammed": _jammed(tracks, shapely.box(x - 1.5, y - 2.2, x + 1.5, y - 0.2)),
            "far": len(sim.crossings("far")[1]) / people,
            "left behind": len(sim.ids),
            "paths": _some_paths(tracks),
        }

    def judge(self, results: Results) -> list[Claim]:
        (jammed,), (far,), (emptied, left) = (
            results.across("jammed"),
            results.across("far"),
            _emptied(results),
        )
        return [
            Claim(
                "jam",
                "The nearer exit jams",
                self.reference,
                "for 30 s or more in every run",
                f"{estimate(jammed):.0f} s",
                jammed.min() >= 30,
            ),
            Claim(
                "far",
                "Some take the farther",
                self.reference,
                "5 to 50% of the crowd, and all leave",
                f"{estimate(far):.1%}{left}",
                emptied and 0.05 <= far.mean() <= 0.5,
            ),
        ]


class TwoBottlenecks(Rimea):
    __doc__ = f"""150 people cross two rooms of 10 × 10 m, joined by a corridor of 5 × 1 m, to an exit
    1 m wide. {JAM}
    """

    name = scene = "rimea-12"
    title = "Two bottlenecks in a row"

    def observe(self, sim: Simulation, case: str) -> Observation:
        tracks = follow(sim, every=1)
        return {
            "first": _jammed(tracks, shapely.box(8, 3.5, 10, 6.5)),
            "second": _jammed(tracks, shapely.box(23, 3.5, 25, 6.5)),
            "left behind": len(sim.ids),
            "paths": _some_paths(tracks),
        }

    def judge(self, results: Results) -> list[Claim]:
        (first,), (second,), (emptied, left) = (
            results.across("first"),
            results.across("second"),
            _emptied(results),
        )
        return [
            Claim(
                "first",
                "The first room jams",
                self.reference,
                "for 30 s or more in every run",
                f"{estimate(first):.0f} s",
                first.min() >= 30,
            ),
            Claim(
                "second",
                "The second does not",
                self.reference,
                "never, and all leave",
                f"{estimate(second):.0f} s{left}",
                emptied and not second.any(),
            ),
        ]


class CornerTime(Rimea):
    """500 people walk a route 20 m wide round a corner, and straight ones as long as its inner edge (30 m)
    and its outer edge (70 m).
    """

    name = scene = "rimea-15"
    title = "The time round a corner"

    def cases(self, model: str) -> dict[str, Overrides]:
        def straight(length: float) -> Overrides:
            return {
                "floor.walkable": box(0, -10, 20, length + 1),
                "goals.end.area": box(0, length, 20, length + 1),
            }

        return {"inner": straight(30), "corner": {}, "outer": straight(70)}

    def observe(self, sim: Simulation, case: str) -> Observation:
        paths = _some_paths(follow(sim, every=1))
        return {"time": sim.time, "left behind": len(sim.ids), "paths": paths}

    def judge(self, results: Results) -> list[Claim]:
        (inner, corner, outer), (emptied, left) = results.across("time"), _emptied(results)
        ours = results.quantity("time", "s", self.reference, ".1f").listed() + left
        holds = emptied and inner.mean() < corner.mean() < outer.mean()
        return [
            Claim(
                "between",
                "The corner's time lies between",
                self.reference,
                "of the mean times to the last arrival",
                ours,
                holds,
            )
        ]
