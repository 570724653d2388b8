"""The places on a mesh where two bodies cannot pass: narrow doors, and passages of any shape."""

from typing import NamedTuple

import numpy as np

from ...core.kernels import kernel
from ...core.people import Array
from ..navmesh.halfedges import NEXT
from ..navmesh.mesh import NavMesh

ELBOW_ROOM = 0.2  # m beyond their two bodies that people need to pass each other with ease
NOOK = 1.5  # times the width to pass in; a place no wider than this is no place to wait
WIDEST_DOORWAY = 3.1  # m; in a wider one, two crowds get past each other


class Passages(NamedTuple):
    """Narrow edges cut the floor into stretches. One with no room to pass is part of a passage.

    A doorway is a passage without forks in which two can pass, but two crowds cannot.
    """

    narrow: Array  # by half-edge, of both kinds
    doorway: Array  # by half-edge
    stretch: Array  # by triangle: its stretch of passage, or -1 where there is room
    starts: Array  # where each stretch's exits begin
    exits: Array  # the narrow half-edges that lead out of it; none if two can pass somewhere in it


class Stretches(NamedTuple):
    label: Array  # by half-edge: the stretch of its triangle
    area: Array  # m², by stretch
    walls: Array  # m, by stretch


def width_to_pass(least_gap: float, widest_gap: float) -> float:
    """For the broadest bodies. But one giant among them does not make every corridor a narrow one."""
    return 2 * min(widest_gap, 1.5 * least_gap) + ELBOW_ROOM


def find_passages(mesh: NavMesh, least_gap: float, to_pass: float, with_doorways: bool) -> Passages | None:
    fits, cuts = mesh.width >= least_gap, mesh.throat & (mesh.width < to_pass)
    within = _within_doorways(mesh, fits, cuts) if with_doorways else np.zeros_like(cuts)
    doorway = mesh.throat & fits & (within | within[mesh.twin])
    narrow = (cuts & fits) | doorway
    if not narrow.any():
        return None
    label, area, walls = _stretches(mesh, cuts | doorway, fits)
    has_room = np.bincount(label, mesh.throat & (mesh.width > NOOK * to_pass)) > 0
    thin = (((2 * area < to_pass * walls) | (area < NOOK * to_pass**2)) & ~has_room)[label]
    stretch = np.where((thin | within)[::3] & mesh.floor, label[::3], -1).astype(np.int32)
    single_file = np.bincount(label, mesh.throat & ~cuts) == 0
    exits = np.flatnonzero(narrow & thin & single_file[label])
    exits = exits[np.argsort(label[exits], kind="stable")]
    return Passages(narrow, doorway, stretch, np.searchsorted(label[exits], np.arange(len(area) + 1)), exits)


def _within_doorways(mesh: NavMesh, fits: Array, narrow: Array) -> Array:
    """By half-edge: whether its triangle lies in one."""
    cuts = mesh.throat & (mesh.width < WIDEST_DOORWAY)
    if not (cuts & ~narrow).any():
        return np.zeros_like(cuts)
    label, area, walls = _stretches(mesh, cuts, fits)
    widest = np.zeros(len(area))
    np.maximum.at(widest, label[cuts], mesh.width[cuts])
    thin = ((2 * area < 1.15 * widest * walls) | (area < 0.3 * widest * widest))[label]
    whole = _labelled(mesh, fits & thin & thin[mesh.twin])
    mouths = np.bincount(whole, fits & cuts & thin & ~thin[mesh.twin])
    return thin & ((mouths == 2) & (np.bincount(whole, narrow & fits) == 0))[whole]


def _stretches(mesh: NavMesh, cuts: Array, fits: Array) -> Stretches:
    label, edges = _labelled(mesh, (mesh.width > 0) & ~cuts), np.arange(len(mesh.origin))
    ends = mesh.origin[edges + NEXT[edges % 3]]
    dx, dy = mesh.x[ends] - mesh.x[mesh.origin], mesh.y[ends] - mesh.y[mesh.origin]
    area = np.bincount(label[::3], (dx[::3] * dy[1::3] - dy[::3] * dx[1::3]) / 2)
    is_wall = (mesh.width == 0) | (cuts & ~fits)
    return Stretches(label, area, np.bincount(label, np.sqrt(dx * dx + dy * dy) * is_wall))


def _labelled(mesh: NavMesh, joins: Array) -> Array:
    label = np.full(len(mesh.floor), -1, np.int32)
    _label(mesh.twin, joins, label, np.empty_like(label))
    return np.repeat(label, 3)


@kernel
def _label(twin: Array, joins: Array, label: Array, stack: Array) -> None:
    """Give one number to each set of triangles that some edges join."""
    number = 0
    for first in range(len(label)):
        if label[first] >= 0:
            continue
        label[first], stack[0], waiting = number, first, 1
        while waiting:
            waiting -= 1
            triangle = stack[waiting]
            for edge in range(3 * triangle, 3 * triangle + 3):
                if joins[edge] and label[twin[edge] // 3] < 0:
                    label[twin[edge] // 3], stack[waiting] = number, twin[edge] // 3
                    waiting += 1
        number += 1
