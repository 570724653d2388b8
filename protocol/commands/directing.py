"""Commands that direct people: orders, alarms, goals and rates."""

from collections.abc import Mapping
from typing import Any

from .. import arguments as check
from .. import selectors
from ..roles import Role
from ..selectors import Selection
from .declaration import Command, CommandTarget, Converted, Query, argument, command, method_for

AFTER_ARRIVING = ("stand", "resume", "leave")


@command("select", "group=guests", "near=5,5 radius=3 activity=waiting")
class Select(Query[list[int]]):
    """The ids of those who match all of: group, area, floor, near with radius, activity and share."""

    selector: dict[str, Any] = argument(selectors.selector, rest=True)


@command("go_to", "4,7 12,3", "group=guards 12,3 then=resume")
class GoTo(Command[None]):
    """Send people to a point, or each to one of their own. There they stand, resume or leave."""

    ids: Converted[Selection] = argument(selectors.selection)
    position: Any = argument(selectors.points)
    then: str = argument(check.choice(*AFTER_ARRIVING), default="stand")
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("hold", "all", "near=5,5 radius=3")
class Hold(Command[None]):
    """Make people stand where they are, until `release`."""

    ids: Converted[Selection] = argument(selectors.selection)


@command("release", "all")
class Release(Command[None]):
    """End `go_to`, `hold`, `follow`, `face` and `play`. People go on with what they were doing."""

    ids: Converted[Selection] = argument(selectors.selection)


@command("follow", "10-19 4", "group=tourists 4 distance=2")
class Follow(Command[None]):
    """Make people follow a person or an avatar, at a distance in metres."""

    ids: Converted[Selection] = argument(selectors.selection)
    leader: int = argument(check.person)
    distance: float = argument(check.number(0.1, 100), default=1.5)


@command("face", "4,7 12,3", "all 4")
class Face(Command[None]):
    """Make people stand and face a point, or somebody."""

    ids: Converted[Selection] = argument(selectors.selection)
    target: Any = argument(selectors.target)


@command("set_speed", "4,7 3.5", "all none")
class SetSpeed(Command[None]):
    """Set how fast people walk with nobody about, in m/s. None gives them their own speed back."""

    ids: Converted[Selection] = argument(selectors.selection)
    speed: float | None = argument(check.optional(check.number(0.01, 10)))


@command("play", "4,7 wave 3", role=Role.PLAYER)
class Play(Command[None]):
    """Make people stop and act for some seconds, or with no duration until `release`."""

    ids: Converted[Selection] = argument(selectors.selection, owned=True)
    action: str = argument(check.name)
    duration: Any = argument(check.optional(check.timing), default=None)


@command("alarm", '"east|west" delay=5,30', "exit ids.group=staff delay.median=20 delay.sigma=0.5")
class Alarm(Command[None]):
    """Send people along a route, each after a delay during which they go on as before."""

    route: Any = argument(check.route)
    ids: Converted[Selection] = argument(selectors.selection, default="all")
    delay: Any = argument(check.timing, default=0)


@command("add_goal", "stall point=5,5 wait=10,20")
class AddGoal(Command[None]):
    """Add a goal, described by the keys of a scene's goal. One that has the name already is replaced."""

    goal: str = argument(check.name, alias="name")
    keys: dict[str, Any] = argument(check.one_of("a table of a goal's keys", dict), rest=True)


@command("remove_goal", "stall")
class RemoveGoal(Command[None]):
    """Take away a goal that is on nobody's route any more."""

    goal: str = argument(check.name, alias="name")


@command("set_rate", "visitors 2.5")
class SetRate(Command[None]):
    """Set how many of a group come in each second. Zero stops them until it is set again."""

    group: str = argument(check.name)
    rate: float = argument(check.number(0, 1e6))


class DirectingCommands(CommandTarget):
    go_to = method_for(GoTo)
    hold = method_for(Hold)
    release = method_for(Release)
    follow = method_for(Follow)
    face = method_for(Face)
    set_speed = method_for(SetSpeed)
    play = method_for(Play)
    alarm = method_for(Alarm)
    remove_goal = method_for(RemoveGoal)
    set_rate = method_for(SetRate)

    def select(self, selector: Mapping[str, Any] | None = None, /, **keys: Any) -> list[int]:
        """The ids of those who match a selector, given as a table or by name. With none, everybody's."""
        return self.apply(Select(_merged(selector, keys)))

    def add_goal(self, name: str, goal: Mapping[str, Any] | None = None, **keys: Any) -> None:
        """Add or replace a goal, described by the keys of a scene's goal, as a table or by name."""
        return self.apply(AddGoal(name, _merged(goal, keys)))


def _merged(table: Any, keys: dict[str, Any]) -> Any:
    """What is no table is passed on, for the command to refuse."""
    return {**(table or {}), **keys} if isinstance(table, Mapping | None) else table
