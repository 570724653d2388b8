"""Who goes first. Somebody who is held up asks for room, and those of a later rank make it.

A person who makes room takes on the asker's rank and asks in turn, so a request spreads back through
a crowd until it finds space.
"""

from typing import NamedTuple

from ...core.batches import Batch, read, write
from ...core.intrinsics import scratch_table
from ...core.kernels import f32, inline
from ...core.people import Array
from ...core.simd import WIDTH, Simd, how_many, lane, load, maximum, minimum, spread, where
from ...core.simd_math import capped, length, ramp
from .columns import LAST_RANK, HybridColumns
from .constants import HybridTuning
from .neighbours import Neighbours, other_at
from .walker import WalkerBatch

AVATAR_RANK = f32(-1e3)
_ENDLESS_RANK = 5e3  # m: of those who walk on for ever
_RANK_STEP = 0.05  # m lost each time that a rank is passed on, so that a loop of pleas dies out
_ASKING_GAP = 0.3  # m within which a plea for room is felt
_IN_LINE = 0.12  # m behind somebody whose turn comes first; there one waits, and asks for nothing
_HELD_UP = 0.12  # m/s
_WEDGED = 0.04  # m/s
_SIDLING_TIME = 1.5  # s for which one tries to make room where asked
_CORNERED_TIME = 3.0  # s at least, and up to twice that, for which one tries to make room
_INSISTING_TIME = 3.0  # s


class RoomAsked(NamedTuple):
    """What is asked of a person by those who go first."""

    x: Simd  # the way to move; its length, up to 1, is how urgently
    y: Simd
    rank: Simd  # the best among those who ask


@inline
def room_asked(near: Neighbours, me: WalkerBatch) -> RoomAsked:
    x, y, best = spread(0), spread(0), spread(LAST_RANK)
    for line in range(near.lines):
        them = other_at(near, line, me)
        pleading = ((them.plea_x != 0) | (them.plea_y != 0)) & (them.rank < me.rank)
        if not how_many(pleading):
            continue
        urgency = length(them.plea_x, them.plea_y)
        scale = 1 / maximum(urgency, 1e-6)
        plea_x, plea_y = them.plea_x * scale, them.plea_y * scale
        before, leftward = -(them.dx * plea_x + them.dy * plea_y), them.dx * plea_y - them.dy * plea_x
        # An avatar will not stop, so it is given room as far ahead as it walks in a second.
        warning = where(them.rank < 0, length(them.vx, them.vy), 0) + _ASKING_GAP
        asked = urgency * ramp(2 - 2 * (them.distance - them.breadth) / warning)
        asked *= ramp(4 * before / them.distance) * ramp(5 * (1.15 - abs(leftward) / them.breadth))
        asked = where(pleading, asked, 0)
        aside = where(leftward > 0, asked, -asked)
        away = asked / them.distance
        x, y = x - them.dx * away - plea_y * aside, y - them.dy * away + plea_x * aside
        best = minimum(best, where(asked > 0.2, them.rank, LAST_RANK))
    x, y = capped(x, y, spread(1))
    return RoomAsked(x, y, best)


@inline
def backing_out(asked: RoomAsked, me: WalkerBatch, cornered: Simd) -> RoomAsked:
    """Somebody who has found no room to the side makes it by going back, and asks that of those behind.

    One who stands has no way back, and tries to the left of where they are asked to go, then to the right.
    """
    veer = where((me.speed > 0) | (cornered < _SIDLING_TIME), 0, where(cornered < 2 * _SIDLING_TIME, 3, -3))
    asked = RoomAsked(asked.x - veer * asked.y, asked.y + veer * asked.x, asked.rank)
    back = ramp(2 * (cornered - _SIDLING_TIME)) * length(asked.x, asked.y)
    x, y = capped(asked.x - 2 * back * me.course_x, asked.y - 2 * back * me.course_y, spread(1))
    return RoomAsked(x, y, asked.rank)


@inline
def cart_first(asked: RoomAsked, out_x: Simd, out_y: Simd) -> RoomAsked:
    """Getting out of a moving obstacle's lane comes before anybody's plea."""
    due = (out_x != 0) | (out_y != 0)
    return RoomAsked(
        where(due, out_x, asked.x), where(due, out_y, asked.y), where(due, AVATAR_RANK, asked.rank)
    )


