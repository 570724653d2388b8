"""The kernels of lifts: counting who waits and rides, and guiding those in a car."""

import math
from typing import Any

import numpy as np

from ..activities.moves import walk_straight
from ..core.columns import Body, Desired
from ..core.kernels import f32, kernel
from ..core.people import Array
from .tables import ADMITTED_ONLY, FREE, NONE, Seams, Transit, place_at

NEVER = 2**62
SHUFFLE = f32(0.8)  # m/s in a car
AT_BERTH = 0.03  # m

CENSUS = np.dtype(  # by the car's island
    [
        ("inside", np.int32),
        ("admitted", np.int32),  # and not yet inside
        ("callers", np.int32),  # at its open doors
        ("doors_blocked", np.int32),
        ("in_the_doors", np.int64),  # the row of a passenger who blocks them, or none
    ]
)


@kernel
def take_census(body: Body, transit: Transit, seams: Seams, calls: Array, census: Array) -> None:
    calls[:] = NEVER
    for car in census:
        car.in_the_doors = NONE
    for row in range(len(transit.exit)):
        island, exit = transit.island[row], transit.exit[row]
        census[island].inside += 1
        if exit >= 0 and seams.crossings[exit].is_lift:
            crossing = seams.crossings[exit]
            census[crossing.target].admitted += transit.admitted[row]
            if transit.called[row] != NONE and not crossing.is_closed:
                calls[exit] = min(calls[exit], transit.called[row])
                census[crossing.target].callers += crossing.access == ADMITTED_ONLY
        for number in range(seams.starts[island], seams.starts[island + 1]):
            door = seams.crossings[number]
            if door.is_lift and (door.access == FREE or door.access == ADMITTED_ONLY):
                past, aside = place_at(door, body.x[row], body.y[row])
                if abs(past) < body.radius[row] - 0.003 and abs(aside) < door.half:
                    census[island if door.access == FREE else door.target].doors_blocked += 1
                    if door.access == FREE:
                        census[island].in_the_doors = row


@kernel
def guide_passengers(
    body: Body,
    desired: Desired,
    transit: Transit,
    island: int,
    door: Any,
    berths: Array,
    capacity: int,
    loading: bool,
    is_open: bool,
) -> None:
    """Each who comes in takes the next berth. One past the capacity, or none while unloading, means out."""
    taken = 0
    for row in range(len(transit.island)):
        if transit.island[row] == island and transit.berth[row] < capacity:
            taken = max(taken, transit.berth[row] + 1)
    for row in range(len(transit.island)):
        if transit.island[row] != island:
            continue
        if loading and transit.berth[row] == NONE:
            transit.berth[row], taken = min(taken, capacity - 1), taken + 1
        x, y = body.x[row], body.y[row]
        if is_open and not 0 <= transit.berth[row] < capacity:
            past, aside = place_at(door, x, y)
            room = max(door.half - body.radius[row] - 0.05, 0.0)
            across = min(max(aside, -room), room) - aside
            ahead = max(-past - 0.3, 0.15) if abs(across) > 0.05 else 0.5 - past
            dx, dy = (
                ahead * door.into[0] - across * door.into[1],
                ahead * door.into[1] + across * door.into[0],
            )
            walk_straight(desired, row, f32(dx), f32(dy), SHUFFLE, f32(0))
            # Those who come out go before those who wait.
            desired.speed[row], desired.distance[row] = SHUFFLE, math.sqrt(past * past + across * across)
            continue
        berth = berths[min(max(transit.berth[row], 0), len(berths) - 1)]
        if loading and abs(berth[0] - x) + abs(berth[1] - y) > AT_BERTH:
            walk_straight(desired, row, f32(berth[0] - x), f32(berth[1] - y), SHUFFLE, f32(0))
        else:
            desired.x[row], desired.y[row], desired.speed[row] = door.into[0], door.into[1], 0
