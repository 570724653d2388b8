"""Builds the tables of goals, of their spots, and of the walls and outlines around those."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...scenes import Goal, Group, Scene
from ...scenes.plans.mending import segments_of
from ...scenes.route_ends import ends_and_stops
from ...scenes.timing import mean_time
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array
from ..core.times import packed_timing
from .columns import NONE, ActivityTuning
from .goal_shapes import blind_passage, kept_clear, open_sides, sides_of
from .leaving import NEAR_GOAL
from .queue_spots import AISLE, queue_spots
from .queueing import SIGHT
from .seat_spots import seat_spots
from .surroundings import Surroundings
from .tables import GOAL, PASS, QUEUE, SPOT, WAIT, GoalTables
from .waiting import ENTRY, NOTICE
from .waiting_spots import waiting_spots

PASSING_ROOM = 0.08  # m that two bodies need beyond their own width to get past each other
# A place with walls on most sides is filled no more than this, so that those at the back can get out.
FULLEST_ROOM = 0.75
WELL_INSIDE = 0.05  # m; a line nearer to the edge of a goal counts only those who come from its side
CLOSEST_GAP = 0.04  # m between bodies, where a capacity leaves no more
_NOWHERE = shapely.MultiPolygon()


class GoalLayout(NamedTuple):
    """One goal's part of the tables."""

    spots: Array
    place: BaseGeometry = _NOWHERE  # where a wait counts
    passage: BaseGeometry | None = None  # the blind one that it lies in
    ways: Sequence[Array] = ()  # to each seat; the seats are the first spots


def lay_out_goals(scene: Scene, dynamic_floor: DynamicFloor, tuning: ActivityTuning, seed: int) -> GoalTables:
    goals = np.zeros(len(scene.goals), GOAL)
    goals["destination"], goals["admits_for"] = NONE, np.arange(len(goals))
    for record, goal in zip(goals, scene.goals.values(), strict=True):
        record["kind"] = QUEUE if _is_counter(goal) else WAIT if goal.wait[1] else PASS
        record["is_point"] = not goal.area.area
        record["wait"], record["mean_wait"] = packed_timing(goal.wait), mean_time(goal.wait)
    radius = max((group.radius for group in scene.groups), default=Group.radius)
    goals["is_thin"] = _are_thin(dynamic_floor, radius + 0.03) & (goals["is_point"] == 0)
    passages = _blind_passages(scene, dynamic_floor, goals["kind"], 4 * radius + PASSING_ROOM)
    spots, walls = [np.zeros(0, SPOT)], _SideTable()
    if goals["kind"].any() or passages:
        around, spot_count = Surroundings(dynamic_floor.floor), 0
        in_order = list(scene.goals.values())
        layouts = _layouts(scene, dynamic_floor, around, passages, radius, tuning, seed)
        for index, layout in layouts.items():
            record, goal = goals[index], in_order[index]
            layout.spots["goal"], record["seats"] = index, len(layout.ways)
            for seat, ways in zip(layout.spots, layout.ways, strict=False):
                seat["ways"] = walls.add(ways)
            spots.append(layout.spots)
            record["first_spot"], record["spots"] = spot_count, len(layout.spots)
            spot_count += len(layout.spots)
            record["first_wall"], end = walls.add(around.walls_near(layout.spots, _sight(goal)))
            record["walls"] = end - record["first_wall"]
            _limit(record, goal, layout, walls, dynamic_floor.floor.walkable, radius)
        for index, passage in passages.items():
            goals["admits_for"][index] = next(i for i, other in passages.items() if other.intersects(passage))
    _note_lines(goals, scene, dynamic_floor, walls)
    return GoalTables(goals, np.concatenate(spots), np.concatenate(walls.parts).astype(np.float32))


def _is_counter(goal: Goal) -> bool:
    """A queue for several places at once is those who stand by."""
    return goal.queue is not None and not goal.seats and (goal.capacity or 1) == 1


