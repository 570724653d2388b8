"""The kernel of every step: each person's direction and distance."""

import math
from typing import Any

import numpy as np

from ...core.batches import batch_from, read, write
from ...core.columns import Desired
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, inline, kernel, u32
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH, Mask, list_chosen, load, maximum, numbered, where
from ...core.simd_math import length
from ..navmesh.halfedges import i64
from ..navmesh.mesh import NavMesh, locate
from .field import expect_triangle, expect_window, first_window, windows_of
from .funnel import LOOK_AHEAD, observed_lane, turn_for_clearance
from .lookup import best_window, in_goal
from .sight_lines import line_of_sight, window_at_gate
from .tables import (
    GATHERED,
    STANDING,
    Outlines,
    PackedFields,
    PathCache,
    RoutingColumns,
    RoutingTuning,
    Walkers,
)
from .windows import first_bend, is_side, norm

SLACK = 0.08  # of the distance to the next corner, which is as many radians of error at most
LEAST_SLACK, MOST_SLACK = 0.015, 0.3  # m; the most is less than a jump through a thin wall
STRAIGHT_ON, MOST_STRAIGHT_ON = 0.35, 2.5  # the share of that distance, and m, to be walked without a look
JUMP = 4.0  # m; someone who has moved further since the last look chooses afresh
FAR = 300.0  # m; a root this far behind a goal's side stands in for the side
LANE_DRIFT = 0.3  # how much of the way a lane moves to where its person is, at each review
ROUNDING = 0.5  # the sine of a turn beyond which someone is rounding a corner, and holds their lane
FAR_FROM_CORNERS = 15.0  # m
SELDOM = 4  # times as long between reviews, where no lane is kept up
LOOKS_AT_ONCE = 16
_MOST_LOOKERS, _MOST_OTHERS = LOOKS_AT_ONCE + WIDTH, 2 * WIDTH
LANES = stream_named("lane")
UNDECIDED, ASTRAY = range(2)


@kernel
def follow(
    begin: int,
    end: int,
    rows: Array,
    crowd: RoutingColumns,
    destinations: Array,
    mesh: NavMesh,
    packed: PackedFields,
    outlines: Outlines,
    flow: Array,
    tuning: RoutingTuning,
    clock: tuple[int, int, int],
    alarms: Array,
) -> None:
    """For some `rows`, or with none for all.

    `clock` is the seed, the tick (-1 to review nobody), and a mask of the ticks between reviews.
    People who need a field are left without one, and those with no way with a slack of -1. Both raise alarms.
    """
    seed, tick, period = clock
    walkers, destination, path, desired = crowd
    lookers, others, count = scratch(_MOST_LOOKERS, i32), scratch(_MOST_OTHERS, u32), 0
    for first in range(begin, end, WIDTH):
        is_left = numbered(0) < end - first
        if not len(rows) and first + WIDTH <= end:
            is_left = ~_keep_on(crowd, destinations, first, tick, period)
        for index in range(list_chosen(others, 0, is_left, first)):
            row = rows[others[index]] if len(rows) else i64(others[index])
            wanted, plan = destination.id[row], path.plan[row]
            x, y, slack = walkers.x[row], walkers.y[row], path.slack[row]
            dx, dy = x - path.x[row], y - path.y[row]
            moved, ax, ay = dx * dx + dy * dy, path.aim_x[row] - path.x[row], path.aim_y[row] - path.y[row]
            if wanted < 0:
                if plan >= 0:
                    path.plan[row] = path.field[row] = destination.goal[row] = -1
            elif plan < 0 or destinations[plan] != wanted or moved > f32(JUMP * JUMP):
                path.field[row] = -1
                alarms[UNDECIDED] = True
            elif (
                _is_reviewed(walkers, desired, row, tick, period)
                or slack < 0
                or (moved > slack * slack and not _keeps_course(dx, dy, ax, ay, slack))
            ):
                path.triangle[row] = locate(mesh, i64(path.triangle[row]), np.float64(x), np.float64(y))
                expect_triangle(packed, path.field[row], path.triangle[row])
                lookers[count] = row
                count += 1
            else:
                _point_the_way(path, desired, row, x, y)
        if count >= LOOKS_AT_ONCE or first + WIDTH >= end:
            _expect_ways(path, packed, lookers[:count])
            for index in range(count):
                looker = i64(lookers[index])
                review = _is_reviewed(walkers, desired, looker, tick, period)
                _look(walkers, path, looker, mesh, packed, outlines, flow, tuning, review, seed)
                if path.slack[looker] < 0:
                    alarms[ASTRAY] = True
                _point_the_way(path, desired, looker, walkers.x[looker], walkers.y[looker])
            count = 0


