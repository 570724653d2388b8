"""Small 3D levels as triangles, and a plain reference for the height of their surfaces."""

import numpy as np
import shapely


def prism(outline, bottom, top):
    """A convex outline, anticlockwise. `bottom` and `top` are heights, or one for each corner."""
    low, high = (np.column_stack([outline, np.broadcast_to(z, len(outline))]) for z in (bottom, top))
    triangles = []
    for index in range(len(outline)):
        before = index - 1
        triangles += [(low[before], low[index], high[index]), (low[before], high[index], high[before])]
        if index > 1:
            triangles += [(high[0], high[before], high[index]), (low[0], low[index], low[before])]
    return triangles


def block(west, south, east, north, bottom, top):
    return prism([(west, south), (east, south), (east, north), (west, north)], bottom, top)


def flight(x, south, north, bottom, risers, tread=0.28, riser=0.175):
    """Rises eastwards from x, or westwards with a negative tread. The last riser is the floor's above."""
    return [
        triangle
        for step in range(1, risers)
        for west, east in [sorted((x + (step - 1) * tread, x + step * tread))]
        for triangle in block(west, south, east, north, bottom + step * riser - 0.3, bottom + step * riser)
    ]


def house(storeys=3):
    """Floors of 8 by 6 m with a door 0.9 m wide, and east of them a stairwell with two flights a storey."""
    triangles = block(0, 0, 13, 6, -0.2, 0)
    for storey in range(storeys):
        z = 3.15 * storey
        triangles += block(5, 0, 5.2, 2, z, z + 2.95) + block(5, 2.9, 5.2, 6, z, z + 2.95)
        if storey:
            triangles += block(0, 0, 8, 6, z - 0.2, z)
        if storey < storeys - 1:
            triangles += flight(8, 0, 1.5, z, 9) + block(10.24, 0, 11.8, 3.2, z + 1.375, z + 1.575)
            triangles += flight(10.24, 1.7, 3.2, z + 1.575, 9, tread=-0.28)
    return triangles


def spiral(turns=2):
    """Round a newel at the origin, up to a deck that leads south."""
    triangles, steps = block(-5, -5, 5, 5, -0.2, 0) + block(-0.25, -0.25, 0.25, 0.25, 0, 8), 16 * turns
    for step in range(steps):
        a, b = (np.array([np.cos(angle), np.sin(angle)]) for angle in np.array([step, step + 1]) * np.pi / 8)
        triangles += prism([0.1 * a, 1.8 * a, 1.8 * b, 0.1 * b], 0.18 * step, 0.18 * (step + 1))
    return triangles + block(0.25, 0, 4, 2, 0.18 * steps - 0.1, 0.18 * steps)


def bridge():
    """Ramps up to a deck 3 m above the ground, which passes under it."""
    ramps = block(2, 4, 10, 7, [-0.2, 2.8, 2.8, -0.2], [0, 3, 3, 0]) + block(
        16, 4, 24, 7, [2.8, -0.2, -0.2, 2.8], [3, 0, 0, 3]
    )
    return block(0, 0, 26, 11, -0.2, 0) + ramps + block(10, 4, 16, 7, 2.8, 3)


def hills():
    x, y = np.meshgrid(np.arange(16.0), np.arange(12.0), indexing="ij")
    points = np.stack([x, y, 0.6 * np.sin(x / 2) + 0.5 * np.cos(y / 2)], axis=-1)
    a, b, c, d = (
        each.reshape(-1, 3) for each in (points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:])
    )
    return [*np.stack([a, b, c], axis=1), *np.stack([a, c, d], axis=1)]


def yard(seed):
    """Flights and ramps up to decks, and blocks, thrown across each other at random."""
    rng, triangles = np.random.default_rng(seed), block(-8, -8, 8, 8, -0.2, 0)
    for _ in range(rng.integers(2, 5)):
        kind, width, risers = rng.integers(4), rng.uniform(0.9, 3), int(rng.integers(4, 18))
        top, run = risers * 0.175, (risers - 1) * 0.28
        if kind < 2:
            south, east, north = -rng.uniform(0, 3), run + rng.uniform(1, 4), width + rng.uniform(0, 3)
            thing = flight(0, 0, width, 0, risers) + block(run, south, east, north, top - 0.2, top)
        elif kind == 2:
            thing = block(0, 0, 2 * top, width, -0.1, [0, top, top, 0])
            thing += block(2 * top, -2, 2 * top + 3, width + 1, top - 0.2, top)
        else:
            thing = block(0, 0, rng.uniform(0.05, 3), width, 0, rng.uniform(0.1, 3))
        triangles += list(
            turned(thing, rng.choice([0, 90, rng.uniform(0, 360)]), (*rng.uniform(-5, 3, 2), 0))
        )
    return turned(triangles, rng.uniform(0, 90))


def turned(triangles, degrees, shift=(0, 0, 0)):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(triangles, float) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + shift


def write_obj(path, triangles, up="z"):
    points = np.reshape(triangles, (-1, 3))
    points = points if up == "z" else points[:, [0, 2, 1]] * (1, 1, -1)
    faces = (f"f {first} {first + 1} {first + 2}\n" for first in range(1, len(points), 3))
    path.write_text("".join(f"v {x:.5f} {y:.5f} {z:.5f}\n" for x, y, z in points) + "".join(faces))
    return path


def off_the_surface(triangles, feet):
    """For each (x, y, z), the vertical distance to the nearest triangle that faces up."""
    triangles, feet = np.asarray(triangles, float), np.asarray(feet, float)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    upward = normals[:, 2] > 0.05 * np.linalg.norm(normals, axis=1)
    triangles, normals = triangles[upward], normals[upward]
    tree = shapely.STRtree(shapely.polygons(triangles[..., :2]))
    foot, under = tree.query(shapely.points(feet[:, :2]), "dwithin", 1e-3)
    gaps = np.abs(((feet[foot] - triangles[under, 0]) * normals[under]).sum(axis=1) / normals[under, 2])
    nearest = np.full(len(feet), np.inf)
    np.minimum.at(nearest, foot, gaps)
    return nearest
