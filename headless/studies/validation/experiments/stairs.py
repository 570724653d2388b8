"""Stairs: speeds and flow against published figures, and RiMEA's cases 2, 3, 8, 13 and 14."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....engine.flow import line_flow
from ...estimates import estimate
from ...observation import finish
from .. import charts
from ..claims import Claim
from ..experiment import Experiment, Observation, Overrides, Results
from ..setups import box
from .rimea_walking import Rimea

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

RUN = 8.66  # m in plan of the stair in rimea-2 and rimea-3
SFPE_FLOW, SFPE_EDGE = 1.01, 0.3  # people/s a metre of the width less so many m


class Upstairs(Rimea):
    """One person walks up a stair 2 m wide and 10 m long, at 30 degrees. The reference is Fruin's speed in
    plan for people under 30, as RiMEA gives it. The default is set from the same figures.
    """

    name = scene = "rimea-2"
    title = "A steady speed up a stair"
    quick = True
    speed = 0.55

    def observe(self, sim: Simulation, case: str) -> Observation:
        heights = []
        while not sim.finished:
            heights.append((sim.time, sim.elevations[0]))
            sim.step()
        times = np.concatenate([sim.crossings(line)[0] for line in ("foot", "head")])
        return {"speed": RUN / np.ptp(times) if len(times) == 2 else 0.0, "heights": np.array(heights)}

    def judge(self, results: Results) -> list[Claim]:
        (speeds,) = results.across("speed")
        holds = bool((abs(speeds / self.speed - 1) <= 0.1).all())
        criterion, ours = (
            f"within 10% of {self.speed} m/s in plan, in every run",
            f"{estimate(speeds):.2f} m/s",
        )
        return [Claim("speed", "The stair takes its time", self.reference, criterion, ours, holds)]

    def draw(self, figure: SubFigure, results: Results) -> None:
        (case,) = results.scenes
        charts.panel(figure, "time (s)", "elevation (m)").plot(*results.example(case)["heights"].T)


class Downstairs(Upstairs):
    """One person walks down the stair of `rimea-2`, with the reference from the same table."""

    name = scene = "rimea-3"
    title = "A steady speed down a stair"
    speed = 0.76


class StairFlow(Experiment):
    """A crowd of 60 people for each metre of width waits above the stair of `rimea-3`, which is 1 to 2.4 m
    wide. The flow is counted at its foot. The model's limit on stairs is set from the same figure, so this
    shows that the entry and the stair together deliver it, and is no independent test.
    """

    name, scene = "stairs", "rimea-3"
    title = "The greatest flow down a stair"
    required = True
    seeds = 3

    def cases(self, model: str) -> dict[float, Overrides]:
        return {
            width: {
                "duration": 300,
                "floor.walkable": box(-6, -3, 0, 5),
                "floors.top.walkable": box(RUN, -4, RUN + 10, 6),
                "links.stair.bottom.edge": [[0, 0], [0, width]],
                "links.stair.top.edge": [[RUN, 0], [RUN, width]],
                "lines": {"foot": {"points": [[0, 0], [0, width]]}},
                "goals.end": {"area": box(-6, -3, -5, 5)},
                "groups": [
                    {
                        "count": int(60 * width),
                        "floor": "top",
                        "area": box(RUN + 1, -4, RUN + 10, 6),
                        "route": ["end"],
                    }
                ],
            }
            for width in (1.0, 1.4, 1.8, 2.4)
        }

    def observe(self, sim: Simulation, case: float) -> Observation:
        finish(sim)
        return {"flow": 0.0 if sim.remaining else line_flow(sim.crossings("foot")[0])}

    def judge(self, results: Results) -> list[Claim]:
        widths = np.array(list(results.scenes))
        errors = results.across("flow").mean(axis=1) / (SFPE_FLOW * (widths - SFPE_EDGE)) - 1
        ours = ", ".join(f"{width:g} m: {error:+.0%}" for width, error in zip(widths, errors, strict=True))
        reference = f"SFPE handbook: {SFPE_FLOW} people/s a metre of the width less {SFPE_EDGE} m"
        holds = bool(abs(errors).max() <= 0.15)
        return [
            Claim(
                "flow",
                "A stair passes what real ones do",
                reference,
                "within 15% at every width",
                ours,
                holds,
            )
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes, widths = charts.panel(figure, "width (m)", "people/s"), list(results.scenes)
        charts.curve(axes, widths, results.across("flow"), "jostle")
        charts.reference_points(axes, [(width, SFPE_FLOW * (width - SFPE_EDGE)) for width in widths], "SFPE")
        axes.legend()


class ThreeStoreys(Rimea):
    """105 people leave three storeys by one stairwell. Their speed, their number and their delay are changed
    one at a time.
    """

    name = scene = "rimea-8"
    title = "Egress time answers to each parameter"

    def cases(self, model: str) -> dict[str, Overrides]:
        return {
            "standard": {},
            "slower": {"groups.*.speed": 0.7},
            "fewer": {"groups.*.count": 20},
            "more": {"groups.*.count": 50},
            "delayed": {"groups.*.delay": [20, 40]},
        }

    def observe(self, sim: Simulation, case: str) -> Observation:
        finish(sim)
        return {"egress time": np.nan if sim.remaining else sim.time}

    def judge(self, results: Results) -> list[Claim]:
        times = results.quantity("egress time", "s", self.reference, ".0f")
        return [
            times.lower("speed", "Slower people take longer", "standard", "slower"),
            times.lower("fewer", "Fewer people are out sooner", "fewer", "standard"),
            times.lower("more", "More people take longer", "standard", "more"),
            times.lower("delay", "A delay adds to the time", "standard", "delayed"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        charts.bars(figure, results.quantity("egress time", "s", self.reference, ".0f"))


class JamAtStair(Rimea):
    """150 people leave a room of 5 × 8 m by a corridor 2 m wide and 12 m long, and go up a stair as wide. A
    jam is counted as those who walk at under 0.5 m/s, in the room or in the corridor.
    """

    name = scene = "rimea-13"
    title = "A jam before a stair"

    def observe(self, sim: Simulation, case: str) -> Observation:
        counts = []
        while not sim.finished:
            sim.step()
            if sim.tick % round(1 / sim.step_length) == 0:
                frame = sim.frame()
                x = frame.positions[(frame.speeds < 0.5) & (frame.links == 0) & (frame.floors == 0), 0]
                counts.append((sim.time, (x < 0).sum(), (x >= 0).sum()))
        times, room, corridor = np.array(counts).T
        early, later = corridor[times <= 10].max(), corridor.max()
        return {"room": room[times > 5].max(), "growth": later - early, "counts": np.array(counts)}

    def judge(self, results: Results) -> list[Claim]:
        (room,), (growth,) = results.across("room"), results.across("growth")
        return [
            Claim(
                "door",
                "A jam forms at the room's door",
                self.reference,
                "over 50 people in every run",
                f"{estimate(room):.0f}",
                room.min() > 50,
            ),
            Claim(
                "stair",
                "Another grows before the stair",
                self.reference,
                "by over 10 people after the first 10 s, in every run",
                f"{estimate(growth):.0f}",
                growth.min() > 10,
            ),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        (case,) = results.scenes
        axes, (times, *counts) = (
            charts.panel(figure, "time (s)", "people in a jam"),
            results.example(case)["counts"].T,
        )
        for count, label in zip(counts, ("in the room", "before the stair"), strict=True):
            axes.plot(times, count, label=label)
        axes.legend()


class BridgeOrLevel(Rimea):
    """People can cross by a bridge, up 3 m and down again, or walk some 40 m farther on the level. The
    guideline asks only which is taken and why. Here it is the one with the least expected time: the bridge
    for a few people, and both for a crowd, whose queue at the stair costs more than the way round.
    """

    name = scene = "rimea-14"
    title = "A short way by another storey"

    def cases(self, model: str) -> dict[str, Overrides]:
        return {"12 people": {}, "150 people": {"groups.0.count": 150, "groups.0.area": box(0, 0, 6, 12)}}

    def observe(self, sim: Simulation, case: str) -> Observation:
        finish(sim)
        return {
            "share by the bridge": np.nan if sim.remaining else len(sim.crossings("bridge")[0]) / sim.spawned
        }

    def judge(self, results: Results) -> list[Claim]:
        shares = results.quantity("share by the bridge", "", self.reference)
        few = shares.values["12 people"]
        return [
            Claim(
                "few",
                "A few take the quicker way, by the bridge",
                self.reference,
                "all of them, in every run",
                shares.listed("12 people"),
                few.min() == 1,
            ),
            shares.lower("crowd", "Some of a crowd go round", "150 people", "12 people"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        charts.bars(figure, results.quantity("share by the bridge", "", self.reference))
