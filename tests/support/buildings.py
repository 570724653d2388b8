"""Scenes with storeys: small ones by hand, a tower, and seeded generated buildings."""

import numpy as np
import shapely
from shapely import affinity

from jostle.scenes import scene_from_dict

from .eventful import box


def link(kind, bottom, low, top, high, **keys):
    return {
        "kind": kind,
        "bottom": {"floor": bottom, "edge": low},
        "top": {"floor": top, "edge": high},
        **keys,
    }


def flight(kind="stairs", width=2.0, y=5.0, run=7.0, **keys):
    """From the ground of `gallery_data` up to its gallery."""
    edges = ([[x, y], [x, y + width]] for x in (17 - run, 17))
    return link(kind, "ground", next(edges), "gallery", next(edges), **keys)


def lift(**keys):
    stops = [{"floor": floor, "edge": [[22, 12], [23.1, 12]]} for floor in ("ground", "gallery")]
    return {"kind": "lift", "stops": stops, **keys}


def gallery_data(up=0, down=0, links=None, **keys):
    """A hall with a gallery 4 m above its east part. People go up to the cafe, or down to the street."""
    groups = [
        {"name": "up", "count": up, "area": box(1, 1, 9, 11), "route": ["cafe"]},
        {"name": "down", "count": down, "floor": "gallery", "area": box(18, 1, 28, 11), "route": ["street"]},
    ]
    return {
        "floor": {"walkable": box(0, 0, 30, 12)},
        "floors": {"gallery": {"walkable": box(17, 0, 30, 12), "elevation": 4.0}},
        "links": {"main": flight()} if links is None else links,
        "goals": {
            "cafe": {"floor": "gallery", "area": box(29, 0, 30, 12)},
            "street": {"area": box(0, 0, 0.6, 12)},
        },
        "groups": [group for group in groups if group["count"]],
        **keys,
    }


def gallery(*arguments, **keys):
    return scene_from_dict(gallery_data(*arguments, **keys))


def name_of(storey):
    return f"level{storey}" if storey else "ground"


def stairwell(data, name, storey, x, y, outward, width=1.3, run=2.8, height=3.2, gap=0.2):
    """Two flights and a landing, outside a wall at `x`, from one storey to the next."""
    far, landing = x + outward * run, f"{name} landing {storey}"
    near_side, far_side = (y, y + width), (y + width + gap, y + 2 * width + gap)
    area = shapely.box(far, y, far + outward * width, far_side[1])
    data["floors"][landing] = {
        "walkable": shapely.get_coordinates(area)[:-1].tolist(),
        "elevation": (storey + 0.5) * height,
    }
    first, second = ([[[at, side] for side in sides] for at in (x, far)] for sides in (near_side, far_side))
    data["links"][f"{name} {storey}a"] = link("stairs", name_of(storey), first[0], landing, first[1])
    data["links"][f"{name} {storey}b"] = link("stairs", landing, second[1], name_of(storey + 1), second[0])


