"""Where a group may start: the part of the floor where a body fits and from which its route can be walked."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ...scenes import Group, Leg, Problem, SceneError
from ...scenes.placement import MOST_MARKED
from ..core.dynamic_floor import DynamicFloor
from ..core.geometry import areas
from ..core.people import Array
from ..core.point_sampler import PointSampler
from ..routing import Router

MOST_REMEMBERED = 256


class Reachability:
    """Doors count as open here, since they may yet be opened. Refusals are `SceneError`s."""

    def __init__(self, dynamic_floor: DynamicFloor, router: Router) -> None:
        self._dynamic_floor = dynamic_floor
        self._router: Callable[[], Router] = lambda: router
        self._reaches: dict[tuple[tuple[str, ...], float], BaseGeometry] = {}
        self._regions: dict[tuple[bytes, str | None, tuple[Leg, ...], float], PointSampler] = {}

    def ask_from_now_on(self, make_router: Callable[[], Router]) -> None:
        """A router keeps what it is asked, and a refused command must leave no trace in the run's own."""
        self._router = functools.cache(make_router)

    def get_ready(self) -> None:
        """Make the router now, and not in the step of the first spawn."""
        self._router()

    def forget(self) -> None:
        """The goals have changed."""
        self._reaches.clear()
        self._regions.clear()
        getattr(self._router, "cache_clear", lambda: None)()

    def region(self, key: str, group: Group) -> PointSampler:
        """The usable part of a group's area."""
        assert group.area is not None
        name = (group.area.wkb, group.floor, group.route, group.radius)
        if name not in self._regions:
            _remember(self._regions, name, PointSampler(self._usable(key, group, group.area)))
        return self._regions[name]

    def positions(self, key: str, group: Group) -> Array:
        """A group's own start positions, in local coordinates."""
        assert group.places is not None
        points = self._dynamic_floor.local_points(group.places, group.floor)
        if not group.comes_over_time:
            self.refuse_blocked(f"{key}positions", points)
        self.refuse_cut_off(f"{key}route", points, group.radius, group.route)
        return points

    def refuse_blocked(self, key: str, points: Array) -> None:
        blocked = points[~self._dynamic_floor.clear_of_blockers(points, 0)]
        if len(blocked):
            message = (
                f"{self._dynamic_floor.describe(*blocked[0])}{_and_more(blocked)} is inside a closed door "
                "or an obstacle. Choose a place beside it."
            )
            raise SceneError.listing([Problem(key, message, self._marks(blocked))])

    def refuse_cut_off(self, key: str, points: Array, radius: float, route: Sequence[Leg]) -> None:
        for goals in _needed(route):
            lost = points[~self._can_reach(points, radius, goals)]
            if len(lost):
                message = _no_way(self._dynamic_floor.describe(*lost[0]) + _and_more(lost), goals, radius)
                raise SceneError.listing([Problem(key, message, self._marks(lost))])

    def _marks(self, points: Array) -> BaseGeometry:
        return self._dynamic_floor.in_scene(shapely.MultiPoint(points[:MOST_MARKED]))

    def _reachable(self, goals: tuple[str, ...], radius: float) -> BaseGeometry:
        if (goals, radius) not in self._reaches:
            found = self._router().reachable(goals, radius)
            known = {id(one): one for one in self._reaches.values()}.values()  # most goals share theirs
            found = next((one for one in known if one.equals_exact(found, 0)), found)
            _remember(self._reaches, (goals, radius), found)
        return self._reaches[goals, radius]

    def _usable(self, key: str, group: Group, area: BaseGeometry) -> BaseGeometry:
        local = self._dynamic_floor.local(area, group.floor)
        shape = local if group.route else self._dynamic_floor.standing_room(local, group.radius)
        lost, last = None, None
        for goals in _needed(group.route):
            if (reachable := self._reachable(goals, group.radius)) is not last:
                shape, last = areas(shape.intersection(reachable)), reachable
            if shape.is_empty:
                lost = goals
                break
        if not shape.is_empty:
            return shape
        if lost and not self._dynamic_floor.standing_room(local, group.radius).is_empty:
            problem = Problem(f"{key}route", _no_way("the group's area", lost, group.radius), area)
        else:
            message = (
                f"a body {2 * group.radius:g} m wide fits nowhere in it. "
                "Enlarge the area, move it away from the walls, or lower the radius."
            )
            problem = Problem(f"{key}area", message, area)
        raise SceneError.listing([problem])

    def _can_reach(self, points: Array, radius: float, goals: tuple[str, ...]) -> Array:
        """Whether each point is in the reachable part, or so near that a body would be eased into it."""
        reachable, floor = self._reachable(goals, radius), self._dynamic_floor.floor.walkable
        shapely.prepare([reachable, floor])
        can = shapely.intersects_xy(reachable, points[:, 0], points[:, 1])
        if not can.all() and not reachable.is_empty:
            steps = shapely.shortest_line(reachable, shapely.points(points[~can]))
            lengths = shapely.length(steps)
            # No wall fits between a point and a place only a radius away where a body fits.
            can[~can] = (lengths < radius + 0.012) | ((lengths < 4 * radius) & shapely.covers(floor, steps))
        return can


def _remember(memory: dict[Any, Any], key: Any, value: Any) -> None:
    if len(memory) >= MOST_REMEMBERED:
        del memory[next(iter(memory))]
    memory[key] = value


def _needed(route: Sequence[Leg]) -> Iterator[tuple[str, ...]]:
    """The sets of goals of which one each must be within reach."""
    sets: list[tuple[str, ...]] = []
    for leg in route:
        if leg.shares is None:
            sets.append(leg.goals)
        else:
            sets += [(goal,) for goal, share in zip(leg.goals, leg.shares, strict=True) if share]
    return iter(dict.fromkeys(sets))


def _and_more(points: Array) -> str:
    return f", like {len(points) - 1:,} more," if len(points) > 1 else ""


def _no_way(start: str, goals: Sequence[str], radius: float) -> str:
    named = ", ".join(f"'{goal}'" for goal in goals)
    return (
        f"no way leads from {start} to {'any of the goals' if len(goals) > 1 else 'the goal'} {named} "
        f"for a body {2 * radius:g} m wide. Open or widen a passage, or move one of the two."
    )
