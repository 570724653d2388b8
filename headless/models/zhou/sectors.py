"""What a person sees in the five sectors of Zhou et al. 2016, from left to right.

Each sector is three bins wide, and one ray down each bin finds the wall that hides the rest of it.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ...collision.grid import RADIUS, VX, VY, Grid, X, Y, span, strip_at
from ...collision.walls import AX, AY, DX, DY, LENGTH, Walls, listed_at
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.people import Array, Column
from ...core.simd import (
    WIDTH,
    Mask,
    Simd,
    how_many,
    load,
    lowest,
    maximum,
    minimum,
    numbered,
    root,
    spread,
    store,
    total,
    where,
)
from ...fuzzy.zhou import LOCAL_SCOPE
from .decision import (
    FRONT,
    FRONT_LEFT,
    FRONT_RIGHT,
    GOAL_ANGLE,
    GOAL_DISTANCE,
    INFLUENCE,
    LEFT,
    NEAREST,
    RIGHT,
    RISK,
    SECTORS,
    SIDE,
    collision_risk,
    obstacle_influence,
)

SIGHT = 8.0  # m
SIGHT_TOLERANCE = 0.05  # m by which walls may be simplified for looking at

_BIN_EDGES = np.radians(np.interp(np.arange(16) / 3, range(6), [85, 45, 15, -15, -45, -85]))
_BIN_WIDTHS = (_BIN_EDGES[:-1] - _BIN_EDGES[1:]).astype(np.float32)
_RAY_ANGLES = np.append((_BIN_EDGES[:-1] + _BIN_EDGES[1:]) / 2, 0)
# Rounded, so that no processor's last digit of a cosine matters.
_RAYS = np.round([np.cos(_RAY_ANGLES), np.sin(_RAY_ANGLES)], 4).astype(np.float32)
_EDGE_COSINES = np.round(np.cos(_BIN_EDGES[:8]), 4).astype(np.float32)
_FRONT_EDGE, _INNER_EDGE, OUTER_EDGE = _EDGE_COSINES[[6, 3, 0]]
_REAL, _FELT = range(2)  # the rows of a table of depths
_TALLIES = 2 * SECTORS  # each lane's own least gap and summed risk, by sector
SCAN_ROWS = _TALLIES + 2


class Sight(NamedTuple):
    nearest: Annotated[Array, Column("m of clear gap", "perceive", shape=(5,), initial=LOCAL_SCOPE)]
    risk: Annotated[Array, Column("summed collision risk", "perceive", shape=(5,))]
    influence: Annotated[Array, Column("summed influence of walls", "perceive", shape=(5,))]


class Gaze(NamedTuple):
    x: float  # unit vector down the middle of the front sector
    y: float
    range: float  # m, at most what the walls are listed for
    # With none, things count as near as they are. With some, somebody who walks away counts as where they
    # will be by then, and a wall seen at a glancing angle as far: one can walk along it.
    anticipation: float  # s


class Scan(NamedTuple):
    """One look round, while it is under way."""

    depths: Array
    tallies: Array
    walled: bool


@inline
def _cast_rays(walls: Walls, x: float, y: float, gaze: Gaze, depths: Array) -> None:
    """Shorten the rays that meet one of these walls."""
    real, felt = load(depths, _REAL, 0), load(depths, _FELT, 0)
    cosines, sines = load(_RAYS, 0, 0), load(_RAYS, 1, 0)
    ray_x, ray_y = gaze.x * cosines - gaze.y * sines, gaze.y * cosines + gaze.x * sines
    begin, end = listed_at(walls, x, y)
    for member in range(begin, end):
        wall = walls.segments[walls.members[member]]
        px, py = x - wall[AX], y - wall[AY]
        out = px * wall[DY] - py * wall[DX]
        if f32(0) <= out < gaze.range:
            closing = ray_y * wall[DX] - ray_x * wall[DY]
            depth = out / closing
            along = px * wall[DX] + py * wall[DY] + depth * (ray_x * wall[DX] + ray_y * wall[DY])
            met = (closing > 0) & (along >= -0.01) & (along <= wall[LENGTH] + f32(0.01)) & (depth < real)
            real = where(met, depth, real)
            felt = where(met, depth / (closing * closing) if gaze.anticipation else depth, felt)
    store(depths, _REAL, 0, real)
    store(depths, _FELT, 0, felt)


@inline
def _see_walls(depths: Array, radius: float, gaze: Gaze, sight: Sight, row: int) -> None:
    walls = scratch_table(2, WIDTH)
    store(walls, 0, 0, spread(LOCAL_SCOPE))
    store(walls, 1, 0, spread(0))
    for ray in range(3 * SECTORS):
        if depths[_FELT, ray] < gaze.range:
            walls[0, ray // 3] = min(walls[0, ray // 3], max(depths[_FELT, ray] - radius, f32(0)))
            walls[1, ray // 3] += _BIN_WIDTHS[ray]
    filled = load(walls, 1, 0)
    store(walls, 1, 0, where(filled > 0, obstacle_influence(load(walls, 0, 0), filled), 0))
    for sector in range(SECTORS):
        sight.nearest[row, sector], sight.influence[row, sector] = walls[0, sector], walls[1, sector]


@inline
def _depth_toward(depths: Array, ahead: Simd, left: Mask) -> Simd:
    """How far one can see in the bin of each lane's direction."""
    depth = where(left, depths[_REAL, 0], depths[_REAL, 14])
    for edge in range(1, 8):
        depth = where(
            ahead > _EDGE_COSINES[edge], where(left, depths[_REAL, edge], depths[_REAL, 14 - edge]), depth
        )
    return depth


