"""Where the people of one island are seen from another: just beyond each seam, and never through a floor."""

import numpy as np

from .islands import Crossing, Islands
from .people import Array

# Depth and margin in metres, tried in turn until what is seen lies over none of the viewer's floor.
_SIZES = ((4.0, 4.0), (3.0, 1.0), (2.0, 1.0), (1.2, 0.6), (1.2, 0.0), (0.7, 0.0))
_BEFORE = 0.01  # m; nobody is handed over until they are a little past a seam

VIEW = np.dtype(
    [
        ("crossing", np.int32),  # the viewer's, counted in order of their islands
        ("is_on", np.bool_),
        ("middle", np.float32, 2),  # of the seam, on the island that is seen
        ("into", np.float32, 2),
        ("extent", np.float32, 3),  # from and to along `into`, and to either side
        ("shift", np.float32, 2),  # to the viewer's island
        ("span", np.float32, 2),  # its least and greatest y
    ]
)


def views_of(islands: Islands) -> Array:
    records = []
    for number, crossing in enumerate(one for leaving in islands.leaving for one in leaving):
        depth, margin = next((size for size in _SIZES if islands.is_clear(crossing, *size)), _SIZES[-1])
        records.append(_view(islands, number, crossing, crossing.target, -_BEFORE, depth, margin))
        link = islands.all[crossing.target].link
        if link and link.is_sloped and link.run < 1.2 and link.stops[0].floor != link.stops[1].floor:
            # Across a step or two, the floors see each other.
            far = islands.index[link.stops[1 - crossing.stop].floor]
            records.append(_view(islands, number, crossing, far, link.run - _BEFORE, link.run + 1.0, 0.3))
    return np.array(records, VIEW)


def _view(
    islands: Islands, number: int, crossing: Crossing, seen: int, near: float, far: float, margin: float
) -> tuple[object, ...]:
    edge, half = crossing.edge, crossing.edge.width / 2 + margin
    middle, (x, y) = edge.middle + islands.offsets[seen], edge.inward
    span = [
        middle[1] + pick(near * y, far * y) + side * half * abs(x) for pick, side in ((min, -1), (max, 1))
    ]
    shift = islands.offsets[crossing.source] - islands.offsets[seen]
    return number, True, middle, edge.inward, (near, far, half), shift, span
