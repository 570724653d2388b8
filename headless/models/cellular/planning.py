"""The choice of direction and speed, by section 3.4 of the paper."""

import math

from ...collision.grid import NEAR_COLUMNS, NEAR_LIMIT, RADIUS, Grid, X, Y, collect
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, kernel, subroutine
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH
from .columns import AIM_X, AIM_Y, FIELDS, MOST_CELLS, STALLED, CellularColumns, FicapedTuning, StepFacts
from .lattice import (
    CELL,
    DIRECTIONS,
    PITCH,
    WALL_REACH,
    Lattice,
    crosses_wall,
    intp,
    middle_of_cell,
    offset_for,
    slide,
    trace,
)
from .zones import ALIGNMENT, FREE, INTENT, OPEN, ZONE_DEPTH, ZONE_FIELDS, CellWalker, free_cells, survey

_TIE, _TURN = stream_named("equal directions"), stream_named("turning")
_REST = stream_named("resting")
_AIM_LENGTH = f32(1.2)  # m over which drift from the way is made up
_BACKWARD = f32(-0.3)  # cosine
_FORWARD = f32(0.3)  # cosine
_RESTING_AFTER = f32(2)  # s stalled
_RESTING = f32(0.7)  # share of steps
_BACKING_AFTER = f32(6)  # s stalled
_ASIDE_SPEED = f32(0.8)  # m/s
_INTO_GOAL = f32(0.02)  # m


@inline
def _aside(near: Array, count: int, radius: float) -> tuple[float, float]:
    """For somebody who stands: the way out of the path of a neighbour who is stalled behind them."""
    for other in range(count):
        dx, dy, aim_x, aim_y = near[X, other], near[Y, other], near[AIM_X, other], near[AIM_Y, other]
        before, leftward = -(dx * aim_x + dy * aim_y), dx * aim_y - dy * aim_x
        breadth = radius + near[RADIUS, other]
        if near[STALLED, other] > 0 and f32(0) < before < breadth + f32(CELL) and abs(leftward) < breadth:
            return (-aim_y, aim_x) if leftward > 0 else (aim_y, -aim_x)
    return f32(0), f32(0)


@inline
def _walker(crowd: CellularColumns, row: int, near: Array, count: int) -> CellWalker:
    body, desired, drift = crowd.body, crowd.desired, crowd.gait.drift[row]
    x, y = (
        desired.x[row] * _AIM_LENGTH + desired.y[row] * drift,
        desired.y[row] * _AIM_LENGTH - desired.x[row] * drift,
    )
    speed = desired.speed[row]
    if not (speed and (x or y)):
        x, y = _aside(near, count, body.radius[row])
        speed = _ASIDE_SPEED if x or y else f32(0)
    scale = f32(1) / max(math.sqrt(x * x + y * y), f32(1e-6))
    return CellWalker(body.x[row], body.y[row], body.radius[row], x * scale, y * scale, speed)


@subroutine
def _choose(zones: Array, possible: int, face: int, lots: tuple[float, float], tuning: FicapedTuning) -> int:
    """Steps 1 and 2, among the directions whose entry in the row `possible` is set. -1 if there are none."""
    best = -1
    for turn in range(DIRECTIONS):
        direction = turn if lots[0] < f32(0.5) else DIRECTIONS - 1 - turn
        if zones[possible, direction] and (best < 0 or zones[INTENT, direction] > zones[INTENT, best]):
            best = direction
    if best < 0 or face < 0 or not zones[possible, face]:
        return best
    gain = zones[INTENT, best] - zones[INTENT, face]
    if gain <= tuning.never_turn_below:
        return face
    if gain >= tuning.always_turn_above:
        return best
    if zones[FREE, best] != zones[FREE, face]:
        return best if zones[FREE, best] else face
    # As printed, this chance can pass 1.
    chance = (gain - tuning.never_turn_below) / (tuning.always_turn_above - tuning.never_turn_below)
    return best if lots[1] < chance else face


@inline
def _direction(
    crowd: CellularColumns, row: int, zones: Array, moment: StepFacts, tuning: FicapedTuning
) -> int:
    """Step 3: with no gap, wait a step, and then choose among the directions that have one."""
    gait, person = crowd.gait, crowd.body.id[row]
    lots = uniform(moment.seed, person, moment.tick, _TIE), uniform(moment.seed, person, moment.tick, _TURN)
    face, waited = intp(gait.direction[row]), gait.waited[row]
    chosen = _choose(zones, intp(OPEN), face, lots, tuning)
    gait.waited[row] = chosen >= 0 and not zones[FREE, chosen]
    if gait.waited[row] and waited:
        for direction in range(DIRECTIONS):
            # Else the back of every queue would pace to and fro.
            if zones[ALIGNMENT, direction] < _BACKWARD and gait.stalled[row] < _BACKING_AFTER:
                zones[FREE, direction] = 0
        other = _choose(zones, intp(FREE), face, lots, tuning)
        # Those who never stopped sidestepping could never change places.
        rests = (
            gait.stalled[row] > _RESTING_AFTER and uniform(moment.seed, person, moment.tick, _REST) < _RESTING
        )
        if other >= 0 and not (rests and zones[ALIGNMENT, other] < _FORWARD):
            chosen = other
    return chosen


