"""Reads the triangles of a Wavefront OBJ file, and works out which way is up."""

import logging
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...protocol import JostleError
from ...protocol.files import note_input
from ...protocol.text import decode_text

log = logging.getLogger("jostle")

MOST_BYTES = 2**28
CLEARLY_MORE = 1.5  # times as much ground with one axis up as with the other


def read_obj(path: Path, up: str | None, most_triangles: int) -> NDArray[np.float64]:
    """(triangle, corner, xyz), with z up."""
    points, faces = _parsed(path, most_triangles)
    plain = [face for face in faces if len(face) == 3]
    triangles = [points[np.array(plain, int).reshape(-1, 3)]]
    for count in {len(face) for face in faces} - {3}:
        triangles += _triangulated(points[np.array([face for face in faces if len(face) == count])])
    corners = np.concatenate(triangles)
    if (up or _likeliest_up(corners, path)) == "y":
        corners = corners[..., [0, 2, 1]] * (1, -1, 1)
    return corners


def _parsed(path: Path, most_triangles: int) -> tuple[NDArray[np.float64], list[list[int]]]:
    if not path.is_file():
        raise JostleError(f"there is no file {path}.")
    if path.stat().st_size > MOST_BYTES:
        raise JostleError(f"{path} is over the limit of {MOST_BYTES // 2**20} MiB. Give a simpler model.")
    text = decode_text(note_input(path).read_bytes(), path)
    points: list[tuple[float, float, float]] = []
    faces: list[list[int]] = []
    triangles, highest, continued = 0, (-1, 0), ""
    for number, line in enumerate(text.split("\n"), 1):
        line = continued + line.partition("#")[0].rstrip()
        if continued := (line[:-1] + " " if line.endswith("\\") else ""):
            continue
        kind, *words = line.split() or [""]
        try:
            if kind in ("v", "V"):
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                if not abs(x) + abs(y) + abs(z) < 1e12:
                    raise ValueError
                points.append((x, y, z))
            elif kind in ("f", "F"):
                indices = [int(word.partition("/")[0]) for word in words]
                faces.append([index - 1 if index >= 0 else len(points) + index for index in indices])
                if len(indices) < 3 or min(faces[-1]) < 0:
                    raise ValueError
                triangles, highest = triangles + len(indices) - 2, max(highest, (max(faces[-1]), number))
        except ValueError:
            needs = (
                "a vertex needs three numbers"
                if kind in "vV"
                else "a face needs three or more of the vertices"
            )
            raise JostleError(f"{path}, line {number}: {needs}. The line is: {line[:80]!r}") from None
        if triangles > most_triangles:
            raise JostleError(f"{path} has over {most_triangles:,} triangles. Give a simpler model of it.")
    if not faces:
        raise JostleError(f"{path} has no faces. Export the level as an OBJ mesh, not as curves or points.")
    if highest[0] >= len(points):
        raise JostleError(
            f"{path}, line {highest[1]}: there is no vertex {highest[0] + 1}. Is the file cut short?"
        )
    return np.array(points), faces


def _triangulated(polygons: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """From (polygon, corner, xyz). A fan serves a convex one, but would cover the notch of an L."""
    import shapely

    fans = np.stack(np.broadcast_arrays(polygons[:, :1], polygons[:, 1:-1], polygons[:, 2:]), axis=2)
    normals = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    facing = normals.sum(axis=1)
    folds = (np.einsum("pfi,pi->pf", normals, facing) < 0).any(axis=1)
    found = [fans[~folds].reshape(-1, 3, 3)]
    for polygon, normal in zip(polygons[folds], facing[folds], strict=True):
        flat = np.delete(polygon, np.abs(normal).argmax(), axis=1)
        pieces = shapely.constrained_delaunay_triangles(
            shapely.make_valid(shapely.Polygon(flat), method="structure")
        )
        spots = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
        corners = polygon[np.abs(spots[:, :, None] - flat).sum(axis=3).argmin(axis=2)]
        is_turned = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) @ normal < 0
        found.append(np.where(is_turned[:, None, None], corners[:, ::-1], corners))
    return found


def _likeliest_up(corners: NDArray[np.float64], path: Path) -> str:
    """A level has more ground than it has walls that face any one way."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = normals > 0.85 * np.linalg.norm(normals, axis=1, keepdims=True)
    _, along_y, along_z = (normals * facing).sum(axis=0)
    up = "z" if along_z > along_y else "y"
    if max(along_y, along_z) < CLEARLY_MORE * min(along_y, along_z):
        log.warning(
            "%s: %s is taken to be up, but that is a close guess. State it with up, or --up.", path.name, up
        )
    return up
