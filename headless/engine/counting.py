"""Counts who crosses the scene's lines."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
import shapely

from ...scenes import Line
from ..activities.moves import nearest_lap
from ..core.columns import Body
from ..core.dynamic_floor import DynamicFloor
from ..core.event_log import EventLog
from ..core.kernels import f32, inline, kernel
from ..core.log import Log
from ..core.people import Array, Column, People
from ..core.state import Stateful


def counted_block(lines: int) -> type:
    """A block with one bit a line, which is set once a person has been counted there."""

    class Counted(NamedTuple):
        marks: Annotated[Array, Column("a bit a line", "count", np.uint8, (lines // 8 + 1,))]

    return Counted


class LineCounter(Stateful):
    """A person counts once at a line; where the floor wraps, once a lap.

    Only steps are looked at, so a teleport crosses nothing.
    """

    lasting = ("logs",)

    def __init__(self, lines: Mapping[str, Line], dynamic_floor: DynamicFloor, events: EventLog) -> None:
        self._events = events
        self.block: Any = counted_block(len(lines))
        self.logs = {name: Log() for name in lines}
        self._names = list(lines)
        parts = [_parts_of(line, dynamic_floor) for line in lines.values()]
        ends = [part for own in parts for part in own]
        self._owners = np.repeat(np.arange(len(parts)), [len(own) for own in parts])
        self._ends = np.array(ends, np.float32).reshape(-1, 4)
        self._period = f32(dynamic_floor.period)
        self._before = np.empty((2, 0), np.float32)
        self._found = np.empty((256, 3), np.int32)  # row, line, direction

    def note_places(self, people: People) -> None:
        if self.logs:
            body = people[Body]
            if self._before.shape[1] < people.count:
                self._before = np.empty((2, people.count * 3 // 2), np.float32)
            self._before[0, : people.count] = body.x
            self._before[1, : people.count] = body.y

    def count(self, people: People, tick: int) -> None:
        """Log the crossings since `note_places`."""
        while self.logs:
            body, marks = people[Body], people[self.block].marks
            count = _cross(
                self._before, body.x, body.y, marks, self._ends, self._owners, self._period, self._found
            )
            if count:
                rows, lines, directions = self._found[:count].T
                for line in sorted(set(lines.tolist())):
                    here, name = lines == line, self._names[line]
                    self.logs[name].append(tick, body.id[rows[here]], directions[here])
                    self._events.emit("crossed", body.id[rows[here]], name)
            if count < len(self._found):
                return
            self._found = np.empty((4 * count, 3), np.int32)


def _parts_of(line: Line, dynamic_floor: DynamicFloor) -> list[Array]:
    """The line on its island, and near a seam on the island across it too."""
    shape = shapely.LineString(line.points)
    parts = [dynamic_floor.local(shape, line.floor), *dynamic_floor.mirrors(shape, line.floor)]
    return [shapely.get_coordinates(part)[[0, -1]] for part in parts]


@inline
def _direction(x: float, y: float, to_x: float, to_y: float, along_x: float, along_y: float) -> int:
    """Of a step, given from the line's first point: +1 if it crosses to the right, -1 to the left, else 0."""
    before, after = x * along_y - y * along_x, to_x * along_y - to_y * along_x
    if (before > 0) == (after > 0):
        return 0
    part = before / (before - after)
    reach = (x + part * (to_x - x)) * along_x + (y + part * (to_y - y)) * along_y
    if not 0 <= reach <= along_x * along_x + along_y * along_y:
        return 0
    return 1 if after > 0 else -1


@kernel
def _cross(
    before: Array, x: Array, y: Array, marks: Array, ends: Array, owners: Array, period: float, found: Array
) -> int:
    count = 0
    for line in range(len(ends)):
        start_x, start_y = ends[line, 0], ends[line, 1]
        along_x, along_y = ends[line, 2] - start_x, ends[line, 3] - start_y
        middle, half = start_x + f32(0.5) * along_x, f32(0.5) * abs(along_x)
        far_side = max(half + f32(0.4) * (period - half - half), half + f32(0.3))
        byte, bit = owners[line] >> 3, 1 << (owners[line] & 7)
        for row in range(len(x)):
            from_x, to_x = before[0, row], x[row]
            if period:
                to_x -= nearest_lap(to_x - middle, period)
                from_x -= nearest_lap(from_x - to_x, period)
                if abs(to_x - middle) > far_side:
                    marks[row, byte] &= ~bit
            from_y, to_y = before[1, row] - start_y, y[row] - start_y
            direction = _direction(from_x - start_x, from_y, to_x - start_x, to_y, along_x, along_y)
            if direction and not marks[row, byte] & bit:
                if count == len(found):
                    return count
                marks[row, byte] |= bit
                found[count, 0], found[count, 1], found[count, 2] = row, owners[line], direction
                count += 1
    return count