@inline
def _keep_on(crowd: RoutingColumns, destinations: Array, first: int, tick: int, period: int) -> Mask:
    """As `_point_the_way`, for those of a whole batch who plainly need no look. Returns who they are."""
    walkers, destination, path, desired = crowd
    batch, is_settled = batch_from(first, first + WIDTH), scratch_table(1, WIDTH)
    for walker in range(WIDTH):
        row = u32(first + walker)
        plan, wanted = path.plan[row], destination.id[row]
        has_way = plan >= 0 and (destinations[u32(plan)] == wanted) & (wanted >= 0) & (path.window[row] >= 0)
        is_settled[0, walker] = has_way & (not _is_reviewed(walkers, desired, row, tick, period))
    x, y, slack = read(walkers.x, batch), read(walkers.y, batch), read(path.slack, batch)
    from_x, from_y = read(path.x, batch), read(path.y, batch)
    dx, dy = x - from_x, y - from_y
    aim_x, aim_y, moved = read(path.aim_x, batch), read(path.aim_y, batch), dx * dx + dy * dy
    on_course = _keeps_course(dx, dy, aim_x - from_x, aim_y - from_y, slack)
    keeps_on = (load(is_settled, 0, 0) * slack > 0) & (moved <= JUMP * JUMP)
    keeps_on = keeps_on & ((moved <= slack * slack) | on_course)
    dx, dy = aim_x - x, aim_y - y
    reach = length(dx, dy)
    scale = where(reach > 0, 1 / reach, 0)
    rest = read(path.rest, batch) + length(read(path.root_x, batch) - x, read(path.root_y, batch) - y)
    write(desired.x, batch, where(keeps_on, dx * scale, read(desired.x, batch)))
    write(desired.y, batch, where(keeps_on, dy * scale, read(desired.y, batch)))
    write(desired.reach, batch, where(keeps_on, reach, read(desired.reach, batch)))
    write(desired.distance, batch, where(keeps_on, maximum(rest, 0), read(desired.distance, batch)))
    return keeps_on


@inline
def _is_reviewed(walkers: Walkers, desired: Desired, row: int, tick: int, period: int) -> bool:
    """Far from any corner there is no lane to keep up."""
    mask = period if desired.reach[row] < f32(FAR_FROM_CORNERS) else SELDOM * (period + 1) - 1
    return (tick >= 0) & ((tick + walkers.id[row]) & mask == 0)


@inline
def _expect_ways(path: PathCache, packed: PackedFields, rows: Array) -> None:
    for row in rows:
        expect_window(packed, path.field[row], first_window(packed, path.field[row], path.triangle[row]), 5)
    for row in rows:
        index = first_window(packed, path.field[row], path.triangle[row])
        windows = windows_of(packed, path.field[row])
        if index >= 0:
            expect_window(packed, path.field[row], windows[index].sibling, 5)


@inline
def _keeps_course(dx: Any, dy: Any, ax: Any, ay: Any, slack: Any) -> Any:
    """Walking straight at one's aim changes nothing, until it draws near. It takes numbers or lanes.

    Since the last look the person has moved by (dx, dy), and the aim was then at (ax, ay) from them.
    """
    square, along, across = ax * ax + ay * ay, dx * ax + dy * ay, dx * ay - dy * ax
    return (
        (along > 0)
        & (along < f32(STRAIGHT_ON) * square)
        & (along * along < f32(MOST_STRAIGHT_ON**2) * square)
        & (across * across < slack * slack * square)
    )


