"""Perceiving and weighing behaviours: twice a second, each person chooses how far to turn from the route."""

import math

from ...collision.grid import Grid
from ...collision.walls import Walls
from ...core.columns import Body, Desired, Preferences
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, inline, intp, kernel
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH, load, store
from ..zhou.decision import GOAL_ANGLE, VIEW_FIELDS, decide
from ..zhou.decision_schedule import DecisionSchedule, habitual_side, is_due, next_due
from ..zhou.sectors import SIGHT, Gaze, Sight, look, put_view
from .columns import Course
from .constants import HybridTuning

NEUTRAL_NEIGHBOUR_DISTANCE = 15.0  # m
NEUTRAL_NEIGHBOURS = 10
_SEEN_THROUGH = f32(2.5)  # times as far as those heeded: in a crowd, the near hide the far
_WANDER = stream_named("wander")


@inline
def turned(x: float, y: float, angle: float) -> tuple[float, float]:
    """A vector turned by up to about 1.2 rad, with no trigonometry."""
    half = f32(0.5) * angle * (f32(1) + angle * angle * f32(1 / 12))  # the tangent of half the angle
    scale = f32(1) / (f32(1) + half * half)
    cosine, sine = (f32(1) - half * half) * scale, f32(2) * half * scale
    return x * cosine - y * sine, y * cosine + x * sine


@kernel
def perceive(
    begin: int,
    end: int,
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    body: Body,
    preferences: Preferences,
    desired: Desired,
    course: Course,
    sight: Sight,
    attention: Array,
    schedule: DecisionSchedule,
    tuning: HybridTuning,
) -> None:
    for row in range(begin, end):
        if not is_due(schedule, body.id[row]):
            continue
        course.gaze_turn[row] = course.turn[row]
        x, y = turned(desired.x[row], desired.y[row], course.turn[row])
        if not (x or y):
            x, y = body.facing_x[row], body.facing_y[row]
        share = min(f32(1), preferences.neighbour_distance[row] * f32(1 / NEUTRAL_NEIGHBOUR_DISTANCE))
        distance = min(f32(SIGHT) * share, _SEEN_THROUGH * attention[row])
        lead = tuning.foresight * max(f32(0), body.vx[row] * x + body.vy[row] * y)
        gaze = Gaze(x, y, distance, tuning.anticipation, tuning.foresight, lead)
        look(grid, intp(grid.slots[row]), walls, blockers, gaze, sight)


@kernel
def weigh_behaviours(
    begin: int,
    end: int,
    body: Body,
    preferences: Preferences,
    desired: Desired,
    sight: Sight,
    course: Course,
    schedule: DecisionSchedule,
    tuning: HybridTuning,
) -> None:
    views, made, rows = scratch_table(VIEW_FIELDS, WIDTH), scratch_table(2, WIDTH), scratch(WIDTH, i32)
    while begin < end:
        count, begin = next_due(schedule, body.id, begin, end, rows)
        for column in range(count):
            row = rows[column]
            course.side[row] = side = habitual_side(schedule, body.id[row], tuning.keep_right)
            put_view(views, column, sight, row, (-course.gaze_turn[row], desired.reach[row], side))
        decision = decide(views, 0)
        store(made, 0, 0, tuning.steering * (decision.turn - load(views, GOAL_ANGLE, 0)))
        store(made, 1, 0, 1 - tuning.braking * (1 - decision.speed))
        for column in range(count):
            row = rows[column]
            whim = tuning.wander * (
                f32(2) * uniform(schedule.seed, body.id[row], schedule.tick, _WANDER) - f32(1)
            )
            # Whoever heeds more people is more easily drawn off the route.
            turn = (made[0, column] + whim) * math.sqrt(
                math.sqrt(preferences.max_neighbours[row] / NEUTRAL_NEIGHBOURS)
            )
            course.turn[row] = min(max(turn, -tuning.widest_turn), tuning.widest_turn)
            course.pace[row] = made[1, column]
