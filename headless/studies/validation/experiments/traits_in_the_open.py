"""Whether each trait shows in how people walk where they have room."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ....personality import TRAITS
from ...estimates import estimate
from ...observation import follow
from ...tracks import Floats, Tracks
from ..claims import Claim
from ..experiment import Experiment, Observation, Overrides, Results, Table
from ..setups import box, open_ground
from ..walks import describe_walks

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

CROWD, HEAD_ON = "mixed crowd", "head-on"
KINDS = {
    f"{trait[0].upper()}{sign}": [level * (trait == each) for each in TRAITS]
    for trait in TRAITS
    for sign, level in (("+", 80), ("-", -80))
}
CONTRASTS = {trait: (f"{trait[0].upper()}+", f"{trait[0].upper()}-") for trait in TRAITS}
CONTRASTS["neuroticism and extraversion"] = ("N+", "E+")
_STREAM = list(KINDS) * 4
FIGURES = ("mean speed", "speed spread", "detour", "total turning", "mean distance", "least distance")


def _figures(tracks: Tracks) -> Floats:
    """A row a person in order of id, and a column for each of `FIGURES`."""
    ids = np.unique(tracks.ids)
    walks, interval = describe_walks(tracks, ids), tracks.times[1] - tracks.times[0]
    strides = [np.linalg.norm(np.diff(path, axis=0), axis=1) for path in tracks.paths().values()]
    means, spreads, walked = np.array([(each.mean(), each.std(), each.sum()) for each in strides]).T
    speeds, turning = (means / interval, spreads / interval), walks["turning"] * walked
    return np.column_stack([*speeds, walks["detour"], turning, walks["spacing"], walks["closest pass"]])


class TraitsInTheOpen(Experiment):
    """Four streams of 40 cross a bare square. Each person has one trait at +80 or -80, and is described
    from positions alone, every 0.5 s: mean speed, its spread, detour, total turning, and the mean and least
    distance to the nearest person. Two kinds differ by the gap between their means, over the pooled standard
    deviation of individuals. Then an agreeable and a disagreeable person meet head-on, and each one's
    sidestep is how far they have left their line when they are abreast.
    """

    name = "traits-open"
    title = "Five traits in the open"
    scene = "crossing"
    required = True

    def cases(self, model: str) -> dict[Any, Overrides]:
        starts = box(-23, -10, -11, 10), box(11, -10, 23, 10), box(-10, -23, 10, -11), box(-10, 11, 10, 23)
        ends = box(23, -24, 24, 24), box(-24, -24, -23, 24), box(-24, 23, 24, 24), box(-24, -24, 24, -23)
        goals = {
            name: {"area": end} for name, end in zip(("east", "west", "north", "south"), ends, strict=True)
        }
        stream = [KINDS[kind] for kind in _STREAM]
        crowd = [
            {"area": start, "route": [goal], "traits": stream}
            for start, goal in zip(starts, goals, strict=True)
        ]
        pair = [
            {"area": box(-7, -0.2, -6, 0.2), "route": ["east"], "traits": [KINDS["A+"]]},
            {"area": box(6, -0.2, 7, 0.2), "route": ["west"], "traits": [KINDS["A-"]]},
        ]
        square = open_ground(-24, -24, 24, 24) | {"goals": goals}
        return {CROWD: square | {"groups": crowd}, HEAD_ON: square | {"groups": pair}}

    def observe(self, sim: Simulation, case: Any) -> Observation:
        if case == CROWD:
            tracks = follow(sim)
            return {"figures": _figures(tracks), "paths": list(tracks.paths().values())}
        tracks = follow(sim, 0.1, stop=lambda: sim.positions[0, 0] > sim.positions[1, 0])
        paths = list(tracks.paths().values())
        agreeable, disagreeable = (abs(path[-1, 1] - path[0, 1]) for path in paths)
        return {"share": 100 * agreeable / max(agreeable + disagreeable, 1e-9), "paths": paths}

    @staticmethod
    def differences(results: Results, first: str, second: str) -> Floats:
        """In standard deviations, for each of `FIGURES`."""
        figures = np.vstack([run["figures"] for run in results.observations[CROWD]])
        kinds = np.resize(_STREAM, len(figures))
        one, other = figures[kinds == first], figures[kinds == second]
        pooled = np.sqrt((one.var(axis=0, ddof=1) + other.var(axis=0, ddof=1)) / 2)
        return (one.mean(axis=0) - other.mean(axis=0)) / np.maximum(pooled, 1e-9)

    def judge(self, results: Results) -> list[Claim]:
        claims, reference = [], "our own target"
        for key, (first, second) in CONTRASTS.items():
            differences = self.differences(results, first, second)
            most = int(np.abs(differences).argmax())
            statement, criterion = (
                f"{first} walks unlike {second}",
                "a standard deviation apart in some figure",
            )
            ours = f"{differences[most]:+.1f} in {FIGURES[most]}"
            claims.append(
                Claim(key, statement, reference, criterion, ours, bool(abs(differences[most]) >= 1))
            )
        share = estimate(results.of(HEAD_ON, "share"))
        statement, criterion = "A+ gives way to A-", "at least 60% of the sidestep"
        return [
            *claims,
            Claim("sidestep", statement, reference, criterion, f"{share:.0f}%", share.mean >= 60),
        ]

    def table(self, results: Results) -> Table:
        return [["standard deviations", *FIGURES]] + [
            [" less ".join(kinds), *(f"{each:+.1f}" for each in self.differences(results, *kinds))]
            for kinds in CONTRASTS.values()
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        """The first seed's paths, each turned so that it starts at the origin and its goal lies along x."""
        *panels, meeting = figure.subplots(3, 2).flat
        paths = results.example(CROWD)["paths"]
        for axes, trait in zip(panels, TRAITS, strict=True):
            for index, path in enumerate(paths):
                if (kind := _STREAM[index % len(_STREAM)]) in CONTRASTS[trait]:
                    along = (path - path[0]) @ [1, 1j] / (1, -1, 1j, -1j)[index // len(_STREAM)]
                    axes.plot(along.real, along.imag, color="C1" if "-" in kind else "C0", lw=0.6)
            axes.set_ylim(-7, 7)
            axes.set_title(f"{trait}: + blue, - orange", fontsize="small")
        for run in results.observations[HEAD_ON]:
            for path, colour in zip(run["paths"], ("C0", "C1"), strict=True):
                meeting.plot(*path.T, color=colour, lw=0.8)
        meeting.set_title("head-on: A+ blue, A- orange", fontsize="small")
        figure.supxlabel("along the route (m)", fontsize="small")
        figure.supylabel("to the left (m)", fontsize="small")
