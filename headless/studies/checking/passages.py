"""Where a body fits on a floor, and the gaps that look like a way through but are none."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....scenes import Group, Problem, Scene
from ....scenes.errors import place
from ....scenes.plans.mending import segments_of
from ....scenes.tables import joined
from ...routing.fields.static_geometry import least_gap

SMALLEST_GAP = 0.15  # m: a narrower one is furniture that stands off its wall, and no way
SLACK = 0.005  # m
MOST_GAPS = 10


def passage_problems(scene: Scene) -> Iterator[Problem]:
    """What is worth knowing though a run would start: narrow gaps, and goals that nobody can get to."""
    walkers = [group for group in scene.groups if group.route or group.direction]
    radius = max((group.radius for group in walkers), default=Group.radius)
    yield from _unreachable_goals(scene, walkers)
    yield from _behind_closed_doors(scene, walkers)
    gaps = narrow_gaps(scene.floor.walkable, least_gap(radius) / 2)
    body = f"too narrow for a body that needs {least_gap(radius):.2f} m"
    for gap in gaps[:MOST_GAPS]:
        message = f"the gap at {place(*gap.centroid.coords[0])} is {gap.length:.2f} m wide, {body}."
        yield Problem("floor", f"{message} Widen it, if people are to use it.", gap, fatal=False)
    if rest := gaps[MOST_GAPS:]:
        yield Problem(
            "floor", f"{len(rest):,} more gaps are {body}.", shapely.MultiLineString(rest), fatal=False
        )


def narrow_gaps(floor: BaseGeometry, radius: float) -> list[shapely.LineString]:
    """A line across each gap that has room for the body on two sides. The widest come first."""
    necks = _necks(floor, 2 * radius)
    if len(necks) == 0:
        return []
    core = shapely.get_parts(floor.buffer(-radius))
    swept = shapely.union_all(shapely.buffer(core, radius + 2 * SLACK))
    cuts = shapely.union_all(shapely.buffer(necks, SLACK, cap_style="square"))
    pieces = shapely.get_parts(floor.intersection(swept).difference(cuts))
    roomy = pieces[np.unique(shapely.STRtree(core).query(pieces, "intersects")[0])]
    narrows = shapely.get_parts(floor.difference(shapely.union_all(roomy)))
    narrow, neck = shapely.STRtree(shapely.centroid(necks)).query(narrows, "intersects")
    by_width = np.lexsort((shapely.length(necks[neck]), narrow))
    narrowest = by_width[np.unique(narrow[by_width], return_index=True)[1]]

    # A niche or a sharp corner opens onto roomy floor once, and a passage twice.
    edges = shapely.multilinestrings(shapely.get_rings(narrows[narrow[narrowest]]))
    mouths = shapely.get_parts(shapely.line_merge(edges.intersection(floor.buffer(-SLACK))))
    mouths = mouths[shapely.length(mouths) > SMALLEST_GAP / 2]
    opened = shapely.STRtree(mouths).query(narrows[narrow[narrowest]], "dwithin", 1e-6)[0]
    gaps = necks[neck[narrowest]][np.bincount(opened, minlength=len(narrowest)) > 1]
    return sorted((gap for gap in gaps if gap.length >= SMALLEST_GAP), key=lambda gap: -round(gap.length, 2))


def _necks(floor: BaseGeometry, width: float) -> np.ndarray:
    """The shortest lines over the floor between walls that are less than `width` apart."""
    rings = shapely.get_rings(shapely.get_parts(floor.simplify(SLACK / 5)))
    walls = shapely.linestrings(segments_of(rings))
    tree = shapely.STRtree(walls)
    first, second = tree.query(walls, "dwithin", width - SLACK / 5)
    lines = shapely.shortest_line(walls[first[first < second]], walls[second[first < second]])
    lines = lines[shapely.length(lines) > SLACK]
    middles = shapely.centroid(lines)
    clearance = tree.query_nearest(middles, return_distance=True, all_matches=False)[1]
    shapely.prepare(floor)
    return lines[(clearance > 0.49 * shapely.length(lines)) & shapely.contains(floor, middles)]


class _Rooms:
    """The parts of a floor between which a body of one size can't pass."""

    def __init__(self, floor: BaseGeometry, radius: float) -> None:
        self._radius = radius
        self._tree = shapely.STRtree(shapely.get_parts(floor.buffer(SLACK / 5 - least_gap(radius) / 2)))

    def holding(self, shape: BaseGeometry) -> set[int]:
        return set(self._tree.query(shape, "dwithin", 1.5 * self._radius).tolist())

    def of_group(self, group: Group) -> set[int]:
        if group.area is not None:
            return set(self._tree.query(group.area, "intersects").tolist())
        spots = shapely.points(np.asarray(group.positions))
        return set(self._tree.query_nearest(spots[:: len(spots) // 1000 + 1])[1].tolist())


def _unreachable_goals(scene: Scene, walkers: list[Group]) -> Iterator[Problem]:
    """A goal that is a leg's only one is left to the simulation, which refuses to start."""
    if not walkers or scene.floor.wrap_x:
        return
    rooms = _Rooms(scene.floor.walkable, min(group.radius for group in walkers))
    peopled = set().union(*map(rooms.of_group, walkers))
    lost = {name for name, goal in scene.goals.items() if not rooms.holding(goal.area) & peopled}
    legs = [leg for group in walkers for leg in group.route]
    needed = {name for leg in legs if leg.shares or lost.issuperset(leg.goals) for name in leg.goals}
    routed = {name for leg in legs for name in leg.goals}
    for name in sorted(lost - needed):
        message = "no way leads to this goal from any group. Open one, or remove the goal."
        yield Problem(joined("goals", name), message, scene.goals[name].area, fatal=name in routed)


def _behind_closed_doors(scene: Scene, walkers: list[Group]) -> Iterator[Problem]:
    opened = {
        event.command.arguments()["name"] for event in scene.events if event.command.name == "open_door"
    }
    shut = {name: door.area for name, door in scene.doors.items() if not door.open and name not in opened}
    if not shut or not walkers or scene.floor.wrap_x:
        return
    radius, doors = min(group.radius for group in walkers), shapely.union_all(list(shut.values()))
    states = _Rooms(scene.floor.walkable, radius), _Rooms(scene.floor.walkable.difference(doors), radius)
    for group in walkers:
        for leg in group.route:
            goal = shapely.GeometryCollection([scene.goals[name].area for name in leg.goals])
            if_open, if_shut = (rooms.of_group(group) & rooms.holding(goal) for rooms in states)
            if if_open and not if_shut:
                message = (
                    f"every way to {' or '.join(leg.goals)} has a closed door that no event opens "
                    f"({', '.join(shut)}). They will wait until a command opens one."
                )
                yield Problem(joined("groups", group.name, "route"), message, doors, fatal=False)
