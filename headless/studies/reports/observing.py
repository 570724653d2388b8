"""What a worker takes from one run for a report."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ....protocol.frame import Frame, State
from ....protocol.logged_warnings import logged_warnings
from ....protocol.world import FOCUS_NOTE, World
from ...activities.columns import Doing
from ...activities.states import FLEEING, UNDER_WAY
from ..shortfall import shortfall, to_come
from ..storey_plans import plan_numbers, plans_of_world
from ..sweep.figures import Figures, figures_of, simulation_for
from ..tracks import Floats
from .crowding import JAM_SPEED, SAMPLE_EVERY, CrowdingMaps, CrowdingMeter
from .link_use import LinkUse

if TYPE_CHECKING:
    from ...simulation import Simulation

ON_THE_WAY = UNDER_WAY | 1 << FLEEING  # a bit a state
CARRYING = ("escalator", "lift")  # standing on these is no jam


@dataclass
class ObservedRun:
    seed: int
    figures: Figures  # as in a sweep's row
    start: float  # s; later than 0 from a checkpoint
    is_endless: bool  # people would never stop coming
    missing: int  # how many should have arrived, and had not when the run ended
    arrivals: Floats  # s, like those below
    exits: dict[str, Floats]
    lines: dict[str, Floats]
    links: dict[tuple[str, str], Floats]  # by link and direction
    jam_times: Floats  # of everybody who was seen
    level_seconds: Floats  # by scale and level of service
    peak_densities: list[float]  # by plan
    zone_peaks: dict[str, int]  # the most people at once
    warnings: list[str]

    @property
    def is_finished(self) -> bool:
        return self.figures["status"] == "ok"


def observe_run(
    scene: dict[str, Any], seed: int, checkpoint: bytes | None = None
) -> tuple[ObservedRun, World, list[CrowdingMaps]]:
    with logged_warnings() as at_the_start:
        sim = simulation_for(scene, seed, checkpoint)
    with sim:
        world, observer = sim.world(), _Observer(sim)
        figures = figures_of(sim, observer.look)
        maps = [meter.maps() for meter in observer.meters]
        unmet = [f"an expectation is not met: {figures['unmet']}"] * bool(figures["unmet"])
        focus = [FOCUS_NOTE] * sim.world().had_focus
        run = ObservedRun(
            seed=seed,
            figures=figures,
            start=observer.start,
            is_endless=math.isinf(to_come(sim)),
            missing=shortfall(sim).people,
            arrivals=sim.arrivals[0],
            exits={name: np.array(times) for name, times in observer.exits.items()},
            lines={name: sim.crossings(name)[0] for name in sim.scene.lines},
            links={key: np.array(times) for key, times in observer.link_use.times.items()},
            jam_times=observer.jam_times(),
            level_seconds=np.sum([meter.level_seconds for meter in observer.meters], axis=0),
            peak_densities=[float(each.peaks.max(initial=0)) for each in maps],
            zone_peaks=observer.zone_peaks,
            warnings=list(dict.fromkeys([*at_the_start, *sim.warnings, *observer.warnings, *focus, *unmet])),
        )
    return run, world, maps


class _Observer:
    def __init__(self, sim: "Simulation") -> None:
        self._sim, self._world, self._plans = sim, sim.world(), plans_of_world(sim.world())
        self.start, self.warnings = sim.time, list[str]()
        self._stride, self._steps = max(round(SAMPLE_EVERY / sim.step_length), 1), 0
        self._interval = self._stride * sim.step_length
        self.meters = [CrowdingMeter(plan, sim.scene.links, self._interval) for plan in self._plans]
        self.link_use = LinkUse(self._world)
        self.exits: dict[str, list[float]] = defaultdict(list)
        self.zone_peaks = dict.fromkeys(sim.scene.zones, 0)
        self._jam_samples = Counter[int]()
        self._is_carried = np.array([False, *(link.kind in CARRYING for link in self._world.links.values())])
        self._tick, first = sim.tick, sim.frame()
        self._seen = set(first.ids[first.states & State.AVATAR == 0].tolist())
        self.link_use.watch(first)
        for event in sim.events.of("arrived"):
            self.exits[event.name].append(event.time)

    def look(self) -> None:
        """After each step."""
        sim, self._steps = self._sim, self._steps + 1
        if sim.tick <= self._tick:
            self.warnings.append(
                "the scene resets itself. Maps and exits add up all rounds; times are of the last."
            )
        for event in sim.events_after(sim.tick - 1).of("arrived"):
            self.exits[event.name].append(event.time)
        for name, count in sim.zone_counts.items():
            self.zone_peaks[name] = max(self.zone_peaks[name], count)
        self._tick, is_due = sim.tick, self._steps % self._stride == 0
        if self._world.links or is_due:
            frame = sim.frame()
            if self._world.links:
                self.link_use.watch(frame)
            if is_due:
                self._sample(frame)

    def jam_times(self) -> Floats:
        return self._interval * np.array([self._jam_samples[id] for id in sorted(self._seen)], np.float64)

    def _sample(self, frame: Frame) -> None:
        is_under_way = (ON_THE_WAY >> self._sim.people[Doing].activity.astype(np.int64)) & 1 == 1
        jammed = is_under_way & (frame.speeds < JAM_SPEED) & ~self._is_carried[frame.links]
        self._seen.update(frame.ids[frame.states & State.AVATAR == 0].tolist())
        self._jam_samples.update(frame.ids[jammed].tolist())
        shown_by = plan_numbers(self._plans, self._world, frame.floors, frame.links)
        for number, meter in enumerate(self.meters):
            rows = np.flatnonzero(shown_by == number)
            meter.sample(frame.take(rows), jammed[rows])
