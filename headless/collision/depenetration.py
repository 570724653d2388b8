"""Makes room where the hard constraints cannot: overlapping starts, avatars, carts and closing doors.

Starting from those who are pressed, it moves apart the places where people will be after this step,
and so spreads through the crowd as far as it must. It runs on one thread, in a fixed order, and has
nothing to do in an ordinary step.
"""

import math
from itertools import compress
from typing import Annotated, NamedTuple

import numpy as np
import shapely

from ..core.columns import Body, NextVelocity, Preferences
from ..core.floor import Floor
from ..core.intrinsics import scratch_table
from ..core.kernels import f32, inline, intp, kernel, subroutine
from ..core.people import Array, Column, People
from ..core.rng import stream_named, uniform
from ..core.state import Stateful
from .contact import add_plane, wall_limits
from .grid import RADIUS, Grid, X, Y, row_of, span, strip_at
from .linear_program import PLANE_COLUMNS, WALL_LIMIT, best_velocity, end_planes, put_plane
from .walls import UX, UY, Walls, clearance, listed_at

_SWEEPS = 40
_SETTLED = f32(0.001)  # m of overlap that is let be
_OVERSHOOT = f32(1.3)  # moving a little too far settles a packed crowd in fewer sweeps
_PAIRS_A_PERSON = 2000  # bounds the work when thousands stand in one spot
_HURRY = 1.5  # times as fast as what pushes them, people may get out of its way
_PARTING = stream_named("parting")


class Overlap(NamedTuple):
    pressed: Annotated[Array, Column("", "avoid", np.bool_)]
    # The way out, for somebody whose centre is inside a blocker.
    escape_x: Annotated[Array, Column("unit vector, or zero", "avoid")]
    escape_y: Annotated[Array, Column("unit vector, or zero", "avoid")]


class DepenetrationInputs(NamedTuple):
    grid: Grid
    walls: Walls
    blockers: Walls
    body: Body
    free_speed: Array
    chosen: NextVelocity
    overlaps: Overlap
    step: float
    hurry: float  # m/s that anybody may reach, whatever their free speed


class Depenetrator(Stateful):
    cached = ("_searched", "_trapped")

    def __init__(self, step: float) -> None:
        self._step = f32(step)
        self._rows = np.zeros(0, np.int32)
        self._searched = (-1, -1)  # the versions of the floor and of the people
        self._trapped = False

    def separate(
        self, people: People, floor: Floor, grid: Grid, walls: tuple[Walls, Walls], widest: float
    ) -> None:
        """Change `NextVelocity` for the pressed and those in their way. `widest` is the largest radius."""
        body, overlaps, chosen = people[Body], people[Overlap], people[NextVelocity]
        if self._trapped or self._searched != (floor.version, people.version):
            self._find_trapped(body, overlaps, floor, grid)
            self._searched = floor.version, people.version
        if not np.count_nonzero(overlaps.pressed):  # in a small crowd, far quicker than `any`
            return
        if len(self._rows) < people.count:
            self._rows = np.zeros(2 * people.count, np.int32)
        pushing = [(chosen.vx[row], chosen.vy[row]) for row in np.flatnonzero(body.avatar)]
        pushing += [blocker.velocity for blocker in floor.obstacles.values()]
        hurry = f32(_HURRY * math.sqrt(max((vx * vx + vy * vy for vx, vy in pushing), default=0)))
        inputs = DepenetrationInputs(
            grid, *walls, body, people[Preferences].free_speed, chosen, overlaps, self._step, hurry
        )
        _separate(inputs, f32(widest), self._rows)

    def _find_trapped(self, body: Body, overlaps: Overlap, floor: Floor, grid: Grid) -> None:
        if self._trapped:
            overlaps.escape_x[:] = overlaps.escape_y[:] = self._trapped = False
        if not floor.blockers:
            return
        is_occupied = np.zeros(len(floor.blockers), np.bool_)
        _mark_occupied(grid, floor.blocker_bounds, is_occupied)
        for blocker in compress(floor.blockers, is_occupied):
            left, bottom, right, top = blocker.area.bounds
            rows = grid.rows_between(bottom, top)
            rows = rows[(body.x[rows] > left) & (body.x[rows] < right)]
            rows = rows[shapely.contains_xy(blocker.area, body.x[rows], body.y[rows])]
            if len(rows):
                points = np.column_stack([body.x[rows], body.y[rows]]).astype(float)
                escapes = _ways_out(points, float(body.radius[rows].max()), blocker.area.bounds, floor)
                overlaps.escape_x[rows], overlaps.escape_y[rows] = escapes.T
                overlaps.pressed[rows] = self._trapped = True


@kernel
def _mark_occupied(grid: Grid, boxes: Array, is_occupied: Array) -> None:
    for box in range(len(boxes)):
        left, bottom, right, top = (
            f32(boxes[box, 0]),
            f32(boxes[box, 1]),
            f32(boxes[box, 2]),
            f32(boxes[box, 3]),
        )
        for strip in range(strip_at(grid, bottom), strip_at(grid, top) + 1):
            start, stop = span(grid, strip, left, right)
            for slot in range(start, stop):
                is_occupied[box] |= (
                    left <= grid.fields[X, slot] <= right and bottom <= grid.fields[Y, slot] <= top
                )


