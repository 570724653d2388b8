"""Model `orca`: personality sets the five parameters of our own ORCA, as in Xue 2017 and Guy 2011."""

import math
from typing import Annotated, NamedTuple

from ...collision.batch_programs import (
    BATCH_COLUMNS,
    add_planes_of,
    nearest_permitted_each,
    put_planes,
    void_planes,
)
from ...collision.batch_search import BATCH_FOUND
from ...collision.blocks import (
    BLOCK,
    BLOCK_FOUND,
    COUNTS,
    REACHES,
    SearchBlock,
    list_neighbours,
    pick_batch,
    search_again,
    search_block,
    sort_block,
)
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
)
from ...collision.linear_program import PLANE_COLUMNS, best_velocity, least_violating
from ...collision.velocity_obstacles import Disc, wall_planes, way_out_of_cone
from ...collision.walls import WallCache, Walls, any_listed
from ...core.batches import PickedBatch, read, write
from ...core.columns import Body, NextVelocity, Preferences
from ...core.floor import Floor
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, inline, intp, kernel, u32
from ...core.people import Array, Column, People
from ...core.setting import Setting
from ...core.simd import WIDTH, Simd, how_many, lane, load, maximum, root, spread, store, where
from ...core.transposing import transpose_records
from ..extremes import greatest_of
from .parameters import Reciprocal, Wish

_FIELDS = RADIUS + 1
_MOST_SEARCHES = 24
_SQUARES = BATCH_COLUMNS
_COLUMNS = _FIELDS * WIDTH  # a line holds the neighbours, and then in their place planes and squares


class Search(NamedTuple):
    # A little more than the distance of the last neighbour heeded, where the next search starts.
    reach: Annotated[Array, Column("m", "avoid", initial=2)]


class Orca(Reciprocal):
    blocks = (Wish, Search, NextVelocity)
    cached = ("_walls",)

    def __init__(self, setting: Setting, floor: Floor) -> None:
        super().__init__(setting, floor)
        self._grid_builder = GridBuilder(floor, setting.workers, records=True)
        self._walls = WallCache()

    def perceive(self, people: People, tick: int) -> None:
        super().perceive(people, tick)
        body = people[Body]
        self._grid = self._grid_builder.sort(body.x, body.y, body.vx, body.vy, people[Wish].radius)

    def avoid(self, people: People, tick: int) -> None:
        wish, horizon = people[Wish], self.tuning.wall_horizon
        fastest, widest = greatest_of(wish.top_speed, wish.radius)
        reach = fastest * horizon + widest
        walls = self._walls.within(self.floor, reach)
        blocks = people[Preferences], wish, people[Search], people[NextVelocity]
        rate = f32(1 / self.setting.step)
        self.setting.workers.run(_avoid, people.count, self._grid, *walls, *blocks, horizon, rate)


@inline
def _find_enough(
    grid: Grid, block: SearchBlock, preferences: Preferences, wish: Wish, search: Search
) -> None:
    """Find at least the wanted nearest within each one's distance, and few more if the guess is good."""
    for person in range(block.people):
        row = u32(block.first + person)
        block.tallies[REACHES, person] = min(search.reach[row], preferences.neighbour_distance[row])
    search_block(grid, block, None)
    for person in range(block.people):
        row, count = u32(block.first + person), intp(block.tallies[COUNTS, person])
        too_short, too_long, reach = f32(0), f32(math.inf), block.tallies[REACHES, person]
        limit = preferences.neighbour_distance[row]
        for _ in range(_MOST_SEARCHES - 1):
            if count >= NEAR_LIMIT:
                too_long = reach
            elif count >= wish.neighbours[row] or reach >= limit:
                break
            else:
                too_short = reach
            reach = min(limit, f32(1.5) * reach + f32(0.1), f32(0.5) * (too_short + too_long))
            count = search_again(grid, block, person, reach)


@inline
def _discs_at(table: Array, line: int) -> tuple[Simd, Simd, Simd, Simd, Simd]:
    x, y = load(table, line, X * WIDTH), load(table, line, Y * WIDTH)
    vx, vy = load(table, line, VX * WIDTH), load(table, line, VY * WIDTH)
    return x, y, vx, vy, load(table, line, RADIUS * WIDTH)


