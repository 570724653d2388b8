"""The `world` message, for what is fixed, and the `fixtures` message, for what commands change."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from .. import arguments as check
from ..actions import ACTIONS
from ..storeys import Direction, HeightGrid, Link, LinkKind, Stop
from ..world import (
    Area,
    Ring,
    World,
    WorldDoor,
    WorldDoorRules,
    WorldFloor,
    WorldGoal,
    WorldStimulus,
    WorldZone,
)
from .columns import fixed, pack_fixed
from .messages import Message, T, finite, typed

_coordinate = check.number(-2 * check.MAX_COORDINATE, 2 * check.MAX_COORDINATE)


def world_fields(world: World) -> dict[str, Any]:
    return {
        "name": world.name,
        "model": world.model,
        "step": float(world.step),
        "bounds": [float(edge) for edge in world.bounds],
        "wrap_x": bool(world.wrap_x),
        "floor": _pack_area(world.floor),
        "obstacles": _pack_area(world.obstacles),
        "goals": {
            name: {"area": _pack_area(goal.area), "point": [float(value) for value in goal.point]}
            for name, goal in world.goals.items()
        },
        "doors": {name: _pack_area(door.area) for name, door in world.doors.items()},
        "lines": {name: pack_fixed(points, "<f8") for name, points in world.lines.items()},
        "look": world.look,
        **({"region": [float(edge) for edge in world.region]} if world.region else {}),
        **_place_fields(world),
        **_storey_fields(world),
    }


def fixture_fields(world: World) -> dict[str, Any]:
    return {
        "seed": world.seed,
        "groups": list(world.groups),
        "closed": [name for name, door in world.doors.items() if not door.open]
        + [name for name, link in world.links.items() if not link.open],
        "movable": {name: _pack_area(area) for name, area in world.movable.items()},
        **({"movable_on": world.placed["movable"]} if world.placed.get("movable") else {}),
        **({"had_focus": True} if world.had_focus else {}),
        **({} if world.actions == ACTIONS else {"actions": list(world.actions)}),
        **(
            {"stimuli": {name: one._asdict() for name, one in world.stimuli.items()}} if world.stimuli else {}
        ),
    }


def read_world(message: Message) -> World:
    """The world without its fixtures."""
    return World(
        name=message.get("name", typed(str)),
        model=message.get("model", typed(str)),
        step=message.get("step", check.number(1e-6, 1e6)),
        seed=0,
        bounds=message.get("bounds", _bounds),
        wrap_x=message.get("wrap_x", typed(bool)),
        floor=message.get("floor", _area),
        obstacles=message.get("obstacles", _area),
        goals=message.get("goals", _by_name(_goal)),
        doors=message.get("doors", _by_name(lambda area: WorldDoor(_area(area), True))),
        lines=message.get("lines", _by_name(fixed("<f8", 2, 2))),
        look=message.get("look", typed(dict)),
        region=message.get("region", _bounds, None),
        zones=message.get("zones", _by_name(_zone), {}),
        seats=message.get("seats", _by_name(fixed("<f8", -1, 3)), {}),
        capacities=message.get("capacities", _by_name(typed(int)), {}),
        door_rules=message.get("door_rules", _by_name(_door_rules), {}),
        **_read_storeys(message),
    )


def read_fixtures(message: Message) -> Callable[[World], World]:
    """What puts the fixtures into a world, which may not have come yet."""
    seed = message.get("seed", typed(int))
    groups = tuple(message.get("groups", _each(typed(str))))
    closed = set(message.get("closed", _each(typed(str))))
    movable = message.get("movable", _by_name(_area))
    movable_on = message.get("movable_on", _by_name(typed(str)), {})
    stimuli = message.get("stimuli", _by_name(_stimulus), {})
    had_focus = message.get("had_focus", typed(bool), False)
    actions = tuple(message.get("actions", _each(typed(str)), ACTIONS))

    def furnish(world: World) -> World:
        doors = {name: WorldDoor(door.area, name not in closed) for name, door in world.doors.items()}
        if world.storeys:
            links = {name: link._replace(open=name not in closed) for name, link in world.links.items()}
            world = replace(world, links=links, placed=world.placed | {"movable": movable_on})
        return replace(
            world,
            seed=seed,
            groups=groups,
            doors=doors,
            movable=movable,
            actions=actions,
            stimuli=stimuli,
            had_focus=had_focus,
        )

    return furnish


def _place_fields(world: World) -> dict[str, Any]:
    fields = {
        "zones": {
            name: zone._asdict() | {"area": _pack_area(zone.area)} for name, zone in world.zones.items()
        },
        "seats": {name: pack_fixed(seats, "<f8") for name, seats in world.seats.items()},
        "capacities": world.capacities,
        "door_rules": {name: rules._asdict() for name, rules in world.door_rules.items()},
    }
    return {key: named for key, named in fields.items() if named}


def _zone(value: Any) -> WorldZone:
    zone = typed(dict)(value)
    return WorldZone(_area(zone.get("area")), finite(zone.get("speed")), finite(zone.get("cost")))


def _door_rules(value: Any) -> WorldDoorRules:
    rules, pair = typed(dict)(value), check.optional(check.pair)
    return WorldDoorRules(
        pair(rules.get("one_way")), check.optional(finite)(rules.get("rate")), pair(rules.get("cycle"))
    )


def _storey_fields(world: World) -> dict[str, Any]:
    if not world.storeys:
        return {}
    floors = {
        name: {
            "area": _pack_area(floor.area),
            "obstacles": _pack_area(floor.obstacles),
            "elevation": float(floor.elevation),
            "heights": floor.heights and _pack_heights(floor.heights),
        }
        for name, floor in world.storeys.items()
    }
    links = {
        name: {
            **{
                key: getattr(link, key)
                for key in ("kind", "direction", "speed", "capacity", "door_time", "steps")
            },
            "outline": pack_fixed(link.outline, "<f8"),
            "stops": [[stop.floor, pack_fixed(stop.edge, "<f8"), stop.elevation] for stop in link.stops],
        }
        for name, link in world.links.items()
    }
    placed = {section: names for section, names in world.placed.items() if section != "movable"}
    return {"storeys": floors, "links": links, "placed": placed}


def _pack_heights(grid: HeightGrid) -> list[Any]:
    return [list(grid.origin), grid.cell, grid.rows.shape[1], pack_fixed(grid.rows, "<f4")]


def _read_storeys(message: Message) -> dict[str, Any]:
    floors = message.get("storeys", _by_name(_floor), {})
    links = message.get("links", _by_name(_link), {})
    if any(stop.floor not in floors for link in links.values() for stop in link.stops):
        raise message.fault("a link stops at an unknown floor")
    return {
        "storeys": floors,
        "links": links,
        "placed": message.get("placed", _by_name(_by_name(typed(str))), {}),
    }


def _floor(value: Any) -> WorldFloor:
    floor, grid = typed(dict)(value), None
    if floor.get("heights") is not None:
        origin, cell, columns, data = typed(list)(floor["heights"])
        rows = fixed("<f4", -1, check.whole(1, 2**31)(columns))(data).astype(np.float64)
        _coordinate(np.abs(rows).max())
        grid = HeightGrid(check.pair(origin), check.number(1e-3, 1e6)(cell), rows)
    return WorldFloor(
        _area(floor.get("area")), _area(floor.get("obstacles")), finite(floor.get("elevation")), grid
    )


def _link(value: Any) -> Link:
    link = typed(dict)(value)
    stops = tuple(
        Stop(typed(str)(floor), fixed("<f8", 2, 2)(edge), finite(elevation))
        for floor, edge, elevation in _each(typed(list))(link.get("stops"))
    )
    if (
        link.get("kind") not in get_args(LinkKind)
        or link.get("direction") not in get_args(Direction)
        or len(stops) < 2
    ):
        raise ValueError("has a link of no known form")
    numbers = finite(link.get("speed")), typed(int)(link.get("capacity")), finite(link.get("door_time"))
    return Link(
        link["kind"],
        stops,
        fixed("<f8", -1, 2)(link.get("outline")),
        link["direction"],
        True,
        *numbers,
        typed(int)(link.get("steps")),
    )


def _pack_area(area: Area) -> list[list[bytes]]:
    return [[pack_fixed(ring, "<f8") for ring in polygon] for polygon in area]


def _area(value: Any) -> Area:
    area = _each(_each(_ring))(value)
    if not all(area):
        raise ValueError("has a polygon with no ring")
    return area


def _ring(value: Any) -> Ring:
    ring = fixed("<f8", -1, 2)(value)
    if len(ring) < 3:
        raise ValueError("has a ring of fewer than three points")
    _coordinate(np.abs(ring).max())
    return ring


def _goal(value: Any) -> WorldGoal:
    goal = typed(dict)(value)
    return WorldGoal(_area(goal.get("area")), check.pair(goal.get("point")))


def _stimulus(value: Any) -> WorldStimulus:
    keys = typed(dict)(value)
    elevation, radius, strength = (finite(keys.get(key)) for key in ("elevation", "radius", "strength"))
    return WorldStimulus(
        typed(str)(keys.get("kind")), check.pair(keys.get("position")), elevation, radius, strength
    )


def _bounds(value: Any) -> tuple[float, float, float, float]:
    left, bottom, right, top = map(_coordinate, _each(finite)(value))
    if left > right or bottom > top:
        raise ValueError("must be least x, least y, greatest x, greatest y")
    return left, bottom, right, top


def _each(read: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    return lambda value: [read(item) for item in typed(list)(value)]


def _by_name(read: Callable[[Any], T]) -> Callable[[Any], dict[str, T]]:
    return lambda value: {typed(str)(name): read(item) for name, item in typed(dict)(value).items()}
