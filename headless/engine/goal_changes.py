"""The goals that commands have added, moved and removed."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ...scenes import Goal, Scene, SceneError, values
from ...scenes.arguments import parse_goal
from ...scenes.errors import Invalid, suggestion
from ...scenes.plain_data import goal_data
from ..activities.itineraries import Itineraries
from ..core.columns import Body
from ..core.state import Saved, Stateful, require
from ..routing.router import SPARE_GOALS
from ..spawning.spawner import Spawner
from .walkable_parts import WalkableParts


class GoalChanges(Stateful):
    """A goal keeps its number for as long as it has its name. A removed one leaves its number to the next."""

    def __init__(
        self,
        scene: Scene,
        itineraries: Itineraries,
        spawner: Spawner,
        parts: WalkableParts,
        on_change: Callable[[], None],
    ) -> None:
        self.scene = scene  # with the goals that there are now
        self._first = scene
        self._goals = dict(scene.goals)  # in order of number, the removed ones included
        self._removed: set[str] = set()
        self._itineraries, self._spawner, self._parts, self._on_change = (
            itineraries,
            spawner,
            parts,
            on_change,
        )

    def state(self) -> Saved:
        numbered = enumerate(self._goals.items())
        changed = [
            [number, name, goal_data(goal)] for number, (name, goal) in numbered if self._is_changed(goal)
        ]
        return {"changed": changed, "removed": sorted(self._removed)}

    def restore(self, state: Saved) -> None:
        """Before anything else that knows of goals."""
        goals = list(self._goals.values())
        for number, name, keys in state["changed"]:
            require(
                0 <= number <= len(goals) < len(self._first.goals) + SPARE_GOALS + (number < len(goals)),
                "goals",
            )
            goals[number : number + 1] = [parse_goal(name, keys, self._first)]
        self._removed = set(state["removed"])
        require(len({goal.name for goal in goals}) == len(goals), "goals")
        if state["changed"]:
            self._take_up(goals)

    def add(self, name: str, keys: dict[str, Any]) -> None:
        goal, goals = parse_goal(_checked(name), keys, self.scene), list(self._goals.values())
        if goal.name in self._goals:
            self._refuse_stranding(self._goals[goal.name], goal)
        elif not self._removed and len(goals) == len(self._first.goals) + SPARE_GOALS:
            raise SceneError(
                f"a run holds at most {SPARE_GOALS:,} goals more than its scene. Remove one first."
            )
        replaced = goal.name if goal.name in self._goals else min(self._removed, default=None)
        number = len(goals) if replaced is None else list(self._goals).index(replaced)
        goals[number : number + 1] = [goal]
        self._removed -= {replaced}
        self._take_up(goals)

    def remove(self, name: str) -> None:
        if (name := _checked(name)) not in self.scene.goals:
            raise SceneError(f"there is no goal '{name}'. {suggestion(name, self.scene.goals)}")
        if users := self._users(name):
            raise SceneError(
                f"'{name}' is still on the route of {users}. Give them another route first, or move the goal."
            )
        self._removed.add(name)
        goal = self._goals[name]
        plain = Goal(name, goal.area, floor=goal.floor)
        self._take_up([plain if other is goal else other for other in self._goals.values()])

    def _is_changed(self, goal: Goal) -> bool:
        return goal is not self._first.goals.get(goal.name)

    def _users(self, name: str) -> str:
        """In words; empty if there are none."""
        count, groups = self._itineraries.count_bound_for(name), self._spawner.groups_to_come
        users = [f"{count:,} {'person' if count == 1 else 'people'}"] * (count > 0)
        users += [f"the group '{one.name}'" for one in groups if any(name in leg.goals for leg in one.route)][
            :1
        ]
        return " and of ".join(users)

    def _refuse_stranding(self, old: Goal, new: Goal) -> None:
        if self._users(old.name):
            place = self._itineraries.context.dynamic_floor
            shapes = (place.local(goal.area, goal.floor) for goal in (old, new))
            start, end = (
                shapely.get_coordinates((one & place.floor.walkable or one).point_on_surface())
                for one in shapes
            )
            radius = self._itineraries.context.people[Body].radius.max(initial=np.float32(0.05))
            self._parts.refuse_cut_off(start, end, round(float(radius), 6))

    def _take_up(self, goals: list[Goal]) -> None:
        before = list(self._goals.values())
        changed = [
            number for number, goal in enumerate(goals) if number >= len(before) or goal is not before[number]
        ]
        self._goals = {goal.name: goal for goal in goals}
        present = {name: goal for name, goal in self._goals.items() if name not in self._removed}
        self.scene = dataclasses.replace(self._first, goals=present)
        self._itineraries.change_goals(dataclasses.replace(self._first, goals=self._goals), changed)
        self._on_change()


def _checked(name: str) -> str:
    try:
        return values.name(name)
    except Invalid as invalid:
        raise SceneError(str(invalid)) from None
