"""What links do to the velocity that people want: slopes slow them, and they wait to go on."""

import math
from typing import Any

import numpy as np

from ..core.columns import Body, Desired
from ..core.kernels import f32, inline, kernel
from ..core.people import Array
from ..core.rng import stream_named, uniform
from ..core.surfaces import ESCALATOR, FLAT, LIFT, STAIRS, UNEVEN, Surfaces, height_on, share_up
from ..personality import NEUTRAL_SPEED
from .tables import ADMITTED_ONLY, NONE, SHUT, Seams, StoreyTuning, Transit, slope_factor

SLOPE = np.dtype(  # by island
    [
        ("grade", np.float64),
        ("up", np.float64, 2),  # unit vector in plan
        ("run", np.float64),  # m
        ("belt", np.float64),  # m/s upward in plan
        ("usable", np.float64),  # m of width
        ("first_bin", np.int64),  # people on stairs are counted in bins along them
        ("bins", np.int64),
    ]
)
BIN = 0.25  # m, at most
BINS_AROUND = 3  # before and behind, over which the density on a stair is felt

STRIDE = 0.35  # m ahead and behind, over which the slope of uneven ground is felt
STEEPEST_GROUND = 0.9
NEAREST_WAIT = 1.5  # m from a lift or a closed link
WAITING_ROOM = 0.85  # m times the root of their number: a half circle that holds one person a square metre
CALLING_RANGE = 2.0  # m beyond that
_WAITING, _WALKER = stream_named("waiting for a link"), stream_named("walks on escalators")


@inline
def walks_on_escalators(seed: int, person: int, party: int, tuning: StoreyTuning) -> bool:
    return party == 0 and uniform(seed, person, 0, _WALKER) < tuning.escalator_walkers


@inline
def _grade_ahead(surface: Any, slope: Any, heights: Array, x: float, y: float, dx: float, dy: float) -> float:
    if surface.kind != UNEVEN:  # who crosses a stair sideways is no quicker for it
        return math.copysign(slope.grade, dx * slope.up[0] + dy * slope.up[1])
    ahead = height_on(surface, heights, x + STRIDE * dx, y + STRIDE * dy)
    grade = (ahead - height_on(surface, heights, x - STRIDE * dx, y - STRIDE * dy)) / (2 * STRIDE)
    return min(max(grade, -STEEPEST_GROUND), STEEPEST_GROUND)


@inline
def _bin_at(surface: Any, slope: Any, x: float, y: float) -> int:
    return min(int(share_up(surface, x, y) * slope.bins), slope.bins - 1)


@inline
def _stair_limit(slope: Any, on_stairs: Array, place: int, factor: float, tuning: StoreyTuning) -> float:
    """The speed that treads allow: nobody can close up on them, so past a density the flow stays level."""
    first, last = max(place - BINS_AROUND, 0), min(place + BINS_AROUND + 1, slope.bins)
    people = 0
    for index in range(slope.first_bin + first, slope.first_bin + last):
        people += on_stairs[index]
    flow = tuning.stair_capacity * slope.usable * factor * NEUTRAL_SPEED / tuning.stair_speed_down
    return flow * (last - first) * slope.run / (slope.bins * people) if people > 1 else np.inf


@inline
def _wait_before(
    crossing: Any, bound: float, lot: float, transit: Transit, desired: Desired, row: int, tick: int
) -> None:
    """Each has a distance of their own, so they stand loosely and leave room for those who come out."""
    distance, room = transit.to_exit[row], WAITING_ROOM * math.sqrt(bound)
    if (
        crossing.is_lift
        and not crossing.is_closed
        and transit.called[row] == NONE
        and distance < NEAREST_WAIT + room + CALLING_RANGE
    ):
        transit.called[row] = tick
    if distance < NEAREST_WAIT - 0.4:
        desired.x[row], desired.y[row] = -crossing.into[0], -crossing.into[1]
        desired.speed[row] = min(desired.speed[row], f32(0.5))
    elif distance < NEAREST_WAIT + room * math.sqrt(lot):
        desired.speed[row] = 0


@kernel
def set_paces(
    body: Body,
    parties: Array,
    desired: Desired,
    transit: Transit,
    surfaces: Surfaces,
    slopes: Array,
    on_stairs: Array,
    seams: Seams,
    bound_for: Array,
    tuning: StoreyTuning,
    clock: tuple[int, int],
) -> None:
    """`bound_for` counts people by crossing, and `clock` is the seed and the tick."""
    seed, tick = clock
    on_stairs[:] = 0
    for row in range(len(parties)):
        surface, slope = surfaces.table[transit.island[row]], slopes[transit.island[row]]
        if surface.kind == STAIRS:
            on_stairs[slope.first_bin + _bin_at(surface, slope, body.x[row], body.y[row])] += 1
    for row in range(len(parties)):
        if body.avatar[row]:
            continue
        surface, slope, exit = (
            surfaces.table[transit.island[row]],
            slopes[transit.island[row]],
            transit.exit[row],
        )
        if surface.kind != FLAT and surface.kind != LIFT:
            grade = _grade_ahead(
                surface, slope, surfaces.heights, body.x[row], body.y[row], desired.x[row], desired.y[row]
            )
            factor = slope_factor(grade, tuning)
            desired.speed[row] *= factor
            if surface.kind == STAIRS:
                place = _bin_at(surface, slope, body.x[row], body.y[row])
                desired.speed[row] = min(
                    desired.speed[row], _stair_limit(slope, on_stairs, place, factor, tuning)
                )
        if surface.kind == ESCALATOR:
            walks = walks_on_escalators(seed, body.id[row], parties[row], tuning)
            way = math.copysign(1.0, slope.belt)
            desired.x[row], desired.y[row] = way * slope.up[0], way * slope.up[1]
            desired.speed[row] = abs(slope.belt) + desired.speed[row] * walks
        elif exit >= 0 and not transit.admitted[row]:
            crossing = seams.crossings[exit]
            if crossing.access == SHUT or crossing.access == ADMITTED_ONLY:
                lot = uniform(seed, body.id[row] if parties[row] == 0 else parties[row], 0, _WAITING)
                _wait_before(crossing, bound_for[exit], lot, transit, desired, row, tick)
