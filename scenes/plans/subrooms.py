"""Makes floors of JuPedSim's flat subrooms, and links of its stairs and escalators."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ...protocol.storeys import GROUND
from ..errors import Invalid, place
from .exits import in_front_of
from .jupedsim_xml import Key, Subroom, SubroomDoor
from .mending import cut_out, mended, merged
from .outlines import NEAR_MISS, outlines_of
from .sketch import Warn, inner_walls
from .storey_keys import StoreyKeys, exact, stop

FLAT = 0.01  # m by which a subroom's height may vary, and two subrooms of one floor may differ
STRIP = 0.9  # of a flight's area that must lie between its two ends, for it to be a link
OUTDOORS = 1.5  # m of ground that is added where a flight leads out of the building


def storeys_of_subrooms(
    subrooms: Mapping[Key, Subroom], crossings: Sequence[SubroomDoor], warn: Warn
) -> StoreyKeys:
    doors: dict[Key, list[SubroomDoor]] = defaultdict(list)
    for crossing in crossings:
        for key in crossing.subrooms:
            doors[key].append(crossing)
    if crossings and (shut := [subroom for key, subroom in subrooms.items() if key not in doors]):
        named = ", ".join(
            f"subroom {number} of room {room}" for room, number in (each.key for each in shut[:10])
        )
        more = f" and {len(shut) - 10:,} more" if len(shut) > 10 else ""
        warn(f"no crossing or transition leads into {named}{more}, so that floor is left out.", None)
        subrooms = {key: subroom for key, subroom in subrooms.items() if key in doors}
    areas = {key: _area(subroom, doors[key]) for key, subroom in subrooms.items()}
    heights = {key: subrooms[key].height_at(shapely.get_coordinates(area)) for key, area in areas.items()}
    sloped = {key for key in subrooms if np.ptp(heights[key]) > FLAT}
    flights = [
        key for key in subrooms if key in sloped and _is_strip(subrooms[key], areas[key], doors[key], sloped)
    ]

    by_height: list[list[Key]] = []
    for key in sorted(subrooms.keys() - sloped, key=lambda key: (heights[key].mean(), key)):
        if not by_height or heights[key].mean() - heights[by_height[-1][0]].mean() > FLAT:
            by_height.append([])
        by_height[-1].append(key)
    sheets = sorted(by_height, key=lambda own: abs(heights[own[0]].mean()))[:1]
    sheets += [own for own in by_height if own not in sheets] + [
        [key] for key in sorted(sloped - set(flights))
    ]

    keys, walkable = StoreyKeys(), {}
    floor_of: dict[Key, str] = {}
    for own in sheets:
        largest = subrooms[max(own, key=lambda key: areas[key].area)]
        within = [
            door.line for key in own for door in doors[key] if sum(each in own for each in door.subrooms) == 2
        ]
        outline, solids = _floor([subrooms[key] for key in own], [areas[key] for key in own], within)
        floor: dict[str, Any] = {"walkable": exact(outline), "obstacles": [exact(solid) for solid in solids]}
        floor |= (
            _plane(largest, outline)
            if largest.key in sloped
            else {"elevation": round(float(heights[largest.key].mean()), 3)}
        )
        name = keys.add_floor(largest.room if keys.floors else GROUND, floor)
        floor_of |= dict.fromkeys(own, name)
        walkable[name] = cut_out(outline, solids)
    for crossing in crossings:
        floors, edge = [floor_of.get(key) for key in crossing.subrooms], crossing.line.coords
        if len(floors) == 1 and floors[0]:
            inside = walkable[floors[0]].intersection(areas[crossing.subrooms[0]])
            keys.add_exit(floors[0], in_front_of(crossing.line, inside))
        elif len(floors) == 2 and floors[0] and floors[1] and floors[0] != floors[1]:
            keys.add_link("", "opening", bottom=stop(floors[0], edge), top=stop(floors[1], edge))
    for key in flights:
        _add_flight(keys, subrooms[key], doors[key], floor_of, warn)
    return keys


def _area(subroom: Subroom, doors: Sequence[SubroomDoor]) -> BaseGeometry:
    lines = [*subroom.walls, *(door.line for door in doors)]
    faces, loose = outlines_of(lines) if lines else (np.empty(0, object), np.empty(0, object))
    if shapely.length(loose).max(initial=0) >= shapely.length(faces).max(initial=0):
        ends = shapely.get_coordinates(loose[np.argmax(shapely.length(loose))])[[0, -1]] if len(loose) else []
        raise Invalid(
            f"the walls and doors of subroom {subroom.key[1]} of room {subroom.key[0]} do not close"
            + (f": they end at {place(*ends[0])} and {place(*ends[1])}" if len(ends) else "")
            + f". Gaps up to {NEAR_MISS:g} m are closed for you.",
            shapely.MultiPoint(ends),
        )
    return merged(faces)


def _is_strip(subroom: Subroom, area: BaseGeometry, doors: Sequence[SubroomDoor], sloped: set[Key]) -> bool:
    """Any other sloped subroom becomes a floor with a slope."""
    if (
        len(doors) != 2
        or subroom.obstacles
        or any(key in sloped - {subroom.key} for door in doors for key in door.subrooms)
    ):
        return False
    strip = shapely.MultiLineString([door.line for door in doors]).convex_hull
    are_level = all(np.ptp(subroom.height_at(np.array(door.line.coords))) < 0.1 for door in doors)
    return are_level and strip.intersection(area).area > STRIP * max(strip.area, area.area)


def _floor(
    subrooms: Sequence[Subroom], areas: Sequence[BaseGeometry], doors: Sequence[BaseGeometry]
) -> tuple[BaseGeometry, list[BaseGeometry]]:
    """The outline and the obstacles. Subrooms that adjoin have a wall between them, but for their doors."""
    thresholds = shapely.buffer(np.array(doors, dtype=object), NEAR_MISS, cap_style="flat")
    whole = merged(mended(areas))
    cracks = shapely.intersection(
        thresholds, whole.buffer(NEAR_MISS, join_style="mitre").buffer(-NEAR_MISS, join_style="mitre")
    )
    outline = merged(mended([whole, *cracks[shapely.area(shapely.difference(cracks, whole)) > 1e-4]]))
    lines = [wall for subroom in subrooms for wall in subroom.walls]
    solids: list[BaseGeometry] = []
    for subroom in subrooms:
        if subroom.obstacles:
            filled, loose = outlines_of(subroom.obstacles)
            solids += list(filled)
            lines += list(loose)
    walls = shapely.difference(
        inner_walls(np.array(lines, dtype=object), outline), shapely.union_all(thresholds)
    )
    return outline, [*solids, *mended(walls.tolist())]


def _plane(subroom: Subroom, area: BaseGeometry) -> dict[str, Any]:
    origin = np.array(area.bounds[:2])
    counts = np.ceil(np.subtract(area.bounds[2:], origin)).astype(int) + 1
    points = np.stack(np.meshgrid(*map(np.arange, counts)), axis=-1) + origin
    return {
        "heights": {
            "origin": origin.tolist(),
            "cell": 1.0,
            "rows": subroom.height_at(points).round(4).tolist(),
        }
    }


def _add_flight(
    keys: StoreyKeys, flight: Subroom, doors: Sequence[SubroomDoor], floor_of: Mapping[Key, str], warn: Warn
) -> None:
    edges = [np.array(door.line.coords) for door in doors]
    ends = []
    for door, edge, other in zip(doors, edges, edges[::-1], strict=True):
        height = float(flight.height_at(edge).mean())
        beyond = [floor_of[key] for key in door.subrooms if key != flight.key]
        ends.append((height, stop(beyond[0] if beyond else _add_outdoors(keys, edge, other, height), edge)))
    (_, bottom), (_, top) = sorted(ends, key=lambda end: end[0])
    if not flight.kind.startswith("escalator"):  # an idle one is walked like stairs, both ways
        kind = "stairs" if "stair" in flight.kind or "escalator" in flight.kind else "ramp"
        keys.add_link(flight.caption, kind, bottom=bottom, top=top)
        return
    if not flight.kind.endswith(("up", "down")):
        warn(
            f"the escalator at {place(*edges[0][0])} has no direction, and is taken to run up.", doors[0].line
        )
    direction = "down" if flight.kind.endswith("down") else "up"
    keys.add_link(flight.caption, "escalator", bottom=bottom, top=top, direction=direction)


def _add_outdoors(keys: StoreyKeys, edge: NDArray, other: NDArray, height: float) -> str:
    """A link ends on a floor, so a flight that leads outside gets a small one, whose far part is the exit."""
    outward = (edge[1] - edge[0])[::-1] * (1, -1) / np.linalg.norm(edge[1] - edge[0])
    outward *= np.sign(outward @ (edge.mean(axis=0) - other.mean(axis=0)))
    ground, exit = (
        shapely.Polygon([*edge + start * outward, *edge[::-1] + OUTDOORS * outward])
        for start in (0, OUTDOORS / 3)
    )
    name = keys.add_floor("outside", {"walkable": exact(ground), "elevation": round(height, 3)})
    keys.add_exit(name, exit)
    return name
