"""The avoid stage: from a course to a velocity, by layers from the softest to the hardest.

It takes sixteen people at a time, a lane each. Only those who would touch something are taken singly.
"""

from ...collision.batch_search import AROUND, CLOSE, HEADING_X, HEADING_Y, LEAST_AHEAD, OUTLOOK_ROWS
from ...collision.blocks import (
    BLOCK,
    BLOCK_FOUND,
    COUNTS,
    LEFT_OUT,
    REACHES,
    SearchBlock,
    pick_batch,
    read_in_block,
    search_again,
    search_block,
    sort_block,
)
from ...collision.contact import GRAZE, clear_velocity, touching_reach
from ...collision.grid import NEAR_COLUMNS, NEAR_LIMIT, NOWHERE, RADIUS, Grid, collect
from ...collision.linear_program import PLANE_COLUMNS, shortened
from ...collision.walls import Walls
from ...core.batches import PickedBatch, batch_from, read, write
from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, inline, intp, kernel, subroutine, u32
from ...core.people import Array
from ...core.simd import WIDTH, Mask, Simd, lane, list_chosen, maximum, minimum, root, store, where
from ...core.simd_math import capped, length, ramp
from ..extremes import Extremes
from .anticipation import anticipate
from .columns import HybridColumns
from .constants import AVATAR_RANK, HybridTuning
from .course import NEUTRAL_DISTANCE, NEUTRAL_NEIGHBOURS
from .following import density_ahead, gaps_ahead, room_at
from .neighbours import NEIGHBOUR_COLUMNS, NEIGHBOUR_LINES, Neighbours, gather, other_at
from .obstacles import obstacles_near
from .precedence import backing_out, cart_first, give_way, room_asked, signal_needs
from .sidestepping import keep_apart, step_out_of_line
from .walker import WalkerBatch, walkers_in

_BODY_FIELDS = RADIUS + 1


@inline
def _wish(
    near: Neighbours, me: WalkerBatch, density: Simd, gap: Simd, off_walls: Simd, tuning: HybridTuning
) -> tuple[Simd, Simd]:
    """The velocity that a walker would like among these neighbours."""
    # To one who comes out of a crush, as at a door, a thinner crowd feels thinner still.
    relief = tuning.relief * maximum(me.accustomed - density, 0)
    room = room_at(maximum(density, me.accustomed), tuning)
    free = room_at(maximum(density - relief, 0) * me.reserve, tuning)
    closing_up = 1 + tuning.closing_up * maximum(me.accustomed - tuning.file_density, 0)
    headway = tuning.headway * me.reserve / closing_up
    stride = me.speed * (tuning.shuffle + (f32(1) - tuning.shuffle) * free)
    forward = minimum(stride, gap / headway)
    leftward = tuning.sidestep * step_out_of_line(near, me, stride, room, tuning)
    leftward = (leftward + tuning.spacing * off_walls) * minimum(me.speed, 1)
    vx, vy = me.course_x * forward - me.course_y * leftward, me.course_y * forward + me.course_x * leftward
    vx, vy = anticipate(near, me, room, vx, vy, tuning)
    apart_x, apart_y = keep_apart(near, me)
    vx, vy = vx + tuning.spacing * apart_x, vy + tuning.spacing * apart_y
    # Wanting space holds a walker back, but never turns one round.
    backward = minimum(vx * me.course_x + vy * me.course_y, 0)
    vx, vy = capped(vx - backward * me.course_x, vy - backward * me.course_y, me.speed)
    walks = me.speed > 0
    return where(walks, vx, tuning.spacing * apart_x), where(walks, vy, tuning.spacing * apart_y)


@inline
def _get_used_to(
    crowd: HybridColumns,
    batch: PickedBatch,
    me: WalkerBatch,
    density: Simd,
    merging: Mask,
    step: float,
    tuning: HybridTuning,
) -> None:
    """Where people vie for a turn it takes a moment, so a small jam gives a door its full flow."""
    change = minimum(density, tuning.crush) - me.accustomed
    memory = tuning.memory * minimum(density * density, 1)  # in the open, a crush is soon forgotten
    time = where(change < 0, memory, where(merging, tuning.vying, tuning.habituation))
    write(crowd.adaptation.accustomed, batch, me.accustomed + change * step / maximum(time, step))


