"""Turns a level's triangles into the squares where feet can stand, with room for the body above."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .surface import NONE, SIDES, GridFrame, Indices, Mask, WalkableSurface, column_of

FINEST_CELL = 0.05  # m
MOST_SAMPLES = 2_000_000  # of floors and ceilings; a larger level gets larger cells
MOST_EDGE_SAMPLES = 30_000_000
CRACK = 0.01  # m by which triangles are widened, to close the gaps between a model's tiles
SAME_HEIGHT = 0.005  # m
BEVEL = 0.3  # m in plan: how far a steep face is followed, to see whether it is only the edge of a step
_BATCH = 1_000_000


class WalkingLimits(NamedTuple):
    step: float  # m
    slope: float  # degrees
    headroom: float  # m


def grid_for(triangles: NDArray) -> GridFrame:
    normals = _normals(triangles)
    sideways = np.hypot(normals[:, 0], normals[:, 1])
    # Weighted by area, the commonest direction of the faces, up to quarter turns.
    angles = np.arctan2(normals[:, 1], normals[:, 0]) % (np.pi / 2)
    bins = np.rint(np.degrees(angles)).astype(int) % 90
    commonest = bins == np.bincount(bins, sideways).argmax()
    angle = float(angles[np.argmax(sideways * commonest)])
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    flat = triangles[..., :2] @ axes.T
    edges = np.linalg.norm(flat - np.roll(flat, 1, axis=1), axis=2).sum()
    cell = max(
        FINEST_CELL,
        float(np.sqrt(np.abs(normals[:, 2]).sum() / 2 / MOST_SAMPLES)),
        2 * edges / MOST_EDGE_SAMPLES,
        np.ptp(flat, axis=(0, 1)).max() / 20_000,
    )
    # An odd share of a cell keeps walls at round coordinates off the cells' borders and centres.
    return GridFrame(cell, (flat.min(axis=(0, 1)) - 2.23 * cell) @ axes, axes)


def standing_room(triangles: NDArray, frame: GridFrame, body: WalkingLimits) -> WalkableSurface:
    """`triangles` are in the grid's coordinates."""
    normals = _normals(triangles)
    level = np.abs(normals[:, 2])
    gradients = np.hypot(normals[:, 0], normals[:, 1]) / np.maximum(level, 1e-30)
    is_steep = gradients > np.tan(np.radians(body.slope + 0.01))
    longest = np.linalg.norm((np.roll(triangles, 1, axis=1) - triangles)[..., :2], axis=2).max(axis=1)
    lying = np.flatnonzero((level > 0) & ((gradients < 10) | (level > longest * frame.cell)))
    owners, cells, heights = _under_centres(triangles[lying], normals[lying], frame.cell)
    owners = lying[owners]
    keys = _SortKeys(triangles, frame.cell, body)
    sample_keys = keys.of(cells, heights)
    upward = np.flatnonzero(normals[owners, 2] > 0)
    upward = upward[np.argsort(sample_keys[upward], kind="stable")]
    standing = sample_keys[upward]

    blocked = np.append(np.diff(standing) <= SAME_HEIGHT, False)[: len(standing)]
    blocked |= _within(standing, sample_keys - body.headroom, sample_keys - SAME_HEIGHT)
    # Within a cell, a steep face reaches higher and lower than it does at the centre.
    steep = np.flatnonzero(is_steep[owners])
    reach, spans = gradients[owners[steep]] * frame.cell / 2, triangles[owners[steep], :, 2]
    lows = np.maximum(heights[steep] - reach, spans.min(axis=1, initial=np.inf))
    highs = np.minimum(heights[steep] + reach, spans.max(axis=1, initial=-np.inf))
    for where, low, high in [(cells[steep], lows, highs), *_along_edges(triangles[is_steep], frame.cell)]:
        blocked |= _within(
            standing, keys.of(where, low) - body.headroom, keys.of(where, high) - body.step - CRACK
        )

    free = upward[~blocked]
    climbs = body.step + CRACK + frame.cell * np.where(is_steep, 0, gradients)[owners[free]]
    surface = WalkableSurface(
        frame, cells[free], heights[free], _links(cells[free], heights[free], climbs, keys)
    )
    return surface.only(~_too_steep(surface, is_steep[owners[free]], body.step))


class _SortKeys:
    """One number that orders samples by column and then by height, and whose differences are metres."""

    def __init__(self, triangles: NDArray, cell: float, body: WalkingLimits) -> None:
        self._lowest = triangles[..., 2].min()
        self._tall = np.ptp(triangles[..., 2]) + 4 * body.headroom
        self._wide = int(triangles[..., 1].max() / cell) + 8

    def of(self, cells: NDArray[np.int64], heights: NDArray) -> NDArray[np.float64]:
        return (cells[:, 0] * self._wide + cells[:, 1]) * self._tall + (heights - self._lowest)


