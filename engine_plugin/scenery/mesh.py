"""Builds triangles from boxes, prisms and turned shapes, and hands them to Panda3D as one Geom."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from panda3d.core import Geom, GeomNode, GeomVertexArrayFormat, GeomVertexFormat
from shapely.geometry.base import BaseGeometry

from ..render.buffers import triangle_geom
from .materials import REPEAT, Paint

POSITION, NORMAL, COLOUR, ALPHA, UV, MATERIAL = slice(0, 3), slice(3, 6), slice(6, 9), 9, slice(10, 12), 12
_COLUMNS = 13
_MOST_CORNERS = 1500

_CUBE = np.array(
    [
        [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)],
        [(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)],
        [(0, 1, 0), (0, 0, 0), (0, 0, 1), (0, 1, 1)],
        [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)],
        [(0, 1, 0), (1, 1, 0), (1, 0, 0), (0, 0, 0)],
        [(1, 1, 0), (0, 1, 0), (0, 1, 1), (1, 1, 1)],
    ],
    dtype=np.float32,
)
_CUBE_NORMALS = np.repeat([(0, -1, 0), (1, 0, 0), (-1, 0, 0), (0, 0, 1), (0, 0, -1), (0, 1, 0)], 4, axis=0)


def _fans(faces: int, corners: int) -> np.ndarray:
    fan = np.array([(0, i, i + 1) for i in range(1, corners - 1)])
    return (np.arange(faces)[:, None, None] * corners + fan).reshape(-1, 3)


_CUBE_TRIANGLES = _fans(6, 4)


class MeshBuilder:
    """Every method that adds a shape returns its rows of vertices, for the caller to tint or move."""

    def __init__(self) -> None:
        self._vertices = [np.empty((0, _COLUMNS), np.float32)]
        self._triangles = [np.empty((0, 3), int)]
        self._count = 0

    def solid(
        self, positions: ArrayLike, normals: ArrayLike, triangles: np.ndarray, paint: Paint
    ) -> np.ndarray:
        positions = np.reshape(positions, (-1, 3))
        rows = np.empty((len(positions), _COLUMNS), np.float32)
        rows[:, POSITION], rows[:, NORMAL] = positions, normals
        rows[:, 6:] = (*paint.colour, 1, np.nan, np.nan, paint.material)
        return self._append(rows, triangles)

    def faces(self, corners: ArrayLike, paint: Paint, *, two_sided: bool = False) -> np.ndarray:
        """One convex face or an array of them, anticlockwise as seen from outside."""
        points = np.asarray(corners, dtype=float)
        points = points.reshape(-1, *points.shape[-2:])
        if two_sided:
            points = np.concatenate([points, points[:, ::-1]])
        normals = unit(np.cross(points[:, 2] - points[:, 0], points[:, -1] - points[:, 1]))
        faces, sides = points.shape[:2]
        return self.solid(points, np.repeat(normals, sides, axis=0), _fans(faces, sides), paint)

    def panel(self, left: float, right: float, low: float, high: float, y: float, paint: Paint) -> np.ndarray:
        """An upright rectangle that faces -y."""
        corners = [(left, y, low), (right, y, low), (right, y, high), (left, y, high)]
        return self.solid(corners, (0, -1, 0), _CUBE_TRIANGLES[:2], paint)

    def box(self, low: Sequence[float], high: Sequence[float], paint: Paint) -> np.ndarray:
        return self.solid(_CUBE * np.subtract(high, low) + low, _CUBE_NORMALS, _CUBE_TRIANGLES, paint)

    def flat(self, area: BaseGeometry, z: float, paint: Paint) -> np.ndarray:
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(_in_small_pieces(area)))
        corners = shapely.get_coordinates(shapely.orient_polygons(pieces)).reshape(-1, 4, 2)[:, :3]
        return self.solid(lifted(corners, z), (0, 0, 1), _fans(len(corners), 3), paint)

    def prism(
        self, area: BaseGeometry, low: float, high: float, paint: Paint, top: Paint | None = None
    ) -> None:
        start, end = edges(area)
        sides = [lifted(start, low), lifted(end, low), lifted(end, high), lifted(start, high)]
        self.faces(np.stack(sides, axis=1), paint)
        self.flat(area, high, top or paint)

    def lathe(
        self, profile: ArrayLike, paint: Paint, sides: int = 12, at: Sequence[float] = (0, 0, 0)
    ) -> np.ndarray:
        """Turns (radius, z) points about the z axis, with the outside to the right of their path."""
        points = np.asarray(profile, dtype=float)
        spans = np.stack([points[:-1], points[1:]], axis=1)
        slope = unit(spans[:, 1] - spans[:, 0])
        angles = (np.arange(sides + 1) + 0.5) * 2 * np.pi / sides
        rings, normals = (
            _turned(spans, angles),
            _turned(np.stack([slope[:, 1], -slope[:, 0]], axis=1), angles),
        )
        normals = np.repeat(normals[:, None], 2, axis=1).reshape(-1, 3)
        return self.solid(rings + at, normals, _bands(np.arange(len(spans)) * 2, sides), paint)

    def tube(self, path: ArrayLike, radius: float | np.ndarray, paint: Paint, sides: int = 5) -> np.ndarray:
        points = np.asarray(path, dtype=float)
        along = unit(np.gradient(points, axis=0))
        across = unit(np.cross(along, (0.31, 0.95, 0.05)))
        angles = np.arange(sides + 1)[:, None] * 2 * np.pi / sides
        normals = across[:, None] * np.cos(angles) + np.cross(along, across)[:, None] * np.sin(angles)
        positions = points[:, None] + normals * np.reshape(radius, (-1, 1, 1))
        return self.solid(positions, normals.reshape(-1, 3), _bands(np.arange(len(points) - 1), sides), paint)

    def add(self, other: "MeshBuilder", at: Sequence[float] = (0, 0, 0), turn: float = 0.0) -> np.ndarray:
        """A copy of another mesh, turned anticlockwise by `turn` radians and then moved."""
        vertices, triangles = other.arrays()
        rows = vertices.copy()
        if turn:
            for columns in (slice(0, 2), slice(3, 5)):
                rows[:, columns] = turned(rows[:, columns], turn)
        rows[:, POSITION] += at
        return self._append(rows, triangles)

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        if len(self._vertices) > 1:
            self._vertices, self._triangles = (
                [np.concatenate(self._vertices)],
                [np.concatenate(self._triangles)],
            )
        return self._vertices[0], self._triangles[0]

    def node(self, name: str, *, patterned: bool = True) -> GeomNode:
        vertices, triangles = self.arrays()
        return _node(name, _with_pattern_coordinates(vertices) if patterned else vertices, triangles)

    def tiles(self, name: str, size: float) -> list[GeomNode]:
        """The mesh in squares that can be culled one by one, from the middle outwards.

        Small triangles come first in each. They tend to lie on large ones, and so spare their shading.
        """
        vertices, triangles = self.arrays()
        if not len(triangles):
            return []
        corners = vertices[:, POSITION][triangles]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        centres = corners.mean(axis=1)
        x, y = np.round((centres[:, :2] - centres[:, :2].mean(axis=0)) / size).T
        squares, square = np.unique(x + 1j * y, return_inverse=True)
        # Sorted by rough size only, so that neighbours stay together and share their vertices.
        order = np.lexsort((np.digitize(areas, (0.5, 3, 12)), square))
        members = np.split(triangles[order], np.cumsum(np.bincount(square))[:-1])
        nodes = []
        for i in np.argsort(np.abs(squares)):
            used, renumbered = np.unique(members[i], return_inverse=True)
            nodes.append(_node(name, _with_pattern_coordinates(vertices[used]), renumbered))
        return nodes

    def _append(self, rows: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        self._vertices.append(rows)
        self._triangles.append(triangles + self._count)
        self._count += len(rows)
        return rows


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def turned(points: np.ndarray, angle: float) -> np.ndarray:
    cos, sin = np.cos(angle), np.sin(angle)
    return points @ np.array([[cos, sin], [-sin, cos]])


def lifted(points: np.ndarray, z: float) -> np.ndarray:
    return np.concatenate([points, np.full((*points.shape[:-1], 1), z)], axis=-1)


def polygons(area: BaseGeometry) -> np.ndarray:
    """The polygons in any geometry, wound with their inside on the left."""
    parts = shapely.get_parts(shapely.get_parts(area))
    return shapely.orient_polygons(parts[shapely.area(parts) > 1e-8])


def edges(area: BaseGeometry) -> tuple[np.ndarray, np.ndarray]:
    """The starts and ends of an area's edges, with the area on their left."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons(area)), return_index=True)
    joined = ring[:-1] == ring[1:]
    return points[:-1][joined], points[1:][joined]