@inline
def _neighbour_planes(
    grid: Grid, block: SearchBlock, batch: PickedBatch, counts: Simd, rates: tuple[Simd, float], table: Array
) -> int:
    """Line n of the table gets the plane of each one's nth neighbour, and the square of their distance."""
    own, slots, found = scratch_table(1, _COLUMNS), scratch(WIDTH, u32), scratch(BATCH_FOUND, u32)
    for person in range(WIDTH):
        slots[person] = grid.slots[batch.rows[person]]
    transpose_records(own[0], grid.records, _FIELDS, slots, 1)
    x, y, vx, vy, own_radius = _discs_at(own, 0)
    lines = list_neighbours(grid, block, batch, found)
    for line in range(lines):
        transpose_records(table[line], grid.records, _FIELDS, found[line:], NEAR_COLUMNS)
    for line in range(lines):
        px, py, their_vx, their_vy, radius = _discs_at(table, line)
        px, py, wx, wy, radius = px - x, py - y, vx - their_vx, vy - their_vy, own_radius + radius
        nx, ny, depth = way_out_of_cone(px, py, wx, wy, radius, rates[0], rates[1])
        # Two in one spot with one velocity have no way out; the wobble will part them.
        put_planes(table, line, nx * nx + ny * ny > 0.5, nx, ny, nx * vx + ny * vy + 0.5 * depth)
        store(table, line, _SQUARES, where(counts > line, px * px + py * py, NOWHERE))
    return lines


@inline
def _heed_nearest(table: Array, lines: int, wanted: Simd) -> Simd:
    """Void the planes of those with `wanted` others nearer than they. Returns the last one's distance."""
    bound = spread(NOWHERE)
    too_many = bound > 0
    while how_many(too_many):
        nearer, below = spread(0), spread(-1)
        for line in range(lines):
            square = load(table, line, _SQUARES)
            nearer += where(square < bound, 1, 0)
            below = maximum(below, where(square < bound, square, -1))
        too_many = (nearer >= wanted) & (bound >= 0) | (bound == NOWHERE)
        bound = where(too_many, below, bound)
    for line in range(lines):
        void_planes(table, line, load(table, line, _SQUARES) > bound)
    return root(maximum(bound, 0))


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
    """It takes sixteen people at a time. Those at a wall, or with no permitted velocity, are taken singly."""
    table, planes = scratch_table(NEAR_COLUMNS, _COLUMNS), scratch_table(3, PLANE_COLUMNS)
    found, order, rows = scratch(BLOCK_FOUND, u32), scratch(BLOCK, u32), scratch(WIDTH, u32)
    block_tallies, tallies = scratch_table(2, BLOCK), scratch_table(2, WIDTH)
    for first in range(begin, end, BLOCK):
        block = SearchBlock(first, min(BLOCK, end - first), block_tallies, found, order)
        _find_enough(grid, block, preferences, wish, search)
        people = sort_block(block)
        for start in range(0, people, WIDTH):
            batch = pick_batch(block, start, people, rows, tallies)
            counts, wanted = load(tallies, COUNTS, 0), read(wish.neighbours, batch)
            rates = 1 / read(preferences.time_horizon, batch), step_rate
            lines = _neighbour_planes(grid, block, batch, counts, rates, table)
            beyond_last = _heed_nearest(table, lines, wanted) * 1.05 + 0.1
            limits = read(preferences.neighbour_distance, batch)
            write(search.reach, batch, where(counts >= wanted, beyond_last, limits))
            wish_x, wish_y, top_speeds = (
                read(wish.vx, batch),
                read(wish.vy, batch),
                read(wish.top_speed, batch),
            )
            possible, vx, vy = nearest_permitted_each(table, lines, wish_x, wish_y, top_speeds)
            write(chosen.vx, batch, vx)
            write(chosen.vy, batch, vy)

            for person in range(min(WIDTH, people - start)):
                row = rows[person]
                own, top_speed = grid.records[u32(grid.slots[row])], wish.top_speed[row]
                me = Disc(own[X], own[Y], own[VX], own[VY], own[RADIUS])
                walled = any_listed(walls, blockers, me.x, me.y)
                firm = wall_planes(walls, blockers, me, wall_horizon, top_speed, planes) if walled else 0
                if firm or not lane(possible, person):
                    count = add_planes_of(table, person, intp(tallies[COUNTS, person]), planes, firm)
                    chosen.vx[row], chosen.vy[row] = (
                        best_velocity(planes, firm, count, wish.vx[row], wish.vy[row], top_speed)
                        if firm
                        else least_violating(planes, 0, count, top_speed)
                    )
