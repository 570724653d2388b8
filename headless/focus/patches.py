"""The places that are simulated in full: each focus, the probes, and whatever only the model can handle."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core.dynamic_floor import DynamicFloor
from ..core.floor import Floor
from ..core.people import Array
from ..core.surfaces import UNEVEN
from .columns import CONGESTED, FULL, SAMPLED
from .tiles import EVERYWHERE, PATCH

LEAD_IN = 1.0  # m outside a focus from which people are in full, so that they come in at their ease
EDGE = 6.0  # m inside the rim of a patch in which the coarse outside still tell on the pace
PROBE_RADIUS = 13.0  # m
MARGIN = 3.0  # m about a seam, a door with rules, a closed door or an obstacle


class Focus(NamedTuple):
    """In the scene's coordinates. With a height it is a ball, and without one it reaches every storey."""

    x: float
    y: float
    z: float | None
    radius: float


def _circle(x: float, y: float, radius: float, window: Any = EVERYWHERE) -> Iterator[tuple[Any, ...]]:
    yield (x, y, x, y), radius, window, FULL
    if radius > EDGE:
        yield (x, y, x, y), radius - EDGE, window, SAMPLED


def focus_patches(foci: Iterable[Focus], place: DynamicFloor) -> Array:
    surfaces, offsets = place.surfaces.table, place.islands.offsets
    patches: list[tuple[Any, ...]] = []
    for x, y, z, radius in foci:
        apart = np.zeros(len(surfaces))
        if z is not None and place.has_storeys:
            apart = np.where(surfaces["kind"] == UNEVEN, 0, np.abs(surfaces["base"] - z))
        for island in np.flatnonzero((apart <= radius) & (surfaces["link"] == 0)):
            own = float(np.sqrt(radius * radius - apart[island] * apart[island])) + LEAD_IN
            east, north = offsets[island]
            for lap in (-place.period, 0, place.period) if place.period else (0,):
                patches += _circle(x + east + lap, y + north, own, surfaces["cell"][island])
    return np.array(patches, PATCH)


def probe_patches(centres: Array) -> Array:
    return np.array([patch for x, y in centres.tolist() for patch in _circle(x, y, PROBE_RADIUS)], PATCH)


def fixed_patches(place: DynamicFloor) -> Array:
    """Links, both sides of every seam, and doors with rules."""
    floor, surfaces, islands = place.floor, place.surfaces.table, place.islands
    patches = [(cell, 0, EVERYWHERE, CONGESTED) for cell in surfaces["cell"][surfaces["link"] > 0]]
    boxes = [islands.moved(islands.stub(one), one.source).bounds for one in islands.crossings]
    boxes += [box for passing in floor.passings for box in _boxes(passing.area)]
    if floor.wrap_x:
        left, bottom, right, top = floor.walkable.bounds
        boxes += [(left, bottom, left, top), (right, bottom, right, top)]
    return np.array(patches + [(box, MARGIN, EVERYWHERE, CONGESTED) for box in boxes], PATCH)


def blocker_patches(floor: Floor) -> Array:
    """They come and go within a stride, so the coarse never have to do with them."""
    boxes = [box for blocker in floor.blockers for box in _boxes(blocker.area)]
    return np.array([(box, MARGIN, EVERYWHERE, CONGESTED) for box in boxes], PATCH)


def _boxes(area: Any) -> list[tuple[float, ...]]:
    """Part by part: a door at a seam lies on two islands, far apart."""
    return [part.bounds for part in getattr(area, "geoms", [area]) if not part.is_empty]