def _in_small_pieces(area: BaseGeometry, halvings: int = 20) -> np.ndarray:
    """Triangulating a polygon takes time by the square of its corners, so large ones are cut up first."""
    parts = polygons(area)
    large = (shapely.get_num_coordinates(parts) > _MOST_CORNERS) & (halvings > 0)
    pieces = [parts[~large]]
    for part in parts[large]:
        low, high = np.reshape(part.bounds, (2, 2)) + [[-1], [1]]
        across, middle = np.arange(2) == np.argmax(high - low), (low + high) / 2
        halves = (
            shapely.box(*low, *np.where(across, middle, high)),
            shapely.box(*np.where(across, middle, low), *high),
        )
        pieces += [_in_small_pieces(part & half, halvings - 1) for half in halves]
    return np.concatenate(pieces)


def _turned(profile: np.ndarray, angles: np.ndarray) -> np.ndarray:
    radius, z = profile[..., 0, None], profile[..., 1, None]
    return np.stack(np.broadcast_arrays(radius * np.cos(angles), radius * np.sin(angles), z), axis=-1)


def _bands(rings: np.ndarray, sides: int) -> np.ndarray:
    """Triangles between each of these rings of `sides + 1` vertices and the ring after it."""
    first = (rings[:, None] * (sides + 1) + np.arange(sides)).reshape(-1, 1)
    return (first + np.array([0, 1, sides + 2, 0, sides + 2, sides + 1])).reshape(-1, 3)


