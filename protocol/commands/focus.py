"""Commands that say where the action is."""

from .. import arguments as check
from .. import selectors
from .declaration import Command, CommandTarget, Converted, argument, command, method_for


@command("set_focus", "player 12,3 60")
class SetFocus(Command[None]):
    """Add a focus, or move the one with this name. People outside every focus are stepped more coarsely."""

    focus: str = argument(check.name, alias="name")
    position: Converted[tuple[float, ...]] = argument(selectors.spot)
    radius: float = argument(check.number(0.1, 1e6))
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("remove_focus", "player")
class RemoveFocus(Command[None]):
    """Take away a focus. With none left, everybody is simulated in full again."""

    focus: str = argument(check.name, alias="name")


class FocusCommands(CommandTarget):
    set_focus = method_for(SetFocus)
    remove_focus = method_for(RemoveFocus)
