"""A fountain and a statue, centred on the origin."""

import numpy as np
import shapely

from .facades import STONE
from .materials import Material, Paint, paint
from .mesh import ALPHA, POSITION, UV, MeshBuilder

MARBLE = paint("#ddd4c0", Material.PLASTER)
BRONZE = paint("#5b8a7a")
_WATER = paint("#5fa9b8", Material.WATER)
_SPRAY = paint("#eaf6fa", Material.SPRAY)


def fountain(outline: shapely.Polygon, radius: float, stone: Paint) -> tuple[MeshBuilder, MeshBuilder]:
    """The stonework with its pools, and the falling water, which is translucent."""
    mesh, spray, pool = (
        MeshBuilder(),
        MeshBuilder(),
        outline.buffer(-min(0.5, radius * 0.2), join_style="mitre"),
    )
    mesh.prism(outline.buffer(-0.07, join_style="mitre") - pool, 0, 0.5, STONE)
    mesh.prism(outline - pool, 0.5, 0.62, stone)
    mesh.flat(pool, 0.42, _WATER)
    size = min(radius, 6) / 4.5
    stem = [
        (0.95, 0),
        (0.95, 0.75),
        (0.55, 0.95),
        (0.4, 1.4),
        (0.6, 1.65),
        (1.5, 1.9),
        (1.95, 2.2),
        (1.95, 2.3),
        (1.8, 2.3),
        (1.75, 2.2),
    ]
    upper = [
        (0.45, 2.2),
        (0.25, 2.7),
        (0.2, 3.2),
        (0.35, 3.4),
        (0.8, 3.55),
        (1.0, 3.78),
        (0.9, 3.78),
        (0.88, 3.7),
    ]
    finial = [(0.2, 3.7), (0.12, 4.1), (0.24, 4.35), (0.1, 4.6), (0, 4.75)]
    for profile in (stem, upper, finial):
        mesh.lathe(np.array(profile) * size, stone, 20)
    for rim, z, fall in ((1.95, 2.26, 1.9), (1.0, 3.74, 1.5)):
        mesh.lathe(np.array([(rim - 0.1, z), (0, z)]) * size, _WATER, 20)
        drop = np.linspace(1, 0, 6)
        veil = np.stack([rim + 0.3 * drop, z + 0.04 - fall * drop**2], axis=1) * size
        _stream(spray.lathe(veil, _SPRAY, 20), 0.3)
    share = np.linspace(0, 1, 9)
    for angle in np.arange(12) * np.pi / 6:
        reach = radius * (0.84 - 0.3 * share)
        arc = np.stack(
            [reach * np.cos(angle), reach * np.sin(angle), 0.42 + 5.2 * size * share * (1 - share)], 1
        )
        _stream(spray.tube(arc, 0.025 + 0.04 * share, _SPRAY, 4), 0.7)
        spray.lathe([(0.34, 0.43), (0.1, 0.56), (0, 0.5)], _SPRAY, 7, (*arc[-1, :2], 0))[:, ALPHA] = 0.55
    jet = [(0.03, 4.7), (0.06, 5.3), (0.2, 5.55), (0, 5.7)]
    _stream(spray.lathe(np.array(jet) * size, _SPRAY, 6), 0.8)
    return mesh, spray


def _stream(rows: np.ndarray, opacity: float) -> None:
    """Stretches the pattern into streaks that run downwards."""
    x, y, z = rows[:, POSITION].T
    rows[:, ALPHA], rows[:, UV] = opacity, np.stack([x + 0.6 * y, z * 0.12], axis=1)


def statue(outline: shapely.Polygon, radius: float, metal: Paint) -> MeshBuilder:
    """A robed figure with a raised torch, on a stepped plinth."""
    mesh, half = MeshBuilder(), min(0.6, radius * 0.45)
    mesh.prism(outline, 0, 0.25, STONE)
    mesh.prism(outline.buffer(-radius * 0.22, join_style="mitre"), 0.25, 0.5, STONE)
    for reach, low, high in ((1.2, 0.5, 0.8), (1, 0.8, 2.3), (1.2, 2.3, 2.5)):
        mesh.box((-half * reach, -half * reach, low), (half * reach, half * reach, high), MARBLE)
    robe = [(0.46, 0), (0.36, 0.6), (0.27, 1.25), (0.34, 1.7), (0.33, 1.85), (0.09, 2.0), (0.08, 2.08)]
    head = [(0.15, 2.16), (0.16, 2.3), (0.1, 2.41), (0, 2.44)]
    mesh.lathe(robe + head, metal, 10, (0, 0, 2.5))[:, 1] *= 0.8
    mesh.tube([(0.26, 0, 4.28), (0.52, -0.1, 4.6), (0.56, -0.16, 5.1)], np.array([0.12, 0.09, 0.06]), metal)
    mesh.tube([(-0.28, 0, 4.3), (-0.46, 0, 3.85), (-0.2, -0.26, 3.7)], np.array([0.12, 0.09, 0.07]), metal)
    mesh.lathe([(0.03, 0), (0.13, 0.3), (0.1, 0.42), (0, 0.65)], paint("#e3b84f"), 6, (0.56, -0.16, 5.0))
    return mesh
