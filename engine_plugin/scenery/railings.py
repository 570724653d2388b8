"""Railings of posts, a handrail and panes of glass, level or sloped."""

import numpy as np

from .materials import Paint, paint
from .mesh import ALPHA, MeshBuilder

HEIGHT = 1.0  # m
STEEL, GLASS = paint("#6b7482"), paint("#bfe0ea")
_POST_SPACING = 1.5  # m at most
_UP = np.array([0.0, 0, 1])
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def railings(solid: MeshBuilder, glass: MeshBuilder, starts: np.ndarray, ends: np.ndarray) -> None:
    """Along each line from a start to its end, both as (x, y, z)."""
    counts = np.ceil(np.linalg.norm(ends - starts, axis=1) / _POST_SPACING).astype(int) + 1
    line = np.repeat(np.arange(len(starts)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / np.maximum(counts - 1, 1)[line]
    feet = starts[line] + (ends - starts)[line] * share[:, None]
    bars(solid, feet - 0.15 * _UP, feet + HEIGHT * _UP, 0.018)
    bars(solid, starts + HEIGHT * _UP, ends + HEIGHT * _UP, 0.028)
    panes(glass, starts + 0.08 * _UP, ends + 0.08 * _UP, HEIGHT - 0.18)


def bars(
    mesh: MeshBuilder, starts: np.ndarray, ends: np.ndarray, radius: float, colour: Paint = STEEL
) -> None:
    """Square in section."""
    along = ends - starts
    along = along / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-9)
    side = np.where(np.abs(along[:, 2:]) > 0.99, (1.0, 0, 0), np.cross(_UP, along))
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-9)
    ring = radius * _SQUARE @ np.stack([side, np.cross(along, side)], axis=1)
    near, far = starts[:, None] + ring, ends[:, None] + ring
    mesh.faces(np.stack([near, np.roll(near, -1, axis=1), np.roll(far, -1, axis=1), far], axis=2), colour)
    mesh.faces(np.concatenate([near[:, ::-1], far]), colour)


def panes(glass: MeshBuilder, starts: np.ndarray, ends: np.ndarray, height: float) -> None:
    corners = np.stack([starts, ends, ends + height * _UP, starts + height * _UP], axis=1)
    glass.faces(corners, GLASS, two_sided=True)[:, ALPHA] = 0.22
