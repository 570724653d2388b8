"""The one interface behind which all activities sit."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ...scenes import Group
from ..collision.nearby import Nearby
from ..core.clock import Clock
from ..core.columns import Body, Desired, Preferences
from ..core.dynamic_floor import DynamicFloor
from ..core.people import Array, People
from ..core.setting import Setting
from ..core.state import Stateful
from ..routing import Destination, Router
from ..routing.navmesh.mesh import NavMesh
from .columns import ActivityTuning, Doing
from .legs import Legs
from .tables import GoalTables


@dataclass(frozen=True)
class ActivityContext:
    people: People
    tables: GoalTables
    legs: Legs
    router: Router
    tuning: ActivityTuning
    clock: Clock
    seed: int
    step: float  # s, as float32
    period: float  # m, as float32: the length of a floor that wraps, or 0
    nearby: Nearby
    setting: Setting  # for its events, names of actions and warnings
    dynamic_floor: DynamicFloor
    sight: Callable[[], NavMesh]  # for lines of sight: the router's may have more cut out of it

    @property
    def columns(self) -> tuple[Body, Array, Desired, Doing, Destination]:
        """The first arguments of an activity's kernel."""
        people = self.people
        return (
            people[Body],
            people[Preferences].free_speed,
            people[Desired],
            people[Doing],
            people[Destination],
        )


class Activity(Stateful, ABC):
    """Guides those who are in its states, and moves them on by the table in `states`."""

    blocks: ClassVar[tuple[type, ...]] = ()  # its own columns in the table of people
    optional_blocks: ClassVar[tuple[type, ...]] = ()  # those that it adds when it first needs them

    def __init__(self, context: ActivityContext) -> None:
        self.context = context
        self.in_use = True  # while false, it is not called and costs nothing

    def welcome(self, rows: slice, group: Group) -> None:
        """Hear of those who have just come in."""
        return

    def show(self, actions: Array) -> None:
        """Write what its people are seen to do into a frame's column, as numbers from `setting.actions`."""
        return

    @abstractmethod
    def guide(self) -> int:
        """Complete `Desired` for this step. Returns how many may be done with their leg."""
