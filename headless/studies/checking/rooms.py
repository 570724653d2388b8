"""The parts of a building in which a body can move about, and which of them links join."""

from collections.abc import Iterator, Mapping
from itertools import permutations

import networkx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....protocol.storeys import Link, Stop
from ....scenes import Group
from ....scenes.building import BuildingPlan
from ....scenes.links import beyond
from ....scenes.parts import Door, Goal
from ...routing.fields.static_geometry import least_gap

SLACK = 0.005  # m

Room = tuple[str, int]  # a floor or a link, and the number of a part of it


class Rooms:
    """For a body of one size. `shut` holds the doors and links that are closed, by name."""

    def __init__(
        self, building: BuildingPlan, radius: float, shut: Mapping[str, Door | Link] | None = None
    ) -> None:
        self._building, self._radius, closed = building, radius, shut or {}
        links = {name: link for name, link in building.links.items() if name not in closed}
        shapes = {name: [surface.walkable] for name, surface in building.surfaces.items()}
        depth = least_gap(radius)  # past an edge, so that a body fits right on it
        for name, link in links.items():
            for stop in link.stops:
                shapes[stop.floor].append(beyond(stop, -SLACK, depth))
                shapes.get(name, []).append(beyond(stop, -depth, SLACK))
        self._trees = {}
        for name, parts in shapes.items():
            floor = shapely.union_all(parts) if len(parts) > 1 else parts[0]
            for door in closed.values():
                if isinstance(door, Door) and (door.floor or building.first) == name:
                    floor = floor.difference(door.area)
            self._trees[name] = shapely.STRtree(shapely.get_parts(floor.buffer(SLACK / 5 - depth / 2)))
        self._ways = networkx.DiGraph(
            way for name, link in links.items() for way in self._through(name, link)
        )

    def holding(self, goal: Goal) -> set[Room]:
        return self._near(goal.floor or self._building.first, goal.area, 1.5 * self._radius)

    def within_reach(self, group: Group) -> set[Room]:
        rooms: set[Room] = set()
        for surface, start in starts_of(group, self._building):
            if group.area is not None:
                rooms |= self._near(surface, start, 0)
            else:
                nearest = self._trees[surface].query_nearest(shapely.get_parts(start))[1]
                rooms |= {(surface, number) for number in nearest.tolist()}
        return rooms.union(*(networkx.descendants(self._ways, room) for room in rooms if room in self._ways))

    def _near(self, surface: str, shape: BaseGeometry, distance: float) -> set[Room]:
        return {
            (surface, number) for number in self._trees[surface].query(shape, "dwithin", distance).tolist()
        }

    def _at(self, surface: str, stop: Stop) -> set[Room]:
        return self._near(surface, shapely.LineString(stop.edge), SLACK)

    def _through(self, name: str, link: Link) -> Iterator[tuple[Room, Room]]:
        """From where to where one can step."""
        for (low, start), (high, end) in permutations(enumerate(link.stops), 2):
            if link.direction in ("both", "up" if low < high else "down"):
                entries, exits = self._at(start.floor, start), self._at(end.floor, end)
                inside = (self._at(name, start), self._at(name, end)) if link.is_sloped else (exits, exits)
                yield from ((room, next_room) for room in entries for next_room in inside[0])
                if link.is_sloped:
                    yield from ((room, next_room) for room in inside[1] for next_room in exits)


def starts_of(group: Group, building: BuildingPlan) -> Iterator[tuple[str, BaseGeometry]]:
    """Each floor or link on which a group starts, with its area or some of its positions there."""
    if group.area is not None or group.places is None:
        yield group.floor or building.first, group.area or shapely.MultiPoint()
        return
    places = group.places[:: len(group.places) // 1000 + 1]
    if group.heights is None:
        yield group.floor or building.first, shapely.MultiPoint(places)
        return
    surfaces, names = building.surfaces_at(places), list(building.surfaces)
    for number in np.unique(surfaces).tolist():
        yield names[number], shapely.MultiPoint(places[surfaces == number, :2])
