"""What a level's steep triangles cover of its floor, between the height of a step and of a head."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .height_field import HeightField

SKIN = 0.01  # m added round walls, which a model may give no thickness


def footprints(walls: NDArray, ground: HeightField, step: float, headroom: float) -> Any:
    """One Shapely geometry, from (triangle, corner, xyz)."""
    import shapely

    low, high = step + 1e-3, headroom
    walls = _cut_at_landings(walls, ground, low)
    up = walls[..., 2] - _ground_at_corners(walls, ground)
    blocking = (up.max(axis=1) > low) & (up.min(axis=1) < high)
    if not blocking.any():
        return shapely.Polygon()
    here, up = walls[blocking, :, :2], up[blocking]
    there, up_there = np.roll(here, -1, axis=1), np.roll(up, -1, axis=1)
    # Each edge is cut to the slab; the cut ends span the part of the triangle that lies in it.
    rise = np.where(up_there == up, 1e-12, up_there - up)
    cuts = np.clip((np.array([low, high])[:, None, None] - up) / rise, 0, 1)
    ends = here + cuts[..., None] * (there - here)
    in_slab = (np.maximum(up, up_there) >= low) & (np.minimum(up, up_there) <= high)
    points = np.moveaxis(ends[:, in_slab], 0, 1).reshape(-1, 2)
    outlines = shapely.convex_hull(shapely.multipoints(points, indices=np.repeat(np.nonzero(in_slab)[0], 2)))
    return shapely.union_all(shapely.buffer(outlines, SKIN, cap_style="square", join_style="bevel"))


def _cut_at_landings(walls: NDArray, ground: HeightField, step: float) -> NDArray:
    """Halve triangles that are a wall in one place and a step in another, like a stage's edge at a stair."""
    settled = [walls[:0]]
    while len(walls):
        lengths = np.linalg.norm(np.roll(walls[..., :2], -1, axis=1) - walls[..., :2], axis=2)
        longest_first = (lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
        walls, length = np.take_along_axis(walls, longest_first[..., None], axis=1), lengths.max(axis=1)
        counts = np.minimum(length / (2 * ground.cell), 500).astype(int) + 1
        starts, owner = np.cumsum(counts) - counts, np.repeat(np.arange(len(walls)), counts)
        share = ((np.arange(len(owner)) - starts[owner] + 0.5) / counts[owner])[:, None]
        probes = walls[owner, 0, :2] * (1 - share) + walls[owner, 1, :2] * share
        rise = walls[..., 2].max(axis=1)[owner] - _lower_side(probes, _across(walls, ground)[owner], ground)
        is_step = np.logical_or.reduceat((rise <= step) & np.isfinite(rise), starts)
        mixed = is_step & np.logical_or.reduceat(rise > step, starts)
        settled.append(walls[~mixed])
        a, b, c = np.moveaxis(walls[mixed], 1, 0)
        walls = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    return np.concatenate(settled)


def _ground_at_corners(walls: NDArray, ground: HeightField) -> NDArray:
    # Probes keep off the very corners, where a stair's riser would see the floor beside the stair.
    inward, reach = walls[..., :2].mean(axis=1, keepdims=True) - walls[..., :2], 1.5 * ground.cell
    probes = walls[..., :2] + inward * reach / np.maximum(
        np.linalg.norm(inward, axis=2, keepdims=True), reach
    )
    heights = _lower_side(probes, _across(walls, ground)[:, None], ground)
    # Off the edge of the floor there is no ground, and the triangle's other corners have to tell.
    heights = np.where(np.isfinite(heights), heights, heights.min(axis=1, keepdims=True))
    return np.where(np.isfinite(heights), heights, ground.lowest)


def _across(walls: NDArray, ground: HeightField) -> NDArray:
    """Far enough out from each triangle, in plan, that the nearest grid point lies on that side."""
    normals = np.cross(walls[:, 1] - walls[:, 0], walls[:, 2] - walls[:, 0])[:, :2]
    return normals * 0.8 * ground.cell / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)


def _lower_side(points: NDArray, across: NDArray, ground: HeightField) -> NDArray:
    return np.minimum(ground.nearest(points + across), ground.nearest(points - across))