@inline
def in_view(scan: Scan, gaze: Gaze, distance: Simd, ahead: Simd, left: Mask) -> Mask:
    """`ahead` is the cosine of the angle from the gaze."""
    depth = _depth_toward(scan.depths, ahead, left) if scan.walled else spread(gaze.range)
    return (distance < depth) & (ahead > OUTER_EDGE)


@inline
def tally(tallies: Array, sector: int, within: Mask, gap: Simd, risk: Simd) -> None:
    store(tallies, sector, 0, minimum(load(tallies, sector, 0), where(within, gap, LOCAL_SCOPE)))
    store(tallies, SECTORS + sector, 0, load(tallies, SECTORS + sector, 0) + where(within, risk, 0))


@inline
def _notice(grid: Grid, slot: int, start: int, stop: int, gaze: Gaze, scan: Scan) -> None:
    """Add those of one set of lanes who are in view to their sectors' tallies."""
    fields, tallies = grid.fields, scan.tallies
    vx, vy = load(fields, VX, start), load(fields, VY, start)
    dx = load(fields, X, start) - fields[X, slot]
    dy = load(fields, Y, start) - fields[Y, slot]
    distance = root(dx * dx + dy * dy)
    scale = 1 / distance
    ahead, leftward = (dx * gaze.x + dy * gaze.y) * scale, gaze.x * dy - gaze.y * dx
    others = (numbered(0) < stop - start) & (numbered(0) != slot - start)
    seen = others & in_view(scan, gaze, distance, ahead, leftward > 0)
    if not how_many(seen):
        return
    speed, leaving = root(vx * vx + vy * vy), (vx * dx + vy * dy) * scale
    gap = distance - load(fields, RADIUS, start) - fields[RADIUS, slot]
    gap = maximum(gap + gaze.anticipation * maximum(leaving, 0), 0)
    risk = collision_risk(-leaving / maximum(speed, 0.05), speed, gap)
    inner, outer = seen & (ahead > _INNER_EDGE) & (ahead <= _FRONT_EDGE), seen & (ahead <= _INNER_EDGE)
    tally(tallies, LEFT, outer & (leftward > 0), gap, risk)
    tally(tallies, FRONT_LEFT, inner & (leftward > 0), gap, risk)
    tally(tallies, FRONT, seen & (ahead > _FRONT_EDGE), gap, risk)
    tally(tallies, FRONT_RIGHT, inner & (leftward < 0), gap, risk)
    tally(tallies, RIGHT, outer & (leftward < 0), gap, risk)


