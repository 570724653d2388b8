"""Zhou, Dong, Wang, Wang and Yang 2016, sections 4.1 and 4.2: one-way and two-way hallways."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...estimates import estimate
from ...measures import lane_count
from ...observation import circulate, follow
from ...tracks import Floats, Tracks
from ...weidmann import weidmann_speed
from .. import charts
from ..claims import Claim, Quantity, root_mean_square, with_seed_range
from ..experiment import Observation, Overrides, PaperExperiment, Results, Table
from ..setups import closed_corridor, own_bodies
from .speed_by_density import SpeedByDensity

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation


class SpeedDensity(SpeedByDensity, PaperExperiment):
    """20 to 135 people with free speeds of 1.34 ± 0.26 m/s circle a hallway of 15 × 3 m. The speed is the
    mean along it from 30 to 60 s. The paper compares its curve with Weidmann's (Fig. 12).
    """

    name = "zhou-speed-density"
    title = "The speed-density curve"
    scene = "zhou-corridor"
    models = ("fuzzy", "hybrid")

    length, width = 15, 3
    expected = {people / 45: float(weidmann_speed(people / 45)) for people in (20, 45, 68, 90, 112, 135)}
    credit, tolerance = "Weidmann's curve", 0.15

    def cases(self, model: str) -> dict[float, Overrides]:
        return {density: rig | own_bodies(model) for density, rig in super().cases(model).items()}


class Lanes(PaperExperiment):
    """Two people a second enter each end of a hallway of 20 × 8 m, and Ks is 0.5, as in the paper. Lanes are
    counted in its middle 4 m, over windows of 10 s from 20 s on. Sparse walkers fall into bands by chance as
    well, so their order is also measured: how far those who pass within 0.5 m of one's own line go one's own
    way, from 0 (half of them) to 1 (all). It is set beside the same tracks with the directions dealt out at
    random.
    """

    name = scene = "zhou-lanes"
    title = "Lanes in two-way traffic"
    seeds = 8
    models = ("fuzzy", "hybrid")

    def cases(self, model: str) -> dict[str, Overrides]:
        return {"8 m wide": own_bodies(model) | {"tuning.keep_right": 0.5}}

    def observe(self, sim: Simulation, case: str) -> Observation:
        tracks = follow(sim)
        chance = np.random.default_rng(sim.seed)
        windows = [
            self.passers(tracks.between(start, start + 10)) for start in np.arange(20, sim.time - 9, 10)
        ]
        return {
            "lanes": np.mean([lane_count(y, senses) for y, senses in windows]),
            "as walked": np.mean([self.order(y, senses) for y, senses in windows]),
            "at random": np.mean([self.order(y, chance.permutation(senses)) for y, senses in windows * 10]),
            "paths": list(tracks.between(sim.time - 10).paths().values()),
        }

    @staticmethod
    def passers(tracks: Tracks) -> tuple[Floats, Floats]:
        """For each person who was in the middle of the hallway: their mean y there, and their sense."""
        middle = np.abs(tracks.positions[:, 0] - 10) <= 2
        ids, person = np.unique(tracks.ids, return_inverse=True)
        samples = np.bincount(person, middle, len(ids))
        seen = samples > 0
        y = np.bincount(person, middle * tracks.positions[:, 1], len(ids))[seen] / samples[seen]
        return y, np.where(np.bincount(person, tracks.moves[:, 0], len(ids))[seen] > 0, 1.0, -1.0)

    @staticmethod
    def order(y: Floats, senses: Floats) -> float:
        neighbours = (np.abs(y[:, None] - y) < 0.5) & ~np.eye(len(y), dtype=bool)
        return float(np.outer(senses, senses)[neighbours].mean()) if neighbours.any() else 0.0

    def judge(self, results: Results) -> list[Claim]:
        lanes = estimate(results.across("lanes")[0])
        values = {kind: results.across(kind)[0] for kind in ("as walked", "at random")}
        return [
            Quantity("order", "", "Zhou, Fig. 13", values).lower(
                "form", "Lanes form", "at random", "as walked"
            ),
            Claim(
                "four",
                "There are about four",
                "Zhou: 4; Helbing's rule: 3.5",
                "a mean of 3 to 5",
                f"{lanes:.1f}",
                3 <= lanes.mean <= 5,
            ),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        for axes, case in zip(charts.maps(figure, results.scenes), results.scenes, strict=True):
            for path in results.example(case)["paths"]:
                axes.plot(*path.T, "C0" if path[-1, 0] > path[0, 0] else "C1", lw=0.8)


class Counterflow(PaperExperiment):
    """Equal crowds walk both ways in a hallway of 20 × 8 m, with three strengths of the habit of passing on
    one side, Ks. The specific flow is the density times the mean speed along the hallway from 30 to 60 s.
    The paper varies the inflow at open ends; here the ends are joined, which holds each density steady.
    """

    name = scene = "zhou-counterflow"
    title = "Two-way flow by density and by Ks"
    models = ("fuzzy", "hybrid")
    seeds = 4
    densities = (0.4, 0.8, 1.3, 1.8, 2.3, 2.8)
    habits = (0.5, 0.7, 1.0)

    def cases(self, model: str) -> dict[tuple[float, float], Overrides]:
        return {
            (habit, density): closed_corridor(20, 8, round(160 * density), 2)
            | own_bodies(model)
            | {"tuning.keep_right": habit}
            for habit in self.habits
            for density in self.densities
        }

    def observe(self, sim: Simulation, case: tuple[float, float]) -> Observation:
        return {"flow": case[1] * circulate(sim, settle=30)["speed"]}

    def flows(self, results: Results) -> Floats:
        """By habit, density and seed."""
        return results.across("flow").reshape(len(self.habits), len(self.densities), -1)

    def judge(self, results: Results) -> list[Claim]:
        flows = self.flows(results)
        names = [f"{density}/m²" for density in self.densities]
        even = Quantity("flow", "people/m/s", "Zhou, Fig. 14", dict(zip(names, flows[0], strict=True)))
        means = flows.mean(axis=2)
        errors = flows[0] - (self.densities * weidmann_speed(self.densities))[:, None]
        capped = means[0, 4:].max() <= 1.05 * means[0, :4].max()
        change = np.abs(means[1:] - means[0]).mean(axis=1) / means[0].mean()
        ours = f"{change[0]:.1%} at Ks 0.7, {change[1]:.1%} at Ks 1"
        return [
            even.lower("rises", "Flow rises with density at first", names[0], names[2]),
            Claim(
                "peak",
                "Past 1.8 people/m² it rises no further",
                "Zhou, Fig. 14",
                "never over 5% above the best up to 1.8",
                even.listed(*names[2:]),
                capped,
            ),
            Claim(
                "curve",
                "It agrees with Weidmann's curve",
                "Zhou, Fig. 14",
                "root-mean-square error at most 0.25 people/m/s",
                with_seed_range(
                    float(root_mean_square(errors.mean(axis=1))), root_mean_square(errors), ".2f"
                ),
                bool(root_mean_square(errors.mean(axis=1)) <= 0.25),
            ),
            Claim(
                "habit",
                "Ks hardly changes it",
                "Zhou, Fig. 15",
                "mean change from Ks 0.5 at most 10% of the mean flow",
                ours,
                change.max() <= 0.1,
            ),
        ]

    def table(self, results: Results) -> Table:
        rows = [["flow (people/m/s)", *(f"{density}/m²" for density in self.densities)]]
        for habit, flows in zip(self.habits, self.flows(results), strict=True):
            rows.append([f"Ks {habit:g}", *(f"{estimate(each):.2f}" for each in flows)])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "density (people/m²)", "specific flow (people/m/s)")
        for habit, flows in zip(self.habits, self.flows(results), strict=True):
            charts.curve(axes, self.densities, flows, f"Ks {habit:g}")
        densities = np.linspace(0.2, 3, 50)
        axes.plot(densities, densities * weidmann_speed(densities), "k--", label="Weidmann")
        axes.legend()
