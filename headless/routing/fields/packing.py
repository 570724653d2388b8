"""Lays out the windows that a wave has kept, so that a way mostly runs on through memory.

Each window comes straight after its descendants, and the child that has most of them comes last.
"""

from ...core.kernels import kernel
from ...core.people import Array
from .wave import INSIDE, KEPT, MADE, Wave
from .windows import copy_window, triangle_of


@kernel
def pack(wave: Wave, before: int, work: Array, windows: Array, first: Array) -> None:
    """They are numbered from `before`. Parents come before their children in `wave.kept`."""
    kept, place, size, heir, next_free = wave.kept[: wave.counts[KEPT]], wave.heap, work[0], work[1], work[2]
    for index in range(wave.counts[MADE]):
        place[index], size[index], heir[index] = wave.original[index], 1, -1
    for index in kept[::-1]:
        parent = wave.windows[index].parent
        if wave.original[index] < 0 <= parent:
            size[parent] += size[index]
            if heir[parent] < 0 or size[index] > size[heir[parent]]:
                heir[parent] = index
    for triangle in wave.region.triangles:
        if wave.region.part[triangle] == INSIDE:
            first[triangle] = -1
    end = before
    for index in kept:
        if wave.original[index] >= 0:
            continue
        window = wave.windows[index]
        parent, triangle = window.parent, triangle_of(window)
        if parent < 0 or wave.original[parent] >= 0:
            next_free[index] = end
            end += size[index]
        elif heir[parent] == index:
            next_free[index] = place[parent] - size[index]
        else:
            next_free[index] = next_free[parent]
            next_free[parent] += size[index]
        place[index] = next_free[index] + size[index] - 1
        window.parent = place[parent] if parent >= 0 else -1
        window.gate = place[window.gate] if window.gate >= 0 else -1
        window.sibling = -1
        if wave.region.part[triangle] == INSIDE:
            window.sibling, first[triangle] = first[triangle], place[index]
        copy_window(windows[place[index] - before], window)
