"""Numbers a mesh with blockers cut out as the open floor's is numbered, so that fields serve both."""

from typing import NamedTuple

import numpy as np

from ...core.people import Array
from .halfedges import NEXT
from .mesh import NavMesh, places_in

_BY_EDGE = ("origin", "width", "throat", "juts", "barred", "useful_width")
_BY_TRIANGLE = ("floor", "weight")


class Changes(NamedTuple):
    """Where a mesh differs from the open floor's, as far as ways go."""

    triangles: Array  # those of either mesh's floor that are, or have a side that is, not as it was
    same_shape: Array  # by triangle
    same_crossing: Array  # by half-edge


def aligned(mesh: NavMesh, opened: NavMesh, widest_gate: float) -> tuple[NavMesh, Changes]:
    """Triangles that both have get the open floor's numbers. Any number left over is off the floor."""
    old = _old_edges(mesh, opened).reshape(-1, 3)
    kept = (old >= 0).all(axis=1) & (old[:, 0] // 3 == old[:, 1] // 3)
    taken = np.zeros(max(len(mesh.floor), len(opened.floor)), np.bool_)
    taken[old[kept, 0] // 3] = True
    old[~kept] = 3 * np.flatnonzero(~taken)[: len(old) - kept.sum(), None] + np.arange(3)
    edges, triangles = old.ravel(), old[:, 0] // 3
    mesh = mesh._replace(
        twin=_moved(
            np.where(mesh.twin < 0, -1, edges[mesh.twin]).astype(np.int32), edges, 3 * len(taken), -1
        ),
        hints=triangles[mesh.hints].astype(np.int32),
        **{name: _moved(getattr(mesh, name), edges, 3 * len(taken)) for name in _BY_EDGE},
        **{name: _moved(getattr(mesh, name), triangles, len(taken)) for name in _BY_TRIANGLE},
    )
    return mesh, _changes(mesh, opened, taken, widest_gate)


def _moved(values: Array, places: Array, length: int, rest: int = 0) -> Array:
    moved = np.full(length, rest, values.dtype)
    moved[places] = values
    return moved


def _old_edges(mesh: NavMesh, opened: NavMesh) -> Array:
    vertex = places_in(opened.x + 1j * opened.y, mesh.x + 1j * mesh.y)[mesh.origin]
    return places_in(_edge_keys(opened.origin.astype(np.int64)), _edge_keys(vertex))


def _edge_keys(origin: Array) -> Array:
    """Negative where an end is."""
    edges = np.arange(len(origin))
    return origin << 32 | origin[edges + NEXT[edges % 3]]


def _changes(mesh: NavMesh, opened: NavMesh, same_shape: Array, widest_gate: float) -> Changes:
    count = len(opened.floor)
    same_shape[:count] &= (mesh.floor[:count] == opened.floor) & (mesh.weight[:count] == opened.weight)
    same = np.repeat(same_shape, 3)
    for name in ("width", "barred", "useful_width"):
        same[: 3 * count] &= getattr(mesh, name)[: 3 * count] == getattr(opened, name)
    same[: 3 * count] &= (mesh.throat[: 3 * count] == opened.throat) | (opened.width >= widest_gate)
    either = mesh.floor.copy()
    either[:count] |= opened.floor
    return Changes(np.flatnonzero(either & ~same.reshape(-1, 3).all(axis=1)), same_shape, same)
