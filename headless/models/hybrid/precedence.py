"""Who goes first. Somebody who is held up asks for room, and those of a later rank make it.

A person who makes room takes on the asker's rank and asks in turn, so a request spreads back through
a crowd until it finds space.
"""

from typing import NamedTuple

from ...core.batches import PickedBatch, read, write
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ...core.simd import WIDTH, Simd, how_many, load, maximum, minimum, spread, where
from ...core.simd_math import capped, length, ramp
from .columns import HybridColumns
from .constants import AVATAR_RANK, ENDLESS_RANK, LAST_RANK, TINY, HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch

_PRECEDENCE = stream_named("precedence")


class RoomAsked(NamedTuple):
    """What is asked of a person by those who go first."""

    x: Simd  # the way to move; its length, up to 1, is how urgently
    y: Simd
    rank: Simd  # the best among those who ask


@inline
def room_asked(near: Neighbours, me: WalkerBatch, tuning: HybridTuning) -> RoomAsked:
    x, y, best = spread(0), spread(0), spread(LAST_RANK)
    for line in range(near.lines):
        them = other_at(near, line, me)
        pleading = ((them.plea_x != 0) | (them.plea_y != 0)) & (them.rank < me.rank)
        if not how_many(pleading):
            continue
        urgency = length(them.plea_x, them.plea_y)
        scale = 1 / maximum(urgency, TINY)
        plea_x, plea_y = them.plea_x * scale, them.plea_y * scale
        before, leftward = -(them.dx * plea_x + them.dy * plea_y), them.dx * plea_y - them.dy * plea_x
        # An avatar will not stop, so it is given room as far ahead as it walks in a second.
        warning = where(them.rank < 0, length(them.vx, them.vy), 0) + tuning.asking_gap
        asked = urgency * ramp(2 - 2 * (them.distance - them.breadth) / warning)
        # One who is abreast is asked too: two can wedge each other between the posts of a door.
        asked *= ramp(1 + 2 * before / them.distance)
        asked *= ramp(1 / 2 + tuning.sharpness * (1 - abs(leftward) / them.breadth))
        asked = where(pleading, asked, 0)
        aside = where(leftward > 0, asked, -asked)
        away = asked / them.distance
        x, y = x - them.dx * away - plea_y * aside, y - them.dy * away + plea_x * aside
        best = minimum(best, where(asked * tuning.sharpness > 1, them.rank, LAST_RANK))
    x, y = capped(x, y, spread(1))
    return RoomAsked(x, y, best)


@inline
def backing_out(
    crowd: HybridColumns,
    batch: PickedBatch,
    me: WalkerBatch,
    asked: RoomAsked,
    step: float,
    tuning: HybridTuning,
) -> RoomAsked:
    """Somebody who has found no room to the side goes back. If that fails too, they go first for a while.

    One who stands has no way back, and tries to the left of where they are asked to go, then to the right.
    """
    before, longest = read(crowd.adaptation.cornered, batch), f32(2) * tuning.sidling
    if not how_many((before != 0) | (asked.x != 0) | (asked.y != 0) | (asked.rank < LAST_RANK)):
        return asked
    walks, urgency = me.speed > 0, length(asked.x, asked.y)
    wedged = (asked.rank < LAST_RANK) & (length(me.vx, me.vy) < tuning.wedged)
    in_vain = (asked.rank > 0) & ((walks & wedged) | ((me.speed <= 0) & (urgency > 0)))
    cornered = maximum(before + where(in_vain, step, -step), 0)
    cornered = where(before < 0, minimum(before + step, 0), cornered)
    over = cornered > where(walks, longest, longest + tuning.sidling)
    cornered = where(over, where(walks, -longest, 0), cornered)
    write(crowd.adaptation.cornered, batch, cornered)
    back = 2 * ramp(2 * (cornered - tuning.sidling)) * urgency
    veer = where(walks, 0, where(cornered < longest, tuning.sharpness, -tuning.sharpness))
    x, y = asked.x - back * me.course_x - veer * asked.y, asked.y - back * me.course_y + veer * asked.x
    x, y = capped(x, y, spread(1))
    x, y = where(back > 0, x, asked.x), where(back > 0, y, asked.y)
    # The rank is taken once, from whoever asks, so that even one who gives way to everybody gets a turn.
    first = where(before < 0, maximum(me.rank - tuning.rank_step, 0), asked.rank / 2)
    first = minimum(first, minimum(read(crowd.desired.distance, batch), ENDLESS_RANK) / 2)
    insists = walks & (cornered < 0) & (asked.rank > first)
    return RoomAsked(where(insists, 0, x), where(insists, 0, y), where(insists, first, asked.rank))


