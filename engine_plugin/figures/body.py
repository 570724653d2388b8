"""Trunks, arms and legs, and the clothes on them. `level` is the detail, from 0 (finest) to 3."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import skeleton as rest
from .loft import FigureMaterial, Loft, bearings, bump, ease, rings, spline
from .skeleton import LEFT, Bone

# Height, then a section: centre x, centre y, half width, to the front, to the back.
_MAN = [
    (1.600, 0, 0.000, 0.048, 0.046, 0.050),
    (1.545, 0, -0.004, 0.050, 0.048, 0.050),
    (1.505, 0, -0.010, 0.055, 0.050, 0.054),
    (1.482, 0, -0.012, 0.078, 0.055, 0.060),
    (1.458, 0, -0.012, 0.122, 0.064, 0.069),
    (1.430, 0, -0.008, 0.172, 0.075, 0.080),
    (1.385, 0, 0, 0.180, 0.092, 0.100),
    (1.310, 0, 0, 0.164, 0.115, 0.108),
    (1.230, 0, 0, 0.156, 0.115, 0.100),
    (1.140, 0, 0, 0.146, 0.108, 0.087),
    (1.060, 0, 0, 0.144, 0.104, 0.085),
    (0.990, 0, 0, 0.154, 0.100, 0.102),
    (0.925, 0, 0, 0.163, 0.094, 0.118),
    (0.870, 0, 0, 0.146, 0.080, 0.106),
    (0.830, 0, 0, 0.080, 0.052, 0.066),
    (0.812, 0, 0, 0, 0, 0),
]
_WOMAN = [
    (1.600, 0, 0.000, 0.043, 0.042, 0.046),
    (1.545, 0, -0.004, 0.042, 0.042, 0.044),
    (1.500, 0, -0.010, 0.046, 0.044, 0.047),
    (1.474, 0, -0.012, 0.066, 0.049, 0.054),
    (1.450, 0, -0.012, 0.106, 0.056, 0.062),
    (1.424, 0, -0.008, 0.150, 0.065, 0.071),
    (1.385, 0, 0, 0.158, 0.078, 0.090),
    (1.310, 0, 0, 0.146, 0.096, 0.094),
    (1.230, 0, 0, 0.134, 0.097, 0.084),
    (1.140, 0, 0, 0.118, 0.087, 0.070),
    (1.080, 0, 0, 0.124, 0.088, 0.074),
    (1.000, 0, 0, 0.155, 0.094, 0.104),
    (0.925, 0, 0, 0.172, 0.090, 0.126),
    (0.870, 0, 0, 0.152, 0.076, 0.112),
    (0.832, 0, 0, 0.080, 0.048, 0.068),
    (0.816, 0, 0, 0, 0, 0),
]
_ARM = [
    (1.449, 0.120, -0.008, 0, 0, 0),
    (1.438, 0.140, -0.007, 0.034, 0.036, 0.038),
    (1.412, 0.160, -0.005, 0.049, 0.052, 0.054),
    (1.360, 0.178, -0.003, 0.051, 0.055, 0.056),
    (1.270, 0.186, 0, 0.042, 0.049, 0.049),
    (1.170, 0.186, 0, 0.037, 0.040, 0.040),
    (1.120, 0.186, 0, 0.036, 0.036, 0.039),
    (1.060, 0.186, 0, 0.037, 0.040, 0.039),
    (0.960, 0.186, 0, 0.027, 0.031, 0.030),
    (0.880, 0.186, 0, 0.019, 0.026, 0.025),
    (0.800, 0.186, 0, 0.018, 0.042, 0.040),
    (0.715, 0.174, 0, 0.008, 0.020, 0.020),
]
_LEG = [
    (0.985, 0.070, 0, 0.060, 0.070, 0.070),
    (0.915, 0.080, 0, 0.080, 0.084, 0.104),
    (0.840, 0.086, 0, 0.082, 0.088, 0.096),
    (0.720, 0.086, 0, 0.074, 0.082, 0.078),
    (0.580, 0.086, 0, 0.057, 0.064, 0.058),
    (0.495, 0.086, 0, 0.049, 0.056, 0.049),
    (0.440, 0.086, 0, 0.047, 0.046, 0.053),
    (0.360, 0.087, 0, 0.052, 0.043, 0.067),
    (0.240, 0.086, 0, 0.039, 0.036, 0.047),
    (0.130, 0.086, 0, 0.028, 0.030, 0.032),
    (0.060, 0.086, 0, 0.029, 0.036, 0.035),
    (0.000, 0.086, 0.03, 0.034, 0.070, 0.060),
]
# For each level: the points in a ring, and the heights of the rings.
_TRUNK_GRID = (
    (
        22,
        [
            1.6,
            1.56,
            1.53,
            1.505,
            1.482,
            1.47,
            1.456,
            1.443,
            1.425,
            *np.arange(1.395, 0.86, -0.033),
            0.835,
            0.81,
        ],
    ),
    (10, [1.58, 1.5, 1.46, 1.425, 1.3, 1.22, 1.12, 1.0, 0.92, 0.86, 0.81]),
    (6, [1.56, 1.425, 1.28, 1.1, 0.92, 0.81]),
    (4, [1.52, 1.43, 0.85]),
)
_ARM_GRID = (
    (
        12,
        [1.449, 1.44, 1.427, 1.41, 1.39, 1.365, 1.33, 1.27, 1.2, 1.155, 1.12, 1.085, 1.04, 0.96, 0.9, 0.865],
    ),
    (6, [1.449, 1.425, 1.36, 1.17, 1.12, 1.06, 0.865]),
    (4, [1.449, 1.4, 1.12, 0.74]),
    (3, [1.42, 1.12, 0.78]),
)
_LEG_GRID = (
    (14, [0.985, 0.93, 0.88, 0.84, 0.78, 0.7, 0.6, 0.54, 0.495, 0.45, 0.41, 0.36, 0.3, 0.22, 0.14, 0.06]),
    (7, [0.985, 0.9, 0.78, 0.56, 0.495, 0.43, 0.35, 0.15, 0.06]),
    (4, [0.95, 0.78, 0.495, 0.06]),
    (3, [0.93, 0.495, 0.0]),
)


class Layer(NamedTuple):
    """What covers a part from the layer above down to a height."""

    down_to: float
    material: FigureMaterial
    slack: float = 0.0  # m off the skin
    least: float = 0.0  # m: loose cloth hangs at this radius where the limb is thinner


_BARE = Layer(0, FigureMaterial.SKIN)
_SEAT = Layer(0, FigureMaterial.BOTTOM, 0.003)
_NECK = Layer(1.487, FigureMaterial.SKIN)
TOPS = {
    "loose": [_NECK, Layer(0.93, FigureMaterial.BODICE, 0.013), _SEAT],
    "tucked": [
        _NECK,
        Layer(1.03, FigureMaterial.BODICE, 0.008),
        Layer(1.005, FigureMaterial.SHOES, 0.005),
        _SEAT,
    ],
    "jumper": [Layer(1.505, FigureMaterial.SKIN), Layer(0.96, FigureMaterial.BODICE, 0.015), _SEAT],
    "jacket": [Layer(1.515, FigureMaterial.SKIN), Layer(0.905, FigureMaterial.BODICE, 0.019), _SEAT],
    "coat": [Layer(1.515, FigureMaterial.SKIN), Layer(1.0, FigureMaterial.BODICE, 0.017), _SEAT],
    "fitted": [_NECK, Layer(1.06, FigureMaterial.BODICE, 0.004), _SEAT],
}
SLEEVES = {
    "none": [_BARE],
    "short": [Layer(1.245, FigureMaterial.TOP, 0.008, 0.051), _BARE],
    "rolled": [Layer(1.04, FigureMaterial.TOP, 0.008, 0.046), _BARE],
    "long": [Layer(0.89, FigureMaterial.TOP, 0.008, 0.032), _BARE],
    "wide": [Layer(0.885, FigureMaterial.TOP, 0.013, 0.04), _BARE],
}
LEGWEAR = {
    "trousers": [Layer(0.075, FigureMaterial.BOTTOM, 0.004, 0.054), _BARE],
    "slim": [Layer(0.11, FigureMaterial.BOTTOM, 0.004, 0.041), _BARE],
    "shorts": [Layer(0.56, FigureMaterial.BOTTOM, 0.004, 0.073), _BARE],
    "bare": [Layer(0.7, FigureMaterial.BOTTOM, -0.012), _BARE],
    "boots": [Layer(0.36, FigureMaterial.BOTTOM, 0.001), Layer(0, FigureMaterial.SHOES, 0.006, 0.04)],
}
# From, down to, slack at the top, flare at the hem, material.
SKIRTS = {
    "skirt": (1.075, 0.56, 0.008, 0.030, FigureMaterial.BOTTOM),
    "flared": (1.075, 0.46, 0.008, 0.075, FigureMaterial.BOTTOM),
    "coat": (1.07, 0.6, 0.018, 0.030, FigureMaterial.BODICE),
}


def trunk(woman: bool, top: str, level: int) -> list[Loft]:
    count, heights = _TRUNK_GRID[level]
    z, sections, material = _dressed(_WOMAN if woman else _MAN, TOPS[top], heights, level)
    points = rings(z, sections, count, square=2.35)
    x, y, height = np.moveaxis(points, -1, 0)
    if woman:
        across = bump(abs(x), 0.06, 0.055) + 0.45 * bump(x, 0, 0.04)
        y += 0.036 * across * bump(height, 1.285, 0.058) * (y > 0)
    under_chin, under_arms = ease(height, 1.49, 1.56), bump(height, 1.2, 0.11) * ease(abs(x), 0.1, 0.16)
    shade = 1 - 0.4 * under_chin - 0.22 * under_arms - 0.2 * ease(height, 0.87, 0.81)
    welding = _welding(ease(height, 1.24, 1.34) * ease(height, 1.47, 1.44), ease(height, 0.92, 0.88))
    welding[..., 0] *= 1 - 0.6 * ease(height, 0.92, 0.88) * ease(abs(x), 0.16, 0.12)
    piece = Loft(points, material, 0, girth=trunk_girth(points), occlusion=shade, welding=welding)
    joints = (1.57, 1.49, Bone.CHEST), (1.28, 1.13, Bone.SPINE), (1.12, 0.97, Bone.PELVIS)
    return [piece.jointed(Bone.HEAD, *joints)]


def _welding(sideways: NDArray, upward: NDArray) -> NDArray:
    """Takes a share out of the x and the z of normals."""
    return np.stack(np.broadcast_arrays(1 - 0.8 * sideways, 1, 1 - 0.9 * upward), axis=-1)


def trunk_girth(points: NDArray) -> NDArray:
    """How a heavy build moves points on or near the trunk: most at the belly, little at the neck."""
    x, y, z = np.moveaxis(points, -1, 0)
    belly = bump(z, 1.08, 0.17)
    return np.stack([x * (0.11 + 0.13 * belly), y * (0.12 + np.where(y > 0, 0.42, 0.1) * belly)], axis=-1)


def arms(woman: bool, sleeves: str, level: int) -> list[Loft]:
    count, heights = _ARM_GRID[level]
    table = np.array(_ARM)
    if woman:
        table = table * (1, 1, 1, 0.85, 0.85, 0.85) - (0, arm_inset(woman), 0, 0, 0, 0)
        table[:3, 0] -= 0.007
    z, sections, material = _dressed(table, SLEEVES[sleeves], heights, level)
    points = rings(z, sections, count)
    outward = points[..., :2] - sections[:, None, :2]
    shade = 1 - 0.25 * ease(-outward[..., 0], 0, 0.04) * bump(z, 1.2, 0.11)[:, None]
    welding = _welding((outward[..., 0] < 0) * ease(z, 1.24, 1.34)[:, None], np.zeros(1))
    girth = outward * 0.16 * ease(z, 0.85, 1.15)[:, None, None] + (ARM_GIRTH, 0)
    joints = (1.45, 1.33, Bone.UPPER_ARM), (1.165, 1.075, Bone.FOREARM), (0.89, 0.85, Bone.HAND)
    right = Loft(points, material, 0, girth=girth, occlusion=shade, welding=welding).jointed(
        Bone.CHEST, *joints
    )
    return [right, right.mirrored()]


ARM_GIRTH = 0.022  # m that a heavy build moves the arms out


def arm_inset(woman: bool) -> float:
    """Women share the men's skeleton, with the arms set closer in."""
    return 0.019 * woman