def tower_data(storeys, people, size=(24, 16)):
    """Open floors with a stairwell at each end. Everybody leaves by the ground floor."""
    floors = {name_of(at): {"walkable": box(0, 0, *size), "elevation": 3.2 * at} for at in range(storeys)}
    data = {
        "floors": floors,
        "links": {},
        "goals": {"out": {"area": box(size[0] / 2 - 3, 0, size[0] / 2 + 3, 0.6)}},
    }
    for storey in range(storeys - 1):
        stairwell(data, "west", storey, 0, size[1] / 2, -1)
        stairwell(data, "east", storey, size[0], size[1] / 2, 1)
    group = {"count": people // storeys, "area": box(0, 1, *size), "route": ["out"]}
    return data | {"groups": [group | {"floor": name_of(storey)} for storey in range(storeys)]}


def generated_building(seed, model="hybrid"):
    """Two to six storeys at any angle, with links of every kind and traffic both ways."""
    rng = np.random.default_rng(seed)
    storeys, height = int(rng.integers(2, 7)), float(rng.uniform(2.8, 4))
    length, depth = float(rng.uniform(20, 26)), float(rng.uniform(12, 16))
    well_width, well_gap = float(rng.uniform(1.2, 1.8)), float(rng.choice([0, 0.2]))
    data = {"floors": {}, "links": {}, "goals": {}, "groups": []}
    for storey in range(storeys):
        pillars = [
            shapely.Point(rng.uniform(3, length - 3), depth - 2.5).buffer(0.3, 2)
            for _ in range(rng.integers(3))
        ]
        obstacles = [shapely.get_coordinates(pillar).tolist() for pillar in pillars]
        data["floors"][name_of(storey)] = {
            "walkable": box(0, 0, length, depth),
            "obstacles": obstacles,
            "elevation": storey * height,
        }
        x, y = rng.uniform((1, depth - 1.5), (length - 3, depth - 1.2))
        data["goals"][name_of(storey)] = {
            "floor": name_of(storey),
            "area": box(x, y, x + 2, depth),
            "wait": float(rng.choice([0, 0, 2])),
        }
    for storey in range(storeys - 1):
        lower, upper, kind = (
            name_of(storey),
            name_of(storey + 1),
            rng.choice(["well", "stairs", "ramp", "escalators"]),
        )
        if kind == "well" or rng.random() < 0.3:
            stairwell(data, "well", storey, 0, 2, -1, well_width, height, height, well_gap)
        # Alternate storeys use two strips of the floor, so that no flight starts in the well of another.
        run, y = height * (3.5 if kind == "ramp" else 1.75), 0.5 + 4 * (storey % 2) + rng.choice([-0.5, 0])
        ends = (3.0, 3.0 + run)[:: rng.choice([1, -1])]
        strips = [(y, y + rng.uniform(1.2, 2.5), {})]
        if kind == "escalators":
            strips = [(y, y + 1, {"direction": "up"}), (y + 1.3, y + 2.3, {"direction": "down"})]
        for index, (near, far, keys) in enumerate(strips if kind != "well" else ()):
            low, high = ([[x, near], [x, far]] for x in ends)
            data["links"][f"{kind} {storey}.{index}"] = link(
                str(kind).replace("ors", "or"), lower, low, upper, high, **keys
            )
    if rng.random() < 0.4:
        stops = [
            {"floor": name_of(storey), "edge": [[length, 6], [length, 7.1]]} for storey in range(storeys)
        ]
        data["links"]["lift"] = {"kind": "lift", "stops": stops, "capacity": int(rng.integers(4, 14))}
    ends = [(0, storeys - 1), (storeys - 1, 0), rng.integers(storeys, size=2)]
    for start, end in ends:
        data["groups"].append(
            {
                "count": int(rng.integers(4, 20)),
                "floor": name_of(start),
                "area": box(0, 0, length, depth),
                "route": [name_of(end)],
                "party": [1, int(rng.choice([1, 1, 3]))],
                "radius": float(rng.choice([0.16, 0.18, 0.2])),
                "personality": "random",
            }
        )
    angle, origin = rng.choice([0, rng.uniform(0, 360)]), rng.uniform(-2e3, 2e3, 2)
    return scene_from_dict(turned(data, angle, origin) | {"seed": seed, "model": model, "duration": 900})


def turned(data, angle, origin=(0, 0)):
    """Plain data with every list of points turned and moved."""
    if isinstance(data, dict):
        return {key: turned(value, angle, origin) for key, value in data.items()}
    if not isinstance(data, list) or not data:
        return data
    if isinstance(data[0], list) and not isinstance(data[0][0], list | str):
        points = affinity.rotate(shapely.MultiPoint(data), angle, (0, 0))
        return (shapely.get_coordinates(points) + origin).tolist()
    return [turned(item, angle, origin) for item in data]