def _sight(goal: Goal) -> float:
    """How far from its spots the walls matter. A seat is chosen from anywhere at the goal's edge."""
    west, south, east, north = goal.area.bounds
    return SIGHT + (max(east - west, north - south) if goal.seats else 0)


class _SideTable:
    def __init__(self) -> None:
        self.parts = [np.zeros((0, 4))]
        self._count = 0

    def add(self, sides: Array) -> tuple[int, int]:
        self.parts.append(sides)
        self._count += len(sides)
        return self._count - len(sides), self._count


def _limit(
    record: Any, goal: Goal, layout: GoalLayout, walls: _SideTable, floor: BaseGeometry, radius: float
) -> None:
    """Say how many a goal admits, and where the others wait."""
    spots, occupied = layout.spots, layout.passage or layout.place
    record["place"] = walls.add(sides_of(layout.place))
    record["entry"] = ENTRY
    record["approach"] = ENTRY + 2 * NOTICE + spots["gap"].max(initial=0)
    if record["kind"] == QUEUE and not layout.passage:
        places = np.column_stack([spots["x"], spots["y"]]).astype(np.float64)
        clear = shapely.LineString([places[0], *places]).simplify(0.05).buffer(radius + AISLE, quad_segs=2)
        record["stand_off"] = np.sqrt(np.square(places - places[0]).sum(axis=1).max())
        record["capacity"], record["approach"] = len(spots), record["stand_off"] + SIGHT
    else:
        clear = kept_clear(occupied, floor, 4 * radius + PASSING_ROOM)
        ways_in = open_sides(occupied, floor)
        is_room = np.sqrt(np.square(ways_in[:, :2] - ways_in[:, 2:]).sum(axis=1)).sum() < occupied.length / 3
        record["capacity"] = max(math.floor(len(spots) * (FULLEST_ROOM if is_room else 1)), 1)
        if goal.capacity or goal.seats:
            record["capacity"] = max(min(goal.capacity or len(spots), len(spots)), 1)
        if (
            is_room and not record["is_point"]
        ):  # routing leads people through its door, where they may have to take turns
            record["entry"] = 0
        if goal.capacity or is_room or layout.passage or not goal.seats:  # else a seat is free as one gets up
            record["occupied"] = walls.add(sides_of(occupied))
        record["approach"] += max(clear.length - layout.place.length, 0) / 2
    if layout.passage:
        record["capacity"] = record["is_blind"] = 1
    record["clear"], record["clear_edge"] = walls.add(sides_of(clear)), walls.add(open_sides(clear, floor))


def _note_lines(goals: Array, scene: Scene, dynamic_floor: DynamicFloor, walls: _SideTable) -> None:
    lines = [
        dynamic_floor.local(shapely.LineString(line.points), line.floor) for line in scene.lines.values()
    ]
    tree = shapely.STRtree(lines)
    for record, area in zip(goals, dynamic_floor.goals.values(), strict=True):
        near = tree.geometries[np.sort(tree.query(area, "dwithin", NEAR_GOAL))] if lines else lines
        if record["kind"] == PASS and len(near):
            within = shapely.get_parts(shapely.intersection(near, area.buffer(-WELL_INSIDE)))
            record["lines_near"] = walls.add(segments_of(near).reshape(-1, 4))
            record["lines_within"] = walls.add(np.round(segments_of(within).reshape(-1, 4), 4))


def _are_thin(dynamic_floor: DynamicFloor, radius: float) -> Array:
    areas = np.array(list(dynamic_floor.goals.values()), object)
    thin = ~shapely.covers(
        dynamic_floor.floor.walkable, shapely.buffer(shapely.point_on_surface(areas), radius)
    )
    thin[thin] = [dynamic_floor.standing_room(area, radius).is_empty for area in areas[thin]]
    return thin


