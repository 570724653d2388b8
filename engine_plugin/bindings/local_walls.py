"""The walls round a player, so that a game can stop them at one before the simulation has."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...protocol import Area, World
from ..storeys import WorldSurfaces, storeys_of

REACH = 5.0  # m round the player within which walls are known
RENEW_AFTER = 2.0  # m
SAME_STOREY = 1.5  # m above or below
SEAM = 0.01  # m by which surfaces are widened, so that those which meet also join


class LocalWalls:
    def __init__(self) -> None:
        self._world: World | None = None
        self._surfaces: WorldSurfaces | None = None
        self._shapes: dict[str, Any] = {}  # of those surfaces, as they are needed
        self._centre = np.full(2, np.inf)
        self._radius = self._elevation = 0.0
        self._room: Any = None  # where the middle of a body can be, near `_centre`

    def look_round(
        self, world: World, place: NDArray, radius: float, elevation: float, floor: str | None
    ) -> None:
        """Where in doubt it leaves a wall out, since the simulation still stops the avatar there."""
        import shapely

        moved = np.hypot(*(place - self._centre)) > RENEW_AFTER or abs(elevation - self._elevation) > 0.3
        if world is self._world and radius == self._radius and not moved:
            return
        self._world, self._centre, self._radius, self._elevation = world, place, radius, elevation
        if (surfaces := storeys_of(world)) is not self._surfaces:
            self._surfaces, self._shapes = surfaces, {}
        parts = [_geometry([[link.outline]]) for link in world.links.values() if link.kind == "lift"]
        for surface in surfaces.surfaces:
            if surface.area and surface.low - SAME_STOREY < elevation < surface.high + SAME_STOREY:
                if surface.name not in self._shapes:
                    self._shapes[surface.name] = _geometry(surface.area)
                parts.append(self._shapes[surface.name])
        clipped = shapely.clip_by_rect(np.array(parts, object), *(place - REACH), *(place + REACH))
        near = shapely.union_all(shapely.buffer(shapely.make_valid(clipped), SEAM, quad_segs=1))
        for name, door in world.doors.items():
            if not door.open and world.floor_of("doors", name) == floor:
                near = near.difference(_geometry(door.area))
        # The joined ends of a corridor are no walls.
        self._room = None if world.wrap_x else near.buffer(-radius, quad_segs=4)

    def nearest_clear(self, points: NDArray) -> NDArray:
        """The points, with those that are too near a wall moved to where a body fits."""
        import shapely

        if self._room is None or self._room.is_empty:
            return points
        blocked = ~shapely.intersects_xy(self._room, *points.T)
        blocked &= np.abs(points - self._centre).max(axis=1) < REACH - 2 * self._radius
        if not blocked.any():
            return points
        moved = points.copy()
        moved[blocked] = shapely.get_coordinates(
            shapely.shortest_line(self._room, shapely.points(points[blocked]))
        )[::2]
        return moved

    def slide(self, start: NDArray, end: NDArray) -> NDArray:
        """Where a body gets to, in moves so short that none passes through a wall."""
        moves = max(1, int(np.ceil(np.hypot(*(end - start)) / (0.8 * self._radius))))
        place, stopped = start, False
        for _ in range(moves):
            wanted = (place + (end - start) / moves)[None]
            clear = self.nearest_clear(wanted)
            place, stopped = clear[0], stopped or clear is not wanted
        return place if stopped else end


def _geometry(area: Area) -> Any:
    import shapely

    return shapely.make_valid(shapely.MultiPolygon([(rings[0], rings[1:]) for rings in area]))
