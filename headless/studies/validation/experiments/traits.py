"""A classifier in place of Xue's user study."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...tracks import Floats
from .. import charts
from ..claims import Claim
from ..experiment import Results, Table
from ..measured import MEASURED
from .highlighted import Highlighted

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

RATES: dict[str, float] = MEASURED["traits"]
SHRINKAGE = 0.05  # toward independent features, which keeps the covariance invertible


class Discriminant(NamedTuple):
    """Fisher's linear discriminant."""

    weights: Floats
    middle: Floats

    @classmethod
    def fit(cls, positive: Floats, negative: Floats) -> Discriminant:
        """Both have a row a person and a column a feature."""
        covariance = (np.cov(positive.T) + np.cov(negative.T)) / 2
        covariance += np.diag(SHRINKAGE * np.diag(covariance) + 1e-12)
        high, low = positive.mean(axis=0), negative.mean(axis=0)
        return cls(np.linalg.solve(covariance, high - low), (high + low) / 2)

    def score(self, people: Floats) -> float:
        """Above zero for a run whose people look positive."""
        return float((people.mean(axis=0) - self.middle) @ self.weights)


class Accuracy(NamedTuple):
    pairs: float  # of a positive and a negative run, how often the positive one is picked
    singles: float  # how often one run alone is named rightly
    by_seed: Floats  # `pairs` among those that a seed takes part in

    def against(self, key: str, statement: str, rate: float) -> Claim:
        """The claim that it picks rightly at least as often as Xue's viewers, whose `rate` is given."""
        ours = f"{self.pairs:.1%} (by seed {self.by_seed.min():.0%} to {self.by_seed.max():.0%})"
        return Claim(
            key, statement, f"Xue's viewers: {rate:.1%}", "at least as often", ours, self.pairs >= rate
        )


def cross_validate(positive: list[Floats], negative: list[Floats]) -> Accuracy:
    """The lists hold a run a seed. Every two seeds are judged by a fit to all the other seeds."""
    seeds = len(positive)
    picked, named = np.zeros((seeds, seeds)), []
    for first, second in combinations(range(seeds), 2):
        rest = [seed for seed in range(seeds) if seed not in (first, second)]
        fit = Discriminant.fit(*(np.vstack([runs[seed] for seed in rest]) for runs in (positive, negative)))
        for one, other in ((first, second), (second, first)):
            high, low = fit.score(positive[one]), fit.score(negative[other])
            picked[one, other] = (1 + np.sign(high - low)) / 2
            named += [high > 0, low <= 0]
    by_seed = (picked.sum(axis=0) + picked.sum(axis=1)) / (2 * (seeds - 1))
    return Accuracy(float(by_seed.mean()), float(np.mean(named)), by_seed)


class Traits(Highlighted):
    """This is no user study: a linear discriminant stands in for Xue's 72 viewers, and it can pick up
    differences that no viewer would see. Like them it is shown two runs of the narrowing passage, whose
    40 highlighted people have a trait at +80 in one and at -80 in the other, and picks the positive one.
    It sees only trajectories: speeds, detour, turning, jitter and distances to others. The two runs have
    different seeds, and it is fitted on neither.
    """

    name = "traits"
    title = "Telling traits apart by trajectories"
    scene = "narrowing-passage"
    seeds = 16
    fewest_seeds = 4
    required = True
    personalities = {f"{trait} {level:+}": {trait: level} for trait in RATES for level in (80, -80)}

    @staticmethod
    def accuracy(results: Results, trait: str) -> Accuracy:
        def runs(level: int) -> list[Floats]:
            observed = results.observations[f"{trait} {level:+}"]
            return [np.column_stack(list(run["walks"].values())) for run in observed]

        return cross_validate(runs(80), runs(-80))

    def judge(self, results: Results) -> list[Claim]:
        return [
            self.accuracy(results, trait).against(trait, f"{trait.capitalize()} is told apart", rate)
            for trait, rate in RATES.items()
        ]

    def table(self, results: Results) -> Table:
        rows = [
            ["trait", "Xue's viewers, of two runs", "classifier, of two runs", "classifier, one run alone"]
        ]
        for trait, rate in RATES.items():
            ours = self.accuracy(results, trait)
            rows.append([trait, f"{rate:.1%}", f"{ours.pairs:.1%}", f"{ours.singles:.1%}"])
        return rows

    def draw(self, figure: SubFigure, results: Results) -> None:
        ours = [self.accuracy(results, trait).pairs for trait in RATES]
        charts.picked_rightly(figure, [trait[0].upper() for trait in RATES], ours, list(RATES.values()))