@inline
def give_way(vx: Simd, vy: Simd, me: WalkerBatch, asked: RoomAsked, speed: Simd) -> tuple[Simd, Simd]:
    # One who is asked to go the way they are going is doing what they can already.
    forward = maximum(asked.x * me.course_x + asked.y * me.course_y, 0)
    keep = maximum(1 - length(asked.x, asked.y), minimum(3 * forward, 1))
    x, y = asked.x - forward * me.course_x, asked.y - forward * me.course_y
    return vx * keep + x * speed, vy * keep + y * speed


@inline
def _remainders(ids: Array, batch: Batch) -> tuple[Simd, Simd]:
    """Of each id by 8 and by 997, which break ties. An id may be too large for a float."""
    remainders = scratch_table(2, WIDTH)
    for walker in range(WIDTH):
        person = ids[batch.first + walker] if lane(batch.present, walker) else 0
        remainders[0, walker], remainders[1, walker] = person % 8, person % 997
    return load(remainders, 0, 0), load(remainders, 1, 0)


@inline
def _rank(
    crowd: HybridColumns, batch: Batch, me: WalkerBatch, asked: RoomAsked, pace: Simd, step: float
) -> Simd:
    """Somebody who is asked for room and cannot make it goes first for a while instead."""
    walking, before = me.speed > 0, read(crowd.adaptation.cornered, batch)
    insisting = walking & (before < 0) & (asked.rank == LAST_RANK)
    # Time hardly counts until one walks freely, or the way out of a dead end would be lost halfway.
    waning = minimum(before + where(pace * pace > 0.4 * me.speed * me.speed, 1, 0.03) * step, 0)
    in_vain = walking & (asked.rank > 0) & (asked.rank < LAST_RANK) & (pace < _WEDGED)
    cornered = maximum(before + where(in_vain, step, -step), 0)
    eighths, serial = _remainders(crowd.body.id, batch)
    revolts = in_vain & (cornered > _CORNERED_TIME * (1 + eighths * (1 / 8)))
    cornered = where(insisting, waning, where(revolts, -_INSISTING_TIME, cornered))
    tried = maximum(before, 0) + where(pace < _WEDGED, step, 0)
    tried = where((asked.rank < LAST_RANK) & (tried < 3 * _SIDLING_TIME), tried, 0)
    write(crowd.adaptation.cornered, batch, where(walking, cornered, tried))
    # Endless walkers are ranked far enough apart that none is taken for the next in one stream.
    own = where(walking, minimum(read(crowd.desired.distance, batch), _ENDLESS_RANK + 16 * serial), LAST_RANK)
    passed_on = maximum(asked.rank, 0) + _RANK_STEP
    return where(insisting, me.rank, where(revolts, 0.9 * asked.rank, minimum(passed_on, own)))


@inline
def signal_needs(
    crowd: HybridColumns,
    batch: Batch,
    me: WalkerBatch,
    asked: RoomAsked,
    gap_in_turn: Simd,
    step: float,
    tuning: HybridTuning,
) -> None:
    """Write `Signal`, once the velocity is chosen."""
    signal, vx, vy = crowd.signal, read(crowd.chosen.vx, batch), read(crowd.chosen.vy, batch)
    progress = vx * read(crowd.desired.x, batch) + vy * read(crowd.desired.y, batch)
    held_up = (me.speed > 0) & (gap_in_turn > _IN_LINE) & (progress < minimum(0.5 * me.speed, _HELD_UP))
    urgency = ramp(read(crowd.adaptation.urgency, batch) + where(held_up, step, -step) / tuning.patience)
    own = urgency * (1 - length(asked.x, asked.y))
    write(crowd.adaptation.urgency, batch, urgency)
    write(signal.aim_x, batch, me.course_x)
    write(signal.aim_y, batch, me.course_y)
    write(signal.plea_x, batch, asked.x + own * me.course_x)
    write(signal.plea_y, batch, asked.y + own * me.course_y)
    write(signal.rank, batch, _rank(crowd, batch, me, asked, length(vx, vy), step))
