"""What a run of a scene must show."""

import math
from dataclasses import dataclass
from typing import Any

from shapely.geometry.base import BaseGeometry

from .plain_data import exact_wkt

# Each kind of expectation, and the keys that narrow it.
KINDS = {
    "arrived_within": ("group", "share"),
    "flow": ("line",),
    "density_under": ("area", "floor", "after", "until"),
    "nobody_in": ("group", "floor", "after", "until"),
    "no_contact": ("after", "until"),
}


@dataclass(frozen=True)
class Expectation:
    kind: str  # one of KINDS
    least: float = 0.0  # of a flow
    most: float = math.inf  # seconds, people a second or people a square metre, by the kind
    group: str | None = None
    share: float = 1.0  # of the people
    line: str | None = None
    area: BaseGeometry | None = None
    zone: str | None = None  # whose area that is
    floor: str | None = None  # or the link, on which the area lies; None for the first floor
    after: float = 0.0  # s
    until: float = math.inf  # s


def expectation_data(expectation: Expectation) -> dict[str, Any]:
    """As a scene file's keys."""
    kind, default = expectation.kind, Expectation(expectation.kind)
    shape = expectation.area and {"exact": exact_wkt(expectation.area)}
    held = vars(expectation) | {"area": expectation.zone or shape}
    own = {"flow": [expectation.least, expectation.most], "nobody_in": held["area"], "no_contact": True}
    narrowing = {key: held[key] for key in KINDS[kind] if held[key] != getattr(default, key)}
    return {kind: own.get(kind, expectation.most), **narrowing}
