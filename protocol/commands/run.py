"""Commands about the run as a whole."""

from typing import Any

from .. import arguments as check
from ..roles import Role
from .declaration import Command, CommandTarget, Query, argument, command, method_for


@command("reset", "", "7")
class Reset(Command[None]):
    """Start the run again, with another seed if one is given."""

    seed: int | None = argument(check.optional(check.whole(0, 2**63 - 1)), default=None)


@command("bookmark", "jam", "jam it began at the left door", role=Role.PLAYER)
class Bookmark(Command[None]):
    """Mark this moment in every recording of the run, with a note if you like. The crowd is not changed."""

    label: str = argument(check.label, alias="name")
    note: str = argument(check.text, default="")


@command("counts")
class Counts(Query[dict[str, Any]]):
    """How many have come in, arrived and crossed each line so far."""


@command("arrivals_since", "", "60")
class ArrivalsSince(Query[dict[str, Any]]):
    """The `times`, `ids` and `groups` of those who arrived after a time, and `until` when the list goes."""

    time: float = argument(check.number(-1e12, 1e12), default=0.0)


class RunCommands(CommandTarget):
    reset = method_for(Reset)
    bookmark = method_for(Bookmark)
    counts = method_for(Counts)
    arrivals_since = method_for(ArrivalsSince)
