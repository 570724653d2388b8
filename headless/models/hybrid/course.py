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
_WANDER, _MEANDER = stream_named("wander"), stream_named("meander")
_MEANDER_HELD = 8  # decisions
_BY_MANNER = f32(0.6)  # share of a turn that orderliness takes away, and that courtesy adds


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


@inline
def _keep_right(usual: float, orderliness: float) -> float:
    """The orderly always keep to the customary side, and the disorderly toss a coin."""
    custom = f32(1) if usual >= f32(0.5) else f32(0)
    return usual + abs(orderliness) * ((custom if orderliness > 0 else f32(0.5)) - usual)


@inline
def _mannered_turn(
    turn: float,
    preferences: Preferences,
    row: int,
    person: int,
    schedule: DecisionSchedule,
    tuning: HybridTuning,
) -> float:
    """The orderly hold their line, the courteous turn out more, and those who roam stray for seconds."""
    turn *= f32(1) - _BY_MANNER * max(preferences.orderliness[row], f32(0))
    turn *= f32(1) + _BY_MANNER * preferences.courtesy[row]
    if preferences.roaming[row]:
        draw = (schedule.tick // schedule.period + person) // _MEANDER_HELD
        lot = f32(2) * uniform(schedule.seed, person, draw, _MEANDER) - f32(1)
        turn += tuning.meander * preferences.roaming[row] * lot
    return turn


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
    views, made, rows = scratch_table(VIEW_FIELDS, WIDTH), scratch_table(3, WIDTH), scratch(WIDTH, i32)
    while begin < end:
        count, begin = next_due(schedule, body.id, begin, end, rows)
        for column in range(count):
            row = rows[column]
            keep_right = _keep_right(tuning.keep_right, preferences.orderliness[row])
            course.side[row] = side = habitual_side(schedule, body.id[row], keep_right)
            put_view(views, column, sight, row, (-course.gaze_turn[row], desired.reach[row], side))
        decision = decide(views, 0)
        store(made, 0, 0, tuning.steering * (decision.turn - load(views, GOAL_ANGLE, 0)))
        store(made, 1, 0, 1 - tuning.braking * (1 - decision.speed))
        store(made, 2, 0, tuning.hesitation * (1 - decision.speed))
        for column in range(count):
            row = rows[column]
            order = preferences.orderliness[row]
            wander = tuning.wander - order * (tuning.wander if order > 0 else tuning.carelessness)
            whim = wander * (f32(2) * uniform(schedule.seed, body.id[row], schedule.tick, _WANDER) - f32(1))
            # Whoever heeds more people is more easily drawn off the route.
            turn = (made[0, column] + whim) * math.sqrt(
                math.sqrt(preferences.max_neighbours[row] / NEUTRAL_NEIGHBOURS)
            )
            turn = _mannered_turn(turn, preferences, row, body.id[row], schedule, tuning)
            course.turn[row] = min(max(turn, -tuning.widest_turn), tuning.widest_turn)
            course.pace[row] = made[1, column] * (f32(1) - preferences.wariness[row] * made[2, column])
