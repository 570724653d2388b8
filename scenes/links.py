"""The keys of a link: stairs, a ramp, an escalator, a lift, or an opening between two floors."""

import math
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..protocol.storeys import Direction, Floats, Link, LinkKind, Stop
from . import limits, values
from .building import BuildingPlan
from .errors import Invalid, place
from .plain_data import exact_wkt
from .shapes import ShapeReader
from .tables import Table, joined, noting

_COMMON_KEYS = ("kind", "open")
_END_KEYS = ("bottom", "top", "direction")
KEYS_BY_KIND = {
    "stairs": (*_END_KEYS, "steps"),
    "ramp": _END_KEYS,
    "opening": _END_KEYS,
    "escalator": (*_END_KEYS, "speed"),
    "lift": ("stops", "speed", "capacity", "door_time", "car"),
}
LINK_KEYS = tuple(dict.fromkeys([*_COMMON_KEYS, *(key for keys in KEYS_BY_KIND.values() for key in keys)]))

STEEPEST = {"stairs": 50, "ramp": 45, "escalator": 40}  # degrees
ESCALATOR_SPEED = 0.65  # m/s; the middle one of the three that are made
LIFT_SPEED, LIFT_CAPACITY, LIFT_DOOR_TIME = 1.6, 13, 2.0  # m/s, people, s: a common lift for 1,000 kg
LIFT_PITCH = 0.46  # m between passengers
LANDING = 0.2  # m before an edge, of which most must be floor
LEAST_SIZE = 0.2  # m, of an edge and between two
HIGHEST_STEP = 0.5  # m between the two floors of an opening


def read_link(table: Table, building: BuildingPlan, shapes: ShapeReader) -> Link | None:
    """`building` has only the floors, with nothing cut out for links."""
    known = len(table.problems)
    kind: Any = table.require(
        "kind", _word(LinkKind, "kind of link"), f"Give one of: {', '.join(KEYS_BY_KIND)}."
    )
    if kind is None:
        return None
    for key in [key for key in table.data if key not in (*_COMMON_KEYS, *KEYS_BY_KIND[kind])]:
        table.refuse(
            key,
            f"a link of the kind '{kind}' has no such key. Its keys are: {', '.join(KEYS_BY_KIND[kind])}.",
        )
    stops = [_read_stop(one, building, shapes) for one in _stop_tables(table, kind)]
    direction: Any = table.read(
        "direction", _word(Direction, "direction"), "up" if kind == "escalator" else "both"
    )
    if kind == "escalator" and direction == "both":
        table.refuse(
            "direction", 'an escalator runs one way. Give "up" or "down", and add another beside it.'
        )
    link = Link(
        kind, tuple(filter(None, stops)), np.empty((0, 2)), direction, table.read("open", values.flag, True)
    )
    if kind == "stairs":
        link = link._replace(steps=table.read("steps", values.whole(0, 10_000), 0))
    if kind == "escalator":
        link = link._replace(speed=table.read("speed", values.number(0.1, 2, "m/s"), ESCALATOR_SPEED))
    if kind == "lift":
        link = link._replace(
            speed=table.read("speed", values.number(0.05, 20, "m/s"), LIFT_SPEED),
            capacity=table.read("capacity", values.whole(1, 200), LIFT_CAPACITY),
            door_time=table.read("door_time", values.number(0, 60, "s"), LIFT_DOOR_TIME),
        )
    car = table.read("car", shapes.area, None) if kind == "lift" else None
    if len(table.problems) > known or len(link.stops) < 2:
        return None
    with noting(table.key, table.problems):
        if kind == "lift":
            link = _lift(link, car, building, lambda message: shapes.warn(table.key, message))
        else:
            link = _opening(link, building) if kind == "opening" else _sloped(link)
        for index, stop in enumerate(link.stops):
            _require_landing(stop, building, "stop" if kind == "lift" else ("bottom", "top")[index])
        return link
    return None


