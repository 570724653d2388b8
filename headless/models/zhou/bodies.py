"""What `fuzzy` adds to the paper, which has no rule for contact: bodies that edge past and give way."""

import math
from typing import Annotated, NamedTuple

from ...collision.contact import clear_velocity, touching_reach
from ...collision.depenetration import Overlap
from ...collision.grid import NEAR_COLUMNS, RADIUS, Grid, X, Y, collect
from ...collision.linear_program import PLANE_COLUMNS
from ...collision.walls import Walls
from ...core.angles import rotated
from ...core.columns import Body, Desired, NextVelocity, Preferences
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, kernel
from ...core.people import Array, Column
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH, highest, load, lowest, maximum, minimum, root, spread, total, where
from ...core.simd_math import ramp
from .constants import ZhouTuning
from .decision_schedule import DecisionSchedule

_LAST = f32(1e5)  # m: the rank of those who stand
_ENDLESS = f32(1e4)  # m: of those who walk on for ever
_PASSED_ON = f32(0.05)  # m of rank lost with each person who passes it on, so that a loop dies out
_RANK_SPREAD = f32(0.1)  # m
_RANK_HELD = 6  # decisions
_RANK_LOT = stream_named("precedence")
_BEHIND = -0.5  # cosine: those who press from behind want one to go on, not to give way
_WEDGED = f32(0.03)  # m/s of progress
_ELBOW_ROOM = f32(0.15)  # m
_EDGING_GAP = f32(0.5)  # m
_YIELDING = f32(0.5)  # m/s


class Heading(NamedTuple):
    """The last decision. It is held against the way, so that nobody overshoots a door between two looks."""

    off_way: Annotated[Array, Column("rad to the left", "weigh behaviours")]
    pace: Annotated[Array, Column("share of the way's speed", "weigh behaviours", initial=1)]


class Wedge(NamedTuple):
    """In the grid, the first three follow its own five fields, and then comes the way."""

    # Where a wedged person needs room; its length, up to 1, is how badly.
    need_x: Annotated[Array, Column("", "avoid")]
    need_y: Annotated[Array, Column("", "avoid")]
    rank: Annotated[Array, Column("m; the lower goes first", "avoid", initial=_LAST)]
    strain: Annotated[Array, Column("0..1", "avoid")]


NEED_X, NEED_Y, RANK, WAY_X, WAY_Y, _FIELDS = range(RADIUS + 1, RADIUS + 7)


class ZhouColumns(NamedTuple):
    body: Body
    preferences: Preferences
    desired: Desired
    heading: Heading
    wedge: Wedge
    chosen: NextVelocity
    overlap: Overlap


@inline
def _decided_velocity(crowd: ZhouColumns, row: int) -> tuple[float, float]:
    desired, heading, speed = crowd.desired, crowd.heading, crowd.desired.speed[row]
    if crowd.body.avatar[row]:
        return desired.x[row] * speed, desired.y[row] * speed
    x, y = rotated(desired.x[row], desired.y[row], heading.off_way[row])
    return x * speed * heading.pace[row], y * speed * heading.pace[row]


@inline
def _room_needed(
    near: Array, count: int, radius: float, rank: float, way_x: float, way_y: float
) -> tuple[float, float, float]:
    """Which way and how hard wedged neighbours who go first are pressing, and the best of their ranks."""
    x, y, hardest, best = spread(0), spread(0), spread(0), spread(_LAST)
    for start in range(0, count, WIDTH):
        dx, dy, their_rank = load(near, X, start), load(near, Y, start), load(near, RANK, start)
        need_x, need_y = load(near, NEED_X, start), load(near, NEED_Y, start)
        distance = maximum(root(dx * dx + dy * dy), 1e-4)
        closeness = 2 - (distance - radius - load(near, RADIUS, start)) * (2 / _ELBOW_ROOM)
        toward_me = -(dx * need_x + dy * need_y) / distance
        pressure = ramp(closeness) * ramp(3 * toward_me)
        pressure = where((their_rank < rank) & (dx * way_x + dy * way_y > _BEHIND * distance), pressure, 0)
        aside = where(dx * need_y > dy * need_x, pressure, -pressure)
        x, y = x - dx * pressure / distance - need_y * aside, y - dy * pressure / distance + need_x * aside
        hardest, best = maximum(hardest, pressure), minimum(best, where(pressure > 0.2, their_rank, _LAST))
    # Pressed from two sides, one gives way no less than to either.
    room_x, room_y = total(x), total(y)
    scale = highest(hardest) / max(math.sqrt(room_x * room_x + room_y * room_y), f32(1e-3))
    return room_x * scale, room_y * scale, lowest(best)


@inline
def _held_back(
    near: Array, count: int, radius: float, rank: float, vx: float, vy: float
) -> tuple[float, float]:
    """The velocity, less what would press on those who go first. The slack lets a jam's front move."""
    for other in range(count):
        dx, dy = near[X, other], near[Y, other]
        square, reach = dx * dx + dy * dy, radius + near[RADIUS, other] + _ELBOW_ROOM
        if near[RANK, other] < rank and f32(0) < square < reach * reach:
            closing = max(vx * dx + vy * dy, f32(0)) / square
            vx, vy = vx - closing * dx, vy - closing * dy
    return vx, vy


