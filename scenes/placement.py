"""Finds what a scene puts where there is no floor."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ..protocol.storeys import GROUND
from .building import BuildingPlan
from .errors import Problem, place
from .parts import FloorPlan, Goal, Group
from .plans.exits import in_front_of
from .plans.mending import CRACK, mended, merged
from .plans.outlines import NEAR_MISS
from .scene import Scene
from .tables import joined

MOST_NAMED = 5
MOST_MARKED = 1000
SEAT_DEPTH, SEAT_WIDTH = 0.6, 0.38  # m
EXIT_DEPTH = 0.5  # m that an exit on the floor's edge reaches in


def misplaced(scene: Scene) -> Iterator[Problem]:
    plan = scene.building.plan
    for name, goal in scene.goals.items():
        kind = "point" if isinstance(goal.area, shapely.Point) else "area"
        yield from _off_floor(joined("goals", name, kind), goal.area, plan(goal.floor))
        if goal.queue:
            places = shapely.get_coordinates(goal.queue)
            yield from stray_positions(joined("goals", name, "queue"), places, plan(goal.floor))
        if goal.seats:
            yield from _stray_seats(joined("goals", name, "seats"), goal, plan(goal.floor))
    for name, zone in scene.zones.items():
        yield from _off_floor(joined("zones", name, "area"), zone.area, plan(zone.floor))
    for name, door in scene.doors.items():
        yield from _off_floor(joined("doors", name, "area"), door.area, plan(door.floor))
    for name, line in scene.lines.items():
        shape = shapely.LineString(line.points)
        if not (plan(line.floor).walkable.dwithin(shape, CRACK) or _is_at_a_goal(shape, line.floor, scene)):
            yield from _off_floor(joined("lines", name, "points"), shape, plan(line.floor))
    for group in scene.groups:
        yield from misplaced_starts(joined("groups", group.name), group, scene.building)


def _stray_seats(key: str, goal: Goal, floor: FloorPlan) -> Iterator[Problem]:
    """A seat may lie on a bench that is an obstacle, if it is near the edge."""
    seats = shapely.points(np.array(goal.seats)[:, :2])
    for index in np.flatnonzero(~shapely.dwithin(floor.walkable, seats, SEAT_DEPTH))[:MOST_NAMED]:
        message = (
            f"seat {index + 1}, {place(*goal.seats[index][:2])}, is {_whereabouts(seats[index], floor)}."
        )
        yield Problem(key, f"{message} Move it to within {SEAT_DEPTH:g} m of the floor.", seats[index])
    first, second = shapely.STRtree(seats).query(seats, "dwithin", SEAT_WIDTH - 1e-6)
    for one, other in np.column_stack([first, second])[first < second][:1]:
        message = (
            f"seats {one + 1} and {other + 1} are too close for two bodies. Keep {SEAT_WIDTH:g} m between."
        )
        yield Problem(key, message, seats[one])


def _is_at_a_goal(line: BaseGeometry, floor: str | None, scene: Scene) -> bool:
    """A line at an exit may lie on the wall's outer face."""
    return any(
        goal.floor == floor and goal.area.dwithin(line, EXIT_DEPTH + CRACK) for goal in scene.goals.values()
    )


def misplaced_starts(key: str, group: Group, building: BuildingPlan) -> Iterator[Problem]:
    if group.heights is None or group.places is None:
        yield from misplaced_group(key, group, building.plan(group.floor))
        return
    surfaces, plans = building.surfaces_at(group.places), list(building.surfaces.values())
    for index in np.unique(surfaces):
        yield from stray_positions(
            joined(key, "positions"), group.places[surfaces == index, :2], plans[index]
        )


def misplaced_group(key: str, group: Group, floor: FloorPlan) -> Iterator[Problem]:
    if group.area is not None:
        yield from _off_floor(joined(key, "area"), group.area, floor)
    if group.positions is not None:
        yield from stray_positions(joined(key, "positions"), group.positions, floor)


def stray_positions(key: str, positions: NDArray[np.float64], floor: FloorPlan) -> Iterator[Problem]:
    shapely.prepare(floor.walkable)
    stray = np.flatnonzero(~shapely.intersects_xy(floor.walkable, positions[:, 0], positions[:, 1]))
    if len(stray) == 0:
        return
    named = [
        f"position {row + 1}, {place(*spot)}, is {_whereabouts(shapely.Point(spot), floor)}"
        for row, spot in zip(stray, positions[stray[:MOST_NAMED]], strict=False)
    ]
    if len(stray) > MOST_NAMED:
        named.append(f"so are {len(stray) - MOST_NAMED:,} more")
    message = f"{'; '.join(named)}. Move {'it' if len(stray) == 1 else 'them'} onto {_floor_span(floor)}."
    yield Problem(key, message, shapely.MultiPoint(positions[stray[:MOST_MARKED]]))


