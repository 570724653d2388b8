"""A classifier in place of the second part of Xue's user study, their Table 5."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...observation import follow, members
from ...tracks import Floats
from .. import charts
from ..claims import Claim
from ..experiment import Observation, Overrides, PaperExperiment, Results
from ..measured import MEASURED
from ..setups import mix_of
from ..walks import describe_walks
from .traits import Accuracy, cross_validate
from .xue import POSITIVE

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from ....simulation import Simulation

PAIR_RATES: dict[str, float] = MEASURED["trait-pairs"]


class TraitPairs(PaperExperiment):
    """This is no user study: the linear discriminant of `traits` stands in for Xue's viewers, and it can pick
    up differences that no viewer would see. Among the 200 people who leave the room, two groups of 20 have
    a different trait at +80, and it says which group has which. Xue's viewers saw both groups in one video.
    Here they come from runs with different seeds, and it is fitted on neither. The size of the groups is
    ours.
    """

    name = "xue-pairs"
    title = "Telling two positive traits apart"
    scene = "single-exit"
    models = ("orca", "hybrid")
    seeds = 8
    fewest_seeds = 4
    counted_as = "Xue's Table 5"

    def cases(self, model: str) -> dict[str, Overrides]:
        return {
            pair: mix_of(self.scene, {kind: (0.1, POSITIVE[kind]) for kind in pair.split(" and ")})
            for pair in PAIR_RATES
        }

    def observe(self, sim: Simulation, case: str) -> Observation:
        groups = {kind: members(sim, kind) for kind in case.split(" and ")}
        watched = np.concatenate(list(groups.values()))
        tracks = follow(sim, stop=lambda: not np.isin(sim.ids, watched).any())
        return {
            kind: np.column_stack(list(describe_walks(tracks, ids).values())) for kind, ids in groups.items()
        }

    @staticmethod
    def accuracy(results: Results, pair: str) -> Accuracy:
        runs: list[dict[str, Any]] = results.observations[pair]
        kinds: list[list[Floats]] = [[run[kind] for run in runs] for kind in pair.split(" and ")]
        return cross_validate(*kinds)

    def judge(self, results: Results) -> list[Claim]:
        return [
            self.accuracy(results, pair).against(pair, f"{pair} are told apart", rate)
            for pair, rate in PAIR_RATES.items()
        ]

    def draw(self, figure: SubFigure, results: Results) -> None:
        names = [pair.replace("+ and ", "/").rstrip("+") for pair in PAIR_RATES]
        ours = [self.accuracy(results, pair).pairs for pair in PAIR_RATES]
        charts.picked_rightly(figure, names, ours, list(PAIR_RATES.values()))
