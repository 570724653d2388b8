"""Commands, steps and queries in one message, for a program that steps a server itself."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

from .. import arguments as check
from ..errors import CommandError
from .declaration import (
    Command,
    CommandTarget,
    Converted,
    Pacing,
    Query,
    argument,
    command,
    method_for,
    parse_command,
)
from .pacing import MAX_ADVANCE

MOST_IN_LOCK_STEP = 1000  # commands, and as many queries


def _list_of(*, queries: bool) -> Callable[[Any], tuple[Command, ...]]:
    def read(item: Any) -> Command:
        if isinstance(item, Mapping):
            try:
                item = parse_command(
                    item.get("command"), {key: item[key] for key in item if key != "command"}
                )
            except CommandError as error:
                raise ValueError(f"holds a fault: {str(error).removesuffix('.')}") from None
        if not isinstance(item, Command) or isinstance(item, Pacing) or isinstance(item, Query) != queries:
            wanted = "queries, such as Inspect(4)" if queries else "commands that change the crowd"
            raise ValueError(f"may only hold {wanted}, not {getattr(item, 'name', reprlib.repr(item))}")
        if item.run is not None:
            raise ValueError("may not hold a command for one run. Call for_run on the LockStep itself")
        return item

    def checked(value: Any) -> tuple[Command, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        if len(items) > MOST_IN_LOCK_STEP:
            raise ValueError(f"may hold at most {MOST_IN_LOCK_STEP:,}")
        return tuple(map(read, items))

    return checked


@command("lock_step", """'[{command="move_avatar", id=200, velocity=[1, 0]}]' '[{command="counts"}]'""")
class LockStep(Pacing[dict[str, Any]]):
    """Pause, give commands, take steps and then ask queries, all in one round trip.

    Returns `tick`, `time`, the commands' `results` and the queries' `readings`.
    """

    commands: Converted[tuple[Command, ...]] = argument(_list_of(queries=False), default=())
    queries: Converted[tuple[Command, ...]] = argument(_list_of(queries=True), default=())
    steps: int = argument(check.whole(0, MAX_ADVANCE), default=1, kw_only=True)


class LockStepCommands(CommandTarget):
    lock_step = method_for(LockStep)