@inline
def _edge_past(near: Array, count: int, radius: float, way_x: float, way_y: float, lean: float) -> float:
    """-1 to 1, to the left: out of line with the oncoming. `lean` of 2 or -2 settles the side."""
    push = spread(0)
    for start in range(0, count, WIDTH):
        dx, dy, breadth = load(near, X, start), load(near, Y, start), radius + load(near, RADIUS, start)
        ahead, leftward = dx * way_x + dy * way_y, dy * way_x - dx * way_y
        opposed = -(load(near, WAY_X, start) * way_x + load(near, WAY_Y, start) * way_y)
        in_the_way = (ahead > 0) & (ahead < breadth + _EDGING_GAP) & (abs(leftward) < breadth * 1.1)
        push += where(in_the_way, where(leftward > lean * breadth, -1, 1) * maximum(opposed, 0), 0)
    return min(max(total(push), f32(-1)), f32(1))


@inline
def _show_strain(
    crowd: ZhouColumns, row: int, room: tuple[float, float, float], schedule: DecisionSchedule, rise: float
) -> None:
    desired, wedge, chosen = crowd.desired, crowd.wedge, crowd.chosen
    progress = chosen.vx[row] * desired.x[row] + chosen.vy[row] * desired.y[row]
    wedged = progress < min(_WEDGED, f32(0.1) * desired.speed[row]) and desired.speed[row] > 0
    wedge.strain[row] = strain = min(max(wedge.strain[row] + (rise if wedged else -rise), f32(0)), f32(1))
    room_x, room_y, asker = room
    own = strain * strain * (f32(1) - math.sqrt(room_x * room_x + room_y * room_y))
    wedge.need_x[row], wedge.need_y[row] = room_x + own * desired.x[row], room_y + own * desired.y[row]
    # Precedence among near equals changes now and then, so that no arch can stand for ever.
    lot = uniform(
        schedule.seed, crowd.body.id[row], schedule.tick // (_RANK_HELD * schedule.period), _RANK_LOT
    )
    rank = min(desired.distance[row], _ENDLESS) + lot * _RANK_SPREAD if desired.speed[row] else _LAST
    wedge.rank[row] = min(rank, asker + _PASSED_ON)


@inline
def _among_bodies(
    crowd: ZhouColumns, row: int, near: Array, count: int, tuning: ZhouTuning
) -> tuple[tuple[float, float], tuple[float, float, float]]:
    """The decided velocity as close neighbours change it, and the room that they need."""
    radius, rank = crowd.body.radius[row], crowd.wedge.rank[row]
    way_x, way_y = (
        (crowd.desired.x[row], crowd.desired.y[row]) if crowd.desired.speed[row] else (f32(0), f32(0))
    )
    # The longer people are wedged, the more they all take the same side.
    lean = max(crowd.wedge.strain[row], tuning.edging_bias) * f32(2 if tuning.keep_right < 0.5 else -2)
    aside = tuning.edging * _edge_past(near, count, radius, way_x, way_y, lean)
    vx, vy = _decided_velocity(crowd, row)
    vx, vy = _held_back(near, count, radius, rank, vx - way_y * aside, vy + way_x * aside)
    room_x, room_y, asker = _room_needed(near, count, radius, rank, way_x, way_y)
    kept = f32(1) - math.sqrt(room_x * room_x + room_y * room_y)
    return (vx * kept + room_x * _YIELDING, vy * kept + room_y * _YIELDING), (room_x, room_y, asker)


@kernel
def keep_clear(
    begin: int,
    end: int,
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    crowd: ZhouColumns,
    widest: float,
    step: float,
    schedule: DecisionSchedule,
    tuning: ZhouTuning,
) -> None:
    """Write the `NextVelocity` nearest to each decision that takes nobody into a wall or another person."""
    near, planes = scratch_table(_FIELDS, NEAR_COLUMNS), scratch_table(3, PLANE_COLUMNS)
    body, desired = crowd.body, crowd.desired
    for slot in range(begin, end):
        row = grid.rows[slot]
        if row < 0:
            continue
        speed, radius, avatar = desired.speed[row], body.radius[row], body.avatar[row]
        limit = max(speed, crowd.preferences.free_speed[row])
        reach = touching_reach(radius, widest, limit, step) + _EDGING_GAP
        count = 0 if avatar else collect(grid, slot, reach, near)
        for other in range(count):
            near[RADIUS, other] = max(near[RADIUS, other] - tuning.squeeze, f32(0))
        wanted, room = _among_bodies(crowd, row, near, count, tuning)
        place = body.x[row], body.y[row], radius
        vx, vy, pressed = clear_velocity(walls, blockers, near, count, place, wanted, limit, step, planes)
        crowd.chosen.vx[row], crowd.chosen.vy[row], crowd.overlap.pressed[row] = vx, vy, pressed or avatar
        _show_strain(crowd, row, room, schedule, step / tuning.patience)
