"""Perceiving and weighing behaviours: twice a second, each person chooses how far to turn from the route."""

import math

from ...collision.grid import Grid
from ...collision.walls import Walls
from ...core.columns import Body, Desired, Preferences
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, inline, intp, kernel
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH, store
from ...personality import NEUTRAL
from ..zhou.decision import VIEW_FIELDS, decide
from ..zhou.decision_schedule import DECISION_PERIOD, DecisionSchedule, habitual_side, is_due, next_due
from ..zhou.sectors import SIGHT, Gaze, Sight, put_view
from .columns import Adaptation, Course
from .constants import HybridTuning
from .meetings import Passer, look_for_meetings

NEUTRAL_DISTANCE, NEUTRAL_NEIGHBOURS, NEUTRAL_HORIZON = map(f32, NEUTRAL[:3])
_WANDER, _MEANDER = stream_named("wander"), stream_named("meander")
_TURN, _SPEED, _OUTCOMES = range(3)


@inline
def turned(x: float, y: float, angle: float) -> tuple[float, float]:
    """A vector turned by about a small angle, with no trigonometry."""
    half = angle / f32(2)  # stands for its tangent
    scale = f32(1) / (f32(1) + half * half)
    cosine, sine = (f32(1) - half * half) * scale, angle * scale
    return x * cosine - y * sine, y * cosine + x * sine


@inline
def _lot(schedule: DecisionSchedule, person: int, draw: int, stream: int) -> float:
    """From -1 to 1."""
    return f32(2) * uniform(schedule.seed, person, draw, stream) - f32(1)


@inline
def _party_disc(body: Body, parties: Array, row: int, reach: float) -> tuple[float, float, float]:
    """The centre of a person and those of their party within reach, and how far from it the farthest is."""
    x, y = body.x[row], body.y[row]
    if not len(parties) or not parties[row]:
        return x, y, f32(0)
    first = end = row
    while first > 0 and parties[first - 1] == parties[row]:
        first -= 1
    while end < len(parties) and parties[end] == parties[row]:
        end += 1
    count = to_x = to_y = square = f32(0)
    for member in range(first, end):
        dx, dy = body.x[member] - x, body.y[member] - y
        if dx * dx + dy * dy < reach * reach:
            count, to_x, to_y = count + f32(1), to_x + dx, to_y + dy
    to_x, to_y = to_x / count, to_y / count
    for member in range(first, end):
        dx, dy = body.x[member] - x, body.y[member] - y
        if dx * dx + dy * dy < reach * reach:
            square = max(square, (dx - to_x) * (dx - to_x) + (dy - to_y) * (dy - to_y))
    return x + to_x, y + to_y, math.sqrt(square)


@inline
def _keep_right(usual: float, orderliness: float) -> float:
    """The orderly always keep to the customary side, and the disorderly toss a coin."""
    even = f32(1 / 2)
    return usual + abs(orderliness) * ((f32(usual >= even) if orderliness > 0 else even) - usual)


@inline
def _passer(
    body: Body,
    preferences: Preferences,
    speed: float,
    habit: float,
    disc: tuple[float, float, float],
    row: int,
    bustle: tuple[float, float],
    tuning: HybridTuning,
) -> Passer:
    """With room to spare, people plan far ahead. `bustle` is the cross traffic and the density of late."""
    x, y, extent = disc
    gap = tuning.passing_gap * (f32(1) + tuning.reserve * (preferences.personal_radius[row] - f32(1)))
    regard = tuning.manner * min(preferences.courtesy[row] + preferences.wariness[row], f32(1))
    heed = math.sqrt(f32(max(preferences.max_neighbours[row], 1)) / NEUTRAL_NEIGHBOURS)
    crossing, crowding = bustle[0] / (tuning.throng * heed * heed), bustle[1] / (tuning.crowded * heed)
    # The courteous and the wary go on planning in a throng.
    ease = max(f32(1) / (f32(1) + crossing * crossing + crowding * crowding), regard)
    planning = tuning.planning * math.sqrt(math.sqrt(preferences.time_horizon[row] / NEUTRAL_HORIZON))
    clearance = extent + body.radius[row] + gap * (f32(1) + regard)
    return Passer(
        x, y, extent, speed, clearance, planning * ease, tuning.slant, habit * body.radius[row] / f32(2)
    )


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
    adaptation: Adaptation,
    parties: Array,
    schedule: DecisionSchedule,
    tuning: HybridTuning,
) -> None:
    held = max(1, intp(tuning.meander_time / f32(DECISION_PERIOD)))
    for row in range(begin, end):
        person = body.id[row]
        if not is_due(schedule, person):
            continue
        stray = f32(0)
        if preferences.roaming[row]:
            draw = (schedule.tick // schedule.period + person) // held
            stray = tuning.meander * preferences.roaming[row] * _lot(schedule, person, draw, _MEANDER)
        course.gaze_turn[row] = stray
        gaze_x, gaze_y = turned(desired.x[row], desired.y[row], stray)
        if not (gaze_x or gaze_y):
            gaze_x, gaze_y = body.facing_x[row], body.facing_y[row]
        # In a crowd, the near hide the far.
        distance = f32(SIGHT) * min(f32(1), adaptation.attention[row] / tuning.attention)
        gaze = Gaze(gaze_x, gaze_y, distance, f32(1))
        disc = _party_disc(body, parties, row, adaptation.attention[row])
        bustle = course.cross_traffic[row], adaptation.accustomed[row]
        drawer = parties[row] if len(parties) and parties[row] else person + 1  # a party draws one lot
        habit = habitual_side(schedule, drawer, _keep_right(tuning.keep_right, preferences.orderliness[row]))
        me = _passer(body, preferences, desired.speed[row], habit, disc, row, bustle, tuning)
        lean, course.cross_traffic[row] = look_for_meetings(
            grid, body, row, walls, blockers, me, gaze, sight, tuning
        )
        course.side[row] = math.copysign(f32(1), lean) if lean else habit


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
    views, made = scratch_table(VIEW_FIELDS, WIDTH), scratch_table(_OUTCOMES, WIDTH)
    rows = scratch(WIDTH, i32)
    while begin < end:
        count, begin = next_due(schedule, body.id, begin, end, rows)
        for column in range(count):
            row = rows[column]
            put_view(views, column, sight, row, (f32(0), desired.reach[row], course.side[row]))
        decision = decide(views, 0)
        store(made, _TURN, 0, decision.turn)
        store(made, _SPEED, 0, decision.speed)
        for column in range(count):
            row = rows[column]
            order = preferences.orderliness[row]
            fitful = max(-order, preferences.wariness[row], f32(0))
            wander = tuning.wander * (f32(1) - max(order, f32(0))) + tuning.carelessness * fitful
            turn = (
                tuning.steering * made[_TURN, column] * (f32(1) + tuning.manner * preferences.courtesy[row])
            )
            turn *= f32(1) - tuning.manner * max(order, f32(0))
            turn += course.gaze_turn[row] + wander * _lot(schedule, body.id[row], schedule.tick, _WANDER)
            course.turn[row] = min(max(turn, -tuning.widest_turn), tuning.widest_turn)
            slowing = tuning.hesitation * preferences.wariness[row]
            course.pace[row] = f32(1) - slowing * (f32(1) - made[_SPEED, column])
