"""What a click on the floor can do: swing a door, drop or lift an obstacle, or add people."""

import uuid
from typing import Any, Literal

import numpy as np
import shapely

from ...protocol import CloseDoor, OpenDoor, RemoveObstacle, SetObstacle, Spawn, World
from ..scenery.site_plan import shape_of
from .remote import Remote

Tool = Literal["inspect", "door", "obstacle", "people"]
HINTS: dict[Tool, str] = {
    "inspect": "",
    "door": "Click a door to open or close it",
    "obstacle": "Click the floor to drop a crate, or a crate to lift it",
    "people": "Click the floor to add ten people",
}
NEWCOMERS = 10
_CRATE, _DOOR_REACH, _SPREAD = 1.2, 2.5, 2.5  # m
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def swing_door(remote: Remote, world: World, point: np.ndarray) -> None:
    distances = {
        name: shape_of(door.area).distance(shapely.Point(point)) for name, door in world.doors.items()
    }
    name = min(distances, key=distances.__getitem__, default=None)
    if name is None or distances[name] > _DOOR_REACH:
        remote.say("There is no door there." if world.doors else "This scene has no doors.")
    else:
        remote.send(CloseDoor(name) if world.doors[name].open else OpenDoor(name))


def drop_or_lift(remote: Remote, world: World, point: np.ndarray, above: np.ndarray | None) -> None:
    """`above` is where the same click passes the height of a crate's top."""
    sight = shapely.Point(point) if above is None else shapely.LineString([point, above])
    for name, area in world.movable.items():
        if shape_of(area).intersects(sight):
            remote.send(RemoveObstacle(name))
            return
    if _on_floor(remote, world, point):
        # Another viewer may be dropping crates too.
        remote.send(SetObstacle(f"crate-{uuid.uuid4().hex[:6]}", (point + _SQUARE * _CRATE / 2).tolist()))


def add_people(remote: Remote, world: World, point: np.ndarray, goal: str | None) -> None:
    """With no `goal` they cross to the farthest one, or walk along a corridor that wraps, or stand."""
    if not _on_floor(remote, world, point):
        return
    group: dict[str, Any] = {"count": NEWCOMERS, "area": (point + _SQUARE * _SPREAD).tolist()}
    if goal in world.goals:
        group["route"] = [goal]
    elif world.goals:
        group["route"] = [max(world.goals, key=lambda name: np.hypot(*(world.goals[name].point - point)))]
    elif world.wrap_x:
        group["direction"] = [1, 0]
    remote.send(Spawn({"name": "added", "personality": "random", **group}))


def _on_floor(remote: Remote, world: World, point: np.ndarray) -> bool:
    inside = shape_of(world.floor).intersects(shapely.Point(point))
    if not inside:
        remote.say("That is not on the floor.")
    return inside
