"""Opens the outer wall where an exit is drawn on it, so that people leave through a real doorway.

Nobody leaves faster than the doorway lets them, and a line on the wall is truly crossed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from .errors import Problem
from .parts import FloorPlan, Goal, Group
from .plans.mending import segments_of
from .plans.outlines import NEAR_MISS
from .route_ends import ends_and_stops
from .scene import Scene
from .tables import joined

DEEPEST_MARK = 1.0  # m; an area that reaches this far into the floor is a place there, and marks no opening
SMALLEST_COURTYARD = 9.0  # m²; a smaller hole in the floor is a pillar or a piece of furniture
NARROWEST = 0.3  # m of wall; less is a corner that happens to touch it
THRESHOLD = 0.3  # m beyond the wall at which people have left. Twice or four times as far gives the same flow
DEPTH = 0.9  # m of the doorway
APPROACH = 0.3  # m of passage before an exit that make it a doorway already
_BEND = 0.1  # m by which a curved wall may stray from the opening's straight line
_GRID = 1e-6  # m; without one, an overlay of shapes that share a slanting edge can come out empty
_TOO_NEAR = 0.3  # m from a wall, within which a line may be out of reach of a body's centre


class Opening(NamedTuple):
    """A straight piece of wall. The floor is on its left."""

    start: NDArray[np.float64]
    along: NDArray[np.float64]  # of length 1
    width: float

    def box(self, near: float, far: float, margin: float = 0.0) -> shapely.Polygon:
        """Between two distances outside the wall, and `margin` wider at each side."""
        left, right = -margin, self.width + margin
        corners = np.array([(left, near), (right, near), (right, far), (left, far)])
        return shapely.Polygon(
            np.round(self.start + corners[:, :1] * self.along + corners[:, 1:] * self.out, 6)
        )

    def measure(self, shape: BaseGeometry) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """How far a shape's corners lie along the wall, and outside it."""
        x, y = (shapely.get_coordinates(shape) - self.start).T
        return x * self.along[0] + y * self.along[1], x * self.out[0] + y * self.out[1]

    @property
    def out(self) -> NDArray[np.float64]:
        return np.array([self.along[1], -self.along[0]])


def with_doorways(scene: Scene) -> Scene:
    """The scene as it is run. Its `to_dict` is unchanged, and a scene that needs no doorway is itself."""
    return _opened(scene)[0]


def doorway_problems(scene: Scene) -> list[Problem]:
    """Exits that should have a doorway and have none, and lines that nobody can cross. None is fatal."""
    scene, problems = _opened(scene)
    radius = min((group.radius for group in scene.groups), default=Group.radius)
    for name, line in scene.lines.items():
        shape, plan = shapely.LineString(line.points), scene.building.plan(line.floor)
        if not (scene.links or plan.wrap_x) and not _can_be_crossed(shape, plan.walkable, radius):
            message = (
                "it runs too close to a wall for anybody to cross it. Move it onto open floor, or to an exit."
            )
            problems.append(Problem(joined("lines", name), message, shape, fatal=False))
    return problems


def _can_be_crossed(line: BaseGeometry, floor: BaseGeometry, radius: float) -> bool:
    if floor.covers(line.centroid.buffer(radius + 0.02)):
        return True
    return bool(floor.intersection(line.buffer(3 * radius)).buffer(-radius - 0.01).intersects(line))


def _opened(scene: Scene) -> tuple[Scene, list[Problem]]:
    _, stops = ends_and_stops(scene)
    goals, floors, problems = dict(scene.goals), dict(scene.building.floors), []
    for name, floor in floors.items():
        here = scene.building.named(name)
        exits = [goal for goal in goals.values() if goal.floor == here and _may_be_exit(goal, stops)]
        if not exits or floor.wrap_x:
            continue
        lines = shapely.MultiLineString([line.points for line in scene.lines.values() if line.floor == here])
        walls, doorways = floor.walkable.boundary, []
        shapely.prepare([walls, floor.walkable])
        links = shapely.union_all([shapely.Polygon(link.outline) for link in scene.links.values()])
        for goal in (goal for goal in exits if goal.doorway or walls.dwithin(goal.area, NEAR_MISS)):
            own, way_out, cause = _doorways_of(goal, floor, lines, links)
            if own:
                goals[goal.name] = replace(goal, way_out=way_out)
                doorways += own
            if cause:
                message = (
                    f"{cause}, so people leave as soon as they are in its area, and faster than by a door."
                )
                problems.append(Problem(joined("goals", goal.name), message, goal.area, fatal=False))
        if doorways:
            floors[name] = replace(floor, walkable=shapely.union_all([floor.walkable, *doorways]).normalize())
    if all(goal is scene.goals[name] for name, goal in goals.items()):
        return scene, problems
    return replace(scene, goals=goals, floor=floors.pop(scene.floor.name), floors=floors), problems