def _node(name: str, vertices: np.ndarray, triangles: np.ndarray) -> GeomNode:
    node = GeomNode(name)
    if len(triangles):
        node.add_geom(triangle_geom(_format(), vertices, triangles))
    return node


def _with_pattern_coordinates(vertices: np.ndarray) -> np.ndarray:
    """Lays each pattern level along its face and up its slope, unless the vertex says otherwise."""
    rows = vertices.copy()
    positions, normals = rows[:, POSITION], rows[:, NORMAL]
    level = np.where(np.abs(normals[:, 2:]) > 0.99, (1, 0, 0), unit(np.cross((0, 0, 1), normals)))
    laid = np.stack([(positions * axis).sum(axis=1) for axis in (level, np.cross(normals, level))], axis=1)
    rows[:, UV] = (
        np.where(np.isnan(rows[:, UV]), laid, rows[:, UV]) / REPEAT[rows[:, MATERIAL, None].astype(int)]
    )
    return rows


def _format() -> GeomVertexFormat:
    columns = GeomVertexArrayFormat()
    columns.add_column("vertex", 3, Geom.NT_float32, Geom.C_point)
    columns.add_column("normal", 3, Geom.NT_float32, Geom.C_normal)
    columns.add_column("paint", 4, Geom.NT_float32, Geom.C_other)
    columns.add_column("pattern", 3, Geom.NT_float32, Geom.C_other)
    return GeomVertexFormat.register_format(columns)
