"""Ranges and lines of sight, in plan. A ray goes on across an open seam, along the surface."""

from typing import Any

import numpy as np

from ..collision.nearby import Nearby
from ..core.columns import Body
from ..core.dynamic_floor import DynamicFloor
from ..core.floor import Floor
from ..core.people import Array, People
from ..routing.navmesh.mesh import outline
from ..storeys.tables import SHUT, Seams
from .rays import NOTHING, cast_at_bodies, cast_at_walls

_MOST_SEAMS = 16  # that one ray crosses; it ends at the next
_HAIR = 1e-4  # m


class Sensors:
    """It reads the run as it is now, and keeps nothing but the walls as segments."""

    def __init__(self, people: People, place: DynamicFloor, nearby: Nearby, seams: Seams | None) -> None:
        self._people, self._place, self._nearby, self._seams = people, place, nearby, seams
        self._fixed: Array | None = None
        self._blockers: tuple[Floor | None, Array] = None, np.zeros((0, 4))

    def raycast(self, origin: Array, own_row: int, angles: Array, reach: float) -> tuple[Array, Array]:
        """Distances, and the rows of the people that they end at."""
        rays = np.empty((4, len(angles)))
        rays[0], rays[1], rays[2], rays[3] = np.cos(angles), np.sin(angles), 0, reach
        return rays[3], self._trace(origin, rays, own_row)[0]

    def visible(self, origin: Array, own_row: int, heading: float, fov: float, reach: float) -> Array:
        """The rows of those whose centres are in view. People hide nobody."""
        body, place = self._people[Body], self._place
        rows = (
            np.arange(len(body.x)) if self._seams else self._nearby.rows_within(origin[0], origin[1], reach)
        )
        offsets = place.scene_points(body.x[rows], body.y[rows]) - place.scene_points(origin[:1], origin[1:])
        if place.period:
            offsets[:, 0] -= np.round(offsets[:, 0] / place.period) * place.period
        distances = np.hypot(*offsets.T)
        aside = (np.arctan2(offsets[:, 1], offsets[:, 0]) - heading + np.pi) % (2 * np.pi) - np.pi
        within = (distances <= reach) & (abs(aside) <= fov / 2) & (rows != own_row)
        rows, distances = rows[within], distances[within]
        rays = np.vstack([offsets[within].T / np.maximum(distances, 1e-12), np.zeros(len(rows)), distances])
        islands = self._trace(origin, rays, None)[1]
        return rows[
            (rays[3] >= distances - _HAIR) & (islands == place.islands.at(body.x[rows], body.y[rows]))
        ]

    def _trace(self, origin: Array, rays: Array, own_row: int | None) -> tuple[Array, Array]:
        """Shortens the rays. Returns the row that each meets, and the island that it ends on.

        With no `own_row`, they pass through people.
        """
        rows, islands = np.full(rays.shape[1], NOTHING), np.zeros(rays.shape[1], np.int64)
        if self._seams is None:
            self._cast(origin, rays, own_row, rows)
            return rows, islands
        pending: list[tuple[Any, ...]] = [
            (origin, int(self._place.islands.at(origin[:1], origin[1:])[0]), np.arange(len(rows)), 0)
        ]
        while pending:
            origin, island, which, crossed = pending.pop()
            crossings = self._seams.crossings[self._seams.starts[island] : self._seams.starts[island + 1]]
            # Of a car's doors, which may all be at one place, an open one comes first.
            crossings = crossings[np.argsort(crossings["access"] == SHUT, kind="stable")]
            along = crossings["into"][:, ::-1] * (-1, 1) * crossings["half"][:, None]
            part, seams, met = (
                rays[:, which].copy(),
                np.full(len(which), NOTHING),
                np.full(len(which), NOTHING),
            )
            cast_at_walls(
                origin[0],
                origin[1],
                part,
                np.hstack([crossings["middle"] - along, crossings["middle"] + along]),
                seams,
            )
            at_seam = part[3].copy()
            self._cast(origin, part, own_row, met)
            is_open = np.append(~crossings["is_lift"] | (crossings["access"] != SHUT), False)
            goes_on = is_open[seams] & (part[3] >= at_seam) & (crossed < _MOST_SEAMS)
            rows[which], islands[which] = met, island
            rays[3, which[~goes_on]], rays[2, which[goes_on]] = part[3, ~goes_on], at_seam[goes_on] - _HAIR
            for seam in np.unique(seams[goes_on]):
                crossing = crossings[seam]
                pending.append(
                    (
                        origin + crossing["shift"],
                        crossing["target"],
                        which[goes_on & (seams == seam)],
                        crossed + 1,
                    )
                )
        return rows, islands

    def _cast(self, origin: Array, rays: Array, own_row: int | None, rows: Array) -> None:
        (x, y), floor, unused = origin.tolist(), self._place.floor, np.empty(len(rows), np.int64)
        if self._fixed is None:
            self._fixed = self._repeated(_fixed_walls(floor))
        if self._blockers[0] is not floor:
            sides = [np.hstack(outline(blocker.area)[::-1]) for blocker in floor.blockers]
            self._blockers = floor, self._repeated(np.vstack([np.zeros((0, 4)), *sides]))
        cast_at_walls(x, y, rays, self._fixed, unused)
        cast_at_walls(x, y, rays, self._blockers[1], unused)
        if own_row is not None:
            widest = float(self._people[Body].radius.max(initial=0))
            cast_at_bodies(x, y, rays, self._nearby.grid, own_row, widest, rows)

    def _repeated(self, walls: Array) -> Array:
        period = self._place.period
        laps = range(-2, 3) if period else [0]
        return np.vstack([walls + lap * period * np.array([1, 0, 1, 0]) for lap in laps])


def _fixed_walls(floor: Floor) -> Array:
    walls = np.hstack(outline(floor.walkable))
    if floor.wrap_x:
        left, _, right, _ = floor.walkable.bounds
        walls = walls[~((walls[:, 0] == walls[:, 2]) & np.isin(walls[:, 0], (left, right)))]
    return walls
