"""Splits a building into plans, in each of which nobody can be above anybody else."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ...protocol.errors import JostleError
from ...protocol.storeys import Link
from ...protocol.world import World
from ...scenes import Scene
from ...scenes.errors import suggestion
from ...scenes.headroom import LEAST_HEADROOM
from ...scenes.links import beyond
from .geometry import geometry_of

LANDING_AREA = 40.0  # m²: a smaller floor is drawn with the storey below it
LANDING_RISE = 4.0  # m from that storey, at most
SEAM = 0.01  # m by which parts overlap, so that their union has no crack

Part = tuple[str, str | None]  # as a frame tells where someone is: the nearer floor, and the link if any


@dataclass
class StoreyPlan:
    """Floors at about one height, with the halves of links that are nearer to them."""

    elevation: float  # m
    parts: dict[Part, BaseGeometry] = field(default_factory=dict)

    @property
    def floors(self) -> list[str]:
        return [floor for floor, link in self.parts if link is None]

    @property
    def links(self) -> dict[str, BaseGeometry]:
        names = dict.fromkeys(link for _, link in self.parts if link)
        return {name: _union(v for (_, link), v in self.parts.items() if link == name) for name in names}

    @property
    def name(self) -> str:
        """That of its largest floor, or of a link that would hide the floors at both its ends."""
        floor, link = next(iter(self.parts))
        return link or floor

    @cached_property
    def area(self) -> BaseGeometry:
        return _union(self.parts.values())

    def shows(self, surface: str) -> bool:
        return any((link or floor) == surface for floor, link in self.parts)

    def has_room_for(self, shape: BaseGeometry) -> bool:
        inner, parts = shape.buffer(-10 * SEAM), list(self.parts.values())
        return not shapely.intersects(inner, parts).any()


def plans_of_world(world: World) -> list[StoreyPlan]:
    """From the lowest up. A world with no storeys has one."""
    floors = {name: (geometry_of(floor.area), floor.elevation) for name, floor in world.storeys.items()}
    return _plans(floors or {world.floors[0]: (geometry_of(world.floor), 0.0)}, world.links)


def plans_of_scene(scene: Scene) -> list[StoreyPlan]:
    floors = {name: (floor.walkable, floor.elevation) for name, floor in scene.building.floors.items()}
    return _plans(floors, scene.links)


def plan_numbers(
    plans: Sequence[StoreyPlan], world: World, floors: NDArray[np.integer], links: NDArray[np.integer]
) -> NDArray[np.intp]:
    """Which of the plans shows each person, from a frame's `floors` and `links`; -1 if none does."""
    numbers = {part: number for number, plan in enumerate(plans) for part in plan.parts}
    floor_names, link_names = world.floors, (None, *world.links)
    codes, people = np.unique(floors.astype(np.int64) * len(link_names) + links, return_inverse=True)
    places = (divmod(code, len(link_names)) for code in codes.tolist())
    found = [numbers.get((floor_names[floor], link_names[link]), -1) for floor, link in places]
    return np.array(found, np.intp)[people]


def plan_of_surface(world: World, name: str) -> StoreyPlan:
    """One link, or one floor with those of its halves of links that hide none of it."""
    check_surface(world, name)
    if link := world.links.get(name):
        return StoreyPlan(link.stops[0].elevation, dict(_link_parts(name, link)))
    whole = next(plan for plan in plans_of_world(world) if name in plan.floors)
    return StoreyPlan(whole.elevation, {part: area for part, area in whole.parts.items() if part[0] == name})


def check_surface(world: World, name: str) -> None:
    known = [*world.floors, *(each for each, link in world.links.items() if link.is_sloped)]
    if name not in known:
        raise JostleError(f"there is no floor {name!r}. {suggestion(name, known)}")


def _plans(floors: Mapping[str, tuple[BaseGeometry, float]], links: Mapping[str, Link]) -> list[StoreyPlan]:
    plans: list[StoreyPlan] = []
    home: dict[str, StoreyPlan] = {}
    for name, (area, elevation) in sorted(floors.items(), key=lambda floor: -floor[1][0].area):
        reach = LANDING_RISE if area.area < LANDING_AREA else LEAST_HEADROOM
        near = [plan for plan in plans if abs(plan.elevation - elevation) < reach]
        near.sort(key=lambda plan: (plan.elevation > elevation + 0.5, abs(plan.elevation - elevation)))
        home[name] = _placed((name, None), area, near, StoreyPlan(elevation), plans)
    for name, link in links.items():
        ends = [home[stop.floor] for stop in link.stops] if link.is_sloped else []
        own = StoreyPlan(link.stops[0].elevation + link.rise / 2)
        for part, area in _link_parts(name, link):
            _placed(part, area, [home[part[0]], *ends], own, plans)
    return sorted(plans, key=lambda plan: plan.elevation)


def _placed(
    part: Part, area: BaseGeometry, choices: Iterable[StoreyPlan], spare: StoreyPlan, plans: list[StoreyPlan]
) -> StoreyPlan:
    plan = next((plan for plan in choices if plan.has_room_for(area)), spare)
    if not plan.parts:
        plans.append(plan)
    plan.parts[part] = area
    return plan


def _link_parts(name: str, link: Link) -> list[tuple[Part, BaseGeometry]]:
    """A lift's car at each stop, or the lower and the upper half of a strip."""
    if link.kind == "opening":
        return []
    shapes = [shapely.Polygon(link.outline)] * len(link.stops)
    if link.is_sloped:
        bottom, top = link.stops[0].edge, link.stops[-1].edge[::-1]
        middle = (bottom + top) / 2 + SEAM * np.array([link.stops[0].inward, link.stops[-1].inward])[:, None]
        shapes = [
            shapely.MultiPoint([*ends, *cut]).convex_hull
            for ends, cut in zip((bottom, top), middle, strict=True)
        ]
    parts: dict[Part, BaseGeometry] = {}
    for stop, shape in zip(link.stops, shapes, strict=True):
        earlier = parts.get((stop.floor, name), shape)  # both ends may lie on one uneven floor
        parts[stop.floor, name] = _union([earlier, shape, beyond(stop, -SEAM, SEAM)])
    return list(parts.items())


def _union(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    listed = list(shapes)
    return listed[0] if len(listed) == 1 else shapely.union_all(listed)
