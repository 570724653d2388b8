"""Surfaces stretched over rings of points. Every piece of a figure is one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .skeleton import LEFT, Bone


class FigureMaterial(IntEnum):
    """The first eight are a person's colours, in order. Shaders paint details on the last two."""

    SKIN = 0
    HAIR = 1
    TOP = 2
    BOTTOM = 3
    SHOES = 4
    ACCENT = 5
    SHIRT = 6
    TRIM = 7
    FACE = 8
    BODICE = 10


@dataclass(frozen=True)
class Loft:
    """Everything broadcasts to (ring, point). Seen from the first ring, points go clockwise."""

    points: NDArray
    material: ArrayLike  # of the band that ends at a ring
    bone: ArrayLike
    other_bone: ArrayLike = 0
    other_weight: ArrayLike = 0.0
    girth: ArrayLike = 0.0  # (..., 2): m that a point moves in x and y for a heavy build
    occlusion: ArrayLike = 1.0
    # (..., 3): scales normals, so that two pieces that run into each other shade as one surface.
    welding: ArrayLike = 1.0

    def mirrored(self) -> "Loft":
        """The left side's copy of a piece on the right."""

        def flipped(values: ArrayLike, *more: int) -> NDArray:
            return np.broadcast_to(values, (*self.points.shape[:2], *more))[:, ::-1]

        def left(bone: ArrayLike) -> NDArray:
            return np.where(flipped(bone) >= Bone.UPPER_ARM, flipped(bone) + LEFT, flipped(bone))

        return Loft(
            flipped(self.points, 3) * (-1, 1, 1),
            flipped(self.material),
            left(self.bone),
            left(self.other_bone),
            flipped(self.other_weight),
            flipped(self.girth, 2) * (-1, 1),
            flipped(self.occlusion),
            flipped(self.welding, 3),
        )

    def jointed(self, first: Bone, *joints: tuple[float, float, Bone], axis: int = 2) -> "Loft":
        """Weighted along a chain: each joint is where its blend starts and ends, and the next bone."""
        along = self.points[..., axis]
        chain = np.array([first, *(bone for _, _, bone in joints)])
        passed = sum(ease(along, start, end) for start, end, _ in joints) + np.zeros_like(along)
        link = np.minimum(passed.astype(int), len(joints) - 1)
        return replace(self, bone=chain[link], other_bone=chain[link + 1], other_weight=passed - link)

    def texels(self) -> NDArray[np.float32]:
        """(ring, point, 12), as `figure.vert` reads it. The heavier bone comes first."""
        weight = np.asarray(self.other_weight)
        bone, other = np.asarray(self.bone), np.asarray(self.other_bone)
        packed = np.empty((*self.points.shape[:2], 12), np.float32)
        packed[..., 0:3], packed[..., 3] = self.points, self.material
        packed[..., 4:7], packed[..., 7] = self._normals(), self.occlusion
        packed[..., 8:10] = self.girth
        packed[..., 10] = np.where(weight > 0.5, other + 32 * bone, bone + 32 * other)
        packed[..., 11] = np.minimum(weight, 1 - weight)
        return packed

    def _normals(self) -> NDArray:
        # Differences across both neighbours, so that a hem's thin step hardly bends its normals.
        around = np.roll(self.points, -1, axis=1) - np.roll(self.points, 1, axis=1)
        normals = np.cross(around, np.gradient(self.points, axis=0))
        for end, inner in ((0, 1), (-1, -2)):
            if np.abs(around[end]).max() < 1e-6:
                normals[end] = normals[inner].mean(axis=0)
        normals *= np.asarray(self.welding)
        return normals / np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-12)


def ease(value: ArrayLike, start: float = 0, end: float = 1) -> NDArray:
    """0 at `start`, 1 at `end`, smooth between."""
    share = np.clip((np.asarray(value) - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def bump(value: ArrayLike, centre: float, width: float) -> NDArray:
    return np.exp(-(((np.asarray(value) - centre) / width) ** 2))


def spline(table: ArrayLike, at: ArrayLike) -> NDArray:
    """The other columns of a table at values of its first, by cubic curves that never overshoot."""
    rows = np.asarray(table, float)
    rows = rows[np.argsort(rows[:, 0])]
    keys, values = rows[:, 0], rows[:, 1:]
    chords = np.diff(values, axis=0) / np.diff(keys)[:, None]
    before, after = np.vstack([chords[:1], chords]), np.vstack([chords, chords[-1:]])
    slopes = np.divide(2 * before * after, before + after, out=0 * values, where=before * after > 0)
    places = np.clip(at, keys[0], keys[-1])
    i = np.clip(np.searchsorted(keys, places) - 1, 0, len(keys) - 2)
    span = (keys[i + 1] - keys[i])[..., None]
    t = (places - keys[i])[..., None] / span
    tangents = span * t * (1 - t) * ((1 - t) * slopes[i] - t * slopes[i + 1])
    return values[i] + (values[i + 1] - values[i]) * t * t * (3 - 2 * t) + tangents


def bearings(count: int) -> NDArray:
    """Angles round a ring, from the front (+y) towards the right (+x)."""
    return (np.arange(count) + 0.5 * (count == 4)) * 2 * np.pi / count


def rings(heights: ArrayLike, sections: NDArray, count: int, square: float = 2.0) -> NDArray:
    """Level rings from sections of (centre x, centre y, half width, to the front, to the back).

    Heights and sections are given a ring, or a point. `square` is a superellipse's exponent.
    """
    z = np.asarray(heights)
    if z.ndim == 1:
        z, sections = z[:, None], sections[:, None]
    x, y, width, front, back = np.moveaxis(sections, -1, 0)
    sin, cos = np.sin(bearings(count)), np.cos(bearings(count))
    # A coarse polygon is enlarged to look as wide as the curve it stands for.
    reach = (abs(sin) ** square + abs(cos) ** square) ** (-1 / square) / np.sinc(1 / count)
    across, along = x + width * sin * reach, y + np.where(cos > 0, front, back) * cos * reach
    return np.stack(np.broadcast_arrays(across, along, z), axis=-1)


def tube(
    path: Sequence[Sequence[float]], count: int, across: ArrayLike = (1, 0, 0), square: float = 2
) -> NDArray:
    """Rings square to a path of (x, y, z, half width, half depth). Width lies towards `across`."""
    rows = np.asarray(path, float)
    back = -np.gradient(rows[:, :3], axis=0)
    back /= np.linalg.norm(back, axis=1, keepdims=True)
    front = np.cross(back, np.asarray(across))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    sections = np.column_stack([0 * rows[:, :2], rows[:, 3], rows[:, 4], rows[:, 4]])
    flat = rings(rows[:, 2], sections, count, square)
    return (
        rows[:, None, :3] + flat[..., :1] * np.cross(front, back)[:, None] + flat[..., 1:2] * front[:, None]
    )


def ball(centre: ArrayLike, radii: ArrayLike, bands: int, count: int, square: float = 2.0) -> NDArray:
    """An ellipsoid, or with a higher `square` a rounded box."""
    polar = np.linspace(0, np.pi, bands + 1)
    up, out = (
        np.sign(np.cos(polar)) * abs(np.cos(polar)) ** (2 / square),
        np.sin(polar).round(9) ** (2 / square),
    )
    return rings(up, np.outer(out, [0, 0, 1, 1, 1]), count, square) * np.asarray(radii) + np.asarray(centre)
