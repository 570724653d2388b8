"""Hands and shoes."""

import numpy as np

from . import skeleton as rest
from .body import ARM_GIRTH, arm_inset
from .loft import FigureMaterial, Loft, bearings, spline, tube
from .skeleton import Bone

# Paths from the wrist, with the palm facing -x: x, y, z, half thickness, half breadth.
_PALM = [
    (0, 0, 0.015, 0.017, 0.023),
    (0, 0, -0.012, 0.018, 0.028),
    (0.001, 0.002, -0.045, 0.018, 0.039),
    (0.001, 0.002, -0.085, 0.014, 0.041),
    (-0.001, 0.002, -0.100, 0.009, 0.036),
    (-0.002, 0.002, -0.103, 0, 0),
]
_MITTEN = [_PALM[0], _PALM[3], (-0.016, 0.002, -0.15, 0.01, 0.034), (-0.026, 0.002, -0.168, 0, 0)]
_THUMB = [
    (-0.002, 0.012, -0.015, 0.013, 0.013),
    (-0.010, 0.034, -0.052, 0.013, 0.013),
    (-0.017, 0.045, -0.082, 0.010, 0.010),
    (-0.021, 0.046, -0.104, 0.008, 0.008),
    (-0.022, 0.046, -0.111, 0, 0),
]
_FINGERS = (
    (0.031, 0.080, 0.8),
    (0.011, 0.087, 1.0),
    (-0.009, 0.082, 1.15),
    (-0.028, 0.066, 1.3),
)  # y, length, curl

# Ahead of the ankle, then half width and height.
_LAST = [
    (-0.072, 0, 0.05),
    (-0.064, 0.024, 0.082),
    (-0.035, 0.037, 0.098),
    (0.030, 0.040, 0.100),
    (0.075, 0.045, 0.074),
    (0.125, 0.049, 0.055),
    (0.170, 0.040, 0.046),
    (0.193, 0.023, 0.037),
    (0.200, 0, 0.026),
]


def hands(woman: bool, level: int) -> list[Loft]:
    if level > 1:
        return []
    shapes = [tube(_MITTEN, 5), tube(_THUMB[::2], 3)]
    if level == 0:
        shapes = [tube(_PALM, 10, square=2.6), tube(_THUMB, 6), *(_finger(*finger) for finger in _FINGERS)]
    wrist = (rest.SHOULDER_X - arm_inset(woman), 0, rest.WRIST)
    size = (0.86, 0.86, 0.93) if woman else 1
    right = [
        Loft(shape * size + wrist, FigureMaterial.SKIN, Bone.HAND, girth=(ARM_GIRTH, 0)) for shape in shapes
    ]
    return right + [piece.mirrored() for piece in right]


def _finger(y: float, length: float, curl: float) -> np.ndarray:
    along = np.array([0, 0.45, 0.75, 0.95, 1.02])
    radii = np.array([0.0115, 0.0105, 0.0095, 0.008, 0])
    x, z = (
        0.002 - length * np.sin(0.55 * curl * along) * along,
        -0.084 - length * np.cos(0.5 * curl * along) * along,
    )
    return tube(np.column_stack([x, y * (1 - 0.12 * along), z, radii, radii]).tolist(), 5)


def shoes(woman: bool, level: int) -> list[Loft]:
    if level == 3:
        return []
    kept = (range(9), (0, 1, 3, 5, 6, 8), (0, 2, 6, 8))[level]
    y = np.array([_LAST[i][0] for i in kept])
    width, height = (spline(_LAST, y) * ((0.86, 0.9) if woman else 1)).T[..., None]
    angle = bearings((12, 6, 4)[level])
    across = np.sign(np.sin(angle)) * abs(np.sin(angle)) ** 0.6
    # The lower half of a ring is the sole: flat beneath, with an upright edge.
    up = np.interp(np.cos(angle), [-0.8, -0.45, 0, 0.5, 0.87, 1], [0, 0, 0.018, 0.6, 0.93, 1])
    z = np.where(up > 0.02, up * height, up) if level < 2 else (np.cos(angle) > 0) * height * 0.9
    z = np.where(width > 0, z, 0.4 * height)
    points = np.stack(
        np.broadcast_arrays(rest.HIP_X + width * across, y[:, None] * (0.96 - 0.04 * woman), z), axis=-1
    )
    right = Loft(points, FigureMaterial.SHOES, 0).jointed(Bone.FOOT, (0.1, 0.15, Bone.TOES), axis=1)
    return [right, right.mirrored()]
