"""Commands that change the floor: its doors and obstacles."""

from typing import Any

from .. import arguments as check
from .declaration import Command, CommandTarget, argument, command, method_for


@command("open_door", "side")
class OpenDoor(Command[None]):
    """Open one of the scene's doors or links."""

    door: str = argument(check.door, alias="name")


@command("close_door", "side")
class CloseDoor(Command[None]):
    """Close one of the scene's doors or links."""

    door: str = argument(check.door, alias="name")


@command("set_obstacle", "cart 2,2 4,2 4,3 2,3")
class SetObstacle(Command[None]):
    """Add an obstacle, or move the one with this name. The area is a list of points or WKT text."""

    obstacle: str = argument(check.name, alias="name")
    area: Any = argument(check.area)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("remove_obstacle", "cart")
class RemoveObstacle(Command[None]):
    """Take away an obstacle that `set_obstacle` added."""

    obstacle: str = argument(check.name, alias="name")


class FloorCommands(CommandTarget):
    open_door = method_for(OpenDoor)
    close_door = method_for(CloseDoor)
    set_obstacle = method_for(SetObstacle)
    remove_obstacle = method_for(RemoveObstacle)
