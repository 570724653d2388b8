"""The names of what bodies can be seen to do: jostle's own, then those that a scene or a command gave."""

from ...protocol.actions import ACTIONS
from ...scenes import SceneError
from .state import Saved, Stateful, require

MOST_ACTIONS = 256  # a frame has a byte a person


class ActionNames(Stateful):
    lasting = ("names",)

    def __init__(self) -> None:
        self.names: tuple[str, ...] = ACTIONS

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(len(self.names) <= MOST_ACTIONS and all(type(name) is str for name in self.names), "actions")

    def number(self, name: str) -> int:
        """What `Frame.actions` holds for it. A new name gets the next number."""
        if name not in self.names:
            if len(self.names) == MOST_ACTIONS:
                raise SceneError(
                    f"a run holds at most {MOST_ACTIONS} names of actions. Use one of them again."
                )
            self.names += (name,)
        return self.names.index(name)
