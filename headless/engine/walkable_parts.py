"""The parts of the floor between which there is no way, to refuse an order that can never be obeyed."""

import numpy as np
import shapely

from ...scenes import SceneError
from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import areas
from ..core.people import Array
from ..routing.fields.static_geometry import least_gap

MOST_REMEMBERED = 16  # sizes of body
NOWHERE = -1


class WalkableParts:
    """Doors count as open here, and links as leading both ways. All points are local."""

    def __init__(self, dynamic_floor: DynamicFloor) -> None:
        self._dynamic_floor = dynamic_floor
        self._by_gap: dict[float, tuple[Array, Array]] = {}

    def standing_points(self, points: Array, radius: float) -> Array:
        """Each point, or if it is too near a wall for a body, the nearest place that is not."""
        place, (rooms, _) = self._dynamic_floor, self._rooms(radius)
        found = self._room_at(points, rooms)
        if (found != NOWHERE).all():
            return points
        tight, points = np.flatnonzero(found == NOWHERE), points.copy()
        on_floor = shapely.intersects_xy(place.floor.walkable, points[tight, 0], points[tight, 1])
        if not on_floor.all():
            where = place.describe(*points[tight[on_floor.argmin()]])
            raise SceneError(f"the position {where} is in a wall or off the floor. Choose a place on it.")
        nearest, fits = self._nearest(points[tight], rooms, radius)
        if not fits.all():
            where = place.describe(*points[tight[fits.argmin()]])
            raise SceneError(
                f"a body {2 * radius:g} m wide does not fit at {where}. Choose a place with more room."
            )
        points[tight] = nearest
        return points

    def refuse_cut_off(self, starts: Array, ends: Array, radius: float) -> None:
        """There is one end for all starts, or one for each."""
        rooms, parts = self._rooms(radius)
        if parts.any():
            here, there = (self._part_at(points, rooms, parts, radius) for points in (starts, ends))
            if (lost := np.flatnonzero((here != there) & (here != NOWHERE) & (there != NOWHERE))).size:
                start, end = (
                    self._dynamic_floor.describe(*one[lost[0] % len(one)]) for one in (starts, ends)
                )
                more = f", like {len(lost) - 1:,} more," * (len(lost) > 1)
                raise SceneError(
                    f"no way leads from {start}{more} to {end} for a body {2 * radius:g} m wide. "
                    "Open or widen a passage, or choose another place."
                )

    def _rooms(self, radius: float) -> tuple[Array, Array]:
        """Where the centre of a body can be, and the number of the part that each room belongs to."""
        if (gap := least_gap(radius)) not in self._by_gap:
            if len(self._by_gap) == MOST_REMEMBERED:
                self._by_gap.clear()
            place = self._dynamic_floor
            room = place.standing_room(place.floor.walkable.envelope, gap / 2)
            rooms = shapely.get_parts(areas(room))
            shapely.prepare(rooms)
            self._by_gap[gap] = rooms, self._joined(rooms)
        return self._by_gap[gap]

    def _joined(self, rooms: Array) -> Array:
        place, parts = self._dynamic_floor, np.arange(len(rooms))
        if place.period:  # its ends are one place, which is rarely worth working out
            return np.zeros_like(parts)
        for crossing in place.islands.crossings:
            edge = shapely.LineString(crossing.edge.edge)
            sides = [place.islands.moved(edge, island) for island in (crossing.source, crossing.target)]
            met = parts[shapely.intersects(rooms, sides[0]) | shapely.intersects(rooms, sides[1])]
            parts[np.isin(parts, met)] = met.min(initial=len(rooms))
        return parts

    def _part_at(self, points: Array, rooms: Array, parts: Array, radius: float) -> Array:
        """Someone who is squeezed against a wall counts as in the nearest room."""
        found = self._room_at(points, rooms)
        if (tight := np.flatnonzero(found == NOWHERE)).size:
            spots = shapely.points(points[tight])
            which, room = shapely.STRtree(rooms).query_nearest(spots, max_distance=radius, all_matches=False)
            found[tight[which]] = room
        return np.where(found == NOWHERE, NOWHERE, parts[found])

    def _room_at(self, points: Array, rooms: Array) -> Array:
        found, bounds = np.full(len(points), NOWHERE), shapely.bounds(rooms)
        low, high = points.min(axis=0), points.max(axis=0)
        for index in np.flatnonzero(((bounds[:, :2] <= high) & (bounds[:, 2:] >= low)).all(axis=1)).tolist():
            rows = np.flatnonzero(found == NOWHERE)
            found[rows[shapely.intersects_xy(rooms[index], points[rows, 0], points[rows, 1])]] = index
        return found

    def _nearest(self, points: Array, rooms: Array, radius: float) -> tuple[Array, Array]:
        if not len(rooms):
            return points, np.zeros(len(points), np.bool_)
        steps = shapely.shortest_line(shapely.multipolygons(rooms), shapely.points(points))
        on_floor = shapely.covers(self._dynamic_floor.floor.walkable, steps)
        return shapely.get_coordinates(steps)[::2], on_floor & (shapely.length(steps) < 4 * radius)