@inline
def _adapt(
    crowd: HybridColumns,
    batch: PickedBatch,
    near: Neighbours,
    around: Simd,
    density: Simd,
    step: float,
    tuning: HybridTuning,
) -> None:
    preferences, adaptation = crowd.preferences, crowd.adaptation
    wanted = minimum(read(preferences.max_neighbours, batch), NEUTRAL_NEIGHBOURS)
    fitting = near.reach * root((wanted + 1) / (around + 1))
    farthest = tuning.attention * ramp(read(preferences.neighbour_distance, batch) / NEUTRAL_DISTANCE)
    fitting = maximum(minimum(fitting, farthest), tuning.patch)
    follow, attention = step / max(step, tuning.inertia), read(adaptation.attention, batch)
    write(adaptation.attention, batch, attention + (fitting - attention) * follow)
    # Turning fades where there is no room to turn into.
    write(adaptation.freedom, batch, room_at(maximum(density, read(adaptation.accustomed, batch)), tuning))


@inline
def _would_touch(near: Neighbours, me: WalkerBatch, vx: Simd, vy: Simd, step: float) -> Mask:
    """Who overlaps a neighbour, or would close more than half the gap to one."""
    touching = me.speed < 0
    for line in range(near.lines):
        them = other_at(near, line, me)
        gap, closing = them.distance - them.breadth, (them.dx * vx + them.dy * vy) * (f32(2) * step)
        touching = touching | (gap < -GRAZE) | (closing > maximum(gap, 0) * them.distance)
    return touching


@subroutine
def _keep_clear(
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    crowd: HybridColumns,
    row: int,
    reach: float,
    limit: float,
    step: float,
) -> None:
    """Hold a velocity to the hard constraints of the walls, and of the bodies within `reach`."""
    near, planes = scratch_table(_BODY_FIELDS, NEAR_COLUMNS), scratch_table(3, PLANE_COLUMNS)
    body, chosen = crowd.body, crowd.chosen
    count = collect(grid, intp(grid.slots[row]), reach, near) if reach else 0
    place, wanted = (body.x[row], body.y[row], body.radius[row]), (chosen.vx[row], chosen.vy[row])
    chosen.vx[row], chosen.vy[row], crowd.overlap.pressed[row] = clear_velocity(
        walls, blockers, near, count, place, wanted, limit, step, planes
    )


@inline
def _drive_avatar(
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    crowd: HybridColumns,
    row: int,
    step: float,
    tuning: HybridTuning,
) -> None:
    desired, chosen, signal, speed = crowd.desired, crowd.chosen, crowd.signal, crowd.desired.speed[row]
    chosen.vx[row], chosen.vy[row] = desired.x[row] * speed, desired.y[row] * speed
    _keep_clear(grid, walls, blockers, crowd, row, f32(0), speed, step)
    plea = shortened(chosen.vx[row] / tuning.held_up, chosen.vy[row] / tuning.held_up, f32(1))
    signal.plea_x[row], signal.plea_y[row] = plea
    signal.rank[row], crowd.overlap.pressed[row] = AVATAR_RANK, True


