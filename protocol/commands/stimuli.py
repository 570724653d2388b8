"""Commands that frighten people, or draw them."""

from .. import arguments as check
from .. import selectors
from ..selectors import Selection
from .declaration import Command, CommandTarget, Converted, argument, command, method_for

STIMULUS_KINDS = ("threat", "attraction")


@command("set_stimulus", "fire 12,3 radius=8", "busker 5,5 attraction 15")
class SetStimulus(Command[None]):
    """Add a threat or an attraction, or move the one with this name. It acts on those who can see it."""

    stimulus: str = argument(check.name, alias="name")
    position: Converted[tuple[float, ...]] = argument(selectors.spot)
    kind: str = argument(check.choice(*STIMULUS_KINDS), default="threat")
    radius: float = argument(check.number(0.5, 1000), default=10.0)
    strength: float = argument(check.number(0, 10), default=1.0)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("remove_stimulus", "fire")
class RemoveStimulus(Command[None]):
    """Take away a threat or an attraction. Fear fades from then on."""

    stimulus: str = argument(check.name, alias="name")


@command("set_fear", "all 0.6 keep=true", "4,7 0")
class SetFear(Command[None]):
    """Set how afraid people are, from 0 to 1, with nothing to flee from. With `keep` it does not fade."""

    ids: Converted[Selection] = argument(selectors.selection)
    fear: float = argument(check.number(0, 1))
    keep: bool = argument(check.flag, default=False)


class StimulusCommands(CommandTarget):
    set_stimulus = method_for(SetStimulus)
    remove_stimulus = method_for(RemoveStimulus)
    set_fear = method_for(SetFear)
