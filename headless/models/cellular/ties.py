"""Everybody moves at once, and those who want the same cell draw lots: section 3.5 of the paper.

We add that two who have long been in each other's way change places. Without it, opposed streams lock
for good in any passage that they fill.
"""

import math

from ...collision.contact import GRAZE, clear_velocity
from ...collision.grid import NEAR_COLUMNS, RADIUS, Grid, X, Y, collect
from ...collision.linear_program import PLANE_COLUMNS
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, kernel
from ...core.people import Array
from ...core.rng import stream_named, uniform
from .columns import AIM_X, AIM_Y, FIELDS, ROW, STALLED, CellularColumns, FicapedTuning, StepFacts
from .lattice import CELL, PITCH, UNIT_X, UNIT_Y, Lattice, crosses_wall, intp

_CELL_LOT, _PAIR_LOT = stream_named("cell"), stream_named("changing places")
_NEXT_CELL = f32(1.5 * CELL)  # m within which a neighbour is in an adjoining cell
_TOWARD = f32(0.5)  # cosine
_ON_COURSE = f32(0.7)  # cosine: the two directions on either side of the way
_PUSH_LOT = stream_named("pushing")
_PUSHING_AFTER = f32(15)  # s stalled, and then about as long between pushes
_PUSH = f32(0.25)  # m
_PROGRESS = f32(0.05)  # m in a step


@inline
def _loses(crowd: CellularColumns, row: int, other: int, moment: StepFacts) -> bool:
    mine = uniform(moment.seed, crowd.body.id[row], moment.tick, _CELL_LOT)
    theirs = uniform(moment.seed, crowd.body.id[other], moment.tick, _CELL_LOT)
    return mine < theirs or (mine == theirs and row > other)


@inline
def _point(path: Array, cell: int) -> tuple[float, float]:
    return (path[cell, 0], path[cell, 1]) if cell >= 0 else (f32(0), f32(0))


@inline
def _before_meeting(
    mine: Array, cells: int, theirs: Array, their_cells: int, x: float, y: float, breadth: float
) -> int:
    """My cells before the first that is also on the path of somebody at (x, y), or that cuts across it."""
    for cell in range(cells):
        for other in range(their_cells):
            dx, dy = x + theirs[other, 0] - mine[cell, 0], y + theirs[other, 1] - mine[cell, 1]
            (from_x, from_y), (their_x, their_y) = _point(mine, cell - 1), _point(theirs, other - 1)
            # Twice the distance between the middles of the two moves.
            across_x, across_y = dx + x + their_x - from_x, dy + y + their_y - from_y
            if min(dx * dx + dy * dy, across_x * across_x + across_y * across_y) < breadth * breadth:
                return cell
    return cells


@inline
def _cells_won(near: Array, count: int, crowd: CellularColumns, row: int, moment: StepFacts) -> int:
    plan, cells = crowd.plan, intp(crowd.plan.cells[row])
    for place in range(count):
        other = intp(near[ROW, place])
        if cells and plan.cells[other] and other != row and _loses(crowd, row, other, moment):
            breadth = crowd.body.radius[row] + near[RADIUS, place] - GRAZE
            theirs, x, y = plan.path[other], near[X, place], near[Y, place]
            cells = _before_meeting(plan.path[row], cells, theirs, plan.cells[other], x, y, breadth)
    return cells


@inline
def _would_pass(aim_x: float, aim_y: float, stalled: float, dx: float, dy: float, patience: float) -> bool:
    return stalled >= patience and aim_x * dx + aim_y * dy > _TOWARD * math.sqrt(dx * dx + dy * dy)


@inline
def _partner(
    grid: Grid,
    slot: int,
    lattice: Lattice,
    near: Array,
    count: int,
    crowd: CellularColumns,
    moment: StepFacts,
    patience: float,
) -> int:
    """The place in `near` of the neighbour to change with. Both see the same lot, so the best pairs agree."""
    body, row, best, best_lot = crowd.body, grid.rows[slot], -1, f32(-1)
    aim_x, aim_y, stalled = grid.fields[AIM_X, slot], grid.fields[AIM_Y, slot], grid.fields[STALLED, slot]
    for place in range(count):
        other, dx, dy = intp(near[ROW, place]), near[X, place], near[Y, place]
        reach = max(_NEXT_CELL, body.radius[row] + near[RADIUS, place] + f32(CELL / 2))
        if dx * dx + dy * dy > reach * reach or crowd.plan.cells[other] or body.avatar[other]:
            continue
        their_x, their_y = near[AIM_X, place], near[AIM_Y, place]
        i_would = _would_pass(aim_x, aim_y, stalled, dx, dy, patience)
        they_would = _would_pass(their_x, their_y, near[STALLED, place], -dx, -dy, patience)
        agreed = (they_would or not (their_x or their_y)) if i_would else they_would and not (aim_x or aim_y)
        if agreed and not crosses_wall(lattice, body.x[row], body.y[row], dx, dy):
            lot = uniform(moment.seed, body.id[row] ^ body.id[other], moment.tick, _PAIR_LOT)
            if lot > best_lot:
                best, best_lot = place, lot
    return best


