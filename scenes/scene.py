"""A scene as the rest of jostle sees it: checked, with files resolved, in metres and seconds."""

import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..protocol.storeys import GROUND, Link
from .building import BuildingPlan
from .expectations import Expectation, expectation_data
from .links import link_data
from .models import MODEL_CLASSES
from .parts import Door, Event, FloorPlan, Goal, Group, Line, Zone
from .plain_data import door_data, floor_data, goal_data, group_data, without_none, zone_data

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
    floor: FloorPlan  # the one called "ground", or else the first
    floors: dict[str, FloorPlan] = field(default_factory=dict)  # the others
    links: dict[str, Link] = field(default_factory=dict)
    goals: dict[str, Goal] = field(default_factory=dict)
    doors: dict[str, Door] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    zones: dict[str, Zone] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    events: tuple[Event, ...] = ()  # in order of time
    tuning: dict[str, float] = field(default_factory=dict)
    look: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def building(self) -> BuildingPlan:
        return BuildingPlan({self.floor.name: self.floor} | self.floors, self.links)

    expect: tuple[Expectation, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain data that names no file, from which `scene_from_dict` makes this very scene again."""
        return scene_data(self)


def scene_data(scene: Scene) -> dict[str, Any]:
    floors = {name: floor_data(floor) for name, floor in scene.building.floors.items()}
    return without_none(
        format=FORMAT,
        name=scene.name,
        description=scene.description,
        model=scene.model,
        seed=scene.seed,
        duration=scene.duration,
        step=scene.step,
        floor=floors.pop(GROUND, None),
        floors=floors or None,
        links={name: link_data(link) for name, link in scene.links.items()} or None,
        goals={name: goal_data(goal) for name, goal in scene.goals.items()},
        doors={name: door_data(door) for name, door in scene.doors.items()},
        lines={
            name: without_none(points=line.points.tolist(), floor=line.floor)
            for name, line in scene.lines.items()
        },
        zones={name: zone_data(zone) for name, zone in scene.zones.items()} or None,
        groups=[group_data(group) for group in scene.groups],
        events=[{"at": e.at, "command": e.command.name, **e.command.arguments()} for e in scene.events],
        tuning=dict(scene.tuning),
        look=copy.deepcopy(scene.look),
        expect=[expectation_data(each) for each in scene.expect] or None,
    )
