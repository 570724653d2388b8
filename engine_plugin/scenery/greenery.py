"""Trees and flower beds."""

import numpy as np
import shapely

from .facades import BLOOMS, STONE
from .materials import Material, Paint, paint
from .mesh import COLOUR, NORMAL, POSITION, MeshBuilder, unit

LEAVES = [paint(colour) for colour in ("#6b9a3e", "#7ba544", "#5c8f42")]
_BARK = paint("#6a5643", Material.GRAVEL)
_TURF = paint("#5c8140", Material.GRASS)
_BALL = np.array([(np.sin(angle), -np.cos(angle)) for angle in np.linspace(0, np.pi, 5)])


def tree(leaves: Paint, chance: np.random.Generator, *, distant: bool = False) -> MeshBuilder:
    """A street tree some 7 m tall, whose crown clears people's heads."""
    mesh, size = MeshBuilder(), chance.uniform(0.9, 1.1)
    heart, fork = np.array([0, 0, 5.0 * size]), np.array([*chance.normal(0, 0.06, 2), 2.7])
    mesh.tube(np.array([(0, 0, 0), (0, 0, 0.6), fork, heart]), np.array([0.24, 0.17, 0.14, 0.05]), _BARK, 6)
    clumps = 5 if distant else 11
    heights = np.linspace(0.95, -0.55, clumps)
    angles = np.arange(clumps) * 2.4 + chance.uniform(0, 6)
    spread = np.sqrt(1 - heights**2)
    for offset in np.stack([spread * np.cos(angles), spread * np.sin(angles), heights * 0.95], axis=1):
        centre, radius = (
            heart + offset * 1.5 * size,
            size * chance.uniform(0.95, 1.25) * (1.5 if distant else 1),
        )
        if offset[2] < 0 and not distant:
            mesh.tube(
                [fork, (fork + centre) / 2 + offset * 0.2, centre], np.array([0.09, 0.06, 0.03]), _BARK, 4
            )
        _core(mesh, centre, radius, heart, leaves)
        if not distant:
            _foliage(mesh, centre, radius, heart, leaves, 120, 0.24, chance)
    return mesh


def raised_bed(outline: shapely.Polygon, height: float) -> MeshBuilder:
    mesh, soil = MeshBuilder(), outline.buffer(-0.16, join_style="mitre")
    mesh.prism(outline - soil, 0, height, STONE, Paint(STONE.colour, Material.PLASTER).shaded(1.08))
    mesh.flat(soil, height - 0.06, _TURF)
    return mesh


def flower_bed(outline: shapely.Polygon, bloom: Paint | None, chance: np.random.Generator) -> MeshBuilder:
    mesh, inside = raised_bed(outline, 0.45), outline.buffer(-0.38)
    left, bottom, right, top = outline.bounds
    points = chance.uniform((left, bottom), (right, top), (int((right - left) * (top - bottom) * 30) + 30, 2))
    points = points[shapely.contains_xy(inside, *points.T)][: min(120, int(outline.area * 3.5) + 1)]
    for x, y in points:
        centre, radius = np.array([x, y, 0.55]), chance.uniform(0.24, 0.34)
        heart = centre - (0, 0, 0.3)
        _core(mesh, centre, radius, heart, LEAVES[2])
        _foliage(mesh, centre, radius, heart, LEAVES[2], 10, 0.1, chance)
        petals = bloom or BLOOMS[chance.integers(len(BLOOMS))]
        _foliage(mesh, centre + (0, 0, 0.08), radius * 1.05, heart, petals, 20, 0.075, chance)
    return mesh


def _core(mesh: MeshBuilder, centre: np.ndarray, radius: float, heart: np.ndarray, leaves: Paint) -> None:
    """A dark ball within a clump, so that few leaves make it look dense."""
    rows = mesh.lathe(_BALL * radius * 0.86, leaves.shaded(0.8), 6, tuple(centre))
    _light_as_a_whole(rows, centre, heart, radius)


def _foliage(
    mesh: MeshBuilder,
    centre: np.ndarray,
    radius: float,
    heart: np.ndarray,
    leaves: Paint,
    count: int,
    leaf: float,
    chance: np.random.Generator,
) -> None:
    outward = unit(chance.normal(size=(count, 3)) + 0.7 * unit(centre - heart))
    facing = unit(outward + chance.normal(0, 0.45, (count, 3)))
    along = unit(np.cross(facing, chance.normal(size=(count, 3)))) * leaf
    across = np.cross(facing, along) * 0.7
    middle = centre + outward * radius * chance.uniform(0.85, 1.12, (count, 1))
    rows = mesh.faces(np.stack([middle - along, middle - across, middle + along, middle + across], 1), leaves)
    rows[:, COLOUR] *= np.repeat(1 + chance.normal(0, 0.07, (count, 1)) * (1.3, 1, 0.6), 4, axis=0)
    _light_as_a_whole(rows, centre, heart, radius)


def _light_as_a_whole(rows: np.ndarray, centre: np.ndarray, heart: np.ndarray, radius: float) -> None:
    """Leaves lit by their own normals glitter; lit as the crown's surface, they look soft."""
    positions = rows[:, POSITION]
    rows[:, NORMAL] = unit(unit(positions - centre) + unit(positions - heart) + (0, 0, 0.5))
    rows[:, COLOUR] *= np.clip(0.95 + 0.1 * (positions[:, 2:] - heart[2]) / radius, 0.72, 1.15)