def _blind_passages(
    scene: Scene, dynamic_floor: DynamicFloor, kinds: Array, width: float
) -> dict[int, BaseGeometry]:
    """By goal. One where every route ends needs none, since nobody comes back from there."""
    floor, areas = dynamic_floor.floor.walkable, np.array(list(dynamic_floor.goals.values()), object)
    ends, stops = ends_and_stops(scene)
    cramped = ~shapely.covers(floor, shapely.buffer(shapely.point_on_surface(areas), 0.55 * width))
    found = {
        index: blind_passage(areas[index], floor, width)
        for index, name in enumerate(scene.goals)
        if cramped[index] and (name in stops or name not in ends or kinds[index] == WAIT)
    }
    return {index: passage for index, passage in found.items() if passage}


def _layouts(
    scene: Scene,
    dynamic_floor: DynamicFloor,
    around: Surroundings,
    passages: dict[int, BaseGeometry],
    radius: float,
    tuning: ActivityTuning,
    seed: int,
) -> dict[int, GoalLayout]:
    moved, island_of = dynamic_floor.islands.moved, dynamic_floor.island_of
    sights = shapely.get_parts(
        [
            moved(shapely.GeometryCollection(list(plan.obstacles)), island_of(name))
            for name, plan in scene.building.floors.items()
        ]
    )
    goals: list[tuple[BaseGeometry, Goal]] = list(
        zip(dynamic_floor.goals.values(), scene.goals.values(), strict=True)
    )
    counters = {
        index: (area, dynamic_floor.local(goal.queue, goal.floor))
        for index, (area, goal) in enumerate(goals)
        if _is_counter(goal)
    }
    queues = queue_spots(list(counters.values()), around, radius, float(tuning.queue_gap))
    layouts = {index: GoalLayout(np.zeros(0, SPOT)) for index in passages}
    for index, places in zip(counters, queues, strict=True):
        layouts[index] = GoalLayout(places[:1] if index in passages else places)
    for index, (area, goal) in enumerate(goals):
        if goal.wait[1] and index not in counters:
            standing = functools.partial(waiting_spots, area, around, sights, radius, seed=seed)
            seats = np.array(goal.seats).reshape(-1, 3)
            seats[:, :2] = dynamic_floor.local_points(seats[:, :2], goal.floor)
            seated = seat_spots(seats, area, around, radius) if goal.seats else (np.zeros(0, SPOT), [])
            layouts[index] = _places_to_stay(
                goal, seated[0], seated[1], standing, float(tuning.waiting_gap), radius
            )
    return {index: layout._replace(passage=passages.get(index)) for index, layout in layouts.items()}


def _places_to_stay(
    goal: Goal,
    seats: Array,
    ways: list[Array],
    standing: Callable[[float], tuple[Array, BaseGeometry]],
    gap: float,
    radius: float,
) -> GoalLayout:
    """Beside seats, people stand only if the capacity is larger. They close up if it leaves them no gap."""
    wanted = (goal.capacity or 0) - len(seats)
    for closer in (gap, gap / 2, CLOSEST_GAP):
        spots, place = standing(closer)
        spots = spots[
            ~shapely.dwithin(_points(seats), shapely.points(spots["x"], spots["y"]), 2 * radius + closer)
        ]
        if len(spots) >= wanted:
            break
    if len(seats) and wanted <= 0:
        spots = spots[:0]
    if not goal.area.area and (goal.capacity or len(seats)):  # a point is then as large as its spots
        spots = spots[: max(wanted, 0)]
        place = _points(spots).buffer(radius + gap, quad_segs=2)
    place = (
        shapely.union_all([place, _points(seats).buffer(radius + gap, quad_segs=2)]) if len(seats) else place
    )
    return GoalLayout(np.concatenate([seats, spots]), place, ways=ways)


def _points(spots: Array) -> BaseGeometry:
    return shapely.MultiPoint(np.column_stack([spots["x"], spots["y"]]).astype(np.float64))
