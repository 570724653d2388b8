"""Heads, hair and hats. Eyes, brows and lips are painted by `figure.frag`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .loft import FigureMaterial, Loft, ball, bearings, bump, ease, rings, spline, tube
from .skeleton import Bone

_CROWN, _BROW = 1.756, 1.655
# Height, then a section: centre x, centre y, half width, to the front, to the back.
_SKULL = np.array(
    [
        (1.756, 0, -0.004, 0, 0, 0),
        (1.753, 0, -0.004, 0.022, 0.026, 0.028),
        (1.742, 0, -0.002, 0.045, 0.052, 0.058),
        (1.720, 0, 0.000, 0.064, 0.075, 0.082),
        (1.690, 0, 0.002, 0.075, 0.088, 0.097),
        (1.660, 0, 0.004, 0.077, 0.090, 0.100),
        (1.630, 0, 0.005, 0.076, 0.087, 0.096),
        (1.600, 0, 0.008, 0.073, 0.086, 0.084),
        (1.575, 0, 0.012, 0.067, 0.082, 0.070),
        (1.550, 0, 0.022, 0.057, 0.069, 0.058),
        (1.532, 0, 0.038, 0.041, 0.050, 0.048),
        (1.521, 0, 0.052, 0.022, 0.027, 0.030),
        (1.517, 0, 0.056, 0, 0, 0),
    ]
)
_HEAD_GRID = (
    (
        24,
        [
            1.756,
            1.742,
            1.72,
            1.695,
            1.675,
            1.66,
            1.645,
            1.63,
            1.612,
            1.595,
            1.575,
            1.558,
            1.543,
            1.531,
            1.521,
            1.517,
        ],
    ),
    (10, [1.756, 1.725, 1.68, 1.63, 1.58, 1.535, 1.517]),
    (6, [1.72, 1.65, 1.56, 1.517]),
    (4, [1.71, 1.6, 1.517]),
)
_NOSE = [
    (1.658, 0, 0.084, 0.006, 0.005, 0.004),
    (1.640, 0, 0.086, 0.008, 0.009, 0.004),
    (1.620, 0, 0.088, 0.011, 0.017, 0.004),
    (1.607, 0, 0.089, 0.015, 0.023, 0.004),
    (1.599, 0, 0.089, 0.017, 0.020, 0.004),
    (1.593, 0, 0.089, 0.010, 0.008, 0.004),
]


class Hair(NamedTuple):
    edge: tuple[tuple[float, float], ...]  # degrees from the front, and the height where it ends
    top: float  # m thick
    sides: float
    quiff: float = 0.0  # m more above the brow
    parting: float = 0.0  # m that the fringe is swept down to one side
    curls: float = 0.0  # m deep
    hangs: bool = False


_CUT = (
    (0, 1.706),
    (38, 1.708),
    (54, 1.69),
    (66, 1.655),
    (77, 1.622),
    (88, 1.652),
    (105, 1.645),
    (128, 1.595),
    (150, 1.578),
    (180, 1.575),
)
_DRAWN_BACK = ((0, 1.708), (30, 1.702), (55, 1.678), (76, 1.645), (100, 1.645), (128, 1.6), (180, 1.585))
HAIR = {
    "cropped": Hair(_CUT, 0.006, 0.004),
    "short": Hair(_CUT, 0.017, 0.008, quiff=0.006, parting=0.012, curls=0.0015),
    "quiff": Hair(_CUT, 0.018, 0.006, quiff=0.021),
    "curly": Hair(
        ((0, 1.7), (50, 1.69), (80, 1.64), (105, 1.615), (140, 1.58), (180, 1.575)), 0.036, 0.028, curls=0.008
    ),
    "receding": Hair(((0, 1.748), (40, 1.742), (58, 1.71), *_CUT[3:]), 0.005, 0.007),
    "tied": Hair(_DRAWN_BACK, 0.011, 0.007, parting=0.008),
    "bob": Hair(((0, 1.678), (40, 1.674), (50, 1.65), (62, 1.555), (180, 1.55)), 0.016, 0.018, hangs=True),
    "long": Hair(
        ((0, 1.708), (25, 1.698), (48, 1.66), (64, 1.50), (95, 1.48), (125, 1.42), (150, 1.385), (180, 1.38)),
        0.014, 0.015, parting=0.012, hangs=True,
    ),
    "wavy": Hair(
        ((0, 1.704), (28, 1.694), (50, 1.655), (66, 1.52), (110, 1.49), (180, 1.47)),
        0.018, 0.024, parting=-0.014, curls=0.004, hangs=True,
    ),
}  # fmt: skip
HEADWEAR = ("ponytail", "bun", "cap", "brimmed", "beanie")


def head(woman: bool, level: int) -> list[Loft]:
    count, heights = _HEAD_GRID[level]
    sections = spline(_SKULL, heights)
    sections[:, 2] *= 1 - (0.11 if woman else -0.03) * ease(heights, 1.63, 1.53)
    points = rings(heights, sections, count, square=2.2)
    x, y, z = np.moveaxis(points, -1, 0)
    sockets = bump(abs(x), 0.034, 0.02) * bump(z, 1.64, 0.014) * (y > 0)
    y += 0.003 * bump(abs(x), 0.042, 0.02) * bump(z, 1.608, 0.018) * (y > 0) - 0.003 * sockets
    girth = points[..., :2] * (0.09, 0.02) * ease(z, 1.66, 1.57)[..., None]
    pieces = [Loft(points, FigureMaterial.FACE, Bone.HEAD, girth=girth, occlusion=1 - 0.12 * sockets)]
    if level < 2:
        nose = np.array(_NOSE if level == 0 else [_NOSE[i] for i in (0, 3, 5)])
        nose[:, 3:5] *= 0.82 if woman else 1
        pieces.append(Loft(rings(nose[:, 0], nose[:, 1:], (8, 3)[level]), FigureMaterial.SKIN, Bone.HEAD))
        ear = ball((0.077, -0.002, 1.626), (0.008, 0.014, 0.024), (5, 2)[level], (6, 3)[level])
        ear[..., 0] -= 0.45 * ear[..., 1] - 0.1 * (ear[..., 2] - 1.626)
        right = Loft(ear, FigureMaterial.SKIN, Bone.HEAD, girth=(0.003, 0), welding=(1, 0.5, 0.5))
        pieces += [right, right.mirrored()]
    return pieces


def hair(name: str, level: int) -> list[Loft]:
    style = HAIR[name]
    count, bands = ((36, 12), (12, 4), (6, 3), (4, 2))[level]
    angle = (bearings(count) + np.pi) % (2 * np.pi) - np.pi
    edge = np.interp(np.degrees(abs(angle)), *np.array(style.edge).T)
    edge -= style.parting * (np.sin(2.4 * angle) + 0.4) * bump(angle, 0, 0.8)
    scalp, outward, down = _scalp(edge, bands, style.hangs)
    z = scalp[..., 2]

    depth = style.sides + (style.top - style.sides) * ease(z, 1.66, 1.73)
    depth += style.quiff * bump(angle, 0.15, 0.75) * ease(down, 0.1, 0.75) + (0, 0.002, 0.005, 0.008)[level]
    locks = np.zeros_like(depth)
    if level == 0:
        locks = np.sin(9 * angle + 2.5 * np.sin(7 * down)) * np.cos(11 * down + 2 * np.sin(5 * angle))
        depth += style.curls * locks * ease(down, 0, 0.25)
    if level < 2:
        depth *= 1 - 0.5 * (down == 1)
    points = scalp + outward * depth[..., None]
    shade = 1 + np.minimum(locks, 0) * style.curls * 35 - 0.15 * ease(z, 1.66, 1.5)
    if level < 3:
        # The edge turns in to the skin, which closes hanging hair from the inside.
        inside = rings(np.maximum(z[-1:], 1.57), 0.9 * spline(_SKULL, np.maximum(z[-1:], 1.57)), count)
        points, shade = np.concatenate([points, inside]), np.concatenate([shade, 0.55 * shade[-1:]])
    return [
        Loft(points, FigureMaterial.HAIR, 0, occlusion=shade).jointed(Bone.HEAD, (1.58, 1.42, Bone.CHEST))
    ]


def _scalp(edge: NDArray, bands: int, hangs: bool = False) -> tuple[NDArray, NDArray, NDArray]:
    """Points from the crown to an edge, the way out from each, and how far down (0..1) they are."""
    dome = _CROWN - _BROW
    down = np.linspace(0, 1, bands + 1)[:, None] + 0 * edge
    # Spaced by length along the skull, which is a dome down to the brow and straight below.
    arc = down * (np.arccos(np.clip((edge - _BROW) / dome, 0, 1)) + np.maximum(_BROW - edge, 0) / dome)
    z = _BROW + dome * np.where(arc < np.pi / 2, np.cos(arc), np.pi / 2 - arc)
    points = rings(z, spline(_SKULL, np.maximum(z, 1.64) if hangs else z), len(edge), square=2.2)
    points[..., 1] -= 0.016 * ease(z, 1.54, 1.42)
    points[..., 0] *= 1 + 0.08 * ease(z, 1.6, 1.48)
    outward = points - np.stack([0 * z, 0 * z, np.minimum(z, _BROW)], axis=-1)
    return points, outward / np.linalg.norm(outward, axis=-1, keepdims=True), down


def headwear(name: str, level: int) -> list[Loft]:
    if level == 3:
        return []
    count, bands = ((18, 6), (8, 3), (5, 2))[level]
    if name == "bun":
        return [
            Loft(
                ball((0, -0.095, 1.735), (0.042, 0.042, 0.04), bands + 1, count),
                FigureMaterial.HAIR,
                Bone.HEAD,
            )
        ]
    if name == "ponytail":
        curve = [(0, -0.085, 1.69, 0.014), (0.2, -0.125, 1.695, 0.02), (0.45, -0.148, 1.64, 0.03)]
        curve += [(0.75, -0.138, 1.56, 0.022), (1, -0.125, 1.49, 0)]
        path = [(0, y, z, r, r) for y, z, r in spline(curve, np.linspace(0, 1, bands + 3))]
        return [Loft(tube(path, count), FigureMaterial.HAIR, Bone.HEAD)]
    return [_hat(name, count, bands)]


def _hat(name: str, count: int, bands: int) -> Loft:
    front = np.cos(bearings(count))
    scalp, outward, down = _scalp(1.672 + 0.016 * front, bands)
    crown = scalp + outward * (
        0.021 if name == "brimmed" else 0.013 + 0.014 * (name == "beanie") * (1 - down[..., None])
    )
    reach, droop = {
        "cap": (0.075 * ease(front, 0.35, 1) + 0.002, 0.008),
        "brimmed": (0.058 + 0 * front, 0.012),
        "beanie": (0.004 + 0 * front, 0.016),
    }[name]
    brim = crown[-1] + outward[-1] * (1, 1, 0) * reach[:, None] - (0, 0, droop)
    points = np.concatenate([crown, crown[-1:] - (0, 0, 0.002), [brim], scalp[-1:] - (0, 0, 0.012)])
    shade = np.ones((len(points), 1))
    shade[-1] = 0.5
    return Loft(points, FigureMaterial.ACCENT, Bone.HEAD, occlusion=shade)
