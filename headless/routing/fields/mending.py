"""Mends a field of the open floor round blockers.

A blocker only ever lengthens ways. So a way that does not cross what it changed is still the shortest,
and the field is spread anew only in the blockers' shadow, from the windows round its rim.
"""

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.alignment import Changes
from ..navmesh.mesh import NavMesh
from .field import Field
from .wave import INSIDE, OUTSIDE, RIM, Region
from .windows import triangle_of


def shadow_in(base: Field, mesh: NavMesh, changes: Changes) -> Region:
    region = Region(np.empty(len(mesh.floor), np.int32), np.zeros(len(mesh.floor), np.int8))
    lost = np.zeros(len(base.windows), np.bool_)
    count = _cast_shadow(base.windows, base.first, mesh.floor, mesh.twin, changes, lost, region)
    return Region(region.triangles[:count].copy(), region.part)


@inline
def _include(region: Region, count: int, triangle: int, part: int) -> int:
    if region.part[triangle] != OUTSIDE:
        return count
    region.triangles[count], region.part[triangle] = triangle, part
    return count + 1


@kernel
def _cast_shadow(
    windows: Array, first: Array, floor: Array, twin: Array, changes: Changes, lost: Array, region: Region
) -> int:
    count = 0
    for triangle in changes.triangles:
        if not changes.same_shape[triangle]:
            count = _include(region, count, triangle, INSIDE)
        index = first[triangle] if triangle < len(first) else -1
        while index >= 0:
            edge, last = windows[index].edge, index
            if not (
                lost[index] or (changes.same_shape[triangle] if edge < 0 else changes.same_crossing[edge])
            ):
                while last == index or (last >= 0 and last < windows[last].parent <= index):
                    lost[last] = True
                    count = _include(region, count, triangle_of(windows[last]), INSIDE)
                    last -= 1
            index = windows[index].sibling
    for triangle in region.triangles[:count]:
        for edge in range(3 * triangle, 3 * triangle + 3 * floor[triangle]):
            if floor[twin[edge] // 3]:
                count = _include(region, count, twin[edge] // 3, RIM)
    return count