def within_reach(exit: BaseGeometry, floor: BaseGeometry) -> BaseGeometry:
    """An exit drawn as a line, or just outside its doorway, gets an area that a body can stand in.

    Along a wall, that is as wide as the exit and no wider.
    """
    grown = exit.buffer(EXIT_DEPTH, cap_style="square", join_style="mitre")
    nearby = shapely.get_parts(floor.intersection(grown))
    if exit.area > 0 and shapely.intersects(shapely.buffer(nearby, -EXIT_DEPTH / 2), exit).any():
        return exit
    if exit.area > 0 and (strips := [in_front_of(wall, floor) for wall in _walls_beside(exit, floor)]):
        return merged(mended(strips))
    touching = nearby[shapely.dwithin(nearby, exit, NEAR_MISS) & (shapely.area(nearby) > 0)]
    return merged(mended(touching.tolist())) if len(touching) else grown


def _walls_beside(area: BaseGeometry, floor: BaseGeometry) -> list[shapely.LineString]:
    near = shapely.line_merge(floor.boundary.intersection(area.buffer(NEAR_MISS, join_style="mitre")))
    walls = [wall for wall in shapely.get_parts(near) if wall.length > 4 * NEAR_MISS]
    return [substring(wall, NEAR_MISS, wall.length - NEAR_MISS) for wall in walls]


def brought_in(goal: Goal, floor: FloorPlan | None) -> Goal:
    """A goal that adjoins the building from outside reaches into it, as a drawing's exit does."""
    if floor is None or goal.area.area == 0:
        return goal
    # On a slanting wall, rounding lets an area that only touches the floor overlap it by a hair.
    if _covers_floor(goal.area.buffer(-CRACK / 10) or goal.area, floor):
        return goal
    if _is_enclosed(goal.area.representative_point(), floor) or not floor.walkable.dwithin(goal.area, CRACK):
        return goal
    return replace(goal, area=within_reach(goal.area, floor.walkable))


def wrap_problems(floor: FloorPlan) -> Iterator[Problem]:
    """Whoever leaves at one end must find floor at the other."""
    if not floor.wrap_x:
        return
    west, south, east, north = floor.walkable.bounds
    ends = [floor.walkable.intersection(shapely.LineString([(x, south), (x, north)])) for x in (west, east)]
    left, right = (shapely.transform(end, lambda xy: xy * (0, 1)) for end in ends)
    if left.length == 0 or right.length == 0 or left.symmetric_difference(right).length > 0.01:
        message = (
            f"the floor's ends at x = {west:g} and x = {east:g} do not match. "
            "Make both straight edges that cover the same y, or leave wrap_x out."
        )
        yield Problem("floor.wrap_x", message, shapely.GeometryCollection(ends))


def _covers_floor(shape: BaseGeometry, floor: FloorPlan) -> bool:
    shapely.prepare(floor.walkable)
    return bool(floor.walkable.intersects(shape) and (shape.area == 0 or not floor.walkable.touches(shape)))


def _off_floor(key: str, shape: BaseGeometry, floor: FloorPlan) -> Iterator[Problem]:
    if _covers_floor(shape, floor):
        return
    spot = shape.representative_point()
    what = place(spot.x, spot.y)
    if not isinstance(shape, shapely.Point):
        what = f"the whole {'area' if shape.area else 'line'} around {what}"
    yield Problem(key, f"{what} is {_whereabouts(spot, floor)}. Move it onto {_floor_span(floor)}.", shape)


def _whereabouts(spot: shapely.Point, floor: FloorPlan) -> str:
    return "inside a wall or an obstacle" if _is_enclosed(spot, floor) else "off the floor"


def _is_enclosed(spot: shapely.Point, floor: FloorPlan) -> bool:
    outline = floor.walkable if floor.outline is None else floor.outline
    enclosed = shapely.intersects(
        shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(outline))), spot
    )
    return bool(enclosed.any())


def _floor_span(floor: FloorPlan) -> str:
    west, south, east, north = floor.walkable.bounds
    name = "" if floor.name == GROUND else f" '{floor.name}'"
    return f"the walkable floor{name}, which lies between {place(west, south)} and {place(east, north)}"
