"""Changes to the built-in scenes that several experiments make."""

from typing import Any

import shapely

from ....scenes import Scene, builtin_scenes, load_scene
from .experiment import Overrides

Points = list[list[float]]

HIGHLIGHTED = "highlighted"


def box(west: float, south: float, east: float, north: float) -> Points:
    return [[west, south], [east, south], [east, north], [west, north]]


def open_ground(west: float, south: float, east: float, north: float) -> Overrides:
    """A bare floor in place of the scene's own. The caller gives it goals and groups."""
    return {"floor.walkable": box(west, south, east, north), "lines": {}}


def room_with_exit(depth: float, breadth: float, width: float, passage: float) -> Overrides:
    """A room west of x = 0 with an exit in the middle of that wall, and a yard 4 m deep beyond it."""
    side, jamb, yard = breadth / 2, width / 2, passage + 4
    south = [[-depth, -side], [0, -side], [0, -jamb], [passage, -jamb], [passage, -side], [yard, -side]]
    return {
        "floor.walkable": south + [[x, -y] for x, y in reversed(south)],
        "goals.outside.area": box(yard - 1, -side, yard, side),
        "lines.exit.points": [[passage / 2, -jamb], [passage / 2, jamb]],
        "groups.0.area": box(-depth, -side, 0, side),
    }


def closed_corridor(length: float, width: float, people: int, groups: int = 1) -> Overrides:
    """A `wrap_x` scene's floor, with the people shared between its groups and spread all over it."""
    floor = box(0, 0, length, width)
    overrides: Overrides = {"floor.walkable": floor}
    for group in range(groups):
        overrides |= {f"groups.{group}.area": floor, f"groups.{group}.count": (people + group) // groups}
    return overrides


def own_bodies(model: str) -> Overrides:
    """Zhou's scenes have discs of 0.25 m and the paper no contact rule. Only a default body of each is solid:
    `hybrid` is calibrated with that body, and `fuzzy` sees the discs but lets them overlap.
    """
    bodies: dict[str, Overrides] = {"hybrid": {"groups.*.radius": None}, "fuzzy": {"tuning.squeeze": 0.14}}
    return bodies.get(model, {})


def mix_in(scene: str, share: float, personality: Any) -> Overrides:
    """Give a personality to a share of the scene's crowd, mixed at random among neutral people."""
    return mix_of(scene, {HIGHLIGHTED: (share, personality)})


def mix_of(scene: str, kinds: dict[str, tuple[float, Any]]) -> Overrides:
    """The same for several kinds of people: by name, their share of the crowd and their personality."""
    groups = load_scene(builtin_scenes()[scene]).to_dict()["groups"]
    total = sum(group["count"] for group in groups)
    mixed = [
        groups[0] | {"name": name, "count": round(share * total), "personality": personality}
        for name, (share, personality) in kinds.items()
    ]
    rest = total - sum(group["count"] for group in mixed)
    return {"groups": [groups[0] | {"name": "others", "count": rest, "personality": None}, *mixed]}


def enlarged(scene: Scene, factor: float) -> Overrides:
    """A scene of one storey, with its plan and its time limit so many times as large."""

    def larger(shape: shapely.Geometry) -> str:
        return str(shapely.transform(shape, lambda points: factor * points).wkt)

    return {
        "duration": factor * scene.duration,
        "floor.walkable": larger(scene.floor.walkable),
        "floor.obstacles": [],  # the walkable shape has them as holes
        **{f"goals.{name}.area": larger(goal.area) for name, goal in scene.goals.items()},
        **{f"lines.{name}.points": (factor * line.points).tolist() for name, line in scene.lines.items()},
        **{f"groups.{index}.area": larger(group.area) for index, group in enumerate(scene.groups)},
    }
