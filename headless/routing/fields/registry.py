"""The registry of destinations, of the plans that people hold, and of the fields that those need."""

import math
from collections.abc import Container, Iterable

import numpy as np

from ...core.kernels import f32, kernel
from ...core.people import Array
from ...core.state import CACHE, Saved, Stateful, require, require_within
from .field_store import FieldSpec
from .static_geometry import SIZE_STEP, least_gap
from .tables import FieldOptions


class FieldRegistry(Stateful):
    lasting = ("_goal_sets",)
    cached = ("_plans",)

    def __init__(self, goals: int) -> None:
        self.goal_count = goals
        self.specs: tuple[FieldSpec, ...] = ()  # by field
        self._destinations: dict[tuple[int, ...], int] = {}
        self._goal_sets: list[tuple[int, ...]] = []  # by destination; empty for a number that is free
        self._fields: dict[tuple[int, float], int] = {}
        self._plans: dict[tuple[int, float], int] = {}
        self._tabulate()

    @property
    def destinations(self) -> int:
        return len(self._goal_sets)

    def state(self) -> Saved:
        state = super().state()
        state[CACHE]["fields"] = [[one.goal, one.gap, one.base, *(one.tolls or ())] for one in self.specs]
        return state

    def restore(self, state: Saved) -> None:
        super().restore(state)
        fields = state.get(CACHE, {}).get("fields", [])
        self.specs = tuple(
            FieldSpec(goal, gap, base, tuple(tolls) or None) for goal, gap, base, *tolls in fields
        )
        self._destinations = {goals: number for number, goals in enumerate(self._goal_sets) if goals}
        self._fields = {(spec.goal, spec.gap): spec.base for spec in self.specs}
        goals = [goal for goals in self._goal_sets for goal in goals] + [spec.goal for spec in self.specs]
        require(
            all(self._goal_sets[destination] for destination, _ in self._plans)
            and list(self._plans.values()) == list(range(len(self._plans))),
            "routes",
        )
        require_within(goals, 0, self.goal_count, "goals")
        require_within([spec.base for spec in self.specs], 0, len(self.specs), "fields")
        self._tabulate()

    def destination(self, goals: Iterable[int]) -> int:
        key = tuple(sorted(set(goals)))
        if key not in self._destinations:
            number = (
                len(self._goal_sets)
                if len(self._destinations) == len(self._goal_sets)
                else self._goal_sets.index(())
            )
            self._destinations[key], self._goal_sets[number : number + 1] = number, [key]
        return self._destinations[key]

    def goals_of(self, destination: int) -> tuple[int, ...]:
        return self._goal_sets[destination]

    def forget_choices(self, kept: Container[int]) -> Array:
        """Returns the new number of each plan, or -1, and then another -1."""
        for goals, number in list(self._destinations.items()):
            if len(goals) > 1 and number not in kept:
                del self._destinations[goals]
                self._goal_sets[number] = ()
        old = self._plans
        self._plans = {key: plan for plan, key in enumerate(key for key in old if self._goal_sets[key[0]])}
        self._tabulate()
        return np.array([*(self._plans.get(key, -1) for key in old), -1])

    def field(self, goal: int, gap: float) -> int:
        if (goal, gap) not in self._fields:
            self._fields[goal, gap] = len(self.specs)
            self.specs += (FieldSpec(goal, gap, base=len(self.specs)),)
        return self._fields[goal, gap]

    def plans_for(self, destinations: Array, radii: Array) -> Array:
        kinds, known = np.empty(len(radii), np.int64), len(self._plans)
        _kinds_of_walker(destinations, radii, kinds)
        distinct = kinds if len(kinds) == 1 else np.unique(kinds)
        keys = [(both & 0xFFFFFFFF, least_gap((both >> 32) * SIZE_STEP)) for both in distinct.tolist()]
        plans = np.array([self._plans.setdefault(key, len(self._plans)) for key in keys], np.int32)
        if len(self._plans) > known:
            self._tabulate()
        return plans if len(kinds) == 1 else plans[distinct.searchsorted(kinds)]

    def options_of(self, plans: Array) -> Array:
        """The fields that people with these plans, or -1 for none, may take."""
        is_held = np.bincount(plans + 1, minlength=len(self.plans.starts))[1:] > 0
        return self.plans.options[np.repeat(is_held, np.diff(self.plans.starts))]

    def set_detour(self, field: int, spec: FieldSpec) -> None:
        """`field` is a detour that nobody follows, or the first unused number."""
        self.specs = (*self.specs[:field], spec, *self.specs[field + 1 :])
        self._tabulate()

    def detours(self, base: int | None = None) -> list[int]:
        """Of one field, or of all."""
        return [field for field in self._detours if base in (None, self.specs[field].base)]

    def _tabulate(self) -> None:
        self._detours = [field for field, spec in enumerate(self.specs) if spec.base != field]
        detours: dict[int, list[int]] = {}
        for field in self._detours:
            detours.setdefault(self.specs[field].base, []).append(field)
        options = []
        for destination, gap in self._plans:
            direct = [self.field(goal, gap) for goal in self._goal_sets[destination]]
            options.append(direct + [field for base in direct for field in detours.get(base, ())])
        self.plans = FieldOptions(
            np.array([destination for destination, _ in self._plans], np.int32),
            np.cumsum([0] + [len(fields) for fields in options]),
            np.array([field for fields in options for field in fields], np.int32),
        )


@kernel
def _kinds_of_walker(destinations: Array, radii: Array, kinds: Array) -> None:
    """The size of each body, in steps, above its destination."""
    for row in range(len(kinds)):
        kinds[row] = math.ceil(radii[row] / f32(SIZE_STEP) - f32(0.01)) << 32 | destinations[row]
