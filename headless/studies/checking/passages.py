"""Where a body fits on a floor, and the gaps that look like a way through but are none."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....protocol.storeys import GROUND, Link
from ....scenes import Group, Problem, Scene
from ....scenes.errors import place
from ....scenes.headroom import LINK_WALL
from ....scenes.parts import Door
from ....scenes.plans.mending import segments_of
from ....scenes.tables import joined
from ...routing.fields.static_geometry import least_gap
from .rooms import SLACK, Rooms, starts_of

SMALLEST_GAP = 0.15  # m: a narrower one is furniture that stands off its wall, and no way
MOST_GAPS = 10


def passage_problems(scene: Scene) -> Iterator[Problem]:
    """What is worth knowing though a run would start: narrow gaps, and goals that nobody can get to."""
    walkers = [group for group in scene.groups if group.route or group.direction]
    radius = max((group.radius for group in walkers), default=Group.radius)
    yield from _unreachable_goals(scene, walkers)
    yield from _behind_closed_doors(scene, walkers)
    yield from _unused_floors(scene)
    body = f"too narrow for a body that needs {least_gap(radius):.2f} m"
    for name, floor in scene.building.floors.items():
        gaps = [
            gap
            for gap in narrow_gaps(floor.walkable, least_gap(radius) / 2)
            if not _is_between_links(gap, scene)
        ]
        key = "floor" if name == GROUND else joined("floors", name)
        for gap in gaps[:MOST_GAPS]:
            message = f"the gap at {place(*gap.centroid.coords[0])} is {gap.length:.2f} m wide, {body}."
            yield Problem(key, f"{message} Widen it, if people are to use it.", gap, fatal=False)
        if rest := gaps[MOST_GAPS:]:
            yield Problem(
                key, f"{len(rest):,} more gaps are {body}.", shapely.MultiLineString(rest), fatal=False
            )
    for name, link in scene.links.items():
        if (stop := min(link.stops, key=lambda stop: stop.width)).width < least_gap(radius):
            message = f"at {place(*stop.middle)} it is {stop.width:.2f} m wide, {body}. Widen it."
            yield Problem(joined("links", name), message, shapely.LineString(stop.edge), False, stop.floor)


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


def _is_between_links(gap: shapely.LineString, scene: Scene) -> bool:
    """As where the balustrade stands between a stair and an escalator."""
    strips = shapely.MultiPolygon(
        [shapely.Polygon(link.outline) for link in scene.links.values() if link.is_sloped]
    )
    return bool(shapely.dwithin(strips, shapely.points(gap.coords), LINK_WALL + SLACK).all())


def _unused_floors(scene: Scene) -> Iterator[Problem]:
    building = scene.building
    used = {stop.floor for link in scene.links.values() for stop in link.stops}
    used |= {surface for group in scene.groups for surface, _ in starts_of(group, building)}
    for name in [name for name in building.floors if name not in used] if len(building.floors) > 1 else ():
        message = "no link leads to this floor, and no group starts on it. Add one, if people are to use it."
        key = "floor" if name == GROUND else joined("floors", name)
        yield Problem(key, message, building.floors[name].walkable, fatal=False)


def _unreachable_goals(scene: Scene, walkers: list[Group]) -> Iterator[Problem]:
    """A goal that is a leg's only one is left to the simulation, which refuses to start."""
    if not walkers or scene.floor.wrap_x:
        return
    rooms = Rooms(scene.building, min(group.radius for group in walkers))
    peopled = set().union(*map(rooms.within_reach, walkers))
    lost = {name for name, goal in scene.goals.items() if not rooms.holding(goal) & peopled}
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
    closable: dict[str, Door | Link] = {**scene.doors, **scene.links}
    shut = {name: each for name, each in closable.items() if not each.open and name not in opened}
    if not shut or not walkers or scene.floor.wrap_x:
        return
    radius = min(group.radius for group in walkers)
    states = Rooms(scene.building, radius), Rooms(scene.building, radius, shut)
    doors = [door for door in shut.values() if isinstance(door, Door)]
    floors = {door.floor or scene.building.first for door in doors}
    where = shapely.union_all([door.area for door in doors]) if len(floors) == 1 else None
    what = "door" if len(doors) == len(shut) else "door or link"
    for group in walkers:
        for leg in group.route:
            if_open, if_shut = (
                any(rooms.within_reach(group) & rooms.holding(scene.goals[name]) for name in leg.goals)
                for rooms in states
            )
            if if_open and not if_shut:
                message = (
                    f"every way to {' or '.join(leg.goals)} has a closed {what} that no event opens "
                    f"({', '.join(shut)}). They will wait until a command opens one."
                )
                key = joined("groups", group.name, "route")
                yield Problem(key, message, where, fatal=False, floor=min(floors) if where else None)
