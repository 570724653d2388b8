"""Roofs for a block that spans 0 to `width` in x and 0 to `depth` in y."""

import numpy as np

from .facades import TRIM, window
from .materials import Material, Paint, paint
from .mesh import MeshBuilder

TILES = [paint(colour, Material.ROOF) for colour in ("#a9634a", "#9c5a46", "#b27356", "#8a5545", "#a86d56")]
SLATE = paint("#5d6876", Material.ROOF)
_BRICK = paint("#a3644c", Material.BRICKS)


def pitched(
    width: float, depth: float, rise: float, wall: Paint, tiles: Paint, verge: float = 0.1
) -> MeshBuilder:
    """A roof from z = 0 with its ridge along x. `verge` is how far it passes the gables."""
    mesh, middle, eaves = MeshBuilder(), depth / 2, 0.4
    left, right, drop = -verge, width + verge, 0.1 - eaves * rise / middle
    top = rise + 0.1
    front = [(left, -eaves, drop), (right, -eaves, drop), (right, middle, top), (left, middle, top)]
    back = [
        (right, depth + eaves, drop),
        (left, depth + eaves, drop),
        (left, middle, top),
        (right, middle, top),
    ]
    mesh.faces(np.array([front, back]), tiles, two_sided=True)
    gables = [
        [(0, depth, 0), (0, 0, 0), (0, middle, rise)],
        [(width, 0, 0), (width, depth, 0), (width, middle, rise)],
    ]
    mesh.faces(np.array(gables), wall)
    mesh.box(
        (left, middle - 0.12, top - 0.08),
        (right, middle + 0.12, top + 0.07),
        Paint(tiles.colour).shaded(0.85),
    )
    return mesh


def hipped(
    mesh: MeshBuilder, low: tuple[float, ...], high: tuple[float, ...], inset: float, tiles: Paint
) -> None:
    """Four slopes over the box from `low` to `high`, each leaning in by `inset`, and a flat top."""
    (x0, y0, z0), (x1, y1, z1) = low, high
    below = np.array([(x0, y0, z0), (x1, y0, z0), (x1, y1, z0), (x0, y1, z0)])
    above = below + np.array([(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)]) * inset + (0, 0, z1 - z0)
    mesh.faces(np.stack([below, np.roll(below, -1, 0), np.roll(above, -1, 0), above], axis=1), tiles)
    mesh.faces([above, below[::-1]], Paint(tiles.colour).shaded(0.95))


def dormer(wall: Paint, tiles: Paint) -> MeshBuilder:
    mesh = MeshBuilder()
    mesh.box((-0.65, 0, -0.3), (0.65, 2.2, 1.3), wall)
    mesh.add(window(1.0, width=0.75), (0, 0, 0.15))
    mesh.add(pitched(2.4, 1.3, 0.45, TRIM, tiles, verge=0.15), (0.65, 0, 1.3), np.pi / 2)
    return mesh


def stepped_gable(mesh: MeshBuilder, width: float, z: float, rise: float, wall: Paint) -> None:
    steps = 5
    for i in range(steps):
        inset, low, high = width / 2 * i / (steps - 0.3), z + rise * i / steps, z + rise * (i + 1) / steps
        low, high = low + 0.55 * (i > 0), high + 0.55
        mesh.box((inset, -0.02, low), (width - inset, 0.4, high), wall)
        for left in (inset - 0.06, width - inset - width / 9.4):
            mesh.box((left, -0.1, high), (left + width / 9.4 + 0.06, 0.46, high + 0.1), TRIM)


def chimney(mesh: MeshBuilder, x: float, y: float, low: float, high: float) -> None:
    mesh.box((x - 0.3, y - 0.5, low), (x + 0.3, y + 0.5, high), _BRICK)
    mesh.box((x - 0.37, y - 0.57, high), (x + 0.37, y + 0.57, high + 0.12), TRIM.shaded(0.8))
    for pot in (-0.24, 0.24):
        mesh.lathe([(0.14, 0), (0.11, 0.45), (0, 0.45)], paint("#b9714a"), 5, (x, y + pot, high))
