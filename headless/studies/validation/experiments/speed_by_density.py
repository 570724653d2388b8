"""The design of every speed-density experiment: a corridor with joined ends, filled more and more."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...estimates import estimate
from ...observation import circulate
from .. import charts
from ..claims import Claim, falls_throughout, speeds_match
from ..experiment import Experiment, Observation, Overrides, Results, Table
from ..setups import closed_corridor

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation


class SpeedByDensity(Experiment):
    length: ClassVar[float]  # m
    width: ClassVar[float]  # m
    directions: ClassVar[int] = 1
    settle: ClassVar[float] = 30  # s before the speed is taken as steady
    expected: ClassVar[dict[float, float]]  # m/s by density
    credit: ClassVar[str]
    tolerance: ClassVar[float]  # m/s
    density_label: ClassVar[str] = "density (people/m²)"

    def people(self, density: float) -> int:
        return round(density * self.length * self.width)

    def cases(self, model: str) -> dict[float, Overrides]:
        return {
            density: closed_corridor(self.length, self.width, self.people(density), self.directions)
            for density in self.expected
        }

    def observe(self, sim: Simulation, case: float) -> Observation:
        return circulate(sim, self.settle)

    def match(self, results: Results) -> Claim:
        errors = results.across("speed") - np.array([*self.expected.values()])[:, None]
        return speeds_match("Speed follows the measured curve", self.credit, errors, self.tolerance)

    def judge(self, results: Results) -> list[Claim]:
        falls = falls_throughout(
            "falls", "Speed falls as density rises", self.credit, results.across("speed")
        )
        return [falls, self.match(results)]

    def table(self, results: Results) -> Table:
        rows = [[self.density_label, "measured (m/s)", "ours", "error"]]
        for density, speed in self.expected.items():
            ours = estimate(results.of(density, "speed"))
            rows.append([f"{density:.2f}", f"{speed:.2f}", f"{ours:.2f}", f"{ours.mean - speed:+.2f}"])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, self.density_label, "speed (m/s)")
        charts.curve(axes, list(self.expected), results.across("speed"), "jostle")
        charts.reference_points(axes, list(self.expected.items()), "measured")
        axes.set_ylim(bottom=0)
        axes.legend()
