"""Bags, scarves and phones."""

from itertools import product

import numpy as np

from .body import ARM_GIRTH, arm_inset, trunk_girth
from .loft import FigureMaterial, Loft, ball, bump, ease, spline, tube
from .skeleton import Bone

# A woman's or a man's, over bulky clothes or thin, and what it is.
CARRIED = [
    *product((False, True), (False, True), ("backpack", "satchel")),
    *product((False, True), (True,), ("scarf",)),
    (False, True, "briefcase"),
    *product((False, True), (False,), ("phone",)),
]

# Paths of straps and scarf ends: x, y, z.
_SHOULDER_STRAP = [(0.06, -0.135, 1.36), (0.09, -0.085, 1.445), (0.105, -0.012, 1.482), (0.11, 0.066, 1.445)]
_SHOULDER_STRAP += [(0.116, 0.102, 1.36), (0.128, 0.098, 1.27), (0.152, 0.03, 1.19), (0.125, -0.11, 1.12)]
_SASH_FRONT = [(0.1, -0.016, 1.485), (0.09, 0.07, 1.445), (0.045, 0.124, 1.36), (0.0, 0.138, 1.28)]
_SASH_FRONT += [(-0.08, 0.122, 1.16), (-0.155, 0.06, 1.06), (-0.18, -0.03, 0.99)]
_SASH_BACK = [(0.1, -0.008, 1.485), (0.09, -0.085, 1.45), (0.045, -0.128, 1.36), (0.0, -0.127, 1.28)]
_SASH_BACK += [(-0.05, -0.116, 1.16), (-0.07, -0.125, 1.06), (-0.08, -0.15, 0.99)]
_SCARF_END = [
    (0.02, 0.06, 1.49),
    (0.035, 0.1, 1.43),
    (0.04, 0.134, 1.35),
    (0.042, 0.15, 1.28),
    (0.042, 0.144, 1.2),
]


def carried(woman: bool, bulky: bool, name: str, level: int) -> list[Loft]:
    if level == 3:
        return []
    bands, count = ((8, 16), (4, 8), (3, 4))[level]
    if name == "phone":
        phone = ball((0.156 - arm_inset(woman), 0.004, 0.775), (0.005, 0.036, 0.072), bands, count, square=7)
        return [Loft(phone, FigureMaterial.ACCENT, Bone.HAND, girth=(ARM_GIRTH, 0), occlusion=0.5)]
    if name == "briefcase":
        case = ball((0.19, 0, 0.585), (0.036, 0.18, 0.13), bands, count, square=7)
        handle = _strap(
            [(0.18, 0.05, 0.7), (0.178, 0.04, 0.75), (0.178, -0.04, 0.75), (0.18, -0.05, 0.7)], 0.008, level
        )
        return [
            Loft(shape, FigureMaterial.SHOES, Bone.HAND, girth=(ARM_GIRTH, 0)) for shape in [case, *handle]
        ]
    if name == "backpack":
        pack = ball((0, -0.165, 1.22), (0.135, 0.078, 0.19), bands, count, square=3.2)
        pack[..., :2] -= (pack[..., :2] - (0, -0.12)) * 0.6 * (pack[..., 2:] - 1.15)
        left = [(-x, y, z) for x, y, z in _SHOULDER_STRAP]
        shapes = [pack, *_strap(_SHOULDER_STRAP, 0.02, level), *_strap(left, 0.02, level)]
    elif name == "satchel":
        bag = ball((0, 0, 0), (0.11, 0.038, 0.088), bands, count, square=4.5)
        turn = np.array([[0.77, -0.64, 0], [0.64, 0.77, 0], [0, 0, 1]])
        shapes = [
            bag @ turn + (-0.145, -0.115, 0.935),
            *_strap(_SASH_FRONT, 0.012, level),
            *_strap(_SASH_BACK, 0.012, level),
        ]
    else:
        wrap = ball((0, -0.002, 1.497), (0.088, 0.092, 0.04), bands, count, square=2.4)
        wrap[..., 2] -= 0.2 * wrap[..., 1]
        shapes = [wrap, *_strap(_SCARF_END, 0.036, level)]
    shapes = [_fitted(shape, woman, bulky) for shape in shapes]
    joints = (1.28, 1.13, Bone.SPINE), (1.12, 0.97, Bone.PELVIS)
    return [
        Loft(shape, FigureMaterial.ACCENT, 0, girth=trunk_girth(shape)).jointed(Bone.CHEST, *joints)
        for shape in shapes
    ]


def _fitted(shape: np.ndarray, woman: bool, bulky: bool) -> np.ndarray:
    """Moved in or out from where it lies on a man in a shirt."""
    x, y, z = np.moveaxis(shape, -1, 0)
    if woman:
        # Narrower and shallower, except over the bust and the hips.
        above_hips, bust = ease(z, 0.95, 1.1), (y > 0) * bump(z, 1.28, 0.07)
        x, y = x * (1 - 0.12 * above_hips), y - 0.016 * np.tanh(y / 0.06) * above_hips * (1 - 1.3 * bust)
        z = z - 0.008 * ease(z, 1.3, 1.45)
    outward = np.stack([0.5 * x, y, np.maximum(z - 1.38, 0)], axis=-1)
    outward /= np.maximum(np.linalg.norm(outward, axis=-1, keepdims=True), 1e-6)
    return np.stack([x, y, z], axis=-1) + outward * (0.012 if bulky else 0.002)


def _strap(path: list, half_width: float, level: int) -> list[np.ndarray]:
    if level == 2:
        return []
    table = np.column_stack([np.linspace(0, 1, len(path)), path])
    centres = spline(table, np.linspace(0, 1, (14, 7)[level]))
    return [tube([(*centre, half_width, 0.005) for centre in centres], (6, 4)[level], square=4)]