def legs(woman: bool, legwear: str, level: int) -> list[Loft]:
    count, heights = _LEG_GRID[level]
    table = np.array(_LEG)
    if woman:
        table[:, 3:] *= np.interp(table[:, :1], [0.1, 0.55, 0.85], [0.9, 0.95, 1.04])
        table[:3, 1] += 0.004
    z, sections, material = _dressed(table, LEGWEAR[legwear], heights, level)
    points = rings(z, sections, count)
    outward = points[..., :2] - sections[:, None, :2]
    girth = (outward * 0.15 + (0.012, 0)) * ease(z, 0.1, 0.85)[:, None, None]
    shade = 1 - 0.3 * ease(-outward[..., 0], 0, 0.07) * bump(z, 0.72, 0.14)[:, None]
    welding = _welding((outward[..., 0] < 0) * ease(z, 0.76, 0.85)[:, None], ease(z, 0.8, 0.88)[:, None])
    joints = (0.97, 0.83, Bone.THIGH), (0.55, 0.43, Bone.SHIN), (0.12, 0.03, Bone.FOOT)
    right = Loft(points, material, 0, girth=girth, occlusion=shade, welding=welding).jointed(
        Bone.PELVIS, *joints
    )
    return [right, right.mirrored()]


def skirt(woman: bool, cut: str, level: int) -> list[Loft]:
    start, hem, slack, flare, material = SKIRTS[cut]
    count = (24, 10, 6, 4)[level]
    z = np.array(
        (
            [start, 1.04, 1.0, 0.96, 0.92, 0.85, 0.75, 0.66],
            [start, 1.0, 0.92, 0.75],
            [start, 0.92],
            [start, 0.92],
        )[level]
    )
    z = np.append(z, hem)
    sections = spline(_WOMAN if woman else _MAN, np.maximum(z, 0.925))
    fall = np.clip((0.95 - z) / (0.95 - hem), 0, 1)[:, None]
    sections[:, 2:] += slack + 0.006 * ease(z, start, 0.95)[:, None] + flare * fall * (1, 1.15, 0.6)
    points = rings(z, sections, count, square=2.35)
    angle = bearings(count)
    pleats = np.cos(8 * angle) * fall * flare * (level == 0)
    points[..., :2] *= 1 + 0.6 * pleats[..., None]
    if level < 2:  # a lining, for whoever looks from below
        points = np.concatenate(
            [points, points[-1:] * (0.93, 0.93, 1), points[-1:] * (0, 0, 0) + (0, 0, 0.86)]
        )
        pleats = np.concatenate([pleats, pleats[-1:], pleats[-1:] - 0.2])
    panels = np.array([Bone.SKIRT_FRONT, Bone.SKIRT_BACK, Bone.SKIRT_BACK + LEFT, Bone.SKIRT_FRONT + LEFT])
    place = angle / (np.pi / 2) - 0.5
    panel = np.floor(place).astype(int)
    piece = Loft(points, material, 0, girth=trunk_girth(points), occlusion=np.minimum(1 + 2.5 * pleats, 1))
    hanging = points[..., 2] < rest.HIP
    return [
        replace(
            piece,
            bone=np.where(hanging, panels[panel % 4], Bone.PELVIS),
            other_bone=np.where(hanging, panels[(panel + 1) % 4], Bone.SPINE),
            other_weight=np.where(hanging, ease(place - panel, 0, 1), ease(points[..., 2], 0.97, 1.12)),
        )
    ]


