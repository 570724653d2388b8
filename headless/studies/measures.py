"""Flow, density, speed and lanes, measured on tracks. Units are metres and seconds.

In a scene with storeys, `floor` says where a line or an area lies: one of `World.storeys` or `World.links`.
"""

from typing import NamedTuple, Protocol

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...protocol.errors import JostleError
from ...scenes.headroom import LEAST_HEADROOM
from ..engine.flow import egress_time, line_flow
from .tracks import Floats, Integers, Tracks

__all__ = [
    "Crossings",
    "Tracks",
    "crossings",
    "density",
    "egress_time",
    "lane_count",
    "line_flow",
    "mean_speed",
    "rodld",
    "rold",
]


class HasHeight(Protocol):
    def height_at(self, points: Floats) -> Floats: ...


class Crossings(NamedTuple):
    times: Floats
    ids: Integers


def crossings(tracks: Tracks, line: ArrayLike, floor: HasHeight | None = None) -> Crossings:
    """When each person first crossed the line between two points, either way, in order of time."""
    start, end = np.asarray(line, np.float64)
    along, offsets = end - start, tracks.positions - start
    before, after = _cross(along, offsets), _cross(along, offsets + tracks.moves)
    rows = np.flatnonzero((before > 0) != (after > 0))
    part = before[rows] / (before[rows] - after[rows])
    place = (offsets[rows] + part[:, None] * tracks.moves[rows]) @ along / (along @ along)
    within = (place >= 0) & (place <= 1)
    within[within] = _on_floor(tracks, rows[within], floor)
    rows, part, row_times = rows[within], part[within], tracks.row_times
    times = row_times[rows] + part * (row_times[rows + 1] - row_times[rows])
    ids, first = np.unique(tracks.ids[rows], return_index=True)
    order = np.argsort(times[first], kind="stable")
    return Crossings(times[first][order], ids[order])


def density(tracks: Tracks, area: shapely.Geometry, floor: HasHeight | None = None) -> Floats:
    """People a square metre at each sample: the number of centres in the area, over its size."""
    return np.bincount(tracks.samples[_inside(tracks, area, floor)], minlength=len(tracks.times)) / area.area


def mean_speed(tracks: Tracks, area: shapely.Geometry, floor: HasHeight | None = None) -> Floats:
    """The mean speed, in m/s, of those in the area at each sample; NaN while it is empty."""
    return mean_speed_of(tracks, _inside(tracks, area, floor))


def mean_speed_of(tracks: Tracks, rows: NDArray[np.bool_]) -> Floats:
    people = np.bincount(tracks.samples[rows], minlength=len(tracks.times))
    total = np.bincount(tracks.samples[rows], tracks.speeds[rows], minlength=len(tracks.times))
    return np.divide(total, people, out=np.full(len(people), np.nan), where=people > 0)


def lane_count(y: ArrayLike, senses: ArrayLike, blur: float = 0.3, purity: float = 0.5) -> int:
    """How many lanes of alternating direction lie side by side in a corridor along x.

    `y` holds places across the corridor and `senses` +1 or -1 for the way that each one walks; pool a
    few seconds of samples. Both are smoothed across the corridor by a Gaussian of width `blur`. A lane
    is a band in which (forth - back) / (forth + back) passes `purity`, so a mixed crowd has none.
    """
    y, senses = np.asarray(y, np.float64), np.asarray(senses, np.float64)
    if not y.size:
        return 0
    across = np.arange(y.min(), y.max() + blur / 4, blur / 4)
    weights = np.exp(-0.5 * ((across[:, None] - y) / blur) ** 2)
    crowd, balance = weights.sum(axis=1), weights @ senses
    # A band that hardly anybody walks in is pure by accident.
    clear = (crowd >= 0.2 * crowd.mean()) & (np.abs(balance) > purity * crowd)
    signs = np.sign(balance[clear])
    return int(np.count_nonzero(np.diff(signs, prepend=0)))


def rold(tracks: Tracks, edges: ArrayLike) -> Floats:
    """Chattaraj's relative overall lane density: each lane's share of all the time spent in lanes.

    The lanes run along x between the rising `edges` in y, and the shares come in that order.
    """
    counts = np.histogram(tracks.positions[:, 1], np.asarray(edges, np.float64))[0]
    return counts / counts.sum() if counts.any() else np.full(len(counts), np.nan)


def rodld(tracks: Tracks, edges: ArrayLike, sense: int) -> Floats:
    """The same for one direction: those whose whole walk led toward +x (`sense` 1) or -x (-1)."""
    ids, person = np.unique(tracks.ids, return_inverse=True)
    progress = np.bincount(person, tracks.moves[:, 0], minlength=len(ids))
    return rold(tracks.only(ids[progress * sense > 0]), edges)


def _inside(tracks: Tracks, area: shapely.Geometry, floor: HasHeight | None) -> NDArray[np.bool_]:
    inside = shapely.contains_xy(area, tracks.positions[:, 0], tracks.positions[:, 1])
    inside[inside] = _on_floor(tracks, np.flatnonzero(inside), floor)
    return inside


def _on_floor(tracks: Tracks, rows: NDArray[np.intp], floor: HasHeight | None) -> NDArray[np.bool_]:
    heights = np.zeros(len(rows)) if tracks.elevations is None else tracks.elevations[rows]
    if floor is not None:
        return abs(heights - floor.height_at(tracks.positions[rows])) < LEAST_HEADROOM / 2
    if len(rows) and np.ptp(heights) >= LEAST_HEADROOM - 0.01:
        raise JostleError(
            f"people are there at heights from {heights.min():.1f} to {heights.max():.1f} m. Say which are "
            "meant, with floor=world.storeys[NAME] or floor=world.links[NAME]."
        )
    return np.ones(len(rows), bool)


def _cross(along: Floats, offsets: Floats) -> Floats:
    return along[0] * offsets[:, 1] - along[1] * offsets[:, 0]
