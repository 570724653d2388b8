"""Builds the tables of goals, of their spots, and of the walls around those."""

import numpy as np
import shapely

from ...scenes import Group, Scene
from ...scenes.timing import mean_time
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array
from ..core.times import packed_timing
from .columns import NONE, ActivityTuning
from .queue_spots import queue_spots
from .queueing import SIGHT
from .surroundings import Surroundings
from .tables import GOAL, QUEUE, SPOT, WAIT, GoalTables
from .waiting_spots import waiting_spots


def lay_out_goals(scene: Scene, dynamic_floor: DynamicFloor, tuning: ActivityTuning, seed: int) -> GoalTables:
    goals = np.zeros(len(scene.goals), GOAL)
    goals["destination"] = NONE
    for record, goal in zip(goals, scene.goals.values(), strict=True):
        record["kind"] = QUEUE if goal.queue is not None else WAIT if goal.wait[1] else 0
        record["is_point"] = not goal.area.area
        record["wait"], record["mean_wait"] = packed_timing(goal.wait), mean_time(goal.wait)
    radius = max((group.radius for group in scene.groups), default=Group.radius)
    goals["is_thin"] = _are_thin(dynamic_floor, radius + 0.03) & (goals["is_point"] == 0)
    spots, walls = [np.zeros(0, SPOT)], [np.zeros((0, 4))]
    if goals["kind"].any():
        around = Surroundings(dynamic_floor.floor)
        spot_count = wall_count = 0
        for index, own in _spots_by_goal(scene, dynamic_floor, around, radius, tuning, seed).items():
            own["goal"] = index
            spots.append(own)
            walls.append(around.walls_near(own, SIGHT))
            record = goals[index]
            record["first_spot"], record["spots"] = spot_count, len(own)
            record["first_wall"], record["walls"] = wall_count, len(walls[-1])
            record["inner_spots"] = 0 if record["is_point"] else (own["gap"] == 0).sum()
            spot_count, wall_count = spot_count + len(own), wall_count + len(walls[-1])
    return GoalTables(goals, np.concatenate(spots), np.concatenate(walls).astype(np.float32))


def _are_thin(dynamic_floor: DynamicFloor, radius: float) -> Array:
    areas = np.array(list(dynamic_floor.goals.values()), object)
    thin = ~shapely.covers(
        dynamic_floor.floor.walkable, shapely.buffer(shapely.point_on_surface(areas), radius)
    )
    thin[thin] = [dynamic_floor.standing_room(area, radius).is_empty for area in areas[thin]]
    return thin


def _spots_by_goal(
    scene: Scene,
    dynamic_floor: DynamicFloor,
    around: Surroundings,
    radius: float,
    tuning: ActivityTuning,
    seed: int,
) -> dict[int, Array]:
    sights = shapely.get_parts(dynamic_floor.local(shapely.GeometryCollection(list(scene.floor.obstacles))))
    goals = list(zip(dynamic_floor.goals.values(), scene.goals.values(), strict=True))
    counters = {
        index: (area, dynamic_floor.local(goal.queue))
        for index, (area, goal) in enumerate(goals)
        if goal.queue is not None
    }
    queues = queue_spots(list(counters.values()), around, radius, float(tuning.queue_gap))
    return dict(zip(counters, queues, strict=True)) | {
        index: waiting_spots(area, around, sights, radius, float(tuning.waiting_gap), seed)
        for index, (area, goal) in enumerate(goals)
        if goal.wait[1] and index not in counters
    }
