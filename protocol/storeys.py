"""Floors at their heights and the links between them, as scenes and viewers both know them."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
LinkKind = Literal["stairs", "ramp", "escalator", "lift", "opening"]
Direction = Literal["both", "up", "down"]

GROUND = "ground"


class HeightGrid(NamedTuple):
    """The heights of an uneven floor."""

    origin: tuple[float, float]
    cell: float  # m
    rows: Floats  # rows[j, i] is the height at origin + (i, j) * cell

    def at(self, points: ArrayLike) -> Floats:
        """Bilinear. Beyond the grid, the height of its edge."""
        last = np.array(self.rows.shape[::-1]) - 1
        place = ((np.reshape(points, (-1, 2)) - self.origin) / self.cell).clip(0, last)
        low = place.astype(np.intp)
        (i, j), (next_i, next_j), (u, v) = low.T, np.minimum(low + 1, last).T, (place - low).T
        near = self.rows[j, i] * (1 - u) + self.rows[j, next_i] * u
        return near * (1 - v) + (self.rows[next_j, i] * (1 - u) + self.rows[next_j, next_i] * u) * v


class Stop(NamedTuple):
    """Where a link meets a floor."""

    floor: str
    edge: Floats  # (2, 2); from its first point to its second, the link lies to the left
    elevation: float  # m

    @property
    def middle(self) -> Floats:
        return self.edge.mean(axis=0)

    @property
    def width(self) -> float:
        return float(np.sqrt(np.square(self.edge[1] - self.edge[0]).sum()))

    @property
    def inward(self) -> Floats:
        """The unit vector from the floor into the link."""
        x, y = (self.edge[1] - self.edge[0]) / self.width
        return np.array([-y, x])


class Link(NamedTuple):
    kind: LinkKind
    stops: tuple[Stop, ...]  # the bottom and the top, or a lift's from the lowest up
    outline: Floats  # (k, 2): the strip between the edges, or a lift's car; an opening has no points
    direction: Direction = "both"
    open: bool = True
    speed: float = 0.0  # m/s of an escalator along its slope, or of a lift
    capacity: int = 0  # people in a lift
    door_time: float = 0.0  # s for a lift's doors to open, and to close
    steps: int = 0  # risers of stairs, for viewers; 0 leaves it to them

    @property
    def is_sloped(self) -> bool:
        return self.kind not in ("lift", "opening")

    @property
    def rise(self) -> float:
        return self.stops[-1].elevation - self.stops[0].elevation

    @property
    def run(self) -> float:
        """Metres in plan from the middle of the bottom edge to that of the top."""
        return float(np.sqrt(np.square(self.stops[-1].middle - self.stops[0].middle).sum()))

    def share_at(self, points: ArrayLike) -> Floats:
        """How far up a sloped link each point is, from 0 to 1."""
        points = np.reshape(points, (-1, 2))
        below, above = (((points - stop.middle) * stop.inward).sum(axis=1).clip(0) for stop in self.stops)
        return below / np.maximum(below + above, 1e-9)

    def height_at(self, points: ArrayLike) -> Floats:
        """On the even slope of a sloped link, with no treads."""
        return self.stops[0].elevation + self.rise * self.share_at(points)
