"""Puts every variant of every part into the one table that `figure.vert` draws from.

All variants of a slot share their triangles, so that one draw call shows any mix of people: each
vertex looks up its place in the variant that its person wears.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..render.gait_grid import LEVELS
from . import body, carried, extremities, head
from .action_poses import ACTION_POSES, bake_action
from .gait import bake_legs, bake_manner
from .loft import Loft
from .manners import FRIGHTENED, all_manners

_SEXES = (False, True)


class Slot(NamedTuple):
    make: Callable[..., list[Loft]]
    variants: Sequence[tuple | None]  # arguments for `make`; None wears nothing. At most 16.


SLOTS = {
    "trunk": Slot(body.trunk, list(product(_SEXES, body.TOPS))),
    "arms": Slot(body.arms, list(product(_SEXES, body.SLEEVES))),
    "legs": Slot(body.legs, list(product(_SEXES, body.LEGWEAR))),
    "skirt": Slot(body.skirt, [None, *product(_SEXES, body.SKIRTS)]),
    "hands": Slot(extremities.hands, list(product(_SEXES))),
    "shoes": Slot(extremities.shoes, list(product(_SEXES))),
    "head": Slot(head.head, list(product(_SEXES))),
    "hair": Slot(head.hair, list(product(head.HAIR))),
    "headwear": Slot(head.headwear, [None, *product(head.HEADWEAR)]),
    "carried": Slot(carried.carried, [None, *carried.CARRIED]),
}


def assemble() -> dict[str, NDArray]:
    """`poses`, `legs`, `shapes`; for each level `vertices` (first row, rows a variant, slot), `triangles`."""
    poses = [*map(bake_manner, [*all_manners(), FRIGHTENED]), *map(bake_action, ACTION_POSES.values())]
    arrays = {"poses": np.stack(poses), "legs": bake_legs()}
    shapes: list[NDArray] = []
    for level in range(LEVELS):
        vertices: list[NDArray] = []
        triangles = []
        for slot, (make, variants) in enumerate(SLOTS.values()):
            for grids in _aligned([make(*variant, level) if variant else [] for variant in variants]):
                _, ring_count, count, _ = grids.shape
                rows = sum(map(len, shapes)) + np.arange(ring_count * count)
                triangles.append(sum(map(len, vertices)) + _triangles(grids))
                vertices.append(np.column_stack([rows, 0 * rows + len(rows), 0 * rows + slot]))
                shapes.append(grids.reshape(-1, 12))
        arrays[f"vertices{level}"] = np.concatenate(vertices).astype(np.float32)
        arrays[f"triangles{level}"] = np.concatenate(triangles).astype(np.uint32)
    return {**arrays, "shapes": np.concatenate(shapes)}


def _aligned(variants: list[list[Loft]]) -> list[NDArray]:
    """For each piece, (variant, ring, point, 12). Rings and pieces that a variant lacks have no area."""
    pieces = []
    for index in range(max(map(len, variants))):
        grids = {row: lofts[index].texels() for row, lofts in enumerate(variants) if index < len(lofts)}
        _, count, _ = next(iter(grids.values())).shape
        piece = np.zeros((len(variants), max(map(len, grids.values())), count, 12), np.float32)
        for row, grid in grids.items():
            piece[row] = grid[np.minimum(np.arange(piece.shape[1]), len(grid) - 1)]
        pieces.append(piece)
    return pieces


def _triangles(grids: NDArray) -> NDArray:
    """Each ends on its band's later ring, whose material OpenGL then gives to the whole triangle."""
    variants, ring_count, count, _ = grids.shape
    here = np.arange(ring_count * count).reshape(ring_count, count)
    after = np.roll(here, -1, axis=1)
    halves = [(here[:-1], after[:-1], after[1:]), (here[:-1], after[1:], here[1:])]
    triangles = np.stack([np.stack(half, axis=-1) for half in halves], axis=2).reshape(-1, 3)
    a, b, c = np.moveaxis(grids.reshape(variants, -1, 12)[:, triangles, :3], 2, 0)
    return triangles[np.abs(np.cross(b - a, c - a)).max(axis=(0, 2)) > 1e-10]