def beyond(stop: Stop, start: float, end: float, margin: float = 0.0) -> BaseGeometry:
    """The rectangle from `start` to `end` metres past an edge into its link, and `margin` past its ends."""
    along = (stop.edge[1] - stop.edge[0]) / stop.width
    first, second = stop.edge[0] - margin * along, stop.edge[1] + margin * along
    near, far = start * stop.inward, end * stop.inward
    return shapely.Polygon([first + near, second + near, second + far, first + far])


def reversed_stop(stop: Stop) -> Stop:
    return stop._replace(edge=stop.edge[::-1].copy())


def _word(options: Any, what: str) -> Any:
    return lambda value: values.one_of(get_args(options), what)(values.text(value).lower())


def _stop_tables(table: Table, kind: str) -> list[Table]:
    keys = ("floor", "edge")
    if kind != "lift":
        remedy = 'Write it as { floor = "NAME", edge = [[x, y], [x, y]] }.'
        return [
            table.table(end, keys) for end in ("bottom", "top") if table.require(end, lambda _: True, remedy)
        ]
    listed = table.require(
        "stops", lambda value: values.items(value, limits.FLOORS, "stops"), "List an edge a floor."
    )
    if listed is not None and len(listed) < 2:
        table.refuse("stops", "a lift needs at least two.")
    return [
        Table(data, joined(table.key, "stops", index), keys, table.problems)
        for index, data in enumerate(listed or ())
    ]


def _read_stop(table: Table, building: BuildingPlan, shapes: ShapeReader) -> Stop | None:
    def ends(value: Any) -> Floats:
        points = shapely.get_coordinates(shapes.path(value))
        if len(points) != 2 or math.dist(*points) < LEAST_SIZE:
            raise Invalid(f"an edge is two points, at least {LEAST_SIZE:g} m apart.")
        return points

    floor = building.locate(table, "edge") or building.first
    edge = table.require("edge", ends, "Give its two ends.")
    return (
        None
        if edge is None
        else Stop(floor, edge, float(building.height_at(floor, edge.mean(axis=0)[None])[0]))
    )


def _facing(stop: Stop, point: Floats) -> Stop:
    return stop if ((point - stop.middle) * stop.inward).sum() > 0 else reversed_stop(stop)


def _floor_share(stop: Stop, building: BuildingPlan, start: float, end: float) -> float:
    strip = beyond(stop, start, end)
    return strip.intersection(building.floors[stop.floor].walkable).area / strip.area


def _require_landing(stop: Stop, building: BuildingPlan, which: str) -> None:
    if _floor_share(stop, building, -LANDING, 0) < 0.3:
        raise Invalid(
            f"its {which} edge, at {place(*stop.middle)}, does not touch the floor '{stop.floor}' "
            "on the side away from the link. Move it onto that floor's border, or inside it.",
            shapely.LineString(stop.edge),
        )


def _sloped(link: Link) -> Link:
    bottom, top = _facing(link.stops[0], link.stops[1].middle), _facing(link.stops[1], link.stops[0].middle)
    link = link._replace(stops=(bottom, top), outline=np.vstack([bottom.edge, top.edge]))
    where, spot = shapely.MultiLineString([bottom.edge, top.edge]), place(*bottom.middle)
    if link.rise < -0.05:
        raise Invalid(f"at {spot}, its top is {-link.rise:g} m below its bottom. Swap the two.", where)
    if (angle := math.degrees(math.atan2(link.rise, link.run))) > STEEPEST[link.kind]:
        needed = link.rise / math.tan(math.radians(STEEPEST[link.kind]))
        raise Invalid(
            f"at {spot} it is too steep: it rises {link.rise:g} m in {link.run:.3g} m, "
            f"which is {angle:.0f} degrees, and the limit is {STEEPEST[link.kind]}. "
            f"Move its edges at least {needed + 0.05:.1f} m apart.",
            where,
        )
    strip = shapely.Polygon(link.outline)
    if not strip.is_valid or strip.area < 0.999 * strip.convex_hull.area or strip.area < LEAST_SIZE**2:
        raise Invalid(
            f"at {spot}, its two edges do not face each other. For a turn, use two links and a landing.",
            where,
        )
    return link


