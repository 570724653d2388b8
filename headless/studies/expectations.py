"""Checks a run against expectations of its outcome. Unlike a golden file, these outlive a change of model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...protocol.source import Snapshot
from ...scenes.expectations import Expectation
from ..engine.flow import line_flow
from .shortfall import shortfall
from .tracks import Integers

if TYPE_CHECKING:
    from ..simulation import Simulation

DENSITY_RADIUS = 1.0  # m: with no area given, the density is that of a disc round each person
BODY_HEIGHT = 1.8  # m: people farther apart in height are on different floors
SLACK = 1e-6  # s
MOST_NAMED = 10


@dataclass(frozen=True)
class ExpectationResult:
    expectation: Expectation
    met: bool
    message: str
    time: float  # s: when it failed or was decided
    value: float | None = None  # what was measured
    ids: Integers = field(default_factory=lambda: np.empty(0, np.int64))  # whom a failure is about
    where: BaseGeometry | None = None
    floor: str | None = None  # or the link, on which `where` lies
    moment: Snapshot | None = None  # of a failure

    def plain(self) -> dict[str, Any]:
        measured = {"time": self.time, "value": self.value, "ids": self.ids.tolist()}
        return {"kind": self.expectation.kind, "met": self.met, "message": self.message, **measured}


class ExpectationChecker:
    """Make it before the first step, call `look` after each step, and `conclude` at the end."""

    def __init__(self, sim: "Simulation", expectations: Iterable[Expectation]) -> None:
        self._checks = [_CHECKS[each.kind](sim, each) for each in expectations]
        self.look()

    def look(self) -> None:
        for check in self._checks:
            check.result = check.result or check.look()

    def conclude(self) -> list[ExpectationResult]:
        return [check.result or check.conclude() for check in self._checks]


class _Check:
    def __init__(self, sim: "Simulation", expectation: Expectation) -> None:
        self.sim, self.expected, self.where = sim, expectation, expectation.area
        self.floor = expectation.floor
        self.result: ExpectationResult | None = None

    def look(self) -> ExpectationResult | None:
        """A result, if this tick decides it."""
        return None

    def conclude(self) -> ExpectationResult:
        raise NotImplementedError

    def decided(
        self, met: bool, message: str, value: float | None = None, ids: Any = ()
    ) -> ExpectationResult:
        sim = self.sim
        moment = None if met else Snapshot(sim.frame(), sim.world(), sim.roster())
        ids = np.array(() if met else ids, np.int64)
        return ExpectationResult(
            self.expected, bool(met), message, sim.time, value, ids, self.where, self.floor, moment
        )

    def group_index(self) -> int | None:
        """Of the expectation's group, once a run has had it."""
        names = self.sim.world().groups
        return names.index(self.expected.group) if self.expected.group in names else None

    def lacks_group(self) -> ExpectationResult | None:
        if self.expected.group is None or self.group_index() is not None:
            return None
        return self.decided(False, f"the run has had no group '{self.expected.group}' by {self.sim.time:g} s")


class _Arrival(_Check):
    def look(self) -> ExpectationResult | None:
        is_last_in_time = self.sim.time + self.sim.step_length > self.expected.most + SLACK
        return self.conclude() if is_last_in_time else None

    def conclude(self) -> ExpectationResult:
        if unknown := self.lacks_group():
            return unknown
        sim, expected = self.sim, self.expected
        times, _, groups = sim.arrivals
        times = times if expected.group is None else times[groups == self.group_index()]
        missing = shortfall(sim, expected.group)
        people = len(times) + missing.people
        needed = math.ceil(round(expected.share * people, 9))
        whom = "people" if expected.group is None else f"of '{expected.group}'"
        wanted = (
            f"{'all' if expected.share == 1 else f'{100 * expected.share:g}%'} within {expected.most:g} s"
        )
        if not people:
            return self.decided(False, f"nobody has arrived or is on the way to, and {wanted} was expected")
        if len(times) >= needed:
            last = round(float(times[needed - 1]), 6)
            message = f"{needed:,} {whom} had arrived by {last:g} s; expected {wanted}"
            return self.decided(last <= expected.most + SLACK, message, last)
        coming = f", and {missing.to_come:,} had yet to come in" if missing.to_come else ""
        message = f"only {len(times):,} of {people:,} {whom} had arrived at {sim.time:g} s{coming}"
        return self.decided(False, f"{message}; expected {wanted}", None, missing.present)


class _Flow(_Check):
    def conclude(self) -> ExpectationResult:
        expected = self.expected
        assert expected.line
        line = self.sim.scene.lines[expected.line]
        self.where, self.floor = shapely.LineString(line.points), line.floor
        times = self.sim.crossings(expected.line)[0]
        flow, wanted = line_flow(times), f"expected {expected.least:g} to {expected.most:g}"
        if math.isnan(flow):
            return self.decided(False, f"'{expected.line}' has no flow, as {len(times)} crossed it; {wanted}")
        message = f"the flow over '{expected.line}' was {flow:.3f} people/s; {wanted}"
        return self.decided(expected.least <= flow <= expected.most, message, flow)


