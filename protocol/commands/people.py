"""Commands that add, remove, change and ask about people."""

import reprlib
from collections.abc import Mapping
from typing import Any

from .. import arguments as check
from .. import selectors
from ..errors import CommandError
from ..roles import Role
from ..selectors import Selection
from .declaration import Command, CommandTarget, Converted, Query, argument, command, method_for


@command("spawn", 'count=20 area="1,1 5,1 5,5 1,5" route=exit personality=shy')
class Spawn(Command[list[int]]):
    """Add people, described by the keys of a scene's group. Returns their ids."""

    group: dict[str, Any] = argument(check.one_of("a table of a group's keys", dict), rest=True)


@command("remove", "4 7 10-19", role=Role.PLAYER)
class Remove(Command[None]):
    """Take people out at once. They do not count as arrived."""

    ids: Converted[Selection] = argument(selectors.selection, owned=True)


@command("set_route", '4,7 kiosk "east|west"', "group=guards north south loop=true delay=0,5")
class SetRoute(Command[None]):
    """Send people along a new route, written as in a scene. During a delay they stand."""

    ids: Converted[Selection] = argument(selectors.selection)
    route: Any = argument(check.route)
    loop: bool = argument(check.flag, default=False, kw_only=True)
    delay: Any = argument(check.timing, default=0, kw_only=True)


@command("set_personality", "4,7 shy", "4,7 extraversion=80 neuroticism=-20")
class SetPersonality(Command[None]):
    """Give people a new personality, written as in a scene. None is neutral."""

    ids: Converted[Selection] = argument(selectors.selection)
    personality: Any = argument(check.optional(check.personality))


@command("teleport", "4 2.5,-1", role=Role.PLAYER)
class Teleport(Command[None]):
    """Put someone at [x, y] on a floor, or at [x, y, z]."""

    id: int = argument(check.person, owned=True)
    position: Converted[tuple[float, ...]] = argument(check.point)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("inspect", "4")
class Inspect(Query[dict[str, Any]]):
    """Who someone is, where they are going, what they see and how they weigh it."""

    id: int = argument(check.person)


class PeopleCommands(CommandTarget):
    remove = method_for(Remove)
    set_route = method_for(SetRoute)
    set_personality = method_for(SetPersonality)
    teleport = method_for(Teleport)
    inspect = method_for(Inspect)

    def spawn(self, group: Mapping[str, Any] | None = None, /, **keys: Any) -> list[int]:
        """Add people, described by the keys of a scene's group, as a table or by name. Returns their ids."""
        if not isinstance(group, Mapping | None):
            raise CommandError(f"spawn takes a group's keys, as in count=5, not {reprlib.repr(group)}.")
        return self.apply(Spawn({**(group or {}), **keys}))
