"""How fast the coarse walk: as fast as the run's own model is measured to walk in a like situation.

A situation is a class of density, of how much the neighbours' ways differ from one's own, and of one's speed.
Whoever falls behind that pace makes it up, and whoever cannot is congested, and is handed to the model.
"""

import numpy as np

from ..core.columns import Body, Desired
from ..core.kernels import f32, inline, intp, kernel, u32
from ..core.people import Array
from ..core.simd import how_many, numbered
from ..core.state import Saved, Stateful, require_within
from ..routing.fields.path_following import FAR_FROM_CORNERS, MOST_SLACK
from ..routing.fields.tables import PathCache
from .columns import COARSE, CONGESTED, FULL, GAITS, SAMPLED, SETTLED, SITUATIONS, UNDER_WAY, Detail, Headway
from .neighbourhoods import AT_LARGE, NEIGHBOURS
from .tiles import Tiles, level_at

_DENSITY_STEP = f32(0.35)  # neighbours; class n of density begins at n² times this
# By that class, the share of the free speed to expect until it is measured, after Weidmann 1993.
_EXPECTED = (1.0, 1.0, 1.0, 1.0, 0.97, 0.89, 0.74, 0.58, 0.44, 0.32, 0.22, 0.14)
_OPPOSITIONS = (0.15, 0.6, 1.3)  # mean of 1 - cos: one stream, mostly one, a mixture, against the stream
_SLOW, _HURRIED = f32(1.1), f32(1.8)  # m/s that part three classes of speed
_SETTING_OFF = (0.4, 0.8, 0.95)  # of the pace, expected in each of the first strides
_SHAPE = (len(_EXPECTED), len(_OPPOSITIONS) + 1, GAITS)
_WAYS = _SHAPE[1]
assert np.prod(_SHAPE) == SITUATIONS

MEMORY = 300.0  # m walked in a situation, of which the table keeps the mean
FADING = 0.97  # of that, from one stride to the next
TRUST = 10.0  # m of measurement that weigh as much as the expectation
MOST_CLUMPING = 1.25
CLUMPING_FADING = 0.9
TRUST_IN_CLUMPING = 25_000  # neighbours counted, at which half of it is believed
ENOUGH_PEOPLE = 10_000  # of the coarse, to measure theirs
CATCHING_UP = f32(0.5)  # share of a lag that is made up in a stride
LAGGING = f32(1.0)  # m
MOST_LAG = f32(4.0)  # m
MOST_LEAD = f32(1.0)
HASTE = f32(1.15)  # times their own speed, at which those who are behind may walk
HELD_UP = f32(0.3)  # share of the pace, below which somebody who was congested still is
CONGESTED_STRIDES = 6
LONGEST_STRIDE = f32(2.0)  # m
# How far the coarse go before they look up their way again: a share of what is straight, and m at most.
COARSE_SLACK, MOST_COARSE_SLACK = f32(0.25), f32(3.0)


class PaceTable(Stateful):
    cached = ("_sums",)

    def __init__(self) -> None:
        self._sums = np.zeros((2, SITUATIONS))  # m made and wished, by situation

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within(self._sums, -1e12, 1e12, "paces")

    def learn(self, rows: Array, headway: Headway) -> None:
        """From the stride that these people, who are in full, have just finished."""
        self._sums *= FADING * MEMORY / np.maximum(self._sums[1], MEMORY)
        situations = headway.company[rows] + headway.gait[rows]
        for sums, column in zip(self._sums, (headway.made, headway.wished), strict=True):
            sums += np.bincount(situations, column[rows], SITUATIONS)

    def shares(self) -> Array:
        """Of the wished speed, by situation. One that has been seen little takes after its like."""
        made, wished = self._sums.reshape(2, *_SHAPE)
        walking = range(UNDER_WAY, GAITS)
        all_made, all_wished = (sum(sums[:, :, gait] for gait in walking) for sums in (made, wished))
        usual = (all_made + TRUST * np.array(_EXPECTED)[:, None]) / (all_wished + TRUST)
        expected = usual[:, :, None] * np.array([*_SETTING_OFF, *[1.0] * len(walking)])
        return ((made + TRUST * expected) / (wished + TRUST)).clip(0, 1).astype(np.float32).ravel()