def _normals(triangles: NDArray) -> NDArray[np.float64]:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def _counted(counts: NDArray) -> tuple[Indices, Indices]:
    """For counts such as [2, 3]: the owners [0, 0, 1, 1, 1] and the ranks [0, 1, 0, 1, 2]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _under_centres(triangles: NDArray, normals: NDArray, cell: float) -> tuple[Indices, NDArray, NDArray]:
    """Each cell whose centre a triangle covers: the triangle, the cell, and the height there."""
    x, y, z = np.moveaxis(triangles, 2, 0)
    first, counts = _centres_between(x.min(axis=1), x.max(axis=1), cell)
    owners, ranks = _counted(counts)
    rows = first[owners] + ranks
    low, high = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    left, right = (rows + 0.5) * cell - CRACK, (rows + 0.5) * cell + CRACK
    for a, b in ((0, 1), (1, 2), (2, 0)):
        xa, xb, ya, yb = x[owners, a], x[owners, b], y[owners, a], y[owners, b]
        meets = (np.minimum(xa, xb) <= right) & (np.maximum(xa, xb) >= left)
        for border in (left, right):
            crossing = ya + (yb - ya) * np.clip((border - xa) / np.where(xa == xb, 1e-30, xb - xa), 0, 1)
            low, high = (
                np.where(meets, np.minimum(low, crossing), low),
                np.where(meets, np.maximum(high, crossing), high),
            )
    met = np.isfinite(low)
    first, counts = _centres_between(low[met], high[met], cell)
    strips, ranks = _counted(counts)
    owners, cells = owners[met][strips], np.column_stack([rows[met][strips], first[strips] + ranks])
    slopes = -normals[:, :2] / normals[:, 2:]
    heights = z[owners, 0] + (((cells + 0.5) * cell - triangles[owners, 0, :2]) * slopes[owners]).sum(axis=1)
    return owners, cells, np.clip(heights, z.min(axis=1)[owners], z.max(axis=1)[owners])


def _centres_between(low: NDArray, high: NDArray, cell: float) -> tuple[NDArray, NDArray]:
    first = np.ceil((low - CRACK) / cell - 0.5).astype(np.int64)
    return first, np.maximum(np.floor((high + CRACK) / cell - 0.5).astype(np.int64) - first + 1, 0)


def _along_edges(walls: NDArray, cell: float) -> Iterator[tuple[NDArray, NDArray, NDArray]]:
    """Each cell that a wall's edges pass, with the wall's lowest and highest point in it."""
    walls = _upright(walls, cell)
    runs = np.roll(walls, -1, axis=1) - walls
    counts = (np.linalg.norm(runs[..., :2], axis=2) / (cell / 2)).astype(int) + 2
    batches = np.cumsum(counts.sum(axis=1)) // _BATCH
    for batch in np.unique(batches):
        own = batches == batch
        edges, ranks = _counted(counts[own].ravel())
        shares = ranks / (counts[own].ravel()[edges] - 1)
        points = walls[own].reshape(-1, 3)[edges] + runs[own].reshape(-1, 3)[edges] * shares[:, None]
        cells = np.floor(points[:, :2] / cell).astype(np.int64)
        keys = (edges // 3) * 2**40 + column_of(cells)
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        heights = points[order, 2]
        yield cells[order[starts]], np.minimum.reduceat(heights, starts), np.maximum.reduceat(heights, starts)


def _upright(walls: NDArray, cell: float) -> NDArray:
    """Walls that hardly lean, set upright. Else the foot and the top could pass through different cells."""
    runs = (np.roll(walls, -1, axis=1) - walls)[..., :2]
    longest = runs[np.arange(len(walls)), np.linalg.norm(runs, axis=2).argmax(axis=1)]
    across = longest[:, ::-1] * (1, -1) / np.maximum(np.linalg.norm(longest, axis=1, keepdims=True), 1e-30)
    offsets = np.einsum("tci,ti->tc", walls[..., :2], across)
    low, high = offsets.min(axis=1, keepdims=True), offsets.max(axis=1, keepdims=True)
    upright = walls.copy()
    upright[..., :2] -= (
        np.where(high - low < 1.5 * cell, offsets - (low + high) / 2, 0)[..., None] * across[:, None]
    )
    return upright


def _within(keys: NDArray, lows: NDArray, highs: NDArray) -> Mask:
    """Which of the sorted keys lie strictly inside any of the ranges."""
    begun = np.bincount(np.searchsorted(keys, np.sort(lows), "right"), minlength=len(keys) + 1)
    ended = np.bincount(np.searchsorted(keys, np.sort(highs), "left"), minlength=len(keys) + 1)
    return np.cumsum(begun - ended)[:-1] > 0


def _links(cells: NDArray, heights: NDArray, climbs: NDArray, keys: _SortKeys) -> NDArray[np.int32]:
    own, everyone = keys.of(cells, heights), np.arange(len(heights))
    neighbours = np.full((len(heights), 4), NONE, np.int32)
    for side, offset in enumerate(SIDES if len(heights) else []):
        wanted = keys.of(cells + offset, heights)
        above = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        nearest = np.where(
            np.abs(own[above - 1] - wanted) < np.abs(own[above] - wanted), above - 1, above
        ) % len(own)
        neighbours[:, side] = np.where(
            np.abs(own[nearest] - wanted) <= np.maximum(climbs, climbs[nearest]), nearest, NONE
        )
    is_mutual = neighbours[neighbours, [2, 3, 0, 1]] == everyone[:, None]
    return np.where(is_mutual, neighbours, NONE)


def _too_steep(surface: WalkableSurface, is_steep: Mask, step: float) -> Mask:
    """A steep face can be stepped over if it is no higher than a step, as a bevel or a stone is."""
    faces = surface.only(is_steep)
    low, high = faces.heights, faces.heights
    for _ in range(max(1, surface.cells_in(BEVEL))):
        low = np.minimum(low, faces.beside(low, np.inf).min(axis=1))
        high = np.maximum(high, faces.beside(high, -np.inf).max(axis=1))
    too_steep = is_steep.copy()
    too_steep[is_steep] = high - low > step
    # A bank is longer than a bevel, however gently it passes the limit.
    return too_steep | (is_steep & ~surface.grown(~is_steep, max(1, surface.cells_in(BEVEL))))
