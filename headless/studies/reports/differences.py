"""Which differences between two cases on the same seeds are beyond chance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtr

from ..estimates import Estimate, estimate
from .results import UNITS, ResultName, SeededResult

SIGNIFICANCE = 0.05
FEWEST_SEEDS = 3

Finding = Literal["higher", "lower", "the same", "within chance", "cannot tell"]


@dataclass
class PairedDifference:
    change: Estimate  # from the first case to the other
    seeds: int  # on which both have the figure
    finding: Finding
    p: float = math.nan  # after Holm's correction
    bound: Literal["", "at least", "at most"] = ""  # because runs did not finish
    has_unfinished: bool = False

    @property
    def is_beyond_chance(self) -> bool:
        return self.finding in ("higher", "lower")


def differences(
    first: Mapping[ResultName, SeededResult], other: Mapping[ResultName, SeededResult]
) -> dict[ResultName, PairedDifference]:
    """A paired t-test for each figure that both have, with Holm's correction for their number."""
    found = {name: _tested(first[name], other[name]) for name in first if name in other}
    tested = sorted((each for each in found.values() if not math.isnan(each.p)), key=lambda each: each.p)
    least = 0.0
    for rank, each in enumerate(tested):
        each.p = least = max(least, min(1.0, each.p * (len(tested) - rank)))
        if each.p < SIGNIFICANCE:
            each.finding = "higher" if each.change.mean > 0 else "lower"
    return found


def _tested(first: SeededResult, other: SeededResult) -> PairedDifference:
    seeds = [seed for seed in first.values if seed in other.values]
    changes = np.array([other.values[seed] - first.values[seed] for seed in seeds])
    found = PairedDifference(estimate(changes), len(seeds), "cannot tell")
    too_low, too_high = (bool(result.bounded.intersection(seeds)) for result in (other, first))
    found.has_unfinished = any(each.bounded or each.partial for each in (first, other))
    if too_low != too_high:
        found.bound = "at least" if too_low else "at most"
    # Had the runs gone on, such a difference might have vanished.
    is_open = (too_low and found.change.mean <= 0) or (too_high and found.change.mean >= 0)
    if is_open or len(seeds) < FEWEST_SEEDS:
        return found
    if not changes.any():
        return replace(found, finding="the same")
    # Counts and steps are coarse, so a few equal changes are not yet proof.
    spread = max(changes.std(ddof=1), UNITS[first.name.unit][1] / 2)
    found.p = float(2 * stdtr(len(seeds) - 1, -abs(changes.mean()) / spread * math.sqrt(len(seeds))))
    found.finding = "cannot tell" if found.bound else "within chance"
    return found