@inline
def _walk(
    lattice: Lattice,
    near: Array,
    count: int,
    me: CellWalker,
    crowd: CellularColumns,
    row: int,
    step: float,
    tuning: FicapedTuning,
) -> int:
    """Plan the cells along the chosen direction, at the speed that the gap less the buffer allows."""
    direction, path = intp(crowd.gait.direction[row]), crowd.plan.path[row]
    pitch, space = PITCH[direction], crowd.preferences.personal_radius[row]
    open_cells = trace(lattice, me.x, me.y, me.radius, direction, int((ZONE_DEPTH + f32(0.01)) / pitch), path)
    free = free_cells(near, count, me.radius, path, open_cells)
    speed = me.speed
    if free < open_cells:
        # Equations 3 and 4, solved for the speed about to be walked: with the last step's, it oscillates.
        gap = max(f32(free) * pitch - tuning.standing_buffer * space, f32(0))
        speed = min(speed, gap / (step + tuning.moving_buffer * space))
    crowd.gait.credit[row] += speed * step
    wanted = int(crowd.gait.credit[row] / pitch + f32(0.5))
    to_corner = int(min(crowd.desired.reach[row] / pitch + f32(0.5), f32(MOST_CELLS)))
    return max(0, min(wanted, free, max(to_corner, 1)))


@subroutine
def _step_to(
    lattice: Lattice, near: Array, count: int, me: CellWalker, x: float, y: float, path: Array
) -> int:
    """Plan one move toward a point, if there is room."""
    x, y = slide(lattice, me.x, me.y, me.radius, x, y)
    path[0, 0], path[0, 1] = dx, dy = x - me.x, y - me.y
    if dx * dx + dy * dy < f32(1e-4) or crosses_wall(lattice, me.x, me.y, dx, dy):
        return 0
    return free_cells(near, count, me.radius, path, intp(1))


@inline
def _leads_on(zones: Array) -> bool:
    """Whether walls leave open any cell that lies toward the way."""
    for direction in range(DIRECTIONS):
        if zones[OPEN, direction] and zones[ALIGNMENT, direction] > _FORWARD:
            return True
    return False


@inline
def _plan(
    lattice: Lattice,
    near: Array,
    count: int,
    me: CellWalker,
    crowd: CellularColumns,
    row: int,
    moment: StepFacts,
    tuning: FicapedTuning,
) -> int:
    zones, desired, path = scratch_table(ZONE_FIELDS, WIDTH), crowd.desired, crowd.plan.path[row]
    survey(lattice, near, count, me, tuning, zones)
    stride = min(me.speed * moment.step, f32(WALL_REACH))
    arriving = desired.distance[row] < max(stride, f32(CELL))
    # A goal, or a way between odd walls, need not lie on any cell's middle.
    if desired.speed[row] and (arriving or not _leads_on(zones)):
        length = min(stride, desired.distance[row] + _INTO_GOAL, desired.reach[row] + f32(CELL / 2))
        if _step_to(
            lattice, near, count, me, me.x + desired.x[row] * length, me.y + desired.y[row] * length, path
        ):
            crowd.gait.direction[row] = -1
            return 1
    crowd.gait.direction[row] = direction = _direction(crowd, row, zones, moment, tuning)
    cells = _walk(lattice, near, count, me, crowd, row, moment.step, tuning) if direction >= 0 else 0
    if cells or arriving:
        return cells
    # Whoever started, or was pushed, off the middle of a cell takes up the room of several.
    middle_x, middle_y = middle_of_cell(lattice, me.x, me.y)
    return _step_to(lattice, near, count, me, middle_x, middle_y, path)


@kernel
def plan_moves(
    begin: int,
    end: int,
    grid: Grid,
    lattice: Lattice,
    crowd: CellularColumns,
    moment: StepFacts,
    tuning: FicapedTuning,
) -> None:
    near = scratch_table(FIELDS, NEAR_COLUMNS)
    for slot in range(begin, end):
        row = intp(grid.rows[slot])
        if row < 0:
            continue
        count = collect(grid, slot, ZONE_DEPTH + f32(CELL) + f32(2) * moment.widest, near)
        me = _walker(crowd, row, near, count)
        # In a heap too dense to list, people wait to be parted.
        if me.speed and count < NEAR_LIMIT and not crowd.body.avatar[row]:
            own = offset_for(lattice, moment.seed, crowd.body.id[row])
            crowd.plan.cells[row] = _plan(own, near, count, me, crowd, row, moment, tuning)
        else:
            crowd.plan.cells[row], crowd.gait.direction[row] = 0, -1
