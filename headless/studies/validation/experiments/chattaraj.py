"""Chattaraj's four corridors, from section 4 of the paper on FICAPeD."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...estimates import estimate
from ...measures import rodld, rold
from ...observation import follow
from ...tracks import Floats, Tracks
from .. import charts
from ..claims import Claim, Quantity
from ..experiment import Observation, Overrides, PaperExperiment, Results, Table
from ..setups import box

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

EDGES = np.linspace(0, 2, 6)  # of the lanes in y. Lane 1 is at the top: on the left of who walks east.
BLOCKED = {"basic": (), "symmetric": (1, 5), "asymmetric": (1, 2), "bifurcated": (3,)}
MIDDLE, CONSTRICTION, BESIDE = 20.0, 1.2, 7.2  # m: x of the middle, and how far two zones reach from it
SETTLE = 40  # s
REFERENCE = "follows from the rig"


class OneWay(PaperExperiment):
    """People stream through a corridor of 40 × 2 m, at a rate that gives about 0.6 people/m² if they walk
    freely. It has five lanes, numbered from the left of those who walk east, and some are blocked for 2.4 m
    in the middle. ROLD is each lane's share of the time spent in the corridor. The paper gives its measured
    shares only in figures that we do not have, so the claims are what must hold whatever they are. The
    shift is measured in the 6 m before and after the blockage, where nothing forces it.
    """

    name = "chattaraj-one-way"
    title = "Lane shares in four corridors, one-way"
    scene = "chattaraj"
    models = ("cellular", "hybrid")
    seeds = 8
    tolerance: ClassVar[float] = 0.05
    shown: ClassVar[dict[str, str]] = {"rold": "ROLD"}

    def cases(self, model: str) -> dict[str, Overrides]:
        west, east = MIDDLE - CONSTRICTION, MIDDLE + CONSTRICTION
        return {
            corridor: {
                "floor.obstacles": [box(west, EDGES[5 - lane], east, EDGES[6 - lane]) for lane in lanes]
            }
            for corridor, lanes in BLOCKED.items()
        }

    def observe(self, sim: Simulation, case: str) -> Observation:
        steady = follow(sim).between(SETTLE)
        off_middle = np.abs(steady.positions[:, 0] - MIDDLE)
        corridor = steady.where(off_middle <= MIDDLE)
        beside = steady.where((off_middle > CONSTRICTION) & (off_middle <= BESIDE))
        return self.shares(corridor) | {
            "beside": rold(beside, EDGES)[::-1],
            "density": len(corridor.ids) / len(corridor.times) / 80,
            "speed": np.abs(corridor.velocities[:, 0]).mean(),
        }

    def shares(self, corridor: Tracks) -> dict[str, Floats]:
        return {"rold": rold(corridor, EDGES)[::-1]}

    def mirror_errors(self, results: Results, corridor: str) -> Floats:
        shares = results.of(corridor, "rold")
        return shares - shares[:, ::-1]

    def judge(self, results: Results) -> list[Claim]:
        errors = np.hstack([self.mirror_errors(results, name) for name in BLOCKED if name != "asymmetric"])
        worst = estimate(errors[:, np.abs(errors.mean(axis=0)).argmax()])
        speeds = results.quantity("speed", "m/s", REFERENCE)
        return [
            Claim(
                "symmetry",
                "Symmetric corridors are used symmetrically",
                REFERENCE,
                f"mirrored shares within {self.tolerance}",
                f"largest difference {worst:+.3f}",
                abs(worst.mean) <= self.tolerance,
            ),
            *(self.shift(results, corridor) for corridor in BLOCKED if BLOCKED[corridor]),
            Claim(
                "flowing",
                "Traffic keeps flowing",
                "Chattaraj: not forced flow",
                "at least 0.8 m/s along every corridor",
                speeds.listed(),
                min(each.mean() for each in speeds.values.values()) >= 0.8,
            ),
        ]

    @staticmethod
    def shift(results: Results, corridor: str) -> Claim:
        lanes = BLOCKED[corridor]
        values = {
            name: results.of(name, "beside")[:, np.array(lanes) - 1].sum(axis=1)
            for name in (corridor, "basic")
        }
        statement = (
            f"People shift away from blocked lane{'s' * (len(lanes) > 1)} {' and '.join(map(str, lanes))}"
        )
        return Quantity("their share", "", REFERENCE, values).lower(corridor, statement, corridor, "basic")

    def table(self, results: Results) -> Table:
        rows = [["corridor", "people/m²", "measure", *(f"lane {lane}" for lane in range(1, 6))]]
        for corridor in BLOCKED:
            for figure, label in self.shown.items():
                shares = (f"{share:.2f}" for share in results.of(corridor, figure).mean(axis=0))
                rows.append([corridor, f"{results.of(corridor, 'density').mean():.2f}", label, *shares])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        panels = figure.subplots(2, 2, sharex=True, sharey=True)
        for axes, (corridor, lanes) in zip(panels.flat, BLOCKED.items(), strict=True):
            for name, label in self.shown.items():
                charts.curve(axes, range(1, 6), results.of(corridor, name).T, label)
            for lane in lanes:
                axes.axvspan(lane - 0.5, lane + 0.5, color="0.9", lw=0)
            axes.set(title=corridor, xticks=range(1, 6))
        axes.set_ylim(bottom=0)
        panels[0, 0].legend(fontsize="small")
        figure.supxlabel("lane (grey: blocked in the middle)", fontsize="medium")
        figure.supylabel("share", fontsize="medium")


class TwoWay(OneWay):
    """As one-way, with half of the people walking each way. Opposed streams are slower, so a fifth fewer
    enter, which keeps the paper's density. RODLD is ROLD for one direction. In a symmetric corridor those
    who walk east must use the lanes as the others do, each counting from their own left.
    """

    name = scene = "chattaraj-two-way"
    title = "Lane shares in four corridors, two-way"
    tolerance = 0.10
    shown = {"east": "RODLD east", "west": "RODLD west"}

    def shares(self, corridor: Tracks) -> dict[str, Floats]:
        return {"east": rodld(corridor, EDGES, 1)[::-1], "west": rodld(corridor, EDGES, -1)[::-1]}

    def mirror_errors(self, results: Results, corridor: str) -> Floats:
        return results.of(corridor, "east") - results.of(corridor, "west")[:, ::-1]
