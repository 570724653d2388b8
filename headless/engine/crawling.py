"""Notices a place that passes far fewer people than its width allows, while people wait there."""

from collections.abc import Iterable

import shapely

from ...scenes import Door
from ..core.clock import Clock
from ..core.dynamic_floor import DynamicFloor
from ..core.run_warnings import RunWarnings
from ..core.state import Stateful
from ..routing.fields.throughput import QUEUE_REACH, Bottleneck

WATCH = 60.0  # s with a queue, over which a flow is judged
CRAWL = 0.2  # of the flow that the width allows
LONG_WAIT = 20.0  # s that each who passed must have waited, on average; else there were just few who came
FORGOTTEN = 20.0  # s with no queue
SAME_PLACE = 4.0  # m

Place = tuple[float, float]


class CrawlDetector(Stateful):
    lasting = ("_watched", "_reported")

    def __init__(
        self,
        dynamic_floor: DynamicFloor,
        doors: Iterable[Door],
        clock: Clock,
        period: float,
        warnings: RunWarnings,
    ) -> None:
        """`period` is the time between two looks."""
        self._dynamic_floor, self._clock, self._period, self._warnings = (
            dynamic_floor,
            clock,
            period,
            warnings,
        )
        # Seconds with a queue, the people who passed and the seconds waited in them, and when the last was.
        self._watched: dict[Place, tuple[float, int, float, float]] = {}
        self._reported: list[Place] = []
        # A turnstile, or a crossing with lights, is meant to pass few.
        rationed = [dynamic_floor.floor.doors[door.name] for door in doors if door.rate or door.cycle]
        self._rationed = shapely.GeometryCollection(rationed)

    def look(self, bottlenecks: list[Bottleneck], is_stuck: bool) -> None:
        """Each place is reported once, and none while people are reported as stuck."""
        now = self._clock.time
        self._watched = {place: sums for place, sums in self._watched.items() if now - sums[3] < FORGOTTEN}
        for gate in bottlenecks:
            place = round(gate.x, 1), round(gate.y, 1)
            seconds, passed, waited, _ = self._watched.pop(place, (0.0, 0, 0.0, now))
            seconds, passed = seconds + self._period, passed + gate.passed
            waited += gate.waiting * self._period
            if seconds < WATCH:
                self._watched[place] = seconds, passed, waited, now
            elif passed < CRAWL * gate.capacity * seconds and waited > LONG_WAIT * passed and not is_stuck:
                self._report(place, gate, passed, seconds)

    def _report(self, place: Place, gate: Bottleneck, passed: int, seconds: float) -> None:
        if any(max(abs(x - place[0]), abs(y - place[1])) < SAME_PLACE for x, y in self._reported):
            return
        self._reported.append(place)
        if shapely.dwithin(self._rationed, shapely.Point(place), QUEUE_REACH):
            return
        self._warnings.warn(
            f"at {self._clock.time:g} s, the way near {self._dynamic_floor.describe(*place)} is crawling: "
            f"{passed} got through in {seconds:.0f} s, where its {gate.width:.2g} m should let about "
            f"{gate.capacity * seconds:.0f} through, and {gate.waiting:,} wait there."
        )
