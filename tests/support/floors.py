"""Seeded floors: rooms, doors, furniture and hard places built on, at any angle and with any origin."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import affinity
from support.annexes import KINDS, Annex
from support.egress_estimate import estimate
from support.invariants import check_steps
from support.wayfinding import scatter

from jostle.headless import Simulation
from jostle.headless.core.columns import Body, Person
from jostle.scenes import scene_from_dict

LONGEST_SERVICE = 60  # s that a group keeps one goal busy, so that a thousand floors can be run
PERSONALITIES = ["random", "random", "shy", "aggressive", {}, {"extraversion": -80, "neuroticism": 80}]


def _divide(rng, box, rooms, walls):
    """Split a room in two by a wall with a door or two in it, and so on."""
    left, bottom, right, top = box
    if max(right - left, top - bottom) < rng.uniform(5, 10):
        rooms.append(box)
        return
    upright = right - left > top - bottom
    (low, high), (start, end) = ((left, right), (bottom, top)) if upright else ((bottom, top), (left, right))
    at, half = rng.uniform(low + 1.3, high - 1.3), rng.choice([0.01, 0.05, 0.15])
    parts = ((low, start, at - half, end), (at + half, start, high, end))
    first = len(rooms)
    for a, b, c, d in parts:
        _divide(rng, (a, b, c, d) if upright else (b, a, d, c), rooms, walls)
    # A door must open into one room on each side, and not onto the end of another wall.
    ends = {side for room in rooms[first:] for side in (room[1::2] if upright else room[0::2])}
    spans = [(a, b) for a, b in zip(sorted(ends), sorted(ends)[1:], strict=False) if b - a > 0.55]
    for _ in range(rng.choice([1, 1, 2]) if spans else 0):
        a, b = spans[rng.integers(len(spans))]
        width = min(rng.choice([0.5, 0.5, 0.6, 0.8, 1.0, 2.0]), b - a)
        near = rng.choice([a, rng.uniform(a, b - width)], p=[0.15, 0.85])
        door = (at - half, near, at + half, near + width)
        walls.append(door if upright else (door[1], door[0], door[3], door[2]))


def _obstacle(rng, room):
    centre = shapely.Point(rng.uniform(room[:2], room[2:]))
    if rng.random() < 0.5:
        return centre.buffer(rng.uniform(0.1, 0.5), quad_segs=int(rng.choice([1, 3, 8])))
    shape = affinity.scale(
        centre.buffer(0.5, cap_style="square"), rng.uniform(0.1, 2.5), rng.uniform(0.05, 1)
    )
    return affinity.rotate(shape, rng.choice([0, 90, rng.uniform(0, 180)]))


def generated_floor(rng):
    """The floor and its rooms, upright. A body of radius 0.24 m can walk from any room to any other."""
    while True:
        rooms, doors = [], []
        _divide(rng, (0, 0, *rng.uniform(7, 20, 2)), rooms, doors)
        floor = shapely.union_all(shapely.box(*np.transpose(rooms + doors)))
        if floor.buffer(-0.24).geom_type == "Polygon":
            break
    for _ in range(rng.integers(0, 3 * len(rooms) + 1)):
        furnished = floor.difference(_obstacle(rng, rooms[rng.integers(len(rooms))]))
        if furnished.buffer(-0.24).geom_type == "Polygon":
            floor = furnished
    return floor, shapely.box(*np.transpose(rooms))


def _built_on(rng, floor, rooms, clearance):
    """Up to one annex on each side of the building, where it opens into a single room."""
    annexes, (left, bottom, right, top) = [], floor.bounds
    for quarters, wall in enumerate((right, top, -left, -bottom)):
        annex = KINDS[rng.integers(len(KINDS))](rng, 2 * clearance + 0.02)
        bounds = shapely.bounds([affinity.rotate(room, -90 * quarters, (0, 0)) for room in rooms])
        spans = bounds[(bounds[:, 2] > wall - 1e-6) & (bounds[:, 3] - bounds[:, 1] > annex.opening + 0.1)]
        if rng.random() < 0.4 or not len(spans):
            continue
        _, low, _, high = spans[rng.integers(len(spans))]
        along = rng.uniform(low + annex.opening / 2, high - annex.opening / 2)

        def moved(shape, quarters=quarters, offset=(wall, along)):
            return shape and affinity.rotate(affinity.translate(shape, *offset), 90 * quarters, (0, 0))

        added, threshold = (
            moved(annex.floor),
            moved(shapely.box(-0.6, -annex.opening / 2, -0.01, annex.opening / 2)),
        )
        is_clear = floor.covers(threshold) and not any(
            (other.floor | other.goal).distance(added | moved(annex.goal)) < 0.5 for other in annexes
        )
        if is_clear and (floor | added).buffer(-clearance).geom_type == "Polygon":
            floor |= added
            shapes = {name: moved(getattr(annex, name)) for name in ("floor", "goal", "home", "standers")}
            annexes.append(
                replace(annex, **shapes, gates=annex.gates and (moved(annex.gates[0]), annex.gates[1]))
            )
    return floor, annexes


def _goal_in(rng, floor, room):
    spot = floor.buffer(-0.24).intersection(room).point_on_surface()
    if rng.random() < 0.15:
        wait = rng.uniform(1, 3)
        return Annex(room, 0, spot, {"wait": wait, "queue": True}, wait + 1)
    area = spot.buffer(rng.uniform(0.4, 1.5), cap_style="square").intersection(room)
    return Annex(room, 0, spot if rng.random() < 0.3 else area)


def _group(rng, building, goals, radii):
    """It starts all over the building or in a room of an annex, at once or in a burst."""
    stops = [str(name) for name in rng.permutation(list(goals))]
    homes = [goal.home for name, goal in goals.items() if goal.home and name != stops[0]]
    area = homes[rng.integers(len(homes))] if homes and rng.random() < 0.6 else building
    ends = [name for name in stops if not goals[name].keys] or stops
    visits = [name for name in stops if not goals[name].is_exit and name != ends[0]]
    group = {
        "count": int(min(rng.integers(3, 40), area.area / (6 if area is building else 1.5))),
        "area": area,
        "route": [stops[:1], [ends], [*visits[:1], ends[0]], [*visits[:1], ends[0]]][rng.integers(4)],
        "radius": float(rng.choice(radii)),
        "speed_spread": 0.2,
        "personality": PERSONALITIES[rng.integers(len(PERSONALITIES))],
    }
    if rng.random() < 0.25:
        spot = shapely.Point(scatter(area.buffer(-0.3), 1, rng.integers(1000))[0])
        group |= {
            "area": area & spot.buffer(1.2),
            "rate": float(rng.choice([2, 20])),
            "count": int(rng.integers(10, 40)),
        }
    slowest = max(goals[name].service for leg in group["route"] for name in leg)
    return group | {"count": min(group["count"], max(int(LONGEST_SERVICE / (slowest + 1e-9)), 3))}


def generated_case(seed):
    """A scene, and how many seconds it should take.

    Up to four groups of different sizes of body are often bound opposite ways, through narrow passages,
    rows of gates and people who stand about, and to dead ends, small rooms, queues and exits.
    """
    rng = np.random.default_rng(seed)
    building, rooms = generated_floor(rng)
    clearance, radii = [(0.24, [0.15, 0.18, 0.18, 0.22]), (0.215, [0.15, 0.18, 0.18])][rng.integers(2)]
    floor, annexes = _built_on(rng, building, rooms, clearance)
    rooms = rooms[shapely.intersects(rooms, building.buffer(-0.24))]  # furniture may fill one
    inside = [_goal_in(rng, building, rooms[rng.integers(len(rooms))]) for _ in range(rng.integers(1, 3))]
    goals = dict(zip("abcdef", annexes + inside, strict=False))
    groups = [_group(rng, building, goals, radii) for _ in range(rng.integers(1, 5))]
    groups += [{"positions": annex.standers} for annex in annexes if annex.standers]
    if rng.random() < 0.25:
        groups.append({"count": int(min(rng.integers(1, 12), building.area / 12)), "area": building})
    seconds = estimate(floor, goals, groups, [annex.gates for annex in annexes if annex.gates])
    angle, origin = rng.choice([0, 45, rng.uniform(0, 360), rng.uniform(0, 360)]), rng.uniform(-3e3, 3e3, 2)

    def placed(key, value):
        if not isinstance(value, shapely.Geometry):
            return value
        shape = affinity.translate(affinity.rotate(value, angle, (0, 0)), *origin)
        points = shapely.get_coordinates(shape).tolist()
        return {"point": points[0], "positions": points}.get(key, shape.wkt)

    def table(keys):
        return {key: placed(key, value) for key, value in keys.items()}

    data = {
        "seed": seed,
        "duration": round(300 + 5 * seconds),
        "floor": table({"walkable": floor}),
        "goals": {
            name: table({"area" if one.goal.area else "point": one.goal, **one.keys})
            for name, one in goals.items()
        },
        "groups": [table(group) for group in groups],
    }
    return scene_from_dict(data), seconds


def walk_out(scene):
    """Run a scene until nobody is left but those who have no route, and check every step of it."""
    sim, walkers = Simulation(scene, threads=1), sum(group.count for group in scene.groups if group.route)
    steps = []
    for _ in range(round(scene.duration / sim.step_length)):
        sim.step()
        body = sim.people[Body]  # far quicker to read than the public arrays
        steps.append(np.array([body.id, body.x, body.y, body.radius, sim.people[Person].group], np.float32))
        if sim.arrived == walkers:
            break
    assert sim.arrived == walkers, f"{walkers - sim.arrived} have not arrived by {sim.time} s: {sim.stuck}"
    check_steps(sim, steps)
    return sim


def generated_scene(seed):
    """With no annexes: up to three groups of different sizes of body, often bound opposite ways."""
    rng = np.random.default_rng(seed)
    floor, rooms = generated_floor(rng)
    angle, origin = rng.choice([0, 45, rng.uniform(0, 360), rng.uniform(0, 360)]), rng.uniform(-3e3, 3e3, 2)

    def placed(shape):
        return affinity.translate(affinity.rotate(shape, angle, (0, 0)), *origin)

    goals = {}
    for name in "abc"[: rng.integers(1, 4)]:
        room = rooms[rng.integers(len(rooms))]
        spot = floor.buffer(-0.24).intersection(room).point_on_surface()
        if rng.random() < 0.3:
            goals[name] = {"point": list(placed(spot).coords[0])}
        else:
            area = spot.buffer(rng.uniform(0.4, 1.5), cap_style="square").intersection(room)
            goals[name] = {"area": placed(area).wkt}
    groups = []
    for _ in range(rng.integers(1, 4)):
        names = [str(name) for name in rng.permutation(list(goals))]
        groups.append(
            {
                "count": int(min(rng.integers(3, 30), floor.area / 6)),
                "area": placed(floor.envelope).wkt,
                "route": [names[:1], [names], names[:2]][rng.integers(3)],
                "radius": float(rng.choice([0.15, 0.18, 0.18, 0.22])),
                "speed_spread": 0.2,
                "personality": PERSONALITIES[rng.integers(len(PERSONALITIES))],
            }
        )
    plan = {"walkable": placed(floor).wkt}
    return scene_from_dict({"seed": seed, "duration": 400, "floor": plan, "goals": goals, "groups": groups})
