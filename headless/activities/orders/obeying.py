"""The kernel of orders: where each person under one would go in this step."""

import math

from ...core.kernels import f32, inline, kernel, subroutine
from ...core.people import Array
from ...routing.navmesh.mesh import NavMesh
from ...routing.navmesh.sight import in_clear_line
from ..columns import NONE
from ..moves import BRAKING, length, nearest_lap, stand, time_held_up, walk_straight
from ..states import FOLLOWING, GOING, ORDERED, REACHED_SPOT, STAYING, WATCHING, after, among
from .anchors import AT_TARGET, allowance, anchor_gap, anchor_serves
from .columns import LOST, ROUTED, STAND, STRAIGHT, UNPLANNED, OrderColumns
from .gathering import NOTICE

# What the kernel leaves to be done for someone, as bits.
HAS_ARRIVED, IS_OVER, WANTS_ANCHOR, WANTS_SPOT, IS_ACTIVE = (1 << bit for bit in range(5))

LOOK_EVERY = 4  # ticks
AT_SPOT = f32(0.12)  # m
PATIENCE = f32(2.0)  # s of being held up near a spot, after which one stays where one is
# Someone alone who is held up farther off than this may be at a red light, and is far more patient.
CLOSE_ENOUGH, LONG_PATIENCE = f32(1.2), f32(45.0)  # m, s
REROUTE_AFTER = f32(
    3.0
)  # s of being held up on a straight way: routing knows of one-way doors and taking turns
LAST_STRETCH = f32(3.0)  # m before an anchor from which one who sees their target makes straight for it
LEEWAY = f32(0.3)  # m that one who stands can be pushed without stepping back
DISPLACED = f32(3.0)  # m after which they stand where they are instead
OTHER_ISLAND = f32(20.0)  # m
CATCHING_UP = f32(1.3)  # of their speed, at most, for followers who have fallen behind
_FAR = f32(math.inf)


@inline
def _offset(crowd: OrderColumns, row: int, x: float, y: float, period: float) -> tuple[float, float]:
    x -= crowd.body.x[row]
    return x - nearest_lap(x, period), y - crowd.body.y[row]


@inline
def _stand_facing(crowd: OrderColumns, row: int, x: float, y: float) -> None:
    scale = f32(1) / length(x, y) if length(x, y) > f32(0.2) else f32(0)
    stand(crowd.desired, row, x * scale, y * scale)


@inline
def _sees(crowd: OrderColumns, row: int, mesh: NavMesh, x: float, y: float) -> bool:
    body = crowd.body
    return in_clear_line(mesh, body.x[row], body.y[row], body.x[row] + x, body.y[row] + y, body.radius[row])


@subroutine
def _plan(crowd: OrderColumns, row: int, mesh: NavMesh, anchors: Array, x: float, y: float) -> None:
    """Choose between walking straight and being routed. Someone who is routed stays so while it helps."""
    order, anchor = crowd.order, crowd.order.anchor[row]
    target_x, target_y, to_anchor = order.x[row], order.y[row], crowd.desired.distance[row]
    serves = anchor != NONE and anchor_serves(
        mesh, anchors, anchor, target_x, target_y, crowd.body.radius[row], f32(2) * allowance(to_anchor)
    )
    if serves and to_anchor < _FAR:
        is_near = to_anchor < LAST_STRETCH or length(x, y) < anchor_gap(anchors, anchor, target_x, target_y)
    else:
        is_near = serves or crowd.doing.held[row] < REROUTE_AFTER or length(x, y) < CLOSE_ENOUGH
    if is_near and _sees(crowd, row, mesh, x, y):
        order.way[row], order.anchor[row], crowd.destination.id[row] = STRAIGHT, NONE, NONE
    else:
        order.way[row] = ROUTED if serves else LOST


@inline
def _approach(crowd: OrderColumns, row: int, anchors: Array, x: float, y: float, step: float) -> float:
    """Head for the target, which lies at (x, y) from the person. Returns the distance to go."""
    desired, order = crowd.desired, crowd.order
    if order.anchor[row] != NONE:  # routing has given the direction
        desired.speed[row] = crowd.free_speed[row] if desired.x[row] != 0 or desired.y[row] != 0 else 0
        return desired.distance[row] + anchor_gap(anchors, order.anchor[row], order.x[row], order.y[row])
    if order.way[row] == STRAIGHT:
        walk_straight(desired, row, x, y, crowd.free_speed[row], step)
        return desired.distance[row]
    stand(desired, row, f32(0), f32(0))
    desired.distance[row] = length(x, y)
    return _FAR


@inline
def _time_held_up(crowd: OrderColumns, row: int, state: int, to_go: float, step: float) -> None:
    """Followers who have caught up with the others stand because they want to."""
    order, held = crowd.order, crowd.doing.held
    if state == FOLLOWING and to_go < order.keep[row] + LAST_STRETCH:
        held[row] = 0
    elif to_go < order.notice[row] + LAST_STRETCH:
        time_held_up(held, crowd.body, row, crowd.desired.speed[row], step)
    else:  # a jam on the way must not use up their patience for the end of it
        held[row] = min(time_held_up(held, crowd.body, row, crowd.desired.speed[row], step), REROUTE_AFTER)


@inline
def _follow(crowd: OrderColumns, row: int, to_go: float, x: float, y: float) -> None:
    behind = to_go - crowd.order.keep[row]
    if behind <= 0:
        in_sight = f32(crowd.order.way[row] == STRAIGHT)
        _stand_facing(crowd, row, x * in_sight, y * in_sight)
    elif crowd.desired.speed[row] > 0:
        crowd.desired.speed[row] = min(CATCHING_UP * crowd.free_speed[row], behind / (f32(0.7) * BRAKING))


