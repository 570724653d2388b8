"""The one interface behind which all models sit."""

import importlib
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ...scenes.models import MODEL_CLASSES
from ..core.floor import Floor
from ..core.people import People
from ..core.setting import Setting
from ..core.state import Stateful


class Model(Stateful, ABC):
    """Turns each person's `Desired` into a step. A step calls the four stages in the order below.

    Whatever it remembers outside the table of people is listed in `cached`.
    """

    default_step: ClassVar[float] = 0.1
    takes_turns: ClassVar[bool] = False  # at places too narrow to pass in; the papers' people do not
    blocks: ClassVar[tuple[type, ...]] = ()  # its own columns in the table of people
    tuning_tables: ClassVar[tuple[type, ...]] = ()
    retired_constants: ClassVar[tuple[str, ...]] = ()  # that earlier releases had, and scenes may still tune

    def __init__(self, setting: Setting, floor: Floor) -> None:
        self.setting = setting
        self.floor = floor
        for name in self.retired_constants:
            if name in setting.tuning:
                setting.warnings.warn(
                    f"tuning.{name} has no effect, since this model no longer has that constant. "
                    "Remove it from the scene."
                )

    def set_floor(self, floor: Floor) -> None:
        """Follow a door or an obstacle that has changed."""
        self.floor = floor

    @abstractmethod
    def perceive(self, people: People, tick: int) -> None: ...

    def weigh_behaviours(self, people: People, tick: int) -> None:
        """Models with one behaviour have nothing to weigh."""
        return

    def avoid(self, people: People, tick: int) -> None:
        """Models whose behaviours do all the avoiding leave this out."""
        return

    @abstractmethod
    def move(self, people: People, tick: int) -> None:
        """Write position, velocity and facing to `Body`, wrapping x where the floor does."""

    def inspect(self, people: People, row: int) -> dict[str, Any]:
        """What one person sees and weighs, as plain data for a viewer."""
        return {}


def model_class(name: str) -> type[Model]:
    module, _, class_name = MODEL_CLASSES[name].rpartition(".")
    return getattr(importlib.import_module(module, __package__), class_name)