def _ways_out(points: Array, radius: float, bounds: tuple[float, ...], floor: Floor) -> Array:
    """Unit vectors to the nearest places where a body is clear, on this side of the fixed walls."""
    window = shapely.box(*bounds).buffer(2 + radius, join_style="mitre")
    blocked = shapely.union_all([other.area for other in floor.blockers if other.area.intersects(window)])
    ways = np.zeros_like(points)
    for room in shapely.get_parts(floor.walkable.intersection(window)):
        clear = room.difference(blocked).buffer(-radius, join_style="mitre")
        here = shapely.intersects_xy(room, points)
        if not clear.is_empty and here.any():
            lines = shapely.shortest_line(shapely.points(points[here]), clear)
            ways[here] = shapely.get_coordinates(lines)[1::2] - points[here]
    return ways / np.maximum(np.sqrt((ways * ways).sum(axis=1, keepdims=True)), 1e-9)


@inline
def _demands(
    walls: Walls, inputs: DepenetrationInputs, row: int, limit: float, planes: Array, count: int
) -> int:
    """Add the planes that lead out of the walls that are, or soon will be, inside the body."""
    x, y = inputs.body.x[row], inputs.body.y[row]
    begin, end = listed_at(walls, x, y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        distance, nx, ny = clearance(wall, x, y)
        least = (inputs.body.radius[row] - distance) / inputs.step + max(
            f32(0), wall[UX] * nx + wall[UY] * ny
        )
        if least > f32(0) and count < 2 * WALL_LIMIT:
            put_plane(planes, count, nx, ny, min(least, limit * f32(0.9)))
            count += 1
    return count


@subroutine
def _nudge(inputs: DepenetrationInputs, row: int, by_x: float, by_y: float) -> None:
    """Change a velocity as nearly as walls, blockers and a walking pace allow."""
    planes = scratch_table(3, PLANE_COLUMNS)
    body, chosen, overlaps = inputs.body, inputs.chosen, inputs.overlaps
    limit = max(inputs.free_speed[row], inputs.hurry)
    x, y, radius = body.x[row], body.y[row], body.radius[row]
    firm = wall_limits(inputs.walls, x, y, radius, limit, inputs.step, planes, intp(0))[0]
    escape_x, escape_y = overlaps.escape_x[row], overlaps.escape_y[row]
    if escape_x or escape_y:
        count = add_plane(planes, firm, escape_x, escape_y, limit * f32(0.9))
        firm = count - 1
    else:
        firm = wall_limits(inputs.blockers, x, y, radius, limit, inputs.step, planes, firm)[0]
        count = _demands(inputs.blockers, inputs, row, limit, planes, firm)
    count = _demands(inputs.walls, inputs, row, limit, planes, count)
    end_planes(planes, count)
    wanted_x, wanted_y = chosen.vx[row] + by_x, chosen.vy[row] + by_y
    chosen.vx[row], chosen.vy[row] = best_velocity(planes, firm, count, wanted_x, wanted_y, limit)


@inline
def _part(inputs: DepenetrationInputs, row: int, slot: int) -> bool:
    """Move apart a person and the one in a slot, if they would end this step overlapping."""
    body, chosen, fields, other = inputs.body, inputs.chosen, inputs.grid.fields, row_of(inputs.grid, slot)
    dx = fields[X, slot] - body.x[row] + (chosen.vx[other] - chosen.vx[row]) * inputs.step
    dy = fields[Y, slot] - body.y[row] + (chosen.vy[other] - chosen.vy[row]) * inputs.step
    distance = math.sqrt(dx * dx + dy * dy)
    overlap = body.radius[row] + fields[RADIUS, slot] - distance
    if overlap < _SETTLED or other == row or (body.avatar[row] and body.avatar[other]):
        return False
    # A little chance in the direction parts those in one spot, and those pushed exactly in line.
    dx += (uniform(0, body.id[row], body.id[other], _PARTING) - f32(0.5)) * f32(0.02)
    dy += (uniform(1, body.id[row], body.id[other], _PARTING) - f32(0.5)) * f32(0.02)
    share = f32(1) if body.avatar[row] or body.avatar[other] else f32(0.5)
    scale = _OVERSHOOT * share * overlap / (inputs.step * max(math.sqrt(dx * dx + dy * dy), f32(1e-6)))
    if not body.avatar[row]:
        _nudge(inputs, row, -dx * scale, -dy * scale)
    if not body.avatar[other]:
        _nudge(inputs, other, dx * scale, dy * scale)
    return True


@kernel
def _separate(inputs: DepenetrationInputs, widest: float, rows: Array) -> None:
    grid, body, pressed = inputs.grid, inputs.body, inputs.overlaps.pressed
    count, fastest = 0, inputs.hurry
    for row in range(len(pressed)):
        fastest = max(fastest, inputs.free_speed[row])
        if pressed[row]:
            rows[count] = row
            count += 1
            _nudge(inputs, row, f32(0), f32(0))
    pairs = 0
    for _ in range(_SWEEPS):
        settled, place = True, 0
        while place < count and pairs < _PAIRS_A_PERSON * (count + 100):
            row = intp(rows[place])
            x, y, reach = body.x[row], body.y[row], body.radius[row] + widest + f32(2) * fastest * inputs.step
            for strip in range(strip_at(grid, y - reach), strip_at(grid, y + reach) + 1):
                start, stop = span(grid, strip, x - reach, x + reach)
                pairs += stop - start
                for slot in range(start, stop):
                    if _part(inputs, row, slot):
                        settled, other = False, row_of(grid, slot)
                        rows[count] = other
                        count += not pressed[other]
                        pressed[other] = True
            place += 1
        if settled:
            break
