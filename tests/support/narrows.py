"""Scenes with gates, doors and narrow passages, and a way to turn and mirror any scene."""

import copy
import tomllib
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity, box

from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

FAULTS = Path(__file__).parent.parent / "headless" / "faults"


def sample(name):
    return tomllib.loads((FAULTS / f"{name}.toml").read_text())


def started(data, seed=1, **keys):
    return Simulation(scene_from_dict(data | keys), seed, threads=1)


def line_counts(sim):
    return np.array([line["count"] for line in sim.summary()["lines"].values()])


def turned(data, degrees, mirrored=False):
    """The same scene at another angle, and far from the origin."""

    def move(shape):
        shape = affinity.scale(shape, -1 if mirrored else 1, 1, origin=(0, 0))
        return affinity.translate(affinity.rotate(shape, degrees, (0, 0)), 700, -300)

    def area(value):
        return move(shapely.from_wkt(value) if isinstance(value, str) else shapely.Polygon(value))

    def points(value):
        return shapely.get_coordinates(move(shapely.MultiPoint(value))).tolist()

    data = copy.deepcopy(data)
    floor = scene_from_dict({"floor": data["floor"]}).floor.walkable
    data["floor"] = {"walkable": move(floor).wkt}
    named = [part for kind in ("goals", "doors", "lines") for part in data.get(kind, {}).values()]
    for part in named + data["groups"]:
        part.update({"area": area(part["area"]).wkt} if "area" in part else {})
        part.update({key: points(part[key]) for key in ("points", "positions") if key in part})
        part.update({"point": points([part["point"]])[0]} if "point" in part else {})
    return data


def gates(count, people, width=0.6, pitch=1.2, depth=1.5):
    """A row of gates across a hall, with the goal off to one side and a line in each."""
    top, lows = 8 + count * pitch, 4 + pitch * np.arange(count)
    row = box(25, 0, 25 + depth, top) - shapely.union_all(box(24, lows, 27 + depth, lows + width))
    middle = 25 + depth / 2
    return {
        "floor": {"walkable": (box(0, 0, 50, top) - row).wkt},
        "goals": {"out": {"area": box(30 + depth, 0, 32 + depth + count / 4, 1).wkt, "doorway": False}},
        "lines": {
            f"g{n}": {"points": [[middle, y], [middle, y + width]]} for n, y in enumerate(lows.tolist())
        },
        "groups": [{"count": people, "area": box(1, 4, 20, top - 4).wkt, "route": ["out"]}],
    }


def hidden_passages(count, people):
    """Passages of 0.8 m from one hall to another. Each begins behind a screen, where it cannot be seen."""
    top, lows = 4.0 * count, 1.6 + 4.0 * np.arange(count)
    halls = [box(0, 0, 15, top), box(20, 0, 30, top), *box(14, lows, 21, lows + 0.8)]
    floor = shapely.union_all(halls) - shapely.union_all(box(13.3, lows - 0.9, 13.5, lows + 1.7))
    return {
        "floor": {"walkable": floor.wkt},
        "goals": {"out": {"area": box(26, 0, 30, 1).wkt, "doorway": False}},
        "lines": {f"p{n}": {"points": [[17, y], [17, y + 0.8]]} for n, y in enumerate(lows.tolist())},
        "groups": [{"count": people, "area": box(1, 0, 12, 12).wkt, "route": ["out"]}],
    }


def with_pillars(data, points):
    """Adds a hall of pillars with so many points, to the east."""
    floor, rows = scene_from_dict({"floor": data["floor"]}).floor.walkable, round((points / 13) ** 0.5)
    east = floor.bounds[2]
    centres = 3.0 * np.stack(np.divmod(np.arange(rows * rows), rows), axis=1) + (east + 2, 2)
    centres += np.random.default_rng(1).uniform(-0.8, 0.8, centres.shape)
    floor = floor | box(east, 0, east + 3 * rows + 1, 3 * rows + 1)
    pillars = shapely.get_exterior_ring(shapely.buffer(shapely.points(centres), 0.4, quad_segs=3))
    return data | {"floor": {"walkable": shapely.Polygon(floor.exterior, [*floor.interiors, *pillars]).wkt}}


def joined_rooms(width, bends=(), people=(10, 10)):
    """Two rooms joined by a passage along (6, 3), the bends and (21, 3). Each side is bound for the other."""
    middle = shapely.LineString([(5.9, 3), (6.5, 3), *bends, (20.5, 3), (21.1, 3)])
    floor = (
        box(0, 0, 6, 6) | box(21, 0, 27, 6) | middle.buffer(width / 2, cap_style="flat", join_style="mitre")
    )
    data = sample("too-narrow-to-pass") | {"floor": {"walkable": floor.wkt}}
    for group, count in zip(data["groups"], people, strict=True):
        group["count"] = count
    return data


def two_way_door(width=1.5, people=(75, 75), depth=0.2):
    data, low, high = sample("two-way-door"), 6 - width / 2, 6 + width / 2
    floor = box(0, 0, 12.2 - depth, 12) | box(12.2, 0, 24, 12) | box(1, low, 13, high)
    data |= {"floor": {"walkable": floor.wkt}, "lines": {"door": {"points": [[12.1, low], [12.1, high]]}}}
    for group, count in zip(data["groups"], people, strict=True):
        group["count"] = count
    return data | {"groups": [group for group in data["groups"] if group["count"]]}


ZIGZAG = [(9, 3), (9, 6), (13, 6), (13, 0), (17, 0), (19, 3)]
CURVE = [(x, 3 + 1.5 * np.sin((x - 7) * np.pi / 4.3)) for x in np.arange(7, 20, 0.1)]
