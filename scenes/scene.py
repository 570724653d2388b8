"""A scene as the rest of jostle sees it: checked, with files resolved, in metres and seconds."""

import copy
from dataclasses import dataclass, field
from typing import Any

from .models import MODEL_CLASSES
from .parts import Door, Event, FloorPlan, Goal, Group, Line
from .plain_data import door_data, floor_data, goal_data, group_data, without_none

FORMAT = 1
MODELS = tuple(MODEL_CLASSES)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """A place and the people in it. Make one with `load_scene` or `scene_from_dict`."""

    name: str = "scene"
    description: str = ""
    model: str = "hybrid"
    seed: int = 1
    duration: float = 600.0  # may be infinite
    step: float | None = None  # None: the model's own
    floor: FloorPlan
    goals: dict[str, Goal] = field(default_factory=dict)
    doors: dict[str, Door] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    events: tuple[Event, ...] = ()  # in order of time
    tuning: dict[str, float] = field(default_factory=dict)
    look: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Plain data that names no file, from which `scene_from_dict` makes this very scene again."""
        return scene_data(self)


def scene_data(scene: Scene) -> dict[str, Any]:
    return without_none(
        format=FORMAT,
        name=scene.name,
        description=scene.description,
        model=scene.model,
        seed=scene.seed,
        duration=scene.duration,
        step=scene.step,
        floor=floor_data(scene.floor),
        goals={name: goal_data(goal) for name, goal in scene.goals.items()},
        doors={name: door_data(door) for name, door in scene.doors.items()},
        lines={name: {"points": line.points.tolist()} for name, line in scene.lines.items()},
        groups=[group_data(group) for group in scene.groups],
        events=[{"at": e.at, "command": e.command.name, **e.command.arguments()} for e in scene.events],
        tuning=dict(scene.tuning),
        look=copy.deepcopy(scene.look),
    )
