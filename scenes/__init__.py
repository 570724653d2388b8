"""The scene format, floor-plan readers and the built-in scenes."""

from ..protocol.alias_importer import keep_old_names
from .arguments import parse_group, parse_personality, parse_route, parse_shape
from .errors import Problem, SceneError
from .loading import builtin_scenes, examine_scene, load_scene, scene_from_dict
from .overrides import parse_override
from .parts import Door, Event, FloorPlan, Goal, Group, Leg, Line, Personality, Spread, Zone
from .scene import Scene

__all__ = [
    "Door",
    "Event",
    "FloorPlan",
    "Goal",
    "Group",
    "Leg",
    "Line",
    "Personality",
    "Problem",
    "Scene",
    "SceneError",
    "Spread",
    "Zone",
    "builtin_scenes",
    "examine_scene",
    "load_scene",
    "parse_group",
    "parse_override",
    "parse_personality",
    "parse_route",
    "parse_shape",
    "scene_from_dict",
]

keep_old_names()