@inline
def _skirt(crowd: OrderColumns, row: int, x: float, y: float) -> None:
    """Go round what is being watched, which lies at (x, y) from the person, and not through its ring."""
    desired, away = crowd.desired, max(length(x, y), f32(1e-3))
    inward = (desired.x[row] * x + desired.y[row] * y) / away
    if away < crowd.order.keep[row] - AT_SPOT and inward > 0:
        turn = f32(1) if desired.x[row] * y > desired.y[row] * x else f32(-1)
        desired.x[row], desired.y[row] = turn * y / away, -turn * x / away


@inline
def _settle(crowd: OrderColumns, row: int, mesh: NavMesh, to_go: float, pace: tuple[float, float]) -> bool:
    """Walk to one's spot, or on toward the target while it is out of sight. Returns whether to stop."""
    order, desired, (period, step) = crowd.order, crowd.desired, pace
    x, y = _offset(crowd, row, order.spot_x[row], order.spot_y[row], period)
    away, is_target = length(x, y), order.spot_x[row] == order.x[row] and order.spot_y[row] == order.y[row]
    if not is_target and (away < f32(1) or _sees(crowd, row, mesh, x, y)):
        walk_straight(desired, row, x, y, crowd.free_speed[row], step)
        to_go = away
    elif order.way[row] == ROUTED and desired.distance[row] < AT_TARGET and to_go < f32(2) * AT_TARGET:
        return True  # something covers it, and this is as near as can be
    is_alone = is_target and order.notice[row] <= NOTICE and to_go > CLOSE_ENOUGH
    patience = LONG_PATIENCE if is_alone else PATIENCE + min(to_go, LAST_STRETCH)
    return to_go < AT_SPOT or (to_go < order.notice[row] + LAST_STRETCH and crowd.doing.held[row] > patience)


@inline
def _stay(crowd: OrderColumns, row: int, period: float, step: float) -> None:
    order, body = crowd.order, crowd.body
    x, y = _offset(crowd, row, order.spot_x[row], order.spot_y[row], period)
    away = length(x, y)
    if LEEWAY < away < DISPLACED and crowd.doing.held[row] < PATIENCE:
        walk_straight(
            crowd.desired, row, x, y, min(crowd.free_speed[row], f32(2) * (away - f32(0.8) * LEEWAY)), step
        )
        time_held_up(crowd.doing.held, body, row, crowd.desired.speed[row], step)
        return
    if away > OTHER_ISLAND:  # they were pushed across a seam, and what they face goes with them
        order.x[row], order.y[row] = order.x[row] - x, order.y[row] - y
    if away > LEEWAY:
        order.spot_x[row], order.spot_y[row] = body.x[row], body.y[row]
    crowd.doing.held[row] = 0
    x, y = _offset(crowd, row, order.x[row], order.y[row], period)
    _stand_facing(crowd, row, x * f32(order.faces[row]), y * f32(order.faces[row]))


@kernel
def obey(
    crowd: OrderColumns, mesh: NavMesh, anchors: Array, period: float, step: float, tick: int, to_do: Array
) -> int:
    """Writes the bits of what is left to do for each person, and returns all that occur."""
    order, doing, found = crowd.order, crowd.doing, 0
    for row in range(len(to_do)):
        state = doing.activity[row]
        if not among(state, ORDERED):
            continue
        found |= IS_ACTIVE
        crowd.destination.goal[row] = NONE  # an anchor is no row of the table of goals
        if among(state, STAYING):
            _stay(crowd, row, period, step)
            to_do[row] = IS_OVER if state == WATCHING and order.until[row] <= tick else 0
            found |= to_do[row]
            continue
        x, y = _offset(crowd, row, order.x[row], order.y[row], period)
        if order.way[row] == UNPLANNED or (tick + crowd.body.id[row]) % LOOK_EVERY == 0:
            _plan(crowd, row, mesh, anchors, x, y)
        to_go = _approach(crowd, row, anchors, x, y, step)
        _time_held_up(crowd, row, state, to_go, step)
        bits = WANTS_ANCHOR if order.way[row] == LOST else 0
        if state == FOLLOWING:
            _follow(crowd, row, to_go, x, y)
        elif order.then[row] != STAND:
            held = doing.held[row]
            crowd.desired.speed[row] = crowd.free_speed[row] if crowd.desired.speed[row] > 0 else 0
            if to_go <= order.notice[row] + min(f32(0.25) * max(held - f32(1), f32(0)), f32(1)):
                bits = HAS_ARRIVED | IS_OVER
        elif order.spot[row] == NONE:
            bits |= WANTS_SPOT if to_go <= order.notice[row] else 0
        elif _settle(crowd, row, mesh, to_go, (period, step)):
            bits = HAS_ARRIVED if state == GOING else 0
            doing.activity[row], doing.held[row] = after(state, REACHED_SPOT), 0
            order.anchor[row] = crowd.destination.id[row] = NONE
            if length(order.spot_x[row] - crowd.body.x[row], order.spot_y[row] - crowd.body.y[row]) > LEEWAY:
                order.spot_x[row], order.spot_y[row] = crowd.body.x[row], crowd.body.y[row]
            _stand_facing(crowd, row, f32(0), f32(0))
        elif order.way[row] == STRAIGHT:
            _skirt(crowd, row, x, y)
        if state != GOING and state != FOLLOWING and order.until[row] <= tick:
            bits = IS_OVER
        to_do[row] = bits
        found |= bits
    return found