@inline
def _point_the_way(path: PathCache, desired: Desired, row: int, x: float, y: float) -> None:
    dx, dy = path.aim_x[row] - x, path.aim_y[row] - y
    reach = np.sqrt(dx * dx + dy * dy)
    scale = f32(1) / reach if reach > 0 and path.window[row] != STANDING else f32(0)
    desired.x[row], desired.y[row], desired.reach[row] = dx * scale, dy * scale, reach
    if path.window[row] == GATHERED:
        desired.reach[row] = 0
    dx, dy = path.root_x[row] - x, path.root_y[row] - y
    desired.distance[row] = max(path.rest[row] + np.sqrt(dx * dx + dy * dy), f32(0))


@inline
def _look(
    walkers: Walkers,
    path: PathCache,
    row: int,
    mesh: NavMesh,
    packed: PackedFields,
    outlines: Outlines,
    flow: Array,
    tuning: RoutingTuning,
    review: bool,
    seed: int,
) -> None:
    x, y, radius = np.float64(walkers.x[row]), np.float64(walkers.y[row]), np.float64(walkers.radius[row])
    field = path.field[row]
    path.x[row] = path.aim_x[row] = path.root_x[row] = x
    path.y[row] = path.aim_y[row] = path.root_y[row] = y
    path.window[row], path.rest[row], path.slack[row] = STANDING, 0, 0
    triangle = i64(path.triangle[row])
    if in_goal(outlines, packed.goal[field], x, y):
        return
    windows, edges = windows_of(packed, field), scratch(LOOK_AHEAD, i32)
    index, distance, crossings = -1, np.inf, -1
    if path.gate[row] >= 0:
        index, distance = window_at_gate(mesh, packed, field, i64(path.gate[row]), x, y)
        if index >= 0:
            crossings = line_of_sight(mesh, windows, index, triangle, (x, y, radius), edges)
    if crossings < 0:  # a chosen gate is given up once it is passed, or out of sight
        index, distance = best_window(packed, field, triangle, x, y)
        path.gate[row], crossings = -1, 0
    if index < 0:
        path.rest[row], path.slack[row] = np.inf, -1
        return
    bx, by = first_bend(windows[index], x, y)
    straight = norm(bx - x, by - y)
    if straight < 1e-9:
        path.rest[row] = distance
        return
    dx, dy = (bx - x) / straight, (by - y) / straight
    to_side = is_side(windows[index]) and dx * windows[index].nx + dy * windows[index].ny < 1e-6 - 1
    to_root = straight + (FAR if to_side else 0.0)
    path.root_x[row], path.root_y[row] = x + dx * to_root, y + dy * to_root
    path.window[row], path.rest[row] = index, distance - to_root

    if path.lane[row] < 0:
        seen = observed_lane(mesh, windows, index, x, y, radius)
        path.lane[row] = seen if seen >= 0 else uniform(seed, walkers.id[row], 0, LANES)
    walker, shortest = (x, y, radius, np.float64(path.lane[row])), (dx, dy, distance, packed.breadth[field])
    crossings = min(crossings, LOOK_AHEAD)
    sine, corner = turn_for_clearance(mesh, flow, windows, index, edges, crossings, walker, shortest, tuning)
    if review and abs(sine) < ROUNDING:
        seen = observed_lane(mesh, windows, index, x, y, radius)
        if seen >= 0:
            path.lane[row] += LANE_DRIFT * (seen - path.lane[row])
    cosine = math.sqrt(1 - sine * sine)
    reach = min(straight, corner) * max(cosine, 0.3)
    path.aim_x[row] = x + reach * (dx * cosine - dy * sine)
    path.aim_y[row] = y + reach * (dx * sine + dy * cosine)
    path.slack[row] = min(max(SLACK * reach, LEAST_SLACK), MOST_SLACK, 0.5 * distance)