@inline
def cart_first(asked: RoomAsked, out_x: Simd, out_y: Simd) -> RoomAsked:
    """Getting out of a moving obstacle's lane comes before anybody's plea."""
    due = (out_x != 0) | (out_y != 0)
    return RoomAsked(
        where(due, out_x, asked.x), where(due, out_y, asked.y), where(due, AVATAR_RANK, asked.rank)
    )


@inline
def give_way(
    vx: Simd, vy: Simd, me: WalkerBatch, asked: RoomAsked, speed: Simd, tuning: HybridTuning
) -> tuple[Simd, Simd]:
    # One who is asked to go the way they are going is doing what they can already.
    forward = maximum(asked.x * me.course_x + asked.y * me.course_y, 0)
    keep = maximum(1 - length(asked.x, asked.y), minimum(tuning.sharpness * forward, 1))
    x, y = asked.x - forward * me.course_x, asked.y - forward * me.course_y
    return vx * keep + x * speed, vy * keep + y * speed


@inline
def _lots(ids: Array, batch: PickedBatch) -> Simd:
    """Each person's own number from 0 to 1, which breaks ties."""
    lots = scratch_table(1, WIDTH)
    for walker in range(WIDTH):
        person = ids[batch.rows[walker]]
        lots[0, walker] = uniform(0, person, 0, _PRECEDENCE)
    return load(lots, 0, 0)


@inline
def _rank(crowd: HybridColumns, batch: PickedBatch, me: WalkerBatch, asked: RoomAsked, loss: float) -> Simd:
    """`loss` is the rank that is lost in passing a plea on, so that a loop of pleas dies out."""
    to_go = read(crowd.desired.distance, batch)
    if how_many((to_go > ENDLESS_RANK) & (me.speed > 0)):
        # Endless walkers are ranked far enough apart that none is taken for the next in one stream.
        to_go = minimum(to_go, ENDLESS_RANK * (1 + _lots(crowd.body.id, batch)))
    return minimum(maximum(asked.rank, 0) + loss, where(me.speed > 0, to_go, LAST_RANK))


@inline
def signal_needs(
    crowd: HybridColumns,
    batch: PickedBatch,
    me: WalkerBatch,
    asked: RoomAsked,
    gap_in_turn: Simd,
    step: float,
    tuning: HybridTuning,
) -> None:
    """Write `Signal`, once the velocity is chosen."""
    signal, vx, vy = crowd.signal, read(crowd.chosen.vx, batch), read(crowd.chosen.vy, batch)
    progress = vx * read(crowd.desired.x, batch) + vy * read(crowd.desired.y, batch)
    slow = progress < minimum(me.speed / 2, tuning.held_up)
    held_up = (me.speed > 0) & (gap_in_turn > tuning.in_line) & slow
    urgency = ramp(read(crowd.adaptation.urgency, batch) + where(held_up, step, -step) / tuning.patience)
    own = urgency * (1 - length(asked.x, asked.y))
    write(crowd.adaptation.urgency, batch, urgency)
    write(signal.aim_x, batch, me.course_x)
    write(signal.aim_y, batch, me.course_y)
    write(signal.plea_x, batch, asked.x + own * me.course_x)
    write(signal.plea_y, batch, asked.y + own * me.course_y)
    write(signal.rank, batch, _rank(crowd, batch, me, asked, tuning.rank_step))
    write(signal.haste, batch, me.haste)