def _may_be_exit(goal: Goal, stops: set[str]) -> bool:
    if goal.way_out or goal.wait[1] or goal.queue is not None or not goal.area.area:
        return False
    return goal.name not in stops if goal.doorway is None else goal.doorway


def _doorways_of(
    goal: Goal, floor: FloorPlan, lines: BaseGeometry, links: BaseGeometry
) -> tuple[list[BaseGeometry], BaseGeometry, str]:
    """Its doorways, where people then leave, and what keeps a part of it from having one."""
    doorways, ends, cause = [], [], ""
    for part in shapely.get_parts(goal.area):
        opening = _opening(part, floor, lines, insist=bool(goal.doorway))
        # A doorway has a wall at each side. Floor there shows the end of an inner wall, or furniture.
        behind = opening and opening.box(_BEND, DEPTH + NEAR_MISS, 0.001)
        if behind and (floor.walkable.intersects(behind) or links.intersects(behind)):
            opening, cause = None, "there is no room for a doorway behind the wall at this exit"
        elif goal.doorway and not opening:
            cause = "this exit lies along no wall"
        if opening:
            doorways.append(opening.box(-_BEND, DEPTH))
        ends.append(opening.box(THRESHOLD, DEPTH) if opening else part)
    return doorways, shapely.union_all(ends), cause


def _opening(area: BaseGeometry, floor: FloorPlan, lines: BaseGeometry, *, insist: bool) -> Opening | None:
    """The piece of outer wall that an area marks as a way out, if a doorway is needed there."""
    around = floor.walkable.intersection(shapely.box(*area.bounds).buffer(2.0, join_style="mitre"))
    around = around.buffer(0)  # without the lines where the box only touches the floor
    inside = around.intersection(area, grid_size=_GRID)
    if inside.area == 0:
        return None
    best, best_rank = None, (False, False, 0.0)
    in_passage = False
    for wall in _walls_along(area, around):
        depth = -wall.measure(inside)[1].min()
        before = wall.box(-depth - APPROACH, -depth - 0.001, -0.001)
        if wall.width < NARROWEST or _share(before, around) < 0.5 or not (insist or _is_outer(wall, floor)):
            continue
        beside = wall.box(-depth - APPROACH, -2 * _BEND, 2 * NEAR_MISS) - wall.box(-1e4, 0, NEAR_MISS)
        in_passage |= _share(beside, around) < 0.01
        pierced = _share(wall.box(NEAR_MISS, 2 * NEAR_MISS), area) > 0.5
        counted = lines.intersection(wall.box(-_TOO_NEAR, DEPTH)).length > max(wall.width / 2, 2 * _TOO_NEAR)
        counted |= lines.intersection(wall.box(-_TOO_NEAR, DEPTH, -0.01)).length > 0.9 * wall.width
        rank = (counted, pierced, round(wall.width, 3))
        if (insist or counted or pierced or depth < DEEPEST_MARK - NEAR_MISS) and rank > best_rank:
            best, best_rank = wall, rank
    return None if in_passage and not (insist or best_rank[0]) else best


def _walls_along(area: BaseGeometry, floor: BaseGeometry) -> Iterator[Opening]:
    reach = area.buffer(NEAR_MISS, join_style="mitre")
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(floor)))
    touched = shapely.intersection(shapely.linestrings(segments_of(rings)), reach)
    touched = shapely.get_parts(touched[shapely.length(touched) > 0])
    pieces = shapely.line_merge(shapely.multilinestrings(touched[shapely.length(touched) > 0]), directed=True)
    for start, end in segments_of(shapely.get_parts(shapely.simplify(pieces, _BEND))):
        x, y = end - start
        wall = Opening(start, (end - start) / math.sqrt(x * x + y * y), math.sqrt(x * x + y * y))
        along, _ = wall.measure(area.intersection(wall.box(-2 * _BEND, NEAR_MISS, NEAR_MISS)))
        if len(along):
            first, last = max(along.min(), 0.0), min(along.max(), wall.width)
            yield Opening(start + first * wall.along, wall.along, float(last - first))


def _is_outer(wall: Opening, floor: FloorPlan) -> bool:
    """Behind it lies the open air or a courtyard, and not the inside of a counter or of an inner wall."""
    behind = wall.box(DEPTH / 2, DEPTH).centroid
    for part in shapely.get_parts(floor.walkable):
        holes = shapely.polygons(shapely.get_rings(part)[1:])
        if (shapely.intersects(holes, behind) & (shapely.area(holes) < SMALLEST_COURTYARD)).any():
            return False
    if floor.outline is not None and not floor.outline.intersects(behind):
        return True
    shells = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(floor.walkable)))
    return not shapely.intersects(shells, behind).any() and not any(
        obstacle.intersects(behind) for obstacle in floor.obstacles
    )


def _share(shape: BaseGeometry, cover: BaseGeometry) -> float:
    return shape.intersection(cover, grid_size=_GRID).area / shape.area if shape.area else 0.0
