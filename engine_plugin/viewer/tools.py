"""What a click on the floor can do: swing a door, drop or lift an obstacle, or add people."""

import uuid
from typing import Any, Literal

import numpy as np
import shapely

from ...protocol import CloseDoor, OpenDoor, RemoveObstacle, SetObstacle, Spawn, World
from ..scenery.site_plan import shape_of
from ..storeys import storeys_of
from .remote import Remote

Tool = Literal["inspect", "door", "obstacle", "people", "select", "threat", "attraction", "alarm"]
DIRECTING_TOOLS: tuple[Tool, ...] = ("select", "threat", "attraction", "alarm")
HINTS: dict[Tool, str] = {
    "inspect": "",
    "door": "Click a door, a stair or a lift to open or close it",
    "obstacle": "Click the floor to drop a crate, or a crate to lift it",
    "people": "Click the floor to add ten people",
    "select": "Drag a box round people, and then click where they are to go",
    "threat": "Click the floor to drop a threat, or a threat to remove it",
    "attraction": "Click the floor to drop an attraction, or an attraction to remove it",
    "alarm": "Click the goals to leave by, and then press Enter to sound the alarm",
}
NEWCOMERS = 10
_CRATE, _DOOR_REACH, _SPREAD = 1.2, 2.5, 2.5  # m
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def swing_door(remote: Remote, world: World, point: np.ndarray, floor: str | None = None) -> None:
    """A link opens and closes as a door does, at a click on it or at one of its ends."""
    floor, spot = floor or world.floors[0], shapely.Point(point)
    distances = {
        name: shape_of(door.area).distance(spot)
        for name, door in world.doors.items()
        if world.floor_of("doors", name) == floor
    }
    for name, link in world.links.items():
        ends = [shapely.LineString(stop.edge).distance(spot) for stop in link.stops if stop.floor == floor]
        distances[name] = 0 if name == floor else min(ends, default=np.inf)
    name = min(distances, key=distances.__getitem__, default="")
    if not distances or distances[name] > _DOOR_REACH:
        remote.say("There is no door there." if world.doors or world.links else "This scene has no doors.")
    else:
        remote.send(CloseDoor(name) if (world.doors.get(name) or world.links[name]).open else OpenDoor(name))


def drop_or_lift(
    remote: Remote, world: World, point: np.ndarray, above: np.ndarray | None, floor: str | None = None
) -> None:
    """`above` is where the same click passes the height of a crate's top."""
    sight = shapely.Point(point) if above is None else shapely.LineString([point, above])
    for name, area in world.movable.items():
        if world.floor_of("movable", name) == (floor or world.floors[0]) and shape_of(area).intersects(sight):
            remote.send(RemoveObstacle(name))
            return
    if _on_floor(remote, world, point, floor):
        # Another viewer may be dropping crates too.
        name, outline = f"crate-{uuid.uuid4().hex[:6]}", (point + _SQUARE * _CRATE / 2).tolist()
        remote.send(SetObstacle(name, outline, floor=floor if world.storeys else None))


def add_people(
    remote: Remote, world: World, point: np.ndarray, goal: str | None, floor: str | None = None
) -> None:
    """With no `goal` they cross to the farthest one, or walk along a corridor that wraps, or stand."""
    if not _on_floor(remote, world, point, floor):
        return
    group: dict[str, Any] = {"count": NEWCOMERS, "area": (point + _SQUARE * _SPREAD).tolist()}
    if world.storeys and floor:
        group["floor"] = floor
    if goal in world.goals:
        group["route"] = [goal]
    elif world.goals:
        group["route"] = [max(world.goals, key=lambda name: np.hypot(*(world.goals[name].point - point)))]
    elif world.wrap_x:
        group["direction"] = [1, 0]
    remote.send(Spawn({"name": "added", "personality": "random", **group}))


def _on_floor(remote: Remote, world: World, point: np.ndarray, floor: str | None) -> bool:
    inside = storeys_of(world).by_name[floor or world.floors[0]].contains(point)
    if not inside:
        remote.say("That is not on the floor.")
    return inside