def _opening(link: Link, building: BuildingPlan) -> Link:
    first, second = link.stops
    where, spot = shapely.LineString(first.edge), place(*first.middle)
    if where.hausdorff_distance(shapely.LineString(second.edge)) > 0.05:
        raise Invalid(f"at {spot}, its two edges differ. An opening has the same edge on both floors.", where)
    if abs(link.rise) > HIGHEST_STEP or first.floor == second.floor:
        raise Invalid(
            f"at {spot}, an opening must join two floors of one height. Use stairs or a ramp.", where
        )

    def fit(stop: Stop) -> float:
        other = reversed_stop(stop)._replace(floor=second.floor)
        return _floor_share(stop, building, -LANDING, 0) + _floor_share(other, building, -LANDING, 0)

    first = max(first, reversed_stop(first), key=fit)
    return link._replace(stops=(first, second._replace(edge=reversed_stop(first).edge)))


def _lift(link: Link, car: BaseGeometry | None, building: BuildingPlan, warn: Any) -> Link:
    stops = sorted(link.stops, key=lambda stop: stop.elevation)
    if min(np.diff([stop.elevation for stop in stops])) < 0.1:
        raise Invalid(f"at {place(*stops[0].middle)}, two of its stops are at one height. Keep one.")
    car = _car(stops, link.capacity, building, warn) if car is None else car.convex_hull
    for stop in stops:
        if not car.exterior.buffer(0.05).covers(edge := shapely.LineString(stop.edge)):
            raise Invalid(
                f"its edge on '{stop.floor}', at {place(*stop.middle)}, is not on a side of its car. "
                "Put the edges above each other or on opposite sides, or give the car's area under car.",
                edge,
            )
    centre = shapely.get_coordinates(car.centroid)[0]
    outline = shapely.get_coordinates(car.normalize())[:-1]
    return link._replace(stops=tuple(_facing(stop, centre) for stop in stops), outline=outline)


def _car(stops: list[Stop], capacity: int, building: BuildingPlan, warn: Any) -> BaseGeometry:
    """Between edges that face each other; else behind them, large enough for the capacity."""
    hull = shapely.MultiPoint(np.vstack([stop.edge for stop in stops])).convex_hull
    if not hull.buffer(-LIFT_PITCH / 2).is_empty:
        return hull
    lowest = max(stops, key=lambda stop: stop.width)
    sides = [lowest, reversed_stop(lowest)]

    def floor_behind(side: Stop, depth: float) -> float:
        return sum(_floor_share(side._replace(floor=stop.floor), building, 0, depth) for stop in stops)

    near = [floor_behind(side, LANDING) for side in sides]
    if abs(near[0] - near[1]) > 0.3:
        side = sides[near[1] < near[0]]
    else:
        side = min(sides, key=lambda side: round(floor_behind(side, 30), 2))
        guess = place(*(side.middle + side.inward))
        warn(f"there is floor on both sides of its edges, so its car is put toward {guess}. Set car.")
    columns = max(int(side.width / LIFT_PITCH), round(math.sqrt(capacity)))
    margin = max(columns * LIFT_PITCH + 0.04 - side.width, 0) / 2
    return beyond(side, 0, math.ceil(capacity / columns) * LIFT_PITCH + 0.15, margin)


def link_data(link: Link) -> Mapping[str, Any]:
    """The keys from which `read_link` makes this link again."""
    stops = [{"floor": stop.floor, "edge": stop.edge.tolist()} for stop in link.stops]
    keys = {**link._asdict(), "bottom": stops[0], "top": stops[-1], "stops": stops}
    if link.kind == "lift":
        keys["car"] = {"exact": exact_wkt(shapely.Polygon(link.outline))}
    return {key: keys[key] for key in (*_COMMON_KEYS, *KEYS_BY_KIND[link.kind])}
