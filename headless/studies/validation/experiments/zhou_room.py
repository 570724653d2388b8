"""Zhou, Dong, Wang, Wang and Yang 2016, section 4.1: leaving a room."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...estimates import estimate
from ...observation import evacuate, moments
from .. import charts
from ..claims import Claim, all_hold, clearly_less
from ..experiment import Observation, Overrides, PaperExperiment, Results, Table
from ..setups import own_bodies, room_with_exit
from ..walks import jam_outline

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation


class ZhouRoom(PaperExperiment):
    scene = "zhou-room"
    models = ("fuzzy", "hybrid")

    def observe(self, sim: Simulation, case: Any) -> Observation:
        return evacuate(sim)

    def table(self, results: Results) -> Table:
        rows = [["case", "evacuation time (s)", "runs cut off"]]
        for case in results.observations:
            cut_off = np.count_nonzero(results.of(case, "left behind"))
            rows.append([case, f"{estimate(results.of(case, 'evacuation time')):.1f}", str(cut_off)])
        return rows


class Arching(ZhouRoom):
    """200 people leave a room of 15 × 15 m by a 1 m exit. The jam is measured when a third have left: its
    reach from the exit in six sectors, and the density within 2 m. Bodies have the paper's radius of
    0.25 m in `fuzzy`, and in `hybrid` the 0.18 m that it is calibrated with, here and in Zhou's other
    experiments.
    """

    name = "zhou-arching"
    title = "Arching at an exit"

    def cases(self, model: str) -> dict[str, Overrides]:
        return {"200 people": own_bodies(model)}

    def observe(self, sim: Simulation, case: str) -> Observation:
        people, line = len(sim.ids), sim.scene.lines["exit"].points
        for _ in moments(sim):
            if len(sim.ids) <= people * 2 / 3:
                break
        jam = np.array(sim.positions)
        inside = jam[jam[:, 0] < 0]
        reach = jam_outline(inside, line)
        near = np.count_nonzero(np.linalg.norm(inside, axis=1) < 2) / (np.pi * 2**2 / 2)
        return evacuate(sim) | {"jam": jam, "unevenness": reach.std() / reach.mean(), "density": near}

    def judge(self, results: Results) -> list[Claim]:
        uneven, density = (estimate(results.across(figure)[0]) for figure in ("unevenness", "density"))
        left = results.across("left behind")
        return [
            Claim(
                "arch",
                "The crowd forms an arch",
                "Zhou, Fig. 8",
                "the reach's standard deviation at most 25% of its mean",
                f"{uneven:.0%}",
                uneven.mean <= 0.25,
            ),
            Claim(
                "clog",
                "It clogs at the exit",
                "Zhou, Fig. 8",
                "at least 2 people/m²",
                f"{density:.1f} people/m²",
                density.mean >= 2,
            ),
            Claim(
                "empties",
                "The room empties",
                "Zhou, Fig. 8",
                "nobody is left in any run",
                f"{left.sum():.0f} left in {left.size} runs",
                not left.any(),
            ),
        ]

    def table(self, results: Results) -> Table:
        return []

    def draw(self, figure: SubFigure, results: Results) -> None:
        for axes, case in zip(charts.maps(figure, results.scenes), results.scenes, strict=True):
            charts.people(axes, results.example(case)["jam"], s=14)


class DesiredSpeed(ZhouRoom):
    """The same room, with everybody's desired speed the same, from a stroll to a run."""

    name = "zhou-desired-speed"
    title = "Evacuation time by desired speed"
    speeds = (0.6, 1.0, 1.5, 2.0, 3.0, 4.0)

    def cases(self, model: str) -> dict[str, Overrides]:
        return {
            f"{speed:g} m/s": own_bodies(model) | {"groups.0.speed": speed, "groups.0.speed_spread": 0}
            for speed in self.speeds
        }

    def judge(self, results: Results) -> list[Claim]:
        times = results.quantity("evacuation time", "s", "Zhou, Fig. 9", ".1f")
        return [
            times.lower("faster", "Up to 1.5 m/s, faster is faster", "1.5 m/s", "0.6 m/s"),
            times.lower("slower", "Beyond that, faster is slower", "1.5 m/s", "4 m/s"),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "desired speed (m/s)", "evacuation time (s)")
        charts.curve(axes, self.speeds, results.across("evacuation time"))


class ExitWidth(ZhouRoom):
    """The same room with exits from 1 to 5 m wide, and 100 or 200 people."""

    name = "zhou-exit-width"
    title = "Evacuation time by exit width"
    seeds = 6
    widths = (1, 1.5, 2, 3, 4, 5)
    crowds = (100, 200)

    def cases(self, model: str) -> dict[str, Overrides]:
        return {
            f"{people} people, {width:g} m": room_with_exit(15, 15, width, passage=0.4)
            | own_bodies(model)
            | {"groups.0.count": people}
            for people in self.crowds
            for width in self.widths
        }

    def times(self, results: Results) -> np.ndarray:
        """By crowd, width and seed."""
        return results.across("evacuation time").reshape(len(self.crowds), len(self.widths), -1)

    def judge(self, results: Results) -> list[Claim]:
        few, many = times = self.times(results)
        means = times.mean(axis=2)
        gains = -np.diff(means[-1]) / np.diff(self.widths)
        falling = all(wide < narrow for row in means for narrow, wide in pairwise(row))
        return [
            Claim(
                "falls",
                "A wider exit is quicker",
                "Zhou, Fig. 10",
                "the mean time falls with every widening",
                f"{estimate(many[0]):.1f} s at 1 m to {estimate(many[-1]):.1f} s at 5 m",
                falling,
            ),
            Claim(
                "saturates",
                "The gain levels off",
                "Zhou, Fig. 10a",
                "the last widening gains under a fifth of the first, by the metre",
                f"{gains[0]:.1f} s/m at first, {gains[-1]:.1f} s/m at last",
                gains[-1] < gains[0] / 5,
            ),
            Claim(
                "crowd",
                "More people take longer at every width",
                "Zhou, Fig. 10b",
                "200 people clearly slower than 100",
                f"by {estimate(many[0] - few[0]):.1f} s at 1 m, {estimate(many[-1] - few[-1]):.1f} s at 5 m",
                all_hold(*map(clearly_less, few, many)),
            ),
        ]

    def table(self, results: Results) -> Table:
        rows = [["evacuation time (s)", *(f"{width:g} m" for width in self.widths), "runs cut off"]]
        left = results.across("left behind").reshape(len(self.crowds), -1)
        for people, times, behind in zip(self.crowds, self.times(results), left, strict=True):
            rows.append(
                [
                    f"{people} people",
                    *(f"{estimate(each):.1f}" for each in times),
                    str(np.count_nonzero(behind)),
                ]
            )
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "exit width (m)", "evacuation time (s)")
        for people, times in zip(self.crowds, self.times(results), strict=True):
            charts.curve(axes, self.widths, times, f"{people} people")
        axes.legend()