class Clumping(Stateful):
    """How many more neighbours the model's people have than the coarse do, in a crowd as dense at large.

    Streams that cross form knots under a model. The coarse spread evenly, and would seem to have more room.
    """

    cached = ("_sums",)

    def __init__(self) -> None:
        self._sums = np.zeros((2, 2))  # by sampled and coarse: neighbours, and people at large

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require_within(self._sums, 0, 1e18, "clumping")

    def learn(self, levels: Array, slots: Array, neighbourhoods: Array) -> None:
        self._sums *= CLUMPING_FADING
        some = slice(0, len(levels), 1 + len(levels) // ENOUGH_PEOPLE)
        chosen = slots[np.flatnonzero(levels == SAMPLED)], slots[some][levels[some] == COARSE]
        for sums, own in zip(self._sums, chosen, strict=True):
            own = own[neighbourhoods[AT_LARGE, own] > 0]
            # Whole numbers have the same sum in any order.
            sums += [
                np.rint(neighbourhoods[line, own]).sum(dtype=np.float64) for line in (NEIGHBOURS, AT_LARGE)
            ]

    @property
    def factor(self) -> float:
        (near, at_large), (coarse_near, coarse_at_large) = self._sums.tolist()
        if not (at_large and coarse_near):
            return 1.0
        measured = min(max(near * coarse_at_large / (at_large * coarse_near), 1.0), MOST_CLUMPING)
        return 1 + (measured - 1) * near / (near + TRUST_IN_CLUMPING)


@inline
def company_of(neighbours: float, opposed: float) -> int:
    """The first of the situations with this density and opposition."""
    opposition = 0
    for limit in _OPPOSITIONS:
        opposition += opposed > f32(limit) * max(neighbours, f32(1))
    density = how_many(numbered(1) * numbered(1) * _DENSITY_STEP <= neighbours)
    return (min(density, len(_EXPECTED) - 1) * _WAYS + opposition) * GAITS


@inline
def _gait(strides_walked: int, speed: float) -> int:
    under_way = UNDER_WAY + intp(speed > _SLOW) + intp(speed > _HURRIED)
    return intp(strides_walked) if strides_walked < UNDER_WAY else under_way


@inline
def _settle_up(detail: Detail, headway: Headway, row: int, shares: Array) -> None:
    """Compare the stride that has ended with the model's pace."""
    due, made = shares[u32(headway.company[row] + headway.gait[row])] * headway.wished[row], headway.made[row]
    if detail.level[row] >= FULL:
        headway.lag[row] = 0
        detail.strides_in_full[row] = min(detail.strides_in_full[row] + 1, SETTLED)
        if detail.congested_for[row] and made >= HELD_UP * due:
            detail.congested_for[row] -= 1
    else:
        headway.lag[row] = max(headway.lag[row] + due - made, -MOST_LEAD) if headway.wished[row] else f32(0)
        detail.strides_in_full[row] = 0
        if headway.lag[row] > MOST_LAG:
            detail.congested_for[row] = CONGESTED_STRIDES


@inline
def _fit_slack(path: PathCache, body: Body, row: int, reach: float, is_lax: bool) -> None:
    """Whoever is held up may have strayed behind something, and looks as often as those in full."""
    slack = path.slack[row]
    if slack > 0 and path.window[row] >= 0:
        lax = max(slack, min(COARSE_SLACK * reach, MOST_COARSE_SLACK))
        path.slack[row] = lax if is_lax else min(slack, f32(MOST_SLACK))
        if is_lax and reach > f32(FAR_FROM_CORNERS):  # the reviews that everybody has are looks enough
            path.x[row], path.y[row] = body.x[row], body.y[row]


@kernel
def begin_stride(
    begin: int,
    end: int,
    tiles: Tiles,
    body: Body,
    desired: Desired,
    detail: Detail,
    headway: Headway,
    path: PathCache,
    shares: Array,
    duration: float,
    dues: Array,
) -> None:
    """Give everybody their level anew. `dues` gets how far along their way the coarse should go."""
    for row in range(u32(begin), u32(end)):
        _settle_up(detail, headway, row, shares)
        gait = _gait(headway.gait[row] + 1 if headway.wished[row] else 0, desired.speed[row])
        headway.gait[row], headway.made[row], headway.wished[row] = gait, 0, 0
        level = level_at(tiles, body.x[row], body.y[row])
        if level == CONGESTED or (level == SAMPLED and detail.strides_in_full[row] < SETTLED):
            level = FULL
        if detail.congested_for[row]:
            level = FULL
        detail.level[row] = level
        speed = desired.speed[row] if level < FULL and (desired.x[row] or desired.y[row]) else f32(0)
        due = shares[u32(headway.company[row] + gait)] * speed * duration + CATCHING_UP * headway.lag[row]
        dues[row] = max(min(due, HASTE * speed * duration, LONGEST_STRIDE), f32(0))
        _fit_slack(path, body, row, desired.reach[row], level < FULL and headway.lag[row] < LAGGING)
