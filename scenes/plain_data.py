"""Turns a scene's parts back into the keys of a scene file, to the last bit."""

from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ..protocol.world import AGES
from .parts import Door, FloorPlan, Goal, Group, Leg, Personality, Zone
from .timing import timing_data


def exact_wkt(area: BaseGeometry) -> str:
    """WKT that reads back to the same bits, which Shapely's own writer does not promise."""

    def ring(line: BaseGeometry) -> str:
        return f"({', '.join(f'{x!r} {y!r}' for x, y in shapely.get_coordinates(line).tolist())})"

    polygons = [f"({', '.join(map(ring, shapely.get_rings(part)))})" for part in shapely.get_parts(area)]
    return f"POLYGON {polygons[0]}" if len(polygons) == 1 else f"MULTIPOLYGON ({', '.join(polygons)})"


def _exact(area: BaseGeometry) -> dict[str, str]:
    return {"exact": exact_wkt(area)}


def without_none(**keys: Any) -> dict[str, Any]:
    return {name: value for name, value in keys.items() if value is not None}


def floor_data(floor: FloorPlan) -> dict[str, Any]:
    return {
        "walkable": _exact(floor.walkable if floor.outline is None else floor.outline),
        "obstacles": [_exact(obstacle) for obstacle in floor.obstacles],
        "wrap_x": floor.wrap_x,
        "units": "m",
    } | _height_data(floor)


def _height_data(floor: FloorPlan) -> dict[str, Any]:
    if grid := floor.heights:
        return {"heights": {"origin": list(grid.origin), "cell": grid.cell, "rows": grid.rows.tolist()}}
    return {"elevation": floor.elevation} if floor.elevation else {}


def goal_data(goal: Goal) -> dict[str, Any]:
    is_point = isinstance(goal.area, shapely.Point)
    return without_none(
        point=[goal.area.x, goal.area.y] if is_point else None,
        area=None if is_point else _exact(goal.area),
        wait=timing_data(goal.wait),
        queue=None if goal.queue is None else shapely.get_coordinates(goal.queue).tolist() or True,
        floor=goal.floor,
        seats=[list(seat) for seat in goal.seats] or None,
        capacity=goal.capacity,
        action=goal.action,
        doorway=goal.doorway,
    )


def door_data(door: Door) -> dict[str, Any]:
    return without_none(
        area=_exact(door.area),
        open=door.open,
        floor=door.floor,
        one_way=door.one_way and list(door.one_way),
        rate=door.rate,
        cycle=door.cycle and list(door.cycle),
    )


def zone_data(zone: Zone) -> dict[str, Any]:
    factors = {key: value for key in ("speed", "cost") if (value := getattr(zone, key)) != 1}
    return without_none(area=_exact(zone.area), floor=zone.floor, **factors)


def group_data(group: Group) -> dict[str, Any]:
    return without_none(
        name=group.name,
        count=None if group.timetable else group.count,
        area=None if group.area is None else _exact(group.area),
        positions=None if group.places is None else group.places.tolist(),
        traits=None if group.traits is None else group.traits.tolist(),
        rate=group.rate,
        delay=timing_data(group.delay),
        route=[_leg_data(leg) for leg in group.route],
        loop=group.loop,
        direction=None if group.direction is None else list(group.direction),
        personality=_personality_data(group.personality),
        speed=group.speed,
        speed_spread=group.speed_spread,
        radius=group.radius,
        party=list(group.party),
        floor=group.floor,
        age=group.age and dict(zip(AGES, group.age, strict=True)),
        timetable=timetable_data(group),
        wait=group.wait or None,
    )


def timetable_data(group: Group) -> list[list[Any]] | None:
    return [list(batch if any(batch[2:]) else batch[:2]) for batch in group.timetable] or None


def _leg_data(leg: Leg) -> Any:
    if leg.shares is not None:
        return dict(zip(leg.goals, leg.shares, strict=True))
    return leg.goals[0] if len(leg.goals) == 1 else list(leg.goals)


def _personality_data(personality: Personality) -> Any:
    if personality.form in ("random", "preset"):
        return personality.preset or "random"
    values = {name: value._asdict() for name, value in personality.values.items()}
    return (values or None) if personality.form == "traits" else {personality.form: values}
