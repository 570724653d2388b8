"""Commands about the run as a whole."""

from .. import arguments as check
from .declaration import Command, CommandTarget, argument, command, method_for


@command("reset", "", "7")
class Reset(Command[None]):
    """Start the run again, with another seed if one is given."""

    seed: int | None = argument(check.optional(check.whole(0, 2**63 - 1)), default=None)


class RunCommands(CommandTarget):
    reset = method_for(Reset)
