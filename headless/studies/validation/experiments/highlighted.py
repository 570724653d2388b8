"""The design that Xue and Guy share: a few people with a personality, in a neutral crowd."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...observation import follow, leaving_times, members
from .. import charts
from ..experiment import Observation, Overrides, PaperExperiment, Results
from ..setups import HIGHLIGHTED
from ..walks import describe_walks

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation


class Highlighted(PaperExperiment):
    """A case a personality. The highlighted are followed until the last of them has left."""

    models = ("orca", "hybrid")
    seeds = 10
    personalities: ClassVar[dict[str, Any]]
    interval: ClassVar[float] = 0.5  # s between samples

    def cases(self, model: str) -> dict[Any, Overrides]:
        return {
            name: {f"groups.{HIGHLIGHTED}.personality": given} for name, given in self.personalities.items()
        }

    def observe(self, sim: Simulation, case: Any) -> Observation:
        ids = members(sim, HIGHLIGHTED)
        tracks = follow(sim, self.interval, stop=lambda: not np.isin(sim.ids, ids).any())
        walks, times = describe_walks(tracks, ids), leaving_times(sim, ids)
        return {figure: values.mean() for figure, values in walks.items()} | {
            "exit time": times.mean(),
            "exit times": np.sort(times),
            "walks": walks,
            "crowd": tracks.positions[tracks.samples == len(tracks.times) // 2],
            "paths": list(tracks.only(ids[:10]).paths().values()),
        }

    def draw(self, figure: SubFigure, results: Results) -> None:
        for axes, case in zip(charts.maps(figure, results.scenes), results.scenes, strict=True):
            charts.people(axes, results.example(case)["crowd"], s=2, c="0.7")  # halfway through
            for path in results.example(case)["paths"]:
                axes.plot(*path.T, lw=1)


class HighlightedEgress(Highlighted):
    """The same, drawn as the number of them who have left, over time."""

    def draw(self, figure: SubFigure, results: Results) -> None:
        axes = charts.panel(figure, "time (s), mean over seeds", "highlighted people out")
        for case in results.scenes:
            times = results.of(case, "exit times").mean(axis=0)
            axes.plot(times, np.arange(len(times)) + 1, label=case)
        axes.legend()
