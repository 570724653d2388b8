"""Doors, an entrance and corridors, against measurements of real people."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....engine.flow import line_flow
from ...estimates import estimate
from ...observation import finish
from ...tracks import Floats
from .. import charts
from ..claims import Claim, with_seed_range
from ..experiment import Experiment, Observation, Overrides, Results, Table
from ..measured import MEASURED
from ..setups import room_with_exit
from .speed_by_density import SpeedByDensity

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

LONGEST_PAUSE = 10.0  # s with nobody through a door: any longer counts as a lock-up
GRIDLOCK = 0.1  # m/s


def _pass_through(sim: Simulation, line: str) -> Observation:
    people = len(sim.ids)
    finish(sim)
    times = np.sort(sim.crossings(line)[0])
    ends = [] if len(times) == people else [sim.time]
    pause = np.diff([0.0, *times, *ends]).max()
    return {"flow": line_flow(times), "pause": pause, "missing": people - len(times), "times": times}


def _no_lock_up(results: Results) -> Claim:
    pauses, missing = results.across("pause"), results.across("missing")
    locked = np.count_nonzero((pauses > LONGEST_PAUSE) | (missing > 0))
    return Claim(
        "lock-up",
        "No run locks up",
        "real crowds kept moving",
        f"everybody passes, with no pause over {LONGEST_PAUSE:g} s",
        f"{locked} of {pauses.size} runs locked up; longest pause {pauses.max():.1f} s",
        locked == 0,
    )


class Doors(Experiment):
    """150 people (100 a metre of width above 1.5 m) start at 3 people/m² in a room 4 m wider than the
    door, and leave through a passage 1 m long at free speeds of 1.34 ± 0.26 m/s. The series differ in rig
    and participants: the best straight line through them is off by about 6% on average. Nothing is
    measured here for 4 and 5 m, so those are held to the flow a metre of the widest measured door.
    """

    name = "doors"
    title = "Flow through doors"
    scene = "door"
    seeds = 6
    required = quick = True

    measured = sorted((w, flow, series) for series, rows in MEASURED["doors"].items() for w, flow in rows)
    extended = [(4.0, 4 * measured[-1][1] / measured[-1][0]), (5.0, 5 * measured[-1][1] / measured[-1][0])]

    def cases(self, model: str) -> dict[float, Overrides]:
        return {width: self.rig(width) for width, *_ in self.measured + self.extended}

    @staticmethod
    def rig(width: float) -> Overrides:
        people, breadth = max(150, round(100 * width)), width + 4
        return room_with_exit(people / 3 / breadth, breadth, width, passage=1) | {"groups.0.count": people}

    def observe(self, sim: Simulation, case: float) -> Observation:
        return _pass_through(sim, "exit")

    @staticmethod
    def errors(results: Results, rows: list) -> Floats:
        return np.array([results.of(width, "flow") / flow - 1 for width, flow, *_ in rows])

    def judge(self, results: Results) -> list[Claim]:
        errors, wide = self.errors(results, self.measured), self.errors(results, self.extended)
        off = np.abs(errors.mean(axis=1))
        reference = f"{len(off)} measured flows from 0.4 to 3 m ({', '.join(MEASURED['doors'])})"
        mean = with_seed_range(off.mean(), np.abs(errors).mean(axis=0), ".1%")
        worst = f"{estimate(errors[off.argmax()]):+.1%} at {self.measured[off.argmax()][0]:g} m"
        return [
            Claim(
                "mean",
                "Flow matches on average",
                reference,
                "mean error at most 9%",
                mean,
                off.mean() <= 0.09,
            ),
            Claim(
                "worst",
                "Flow matches at every width",
                "the same",
                "no error over 20%",
                worst,
                off.max() <= 0.2,
            ),
            Claim(
                "wide",
                "Flow holds on up to 5 m",
                f"{self.extended[0][1] / 4:.2f} people/s a metre, as at 3 m",
                "no error over 20%",
                f"{estimate(wide[0]):+.1%} at 4 m, {estimate(wide[1]):+.1%} at 5 m",
                np.abs(wide.mean(axis=1)).max() <= 0.2,
            ),
            _no_lock_up(results),
        ]

    def table(self, results: Results) -> Table:
        rows = [["width (m)", "series", "measured (people/s)", "ours", "error"]]
        for width, flow, series in self.measured + [(*row, "extended from 3 m") for row in self.extended]:
            ours = estimate(results.of(width, "flow"))
            rows.append(
                [f"{width:.1f}", series, f"{flow:.2f}", f"{ours:.2f}", f"{ours.mean / flow - 1:+.1%}"]
            )
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "width (m)", "flow (people/s)")
        charts.curve(axes, list(results.observations), results.across("flow"), "jostle")
        for marker, (series, rows) in zip("s^D", MEASURED["doors"].items(), strict=True):
            charts.reference_points(axes, rows, series, marker)
        axes.legend()


class Entrance(Experiment):
    """75 people wait in a space 5.6 m wide before an entrance 0.5 m wide and 1.1 m long. The rig has the
    experiment's dimensions; the people are placed at random over the same ground as the real ones.
    """

    name = scene = "entrance"
    title = "A crowd at a 0.5 m entrance"
    seeds = 8
    required = quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        return _pass_through(sim, "entrance")

    def judge(self, results: Results) -> list[Claim]:
        real, ours = MEASURED["entrance"], estimate(results.across("flow")[0])
        reference = f"{real['flow']} people/s ({real['credit']})"
        holds = abs(ours.mean / real["flow"] - 1) <= 0.15
        flow = Claim("flow", "Flow matches", reference, "within 15%", f"{ours:.2f} people/s", holds)
        return [flow, _no_lock_up(results)]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "time (s)", "people through")
        (runs,) = results.observations.values()
        for seed, run in enumerate(runs):
            label = None if seed else "jostle, a line a seed"
            axes.step(run["times"], np.arange(len(run["times"])) + 1, "C0", where="post", lw=1, label=label)
        real = MEASURED["entrance"]
        axes.plot([0, real["last"]], [0, real["people"]], "k--", label="measured mean rate")
        axes.legend()


class Corridor(SpeedByDensity):
    """People with free speeds of 1.45 ± 0.18 m/s circle a corridor that is 20 m long and 1.8 m wide, with
    its ends joined. The speed is the mean along the corridor from 40 to 100 s.
    """

    name = "corridor-one-way"
    title = "Speed by density, one-way"
    scene = "corridor"
    required = quick = True

    real = MEASURED["corridors"]["one-way"]
    length, width, settle = 20, real["width"], 40
    expected, credit, tolerance = dict(real["speeds"]), real["credit"], 0.10

    def judge(self, results: Results) -> list[Claim]:
        final = results.across("final speed")
        criterion = f"at least {GRIDLOCK} m/s in the last 10 s of every run"
        ours = (
            f"{np.count_nonzero(final < GRIDLOCK)} of {final.size} runs slower; slowest {final.min():.2f} m/s"
        )
        moving = Claim(
            "gridlock",
            "No run ends in gridlock",
            "real crowds kept moving",
            criterion,
            ours,
            final.min() >= GRIDLOCK,
        )
        return [self.match(results), moving]


class TwoWayCorridor(Corridor):
    """As one-way, but 3.6 m wide, with half of the people walking each way from a mixed start."""

    name = scene = "corridor-two-way"
    title = "Speed by density, two-way"

    real = MEASURED["corridors"]["two-way"]
    width, directions = real["width"], 2
    expected, credit, tolerance = dict(real["speeds"]), real["credit"], 0.15