def _dressed(
    table: Sequence | NDArray, layers: list[Layer], heights: Sequence[float], level: int
) -> tuple[NDArray, NDArray, NDArray]:
    """Heights, sections and materials of rings, with a step at each hem where the level can afford one."""
    margin = (0.008, 0.02, 0.045, 0.06)[level]
    planned: list[tuple[float, Layer]] = []
    top = heights[0]
    for layer in layers:
        bottom = max(layer.down_to, heights[-1])
        if top - bottom < (0.001, 0.001, 0.035, 0.12)[level]:
            continue
        if not planned or level < 2:
            planned.append((top - 0.001 * bool(planned), layer))
        planned += [(z, layer) for z in heights if bottom + margin < z < top - margin] + [(bottom, layer)]
        top = bottom
    z = np.array([height for height, _ in planned])
    _, material, slack, least = np.array([layer for _, layer in planned]).T
    sections = spline(table, z)
    radii = sections[:, 2:]
    hanging = least * (z < 1.36)
    radii[:] = np.where(radii > 0, np.maximum(radii + slack[:, None], hanging[:, None]), 0)
    # The step at a hem belongs to the garment that stands proud.
    steps = np.flatnonzero((np.diff(z) > -0.0015) & (np.diff(radii[:, 0]) < 0)) + 1
    material[steps] = material[steps - 1]
    return z, sections, material[:, None]
