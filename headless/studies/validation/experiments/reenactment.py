"""Filmed walkers, walked again by a model."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .....protocol.errors import JostleError
from ...estimates import estimate
from ...tracks import Floats, Tracks
from ..claims import Claim
from ..experiment import Experiment, Observation, Overrides, Results, Table
from ..footage import Footage, resampled
from ..passing import MEETING_DISTANCE, describe_passing
from ..setups import box, open_ground

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

_RUN_UP = 2.0  # m walked before coming into view, and after leaving it
_GOAL = 0.25  # m from a goal's middle to its edge
_SPARE_TIME = 60.0  # s
_FEW_PAIRS = 50


def _figures(tracks: Tracks) -> Observation:
    distances, times = describe_passing(tracks)
    return {
        "distances": distances,
        "times": times,
        "pairs": len(distances),
        "under 0.6 m": 100 * np.sum(distances < 0.6) / max(len(distances), 1),
        "under 0.8 m": 100 * np.sum(distances < 0.8) / max(len(distances), 1),
        "under 2 s": np.sum(times < 2),
        "speed": tracks.speeds.mean(),
    }


class Reenactment(Experiment):
    """Those in the footage who walk nearly straight and without a stop are walked again, on open ground.
    Each starts 2 m before where they came into view, at their own mean speed, for a point 2 m past where
    they left it. Both crowds are sampled every 0.4 s, while in view. Two people meet if they share four
    samples and come within 2 m, with headings over 60° apart. Time to collision is for discs of 0.2 m.
    """

    name = "reenactment"
    title = "Passing in the open, beside real walkers"
    scene = "crossing"

    def __init__(self, footage: Sequence[Footage]) -> None:
        for name, count in Counter(each.name for each in footage).items():
            if count > 1:
                raise JostleError(f"--footage: {count} files are called {name}. Give each its own name.")
        self.footage = {each.name: each for each in footage}
        self.real = {each.name: _figures(each.tracks) for each in footage}
        for name, real in self.real.items():
            if not real["pairs"]:
                raise JostleError(
                    f"--footage: no two walkers in {name} meet, so there is no passing to compare. "
                    f"They must come within {MEETING_DISTANCE:g} m, with headings over 60° apart."
                )

    def cases(self, model: str) -> dict[Any, Overrides]:
        return {name: self._rig(footage) for name, footage in self.footage.items()}

    @staticmethod
    def _rig(footage: Footage) -> Overrides:
        places, margin = footage.tracks.positions, _RUN_UP + 2
        ends = [(walk.exit + (_RUN_UP + _GOAL) * walk.heading).tolist() for walk in footage.walks]
        return open_ground(
            *(places.min(axis=0) - margin).tolist(), *(places.max(axis=0) + margin).tolist()
        ) | {
            "duration": float(footage.tracks.times[-1]) + _SPARE_TIME,
            "goals": {
                f"exit{index}": {"area": box(x - _GOAL, y - _GOAL, x + _GOAL, y + _GOAL)}
                for index, (x, y) in enumerate(ends)
            },
            "groups": [],
        }

    def observe(self, sim: Simulation, case: Any) -> Observation:
        walks = self.footage[case].walks
        starts = np.array([walk.time - _RUN_UP / walk.speed for walk in walks])
        starts -= starts.min()
        due, walk_of = deque(np.argsort(starts, kind="stable").tolist()), {}

        def moments() -> Iterator[Simulation]:
            while (due or sim.remaining) and sim.time < sim.scene.duration:
                while due and starts[due[0]] < sim.time + sim.step_length / 2:
                    index = due.popleft()
                    walk = walks[index]
                    start = (walk.entry - _RUN_UP * walk.heading).tolist()
                    (person,) = sim.spawn(
                        name="walkers", positions=[start], speed=walk.speed, route=[f"exit{index}"]
                    )
                    walk_of[int(person)] = walk
                yield sim
                sim.step()

        tracks = resampled(Tracks.of(moments()))
        in_view = []
        for person, path in tracks.paths().items():
            walk = walk_of[person]
            in_view.append(
                ((path - walk.entry) @ walk.heading >= 0) & ((path - walk.exit) @ walk.heading <= 0)
            )
        return _figures(tracks.where(np.concatenate(in_view)))

    def judge(self, results: Results) -> list[Claim]:
        claims = []
        for name, real in self.real.items():
            caution = f", of only {real['pairs']} pairs" * (real["pairs"] < _FEW_PAIRS)
            soon, speed = real["under 2 s"], real["speed"]
            for figure, statement, unit, style, criterion, low, high in (
                ("under 0.6 m", "As many pass under 0.6 m", "%", ".1f", "within 4 points", -4, 4),
                ("under 0.8 m", "As many pass under 0.8 m", "%", ".1f", "within 6 points", -6, 6),
                ("under 2 s", "A collision is as often under 2 s away", " samples", ".0f",
                 "within a factor of 1.5", -soon / 3, soon / 2),
                ("speed", "People walk as fast", " m/s", ".3f", "within 3%", -0.03 * speed, 0.03 * speed),
            ):  # fmt: skip
                ours = estimate(results.of(name, figure))
                claims.append(
                    Claim(
                        f"{name} {figure}",
                        f"{statement}, in {name}",
                        f"{real[figure]:{style}}{unit}{caution}",
                        criterion,
                        f"{ours:{style}}{unit}",
                        bool(low <= ours.mean - real[figure] <= high),
                    )
                )
        return claims

    def table(self, results: Results) -> Table:
        rows = [["footage", "people", "of them re-enacted", "pairs who meet, real", "simulated"]]
        for name, footage in self.footage.items():
            counts = footage.seen, len(footage.walks), self.real[name]["pairs"]
            rows.append([name, *map(str, counts), f"{estimate(results.of(name, 'pairs')):.0f}"])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        kinds = (
            ("distances", "passing distance (m)", "pairs", np.linspace(0, MEETING_DISTANCE, 11)),
            ("times", "time to collision (s)", "samples", np.linspace(0, 5, 11)),
        )
        for name, row in zip(self.real, figure.subplots(len(self.real), 2, squeeze=False), strict=True):
            for axes, (kind, across, up, bins) in zip(row, kinds, strict=True):
                ours: list[Floats] = [np.histogram(run[kind], bins)[0] for run in results.observations[name]]
                axes.stairs(
                    np.histogram(self.real[name][kind], bins)[0], bins, fill=True, color="0.8", label="real"
                )
                axes.stairs(np.mean(ours, axis=0), bins, lw=2, label="simulated")
                axes.set(xlabel=across, ylabel=up)
            row[0].set_title(name, fontsize="medium", loc="left", parse_math=False)
        figure.axes[0].legend(fontsize="small")