class _Throughout(_Check):
    """What must hold at every tick from `after` to `until`."""

    def look(self) -> ExpectationResult | None:
        is_watched = self.expected.after - SLACK <= self.sim.time <= self.expected.until + SLACK
        return self.fault() if is_watched else None

    def fault(self) -> ExpectationResult | None:
        raise NotImplementedError

    def passed(self, message: str, value: float | None = None) -> ExpectationResult:
        sim, expected = self.sim, self.expected
        needed = expected.after if math.isinf(expected.until) else expected.until
        if sim.time < needed - SLACK and (len(sim.ids) or sim.to_come):
            return self.decided(False, f"the run ended at {sim.time:g} s, so {needed:g} s was never checked")
        return self.lacks_group() or self.decided(True, message, value)

    def inside(self) -> Any:
        assert self.expected.area
        shapely.prepare(self.expected.area)
        frame, world = self.sim.frame(), self.sim.world()
        if self.floor in world.links:
            is_there = frame.links == 1 + list(world.links).index(self.floor)
        else:
            is_there = (frame.links == 0) & (
                frame.floors == world.floors.index(self.floor or world.floors[0])
            )
        return is_there & shapely.intersects_xy(self.expected.area, *frame.positions.T)


class _Density(_Throughout):
    def __init__(self, sim: "Simulation", expectation: Expectation) -> None:
        super().__init__(sim, expectation)
        self.highest, area = 0.0, expectation.area
        walkable = sim.scene.building.plan(self.floor).walkable
        self.size = area.intersection(walkable).area if area else math.pi * DENSITY_RADIUS**2

    def fault(self) -> ExpectationResult | None:
        rows = np.flatnonzero(self.inside()) if self.expected.area else self.most_crowded()
        self.highest = max(self.highest, len(rows) / self.size)
        if self.highest <= self.expected.most:
            return None
        message = f"the density was {self.highest:.2f} people/m² at {self.sim.time:g} s"
        return self.decided(
            False, f"{message}; the limit is {self.expected.most:g}", self.highest, self.sim.ids[rows]
        )

    def most_crowded(self) -> Any:
        from scipy.spatial import KDTree

        if not len(self.sim.ids):
            return []
        positions = np.column_stack([self.sim.positions, self.sim.elevations * DENSITY_RADIUS / BODY_HEIGHT])
        tree = KDTree(positions)
        centre = positions[tree.query_ball_point(positions, DENSITY_RADIUS, return_length=True).argmax()]
        self.where = shapely.Point(centre[:2]).buffer(DENSITY_RADIUS)
        return tree.query_ball_point(centre, DENSITY_RADIUS, return_sorted=True)

    def conclude(self) -> ExpectationResult:
        message = f"the density reached {self.highest:.2f} people/m²; the limit is {self.expected.most:g}"
        return self.passed(message, self.highest)


class _KeptOut(_Throughout):
    def fault(self) -> ExpectationResult | None:
        inside = self.inside()
        if self.expected.group is not None:
            inside &= self.sim.groups == self.group_index()
        if not (ids := self.sim.ids[inside]).size:
            return None
        message = f"{_named(ids)} in {self.place()} at {self.sim.time:g} s, where nobody was expected"
        return self.decided(False, message, len(ids), ids)

    def place(self) -> str:
        assert self.expected.area
        if self.expected.zone:
            return f"the zone '{self.expected.zone}'"
        return "the area round ({:g}, {:g})".format(*np.round(self.expected.area.centroid.coords[0], 1))

    def conclude(self) -> ExpectationResult:
        whom = "nobody" if self.expected.group is None else f"nobody of '{self.expected.group}'"
        return self.passed(f"{whom} was in {self.place()}", 0)


class _NoContact(_Throughout):
    had_avatar = False

    def fault(self) -> ExpectationResult | None:
        sim = self.sim
        self.had_avatar |= len(sim.ids) > sim.remaining
        for time, *pair in zip(*sim.contacts_since(sim.time - sim.step_length), strict=True):
            message = "avatar {} touched person {} at {:g} s, where no contact was expected"
            return self.decided(False, message.format(*pair, time), None, tuple(pair))
        return None

    def conclude(self) -> ExpectationResult:
        if not self.had_avatar:
            return self.decided(False, "the run had no avatar, so there was no contact to look for")
        return self.passed("no avatar touched anybody", 0)


def _named(ids: Integers) -> str:
    if len(ids) == 1:
        return f"person {ids[0]} was"
    return (
        f"{len(ids):,} people ({', '.join(map(str, ids[:MOST_NAMED]))}{', …' * (len(ids) > MOST_NAMED)}) were"
    )


_CHECKS: dict[str, type[_Check]] = {
    "arrived_within": _Arrival,
    "flow": _Flow,
    "density_under": _Density,
    "nobody_in": _KeptOut,
    "no_contact": _NoContact,
}
