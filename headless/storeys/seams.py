"""After the model has chosen: carrying those who ride, barring those who may not cross, and the handover."""

import math
from typing import Any, NamedTuple

from ..collision.contact import clear_velocity, touching_reach
from ..collision.grid import NEAR_COLUMNS, RADIUS, Grid, collect
from ..collision.linear_program import PLANE_COLUMNS
from ..collision.walls import Walls
from ..core.columns import Body, Desired, NextVelocity
from ..core.intrinsics import scratch_table
from ..core.kernels import f32, inline, intp, kernel, subroutine
from ..core.people import Array
from ..core.surfaces import ESCALATOR, LIFT
from .pace import walks_on_escalators
from .tables import ADMITTED_ONLY, CHOSEN_ONLY, FREE, NONE, UNCHOSEN, Seams, StoreyTuning, Transit, place_at

PAST = 0.002  # m beyond a seam at which someone is handed over: more than rounding could take back
TWO_LANES = 0.42  # m: half the width from which an escalator has a side to stand on and one to walk on
SIDESTEP = 0.35  # m/s
_BODY_FIELDS = RADIUS + 1


class Surrounds(NamedTuple):
    grid: Grid
    walls: Walls
    blockers: Walls
    widest: float
    step: float


@subroutine
def _keep_clear(around: Surrounds, body: Body, row: int, vx: float, vy: float) -> tuple[float, float]:
    near, planes = scratch_table(_BODY_FIELDS, NEAR_COLUMNS), scratch_table(3, PLANE_COLUMNS)
    wanted, limit = (f32(vx), f32(vy)), f32(math.sqrt(vx * vx + vy * vy))
    reach = touching_reach(body.radius[row], around.widest, limit, around.step)
    count = collect(around.grid, intp(around.grid.slots[row]), reach, near)
    me = body.x[row], body.y[row], body.radius[row]
    x, y, _ = clear_velocity(
        around.walls, around.blockers, near, count, me, wanted, limit, around.step, planes
    )
    return float(x), float(y)


@inline
def _ridden(
    slope: Any, end: Any, body: Body, row: int, vx: float, vy: float, walks: bool
) -> tuple[float, float]:
    """People stand on the right and walk on the left. `end` is a crossing at either end."""
    way = math.copysign(1.0, slope.belt)
    dx, dy, belt = way * slope.up[0], way * slope.up[1], abs(slope.belt)
    if body.avatar[row]:
        return vx + belt * dx, vy + belt * dy
    left = (body.y[row] - end.middle[1]) * dx - (body.x[row] - end.middle[0]) * dy
    lane = (1 if walks else -1) * (end.half - body.radius[row] - 0.06) if end.half > TWO_LANES else 0.0
    aside = min(max(lane - left, -SIDESTEP), SIDESTEP)
    forward = max(vx * dx + vy * dy, belt) if walks else belt
    return forward * dx - aside * dy, forward * dy + aside * dx


@inline
def _may_cross(crossing: Any, number: int, transit: Transit, row: int) -> bool:
    if crossing.access == CHOSEN_ONLY:
        return transit.exit[row] == number or transit.destination[row] == NONE
    if crossing.access == ADMITTED_ONLY:
        return transit.admitted[row] and transit.exit[row] == number
    return crossing.access == FREE


@inline
def _too_fast_by(
    crossing: Any, body: Body, row: int, vx: float, vy: float, step: float
) -> tuple[float, float]:
    """Toward a barred seam: the speed that is too much, and all of it."""
    past, aside = place_at(crossing, body.x[row], body.y[row])
    toward = vx * crossing.into[0] + vy * crossing.into[1]
    if abs(aside) > crossing.half or past > crossing.depth:
        return 0.0, toward
    return toward - max(-past - body.radius[row], 0.0) / step, toward


@kernel
def carry_and_bar(
    begin: int,
    end: int,
    body: Body,
    parties: Array,
    desired: Desired,
    chosen: NextVelocity,
    transit: Transit,
    surfaces: Array,
    slopes: Array,
    seams: Seams,
    around: Surrounds,
    tuning: StoreyTuning,
    seed: int,
) -> None:
    """Whatever it changes is held to the hard constraints again, so it serves every model."""
    for row in range(begin, end):
        island, vx, vy = transit.island[row], float(chosen.vx[row]), float(chosen.vy[row])
        kind, first, last = surfaces[island].kind, seams.starts[island], seams.starts[island + 1]
        if kind == ESCALATOR:
            walks = walks_on_escalators(seed, body.id[row], parties[row], tuning)
            vx, vy = _ridden(slopes[island], seams.crossings[first], body, row, vx, vy, walks)
            vx, vy = _keep_clear(around, body, row, vx, vy)
        elif kind == LIFT and transit.berth[row] != NONE:  # closer together than any model would stand
            speed = float(desired.speed[row])
            vx, vy = _keep_clear(around, body, row, desired.x[row] * speed, desired.y[row] * speed)
        # Of a car's doors, which may all be at one place, an open one overrules the shut.
        if kind == LIFT:
            for number in range(first, last):
                last = first if seams.crossings[number].access == FREE else last
        for number in range(first, last):
            crossing = seams.crossings[number]
            if _may_cross(crossing, number, transit, row):
                continue
            excess, _ = _too_fast_by(crossing, body, row, vx, vy, around.step)
            if excess > 0:
                vx, vy = _keep_clear(
                    around, body, row, vx - excess * crossing.into[0], vy - excess * crossing.into[1]
                )
                excess, toward = _too_fast_by(crossing, body, row, vx, vy, around.step)
                if excess > 1e-6:
                    vx, vy = vx * (1 - excess / toward), vy * (1 - excess / toward)
        chosen.vx[row], chosen.vy[row] = vx, vy


@kernel
def hand_over(body: Body, transit: Transit, seams: Seams, rows: Array) -> int:
    """Move those who have stepped past a seam to the island across it. Lists them, and returns how many."""
    count = 0
    for row in range(len(rows)):
        for hop in range(4):  # a link may be shorter than a step
            number, island = NONE, transit.island[row]
            for candidate in range(seams.starts[island], seams.starts[island + 1]):
                crossing = seams.crossings[candidate]
                past, aside = place_at(crossing, body.x[row], body.y[row])
                is_there = not crossing.is_lift or crossing.access == FREE or crossing.access == ADMITTED_ONLY
                if PAST < past <= crossing.depth and abs(aside) <= crossing.half and is_there:
                    number = candidate
            if number == NONE:
                break
            crossing = seams.crossings[number]
            body.x[row] += crossing.shift[0]
            body.y[row] += crossing.shift[1]
            # Someone who was only pushed across is free to turn back.
            transit.entry[row] = number if transit.exit[row] == number or hop else NONE
            transit.island[row], transit.exit[row] = crossing.target, UNCHOSEN
            transit.called[row], transit.admitted[row], transit.berth[row] = NONE, False, NONE
            rows[count - min(hop, 1)] = row
            count += hop == 0
    return count