@inline
def _overlaps(near: Array, count: int, radius: float) -> bool:
    for place in range(count):
        breadth = radius + near[RADIUS, place] - f32(2) * GRAZE
        if near[X, place] * near[X, place] + near[Y, place] * near[Y, place] < breadth * breadth:
            return True
    return False


@kernel
def draw_ties(
    begin: int,
    end: int,
    grid: Grid,
    lattice: Lattice,
    crowd: CellularColumns,
    moment: StepFacts,
    longest: float,
    tuning: FicapedTuning,
) -> None:
    """Write each `NextVelocity`. `longest` is the farthest that anybody plans to go."""
    near, planes = scratch_table(FIELDS, NEAR_COLUMNS), scratch_table(3, PLANE_COLUMNS)
    body, desired, plan, step = crowd.body, crowd.desired, crowd.plan, moment.step
    for slot in range(begin, end):
        row = grid.rows[slot]
        if row < 0:
            continue
        # An avatar is not bound to cells. For the rest, this only tells if a wall presses on them.
        speed = desired.speed[row] if body.avatar[row] else f32(0)
        place, wanted = (
            (body.x[row], body.y[row], body.radius[row]),
            (desired.x[row] * speed, desired.y[row] * speed),
        )
        vx, vy, pressed = clear_velocity(
            lattice.walls, lattice.blockers, near, intp(0), place, wanted, speed, step, planes
        )
        plan.partner[row] = -1
        if not body.avatar[row]:
            dx, dy = _point(plan.path[row], plan.cells[row] - 1)
            reach = math.sqrt(dx * dx + dy * dy) + longest if plan.cells[row] else _NEXT_CELL
            count = collect(grid, slot, reach + f32(2) * moment.widest, near)
            dx, dy = _point(plan.path[row], _cells_won(near, count, crowd, row, moment) - 1)
            pressed |= _overlaps(near, count, body.radius[row])
            if not (plan.cells[row] or pressed):
                other = _partner(grid, slot, lattice, near, count, crowd, moment, tuning.squeeze_after)
                if other >= 0:
                    plan.partner[row], dx, dy = near[ROW, other], near[X, other], near[Y, other]
            vx, vy = dx / step, dy / step
        crowd.chosen.vx[row], crowd.chosen.vy[row] = vx, vy
        crowd.overlap.pressed[row] = pressed or body.avatar[row]


@inline
def _pushes(crowd: CellularColumns, row: int, moment: StepFacts) -> bool:
    """Bodies wider than a cell can wedge in a door. Now and then one who has long been stalled pushes."""
    lot = uniform(moment.seed, crowd.body.id[row], moment.tick, _PUSH_LOT)
    return crowd.gait.stalled[row] > _PUSHING_AFTER and lot < moment.step / _PUSHING_AFTER


@inline
def _confirm(crowd: CellularColumns, row: int) -> None:
    """Call off a change of places that only one side chose. What needs more room than it has is pushed."""
    chosen, partner = crowd.chosen, crowd.plan.partner[row]
    if partner >= 0 and crowd.plan.partner[partner] == row:
        crowd.overlap.pressed[row] |= crowd.body.radius[row] > crowd.body.radius[partner]
    elif partner >= 0:
        chosen.vx[row] = chosen.vy[row] = 0


@kernel
def settle(begin: int, end: int, crowd: CellularColumns, moment: StepFacts) -> None:
    """Make each move final, and carry over what the cells rounded away."""
    desired, gait, chosen, step = crowd.desired, crowd.gait, crowd.chosen, moment.step
    for row in range(begin, end):
        _confirm(crowd, row)
        dx, dy, direction = chosen.vx[row] * step, chosen.vy[row] * step, gait.direction[row]
        held_up = desired.speed[row] > 0 and dx * desired.x[row] + dy * desired.y[row] < _PROGRESS
        gait.stalled[row] = gait.stalled[row] + step if held_up else f32(0)
        if held_up and not (dx or dy) and not crowd.body.avatar[row] and _pushes(crowd, row, moment):
            chosen.vx[row], chosen.vy[row] = desired.x[row] * _PUSH / step, desired.y[row] * _PUSH / step
            crowd.overlap.pressed[row] = True
        if direction < 0:
            gait.credit[row] = gait.drift[row] = 0
            continue
        most = f32(0.499) * PITCH[direction]
        credit = gait.credit[row] - dx * UNIT_X[direction] - dy * UNIT_Y[direction]
        gait.credit[row] = min(max(credit, -most), most)
        alignment = UNIT_X[direction] * desired.x[row] + UNIT_Y[direction] * desired.y[row]
        # A turn taken to get round somebody is not drift, and neither is stepping onto the cells.
        leftward = (desired.x[row] * UNIT_Y[direction] - desired.y[row] * UNIT_X[direction]) * math.sqrt(
            dx * dx + dy * dy
        )
        drift = gait.drift[row] + leftward if alignment > _ON_COURSE + f32(0.01) else f32(0)
        gait.drift[row] = min(max(drift, f32(-2 * CELL)), f32(2 * CELL))
