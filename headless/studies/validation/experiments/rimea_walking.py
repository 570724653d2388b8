"""The RiMEA guideline's cases on how individuals walk: 1, 4, 5, 6, 7 and 16."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...estimates import estimate
from ...measures import crossings
from ...observation import follow
from ...weidmann import weidmann_speed
from .. import charts
from ..claims import Claim
from ..experiment import Experiment, Observation, Results
from ..measured import MEASURED
from .speed_by_density import SpeedByDensity

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation


class Rimea(Experiment):
    """Drawn as the paths of the first seed, unless a case has something better to show."""

    required = True
    seeds = 3

    @property
    def reference(self) -> str:
        return f"RiMEA test {self.name.removeprefix('rimea-')}"

    def draw(self, figure: SubFigure, results: Results) -> None:
        for axes, case in zip(charts.maps(figure, results.scenes), results.scenes, strict=True):
            for path in results.example(case)["paths"]:
                axes.plot(*path.T, lw=0.8)


class WalkingSpeed(Rimea):
    """One person with a free speed of 1.33 m/s walks 40 m of a corridor 2 m wide."""

    name = scene = "rimea-1"
    title = "A steady walking speed"
    quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        tracks = follow(sim)
        start, end = (crossings(tracks, sim.scene.lines[line].points).times for line in ("start", "end"))
        return {"time": end[0] - start[0] if end.size else np.inf, "paths": list(tracks.paths().values())}

    def judge(self, results: Results) -> list[Claim]:
        (times,) = results.across("time")
        holds = times.min() >= 26 and times.max() <= 34
        return [
            Claim(
                "time",
                "The walk takes its time",
                self.reference,
                "26 to 34 s in every run",
                f"{estimate(times):.1f} s",
                holds,
            )
        ]


class FundamentalDiagram(SpeedByDensity):
    """A corridor of 15 × 4 m with joined ends, from 0.5 to 5 people/m². The reference is read off Zhang's
    measurements as far as they go, which is 3 people/m², and is Weidmann's curve beyond.
    """

    name = scene = "rimea-4"
    title = "The speed-density curve"
    required = True
    seeds = 3

    length, width = 15, 4
    zhang = np.array(MEASURED["corridors"]["one-way"]["speeds"])
    expected = dict(
        zip(
            (0.5, 1, 2, 3, 4, 5), [*np.interp((0.5, 1, 2, 3), *zhang.T), *weidmann_speed((4, 5))], strict=True
        )
    )
    credit, tolerance = "Zhang et al. 2011 and Weidmann", 0.15


class Delays(Rimea):
    """Ten people in a room of 8 × 5 m have delays of 10, 20, … 100 s. Somebody has set off once they are
    0.2 m from where they stood.
    """

    name = scene = "rimea-5"
    title = "Setting off on time"
    quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        delays = np.array([sim.scene.groups[group].delay[0] for group in sim.groups[np.argsort(sim.ids)]])
        tracks = follow(sim, every=0.1)
        away = [np.linalg.norm(path - path[0], axis=1) > 0.2 for path in tracks.paths().values()]
        off = np.array([tracks.times[rows.argmax()] if rows.any() else np.inf for rows in away])
        return {"delays": delays, "late": off - delays}

    def judge(self, results: Results) -> list[Claim]:
        late = results.across("late")
        ours = f"{late.min():.1f} to {late.max():.1f} s after"
        return [
            Claim(
                "time",
                "Each sets off on time",
                self.reference,
                "0 to 1 s after their delay",
                ours,
                late.min() >= 0 and late.max() <= 1,
            )
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "delay (s)", "0.2 m away, after the delay (s)")
        axes.plot(results.across("delays").ravel(), results.across("late").ravel(), "o")
        axes.axhspan(0, 1, color="0.92", zorder=0, label="on time")
        axes.legend()


class Corner(Rimea):
    """20 people walk round a corner in a corridor 2 m wide. Every body is checked at every step."""

    name = scene = "rimea-6"
    title = "Round a corner"
    quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        floor, radius = sim.scene.floor.walkable, sim.scene.groups[0].radius
        tracks = follow(sim, every=0)
        clear = shapely.distance(shapely.points(tracks.positions), floor.boundary)
        depth = radius - np.where(shapely.contains_xy(floor, *tracks.positions.T), clear, -clear)
        return {"depth": max(depth.max(), 0), "left": len(sim.ids), "paths": list(tracks.paths().values())}

    def judge(self, results: Results) -> list[Claim]:
        depth, left = results.across("depth").max(), results.across("left").sum()
        ours = f"deepest {100 * depth:.2f} cm; {left:.0f} did not arrive"
        criterion = "all arrive, and no body is over 1 cm into a wall"
        return [
            Claim(
                "walls", "Nobody crosses a wall", self.reference, criterion, ours, depth <= 0.01 and not left
            )
        ]


class SpeedSpread(Rimea):
    """300 people with free speeds of 1.34 ± 0.26 m/s walk for 20 s, so far apart that they seldom meet."""

    name = scene = "rimea-7"
    title = "A given spread of speeds"
    quick = True

    def observe(self, sim: Simulation, case: str) -> Observation:
        paths = follow(sim, every=1).between(5, 20).paths().values()
        return {"speeds": np.array([np.linalg.norm(path[-1] - path[0]) / (len(path) - 1) for path in paths])}

    def judge(self, results: Results) -> list[Claim]:
        (speeds,), (scene,) = results.across("speeds"), results.scenes.values()
        mean, spread = scene.groups[0].speed, scene.groups[0].speed_spread
        return [
            Claim(
                "mean",
                "The walked speeds have the given mean",
                f"{self.reference}: {mean:g} m/s",
                "within 0.05 m/s",
                f"{estimate(speeds.mean(axis=1)):.3f} m/s",
                abs(speeds.mean() - mean) <= 0.05,
            ),
            Claim(
                "spread",
                "And the given standard deviation",
                f"{self.reference}: {spread:g} m/s",
                "within 0.04 m/s",
                f"{estimate(speeds.std(axis=1)):.3f} m/s",
                abs(speeds.std() - spread) <= 0.04,
            ),
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "speed (m/s)", "probability density")
        axes.hist(results.across("speeds").ravel(), 25, density=True, label="walked")
        group, speeds = next(iter(results.scenes.values())).groups[0], np.linspace(0.4, 2.3, 100)
        if spread := group.speed_spread:
            given = np.exp(-0.5 * ((speeds - group.speed) / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
            axes.plot(speeds, given, "k--", label="given")
        axes.legend()


class SingleFile(SpeedByDensity):
    """People with a free speed of 1.24 m/s circle a ring 20 m long and too narrow for overtaking. Measured
    headways follow 0.36 m + 1.06 s × speed.
    """

    name = scene = "rimea-16"
    title = "Speed by headway in single file"
    required = True
    seeds = 3

    length, width = 20, 0.6
    density_label = "density (people/m)"
    expected = {
        density: min(
            (1 / density - MEASURED["single-file"]["length"]) / MEASURED["single-file"]["time_gap"], 1.24
        )
        for density in (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
    }
    credit, tolerance = MEASURED["single-file"]["credit"], 0.20

    def people(self, density: float) -> int:
        return round(density * self.length)