@inline
def _search(
    grid: Grid,
    crowd: HybridColumns,
    block: SearchBlock,
    outlooks: Array,
    extremes: Extremes,
    step: float,
    tuning: HybridTuning,
) -> None:
    """Find those whom each heeds, or only those whom they could touch where the others would be too many.

    No layer makes anything of those behind, unless they are close. So they are counted, and not listed.
    """
    least = scratch_table(1, BLOCK)
    for start in range(0, block.people, WIDTH):
        batch = batch_from(block.first + start, block.first + block.people)
        me = walkers_in(crowd, batch, tuning)
        limit = maximum(me.speed, read(crowd.preferences.free_speed, batch))
        needed = touching_reach(me.radius, extremes.radius, limit, step)
        reach = maximum(maximum(needed, me.attention), tuning.look_ahead + tuning.patch)
        store(block.tallies, REACHES, start, reach)
        store(least, 0, start, needed)
        felt = maximum(me.space, max(tuning.asking_gap + extremes.avatar_speed, tuning.deference))
        close = maximum(needed, me.radius + extremes.radius + felt)
        store(outlooks, HEADING_X, start, me.course_x)
        store(outlooks, HEADING_Y, start, me.course_y)
        behind = min(tuning.look_ahead - tuning.patch, f32(0))
        store(outlooks, LEAST_AHEAD, start, where(me.speed > 0, behind, NOWHERE))
        store(outlooks, CLOSE, start, where(me.speed > 0, close, maximum(close, tuning.patch)))
    search_block(grid, block, outlooks)
    for person in range(block.people):
        if outlooks[AROUND, person] >= NEAR_LIMIT:
            outlooks[AROUND, person] = search_again(grid, block, person, least[0, person])


@kernel
def avoid(
    begin: int,
    end: int,
    grid: Grid,
    walls: Walls,
    blockers: Walls,
    crowd: HybridColumns,
    tuning: HybridTuning,
    extremes: Extremes,
    step: float,
) -> None:
    table = scratch_table(NEIGHBOUR_LINES, NEIGHBOUR_COLUMNS)
    follow = step / max(step, tuning.inertia)
    found, order, rows = scratch(BLOCK_FOUND, u32), scratch(BLOCK, u32), scratch(WIDTH, u32)
    block_tallies, tallies = scratch_table(2, BLOCK), scratch_table(2, WIDTH)
    outlooks, singles = scratch_table(OUTLOOK_ROWS, BLOCK), scratch(WIDTH, u32)
    for first in range(begin, end, BLOCK):
        block = SearchBlock(first, min(BLOCK, end - first), block_tallies, found, order)
        _search(grid, crowd, block, outlooks, extremes, step, tuning)
        for row in range(first, first + block.people):
            crowd.overlap.pressed[row] = False
            if crowd.body.avatar[row]:
                block_tallies[COUNTS, row - first] = LEFT_OUT
                _drive_avatar(grid, walls, blockers, crowd, row, step, tuning)
        people = sort_block(block)
        for start in range(0, people, WIDTH):
            batch = pick_batch(block, start, people, rows, tallies)
            me = walkers_in(crowd, batch, tuning)
            limit = maximum(me.speed, read(crowd.preferences.free_speed, batch))
            needed = touching_reach(me.radius, extremes.radius, limit, step)
            near = gather(grid, block, batch, me, tallies, table)
            obstacles = obstacles_near(walls, blockers, me, limit, step, tuning)

            density, merging = density_ahead(near, me, tuning)
            gap, gap_in_turn = gaps_ahead(near, me, tuning)
            vx, vy = _wish(near, me, density, gap, obstacles.leftward, tuning)
            asked = backing_out(crowd, batch, me, room_asked(near, me, tuning), step, tuning)
            asked = cart_first(asked, obstacles.out_x, obstacles.out_y)
            vx, vy = give_way(vx, vy, me, asked, where(asked.rank < 0, limit, tuning.giving_way), tuning)
            attainable = length(me.vx, me.vy) + tuning.acceleration * step
            vx, vy = capped(me.vx + (vx - me.vx) * follow, me.vy + (vy - me.vy) * follow, attainable)
            write(crowd.chosen.vx, batch, vx)
            write(crowd.chosen.vy, batch, vy)

            hindered = _would_touch(near, me, vx, vy, step) | (vx * vx + vy * vy > limit * limit)
            hindered = (hindered | obstacles.within_a_step) & batch.present
            for walker in singles[: list_chosen(singles, 0, hindered, 0)]:
                within, fastest = lane(needed, intp(walker)), lane(limit, intp(walker))
                _keep_clear(grid, walls, blockers, crowd, intp(rows[walker]), within, fastest, step)

            signal_needs(crowd, batch, me, asked, gap_in_turn, step, tuning)
            _get_used_to(crowd, batch, me, density, merging, step, tuning)
            _adapt(crowd, batch, near, read_in_block(outlooks[AROUND], block, batch), density, step, tuning)
