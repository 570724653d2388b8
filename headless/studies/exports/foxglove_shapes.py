"""Floors, fixtures and bodies as the primitives of a Foxglove `SceneEntity`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....protocol.frame import Frame, State
from ....protocol.world import Roster, World, WorldFloor
from ..geometry import geometry_of
from ..movement import places
from ..tracks import Floats

FRAME_ID = "plan"
BODY_HEIGHT, WALL_HEIGHT, ABOVE_FLOOR = 1.7, 1.0, 0.02  # m
MOST_TILES = 100  # along a side of an uneven floor

Colour = tuple[float, float, float, float]
FLOOR, WALL, LINK = (0.85, 0.85, 0.85, 1.0), (0.4, 0.4, 0.4, 0.6), (0.42, 0.36, 0.58, 1.0)
GOAL, DOOR, LINE = (0.0, 0.62, 0.45, 0.6), (0.9, 0.62, 0.0, 0.8), (0.8, 0.47, 0.65, 1.0)
GROUPS = ((0.0, 0.45, 0.7, 1.0), (0.9, 0.62, 0.0, 1.0), (0.0, 0.62, 0.45, 1.0), (0.8, 0.47, 0.65, 1.0))
ZONE = (0.94, 0.89, 0.26, 0.4)
AVATAR, HEADING = (0.84, 0.2, 0.0, 1.0), (1.0, 1.0, 1.0, 1.0)

HeightAt = Callable[[Floats], Floats]
Primitives = dict[str, list[Any]]


class FoxgloveShapes:
    """`messages` is the module `foxglove.messages`. Points are given about `origin`."""

    def __init__(self, messages: Any, origin: Floats) -> None:
        self._messages, self._origin = messages, origin
        self._upright = messages.Quaternion(w=1)
        self.unmoved = messages.Pose(position=messages.Vector3(), orientation=self._upright)

    def floor(self, world: World, name: str) -> Primitives:
        """With its walls, and the slopes that rise from it."""
        floor = _surface(world, name)
        area = geometry_of(floor.area)
        edges = [stop.edge for link in world.links.values() for stop in link.stops if stop.floor == name]
        walls = area.boundary.difference(shapely.MultiLineString(edges).buffer(0.1, cap_style="flat"))
        if floor.heights:
            tile = max(floor.heights.cell, np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max() / MOST_TILES)
            area, walls = _tiled(area, tile), walls.segmentize(tile)
        slopes = [link for link in world.links.values() if link.is_sloped and link.stops[0].floor == name]
        triangles = [self._flat(area, floor.height_at, FLOOR), self._upstanding(walls, floor.height_at, WALL)]
        triangles += [self._flat(shapely.Polygon(link.outline), link.height_at, LINK) for link in slopes]
        return {"triangles": triangles}

    def fixtures(self, world: World) -> Primitives:
        """Goals, zones, lines, and whatever blocks the way now."""

        def height(section: str, name: str) -> HeightAt:
            return lambda points: (
                _surface(world, world.floor_of(section, name)).height_at(points) + ABOVE_FLOOR
            )

        triangles, texts = [], []
        for name, goal in world.goals.items():
            area, at = geometry_of(goal.area) or shapely.Point(goal.point).buffer(0.2), height("goals", name)
            triangles.append(self._flat(area, at, GOAL))
            pose = self._pose(*np.append(goal.point, at(np.array([goal.point])) + 2) - self._origin)
            texts.append(
                self._messages.TextPrimitive(
                    pose=pose, billboard=True, font_size=0.4, color=self._colour(GOAL), text=name
                )
            )
        triangles += [
            self._flat(geometry_of(zone.area), height("zones", name), ZONE)
            for name, zone in world.zones.items()
        ]
        blocking = {("doors", name): door.area for name, door in world.doors.items() if not door.open}
        blocking |= {("movable", name): area for name, area in world.movable.items()}
        for key, rings in blocking.items():
            triangles.append(self._upstanding(geometry_of(rings).boundary, height(*key), DOOR))
        for link in world.links.values():
            for stop in () if link.open else link.stops:
                barrier = shapely.LineString(stop.edge)
                triangles.append(self._upstanding(barrier, _surface(world, stop.floor).height_at, DOOR))
        ends = [np.column_stack([line, height("lines", name)(line)]) for name, line in world.lines.items()]
        return {
            "triangles": triangles,
            "texts": texts,
            "lines": [self._lines(np.reshape(ends, (-1, 3)), LINE)],
        }

    def people(self, frame: Frame, roster: Roster, world: World) -> Primitives:
        """A cylinder each, in the colour of their group, with a stroke on top for the heading. Lifts too."""
        rows, feet = roster.rows(frame.ids), places(frame)
        radii, colours = roster.radii[rows], [self._colour(colour) for colour in (*GROUPS, AVATAR)]
        shades = np.where(frame.states & State.AVATAR, -1, roster.groups[rows].astype(np.int64) % len(GROUPS))
        middles = feet - self._origin + (0, 0, BODY_HEIGHT / 2)
        cylinders = [
            self._messages.CylinderPrimitive(
                pose=self._pose(*middle),
                size=self._messages.Vector3(x=width, y=width, z=BODY_HEIGHT),
                bottom_scale=1,
                top_scale=1,
                color=colours[shade],
            )
            for middle, width, shade in zip(
                middles.tolist(), (2 * radii).tolist(), shades.tolist(), strict=True
            )
        ]
        heads = feet + (0, 0, BODY_HEIGHT + ABOVE_FLOOR)
        ahead = np.column_stack([np.cos(frame.headings), np.sin(frame.headings), np.zeros(len(frame))])
        strokes = np.stack([heads, heads + 1.5 * radii[:, None] * ahead], axis=1)
        lifts = (link for link in world.links.values() if link.kind == "lift")
        cars = [
            self._flat(shapely.Polygon(lift.outline), WorldFloor([], [], float(height)).height_at, LINK)
            for lift, height in zip(lifts, frame.lifts[:, 0], strict=False)
        ]
        return {"cylinders": cylinders, "lines": [self._lines(strokes, HEADING)], "triangles": cars}

    def _flat(self, area: BaseGeometry, height_at: HeightAt, colour: Colour) -> Any:
        triangles = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(area)))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
        return self._triangles(np.column_stack([corners, height_at(corners)]), colour)

    def _upstanding(self, lines: BaseGeometry, height_at: HeightAt, colour: Colour) -> Any:
        points, owners = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        feet, joins = np.column_stack([points, height_at(points)]), owners[1:] == owners[:-1]
        start, end, up = feet[:-1][joins], feet[1:][joins], np.array([0, 0, WALL_HEIGHT])
        return self._triangles(np.stack([start, end, end + up, start, end + up, start + up], axis=1), colour)

    def _triangles(self, corners: Floats, colour: Colour) -> Any:
        return self._messages.TriangleListPrimitive(
            pose=self.unmoved, points=self._points(corners), color=self._colour(colour)
        )

    def _lines(self, ends: Floats, colour: Colour) -> Any:
        return self._messages.LinePrimitive(
            type=self._messages.LinePrimitiveLineType.LineList,
            pose=self.unmoved,
            thickness=0.05,
            points=self._points(ends),
            color=self._colour(colour),
        )

    def _points(self, points: Floats) -> list[Any]:
        rows = (points.reshape(-1, 3) - self._origin).tolist()
        return [self._messages.Point3(x=x, y=y, z=z) for x, y, z in rows]

    def _pose(self, x: float, y: float, z: float) -> Any:
        return self._messages.Pose(position=self._messages.Vector3(x=x, y=y, z=z), orientation=self._upright)

    def _colour(self, colour: Colour) -> Any:
        return self._messages.Color(**dict(zip("rgba", colour, strict=True)))


def _surface(world: World, name: str) -> Any:
    return world.storeys.get(name) or world.links.get(name) or WorldFloor(world.floor, world.obstacles, 0.0)


def _tiled(area: BaseGeometry, tile: float) -> BaseGeometry:
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.arange(west, east, tile), np.arange(south, north, tile))
    pieces = shapely.get_parts(shapely.intersection(area, shapely.box(x, y, x + tile, y + tile).ravel()))
    return shapely.GeometryCollection(list(pieces[shapely.area(pieces) > 0]))