@inline
def _extent(toward: float, across: float, reach: float) -> float:
    """How far a half disc reaches along an axis."""
    return reach if toward > f32(0) else reach * math.fabs(across)


@inline
def view_bounds(x: float, y: float, gaze: Gaze) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of what a person can see."""
    left, right = x - _extent(-gaze.x, gaze.y, gaze.range), x + _extent(gaze.x, gaze.y, gaze.range)
    bottom, top = y - _extent(-gaze.y, gaze.x, gaze.range), y + _extent(gaze.y, gaze.x, gaze.range)
    return left, bottom, right, top


@inline
def begin_scan(
    row: int,
    body: tuple[float, float, float],
    walls: Walls,
    blockers: Walls,
    gaze: Gaze,
    sight: Sight,
    memory: Array,
) -> Scan:
    """Write the walls to a `Sight`. `body` is x, y and radius. `memory` has SCAN_ROWS rows of WIDTH."""
    depths, tallies = memory[_TALLIES:], memory[:_TALLIES]
    x, y, radius = body
    store(depths, _REAL, 0, spread(gaze.range))
    store(depths, _FELT, 0, spread(gaze.range))
    _cast_rays(walls, x, y, gaze, depths)
    _cast_rays(blockers, x, y, gaze, depths)
    walled = lowest(load(depths, _REAL, 0)) < gaze.range
    for sector in range(SECTORS):
        sight.nearest[row, sector], sight.influence[row, sector] = LOCAL_SCOPE, 0
        store(tallies, sector, 0, spread(LOCAL_SCOPE))
        store(tallies, SECTORS + sector, 0, spread(0))
    if walled:
        _see_walls(depths, radius, gaze, sight, row)
    return Scan(depths, tallies, walled)


@inline
def end_scan(scan: Scan, sight: Sight, row: int) -> None:
    """Add the people who were tallied to a person's `Sight`."""
    for sector in range(SECTORS):
        sight.nearest[row, sector] = min(sight.nearest[row, sector], lowest(load(scan.tallies, sector, 0)))
        sight.risk[row, sector] = total(load(scan.tallies, SECTORS + sector, 0))


@inline
def look(grid: Grid, slot: int, walls: Walls, blockers: Walls, gaze: Gaze, sight: Sight) -> None:
    """Write the `Sight` of the person in a slot."""
    body = grid.fields[X, slot], grid.fields[Y, slot], grid.fields[RADIUS, slot]
    scan = begin_scan(grid.rows[slot], body, walls, blockers, gaze, sight, scratch_table(SCAN_ROWS, WIDTH))
    left, bottom, right, top = view_bounds(body[0], body[1], gaze)
    for strip in range(strip_at(grid, bottom), strip_at(grid, top) + 1):
        start, stop = span(grid, strip, left, right)
        while start < stop:
            _notice(grid, slot, start, stop, gaze, scan)
            start += WIDTH
    end_scan(scan, sight, grid.rows[slot])


@inline
def put_view(views: Array, column: int, sight: Sight, row: int, aim: tuple[float, float, float]) -> None:
    """Fill a person's column for `decide`. `aim` is the goal's angle and distance, and the habitual side."""
    for sector in range(SECTORS):
        views[NEAREST + sector, column] = sight.nearest[row, sector]
        views[RISK + sector, column] = sight.risk[row, sector]
        views[INFLUENCE + sector, column] = sight.influence[row, sector]
    views[GOAL_ANGLE, column], views[GOAL_DISTANCE, column], views[SIDE, column] = aim
