"""Hard places to build onto a generated floor. Each opens about the origin, and lies to its right."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import box

from jostle.headless.routing.fields.tables import RoutingTuning

CAPACITY = RoutingTuning().door_capacity  # people/m/s
SPEED = 1.3  # m/s


@dataclass
class Annex:
    floor: shapely.Geometry
    opening: float  # m of wall that it needs
    goal: shapely.Geometry
    keys: dict = field(default_factory=dict)  # the goal's other keys
    service: float = 0.0  # s that the goal needs for each visitor, one after another
    is_exit: bool = False
    home: shapely.Geometry | None = None  # where a group may start
    standers: shapely.Geometry | None = None
    gates: tuple[shapely.Geometry, int] | None = None  # where they are, and how many lie side by side


def _winding(rng, length, width):
    aside = rng.choice([0, 0, rng.uniform(-2, 2)])
    bends = (
        [(0.4 * length, 0), (rng.choice([0.4, 0.6]) * length, aside)]
        if abs(aside) > width and length > 4
        else []
    )
    middle = shapely.LineString([(-0.05, 0), *bends, (length, bends[-1][1] if bends else 0)])
    return middle, middle.buffer(width / 2, cap_style="flat", join_style=rng.choice(["mitre", "round"]))


def _far_room(rng, left, middle, least=4.0):
    breadth, depth = rng.uniform(least, max(least, 6)), rng.uniform(4, 7)
    room = box(left, middle - breadth / 2, left + depth, middle + breadth / 2)
    return room, room & box(left + depth - 1, -99, 99, rng.choice([99, middle - breadth / 2 + 1.5]))


def passage(rng, narrowest):
    width = rng.choice([narrowest, 0.6, 0.7, 0.8, 1.0, 1.5])
    length = rng.choice([0.2, rng.uniform(1, 12), rng.uniform(1, 12)])
    middle, way = _winding(rng, length, width)
    room, goal = _far_room(rng, length - 0.01, middle.coords[-1][1])
    spots = middle.interpolate(np.arange(0.4, middle.length, 0.6)[: rng.integers(1, 9)])
    standers = shapely.MultiPoint(list(spots)) if len(spots) and rng.random() < 0.3 else None
    return Annex(way | room, width, goal, home=room, standers=standers)


def row_of_gates(rng, narrowest):
    count, width, depth = rng.integers(2, 6), rng.choice([narrowest, 0.6]), rng.choice([0.1, 1.5])
    lows = (np.arange(count) - count / 2) * (width + 0.3) + 0.15
    row = shapely.union_all(box(-0.05, lows, depth + 0.01, lows + width))
    room, goal = _far_room(rng, depth, 0, least=count * (width + 0.3) + 0.5)
    return Annex(row | room, count * (width + 0.3), goal, home=room, gates=(row.buffer(0.1), count))


def dead_end(rng, narrowest):
    width, wait = rng.choice([narrowest, 0.7, 0.9, 1.2]), float(rng.choice([0, 1, 3]))
    middle, way = _winding(rng, rng.uniform(1.5, 6), width)
    keys = {"wait": wait, "queue": bool(rng.random() < 0.5)} if wait else {}
    return Annex(way, width, middle.interpolate(-0.4), keys, wait + 2 * middle.length / SPEED)


def small_room(rng, narrowest):
    width, wait, side = rng.choice([narrowest, 0.8, 1.0]), rng.uniform(2, 12), rng.uniform(1.5, 3.5)
    room = box(0.15, -side / 2, 0.15 + side, side / 2)
    service = wait / (side * side) + 2 / (CAPACITY * width)  # one person a square metre, and both ways
    return Annex(room | box(-0.05, -width / 2, 0.2, width / 2), width, room, {"wait": wait}, service)


def way_out(rng, narrowest):
    """Drawn as a passage, as an area outside the wall or astride it, or as a strip as thin as a line."""
    half, kind = rng.choice([narrowest, 0.8, 1.2, 2.0]) / 2, rng.integers(4)
    left, right = [(1.5, 2), (0, 1), (-0.3, 0.5), (-0.01, 0.01)][kind]
    floor = box(-0.05, -half, 2, half) if kind == 0 else shapely.Polygon()
    return Annex(
        floor, 2 * half, box(left, -half, right, half), service=1 / (2 * half * CAPACITY), is_exit=True
    )


KINDS = [passage, passage, row_of_gates, dead_end, small_room, way_out]
