"""Model `orca`: personality sets the five parameters of our own ORCA, as in Xue 2017 and Guy 2011."""

import math
from typing import Annotated, NamedTuple

from ...collision.grid import (
    NEAR_COLUMNS,
    NEAR_LIMIT,
    NOWHERE,
    RADIUS,
    VX,
    VY,
    Grid,
    GridBuilder,
    X,
    Y,
    collect,
)
from ...collision.linear_program import LEAST, NX, NY, PLANE_COLUMNS, best_velocity, end_planes
from ...collision.velocity_obstacles import Disc, wall_planes, way_out_of_cone
from ...collision.walls import WallCache, Walls, any_listed
from ...core.columns import Body, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline, intp, kernel
from ...core.people import Array, Column, People
from ...core.setting import Setting
from ...core.simd import WIDTH, highest, load, maximum, spread, store, where
from .parameters import Reciprocal, Wish

_FIELDS = RADIUS + 1


class Search(NamedTuple):
    # A little more than the distance of the last neighbour heeded, where the next search starts.
    reach: Annotated[Array, Column("m", "avoid", initial=2)]


class Orca(Reciprocal):
    blocks = (Wish, Search, NextVelocity)
    cached = ("_walls",)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._grid_builder = GridBuilder(floor, setting.workers)
        self._walls = WallCache()

    def perceive(self, people: People, tick: int) -> None:
        super().perceive(people, tick)
        body = people[Body]
        self._grid = self._grid_builder.sort(body.x, body.y, body.vx, body.vy, people[Wish].radius)

    def avoid(self, people: People, tick: int) -> None:
        wish, horizon = people[Wish], self.tuning.wall_horizon
        reach = wish.top_speed.max(initial=0) * horizon + wish.radius.max(initial=0)
        walls = self._walls.within(self.floor, reach)
        blocks = people[Preferences], wish, people[Search], people[NextVelocity]
        rate = f32(1 / self.setting.step)
        self.setting.workers.run(_avoid, people.count, self._grid, *walls, *blocks, horizon, rate)


@inline
def _collect_enough(grid: Grid, slot: int, wanted: float, guess: float, limit: float, near: Array) -> int:
    """Collect at least the `wanted` nearest within `limit`, and few more if the guess is good."""
    too_short, too_long, reach = f32(0), f32(math.inf), min(guess, limit)
    count = 0
    for _ in range(24):
        count = collect(grid, slot, reach, near)
        if count >= NEAR_LIMIT:
            too_long = reach
        elif count >= wanted or reach >= limit:
            break
        else:
            too_short = reach
        reach = min(limit, f32(1.5) * reach + f32(0.1), f32(0.5) * (too_short + too_long))
    return count


@inline
def _neighbour_planes(
    near: Array, count: int, wanted: float, me: Disc, rates: tuple[float, float], planes: Array, first: int
) -> float:
    """Add a plane for each neighbour, void beyond the `wanted` nearest. Returns the last one's distance."""
    squares = scratch_table(1, NEAR_COLUMNS)
    for start in range(0, count, WIDTH):
        px, py = load(near, X, start), load(near, Y, start)
        store(squares, 0, start, px * px + py * py)
    farthest = spread(0)
    for start in range(0, count, WIDTH):
        square, nearer = load(squares, 0, start), spread(0)
        for other in range(count):
            nearer += where(square > squares[0, other], 1, 0)
        heeded = (nearer < wanted) & (square < NOWHERE)
        farthest = maximum(farthest, where(heeded, square, 0))
        wx, wy = me.vx - load(near, VX, start), me.vy - load(near, VY, start)
        radius = me.radius + load(near, RADIUS, start)
        px, py = load(near, X, start), load(near, Y, start)
        nx, ny, depth = way_out_of_cone(px, py, wx, wy, radius, rates[0], rates[1])
        # Two in one spot with one velocity have no way out; the wobble will part them.
        heeded = heeded & (nx * nx + ny * ny > 0.5)
        store(planes, NX, first + start, where(heeded, nx, 0))
        store(planes, NY, first + start, where(heeded, ny, 0))
        store(planes, LEAST, first + start, where(heeded, nx * me.vx + ny * me.vy + 0.5 * depth, -1))
    return math.sqrt(highest(farthest))


@kernel
def _avoid(
    begin: int,
    end: int,
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    preferences: Preferences,
    wish: Wish,
    search: Search,
    chosen: NextVelocity,
    wall_horizon: float,
    step_rate: float,
) -> None:
    near, planes = scratch_table(_FIELDS, NEAR_COLUMNS), scratch_table(3, PLANE_COLUMNS)
    fields = grid.fields
    for row in range(begin, end):
        slot = intp(grid.slots[row])
        me = Disc(fields[X, slot], fields[Y, slot], fields[VX, slot], fields[VY, slot], fields[RADIUS, slot])
        top_speed, wanted, limit = (
            wish.top_speed[row],
            wish.neighbours[row],
            preferences.neighbour_distance[row],
        )
        walled = any_listed(walls, blockers, me.x, me.y)
        firm = wall_planes(walls, blockers, me, wall_horizon, top_speed, planes) if walled else 0
        count = _collect_enough(grid, slot, wanted, search.reach[row], limit, near)
        rates = f32(1) / preferences.time_horizon[row], step_rate
        last = _neighbour_planes(near, count, wanted, me, rates, planes, firm)
        search.reach[row] = last * f32(1.05) + f32(0.1) if count >= wanted else limit
        end_planes(planes, firm + count)
        vx, vy = best_velocity(planes, firm, firm + count, wish.vx[row], wish.vy[row], top_speed)
        chosen.vx[row], chosen.vy[row] = vx, vy
