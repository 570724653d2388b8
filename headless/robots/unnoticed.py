"""Avatars that nobody makes way for. While people look and choose, they are put far off the floor."""

import numpy as np

from ..collision.contact import wall_limits
from ..collision.linear_program import PLANE_COLUMNS, end_planes, nearest_permitted
from ..collision.nearby import Nearby
from ..collision.walls import WallCache, Walls
from ..core.columns import Body, Desired, NextVelocity
from ..core.dynamic_floor import DynamicFloor
from ..core.intrinsics import scratch_table
from ..core.kernels import f32, intp, kernel
from ..core.people import Array, People
from ..core.state import Stateful
from ..storeys.tables import Transit

_AWAY = 1000.0  # m below the floor


class Unnoticed(Stateful):
    lasting = ("ids",)
    cached = ("_walls",)

    def __init__(self, people: People, place: DynamicFloor, nearby: Nearby, step: float) -> None:
        self.ids = np.zeros(0, np.uint32)
        self._people, self._place, self._nearby, self._step = people, place, nearby, f32(step)
        self._walls = WallCache()
        self._far = place.floor.walkable.bounds[1] - _AWAY
        self._hidden = np.zeros(0, np.intp), np.zeros(0, np.float32)  # rows, and their true y

    def add(self, id: int) -> None:
        self.ids = np.append(self.ids, np.uint32(id))

    def hide(self) -> None:
        if len(self.ids):
            body = self._people[Body]
            rows = body.id.searchsorted(self.ids)
            rows = rows[body.id.take(rows, mode="clip") == self.ids] if len(body.id) else rows[:0]
            self.ids, self._hidden = body.id[rows], (rows, body.y[rows])
            if self._place.has_storeys:  # it is found from where they are, and they are about to be nowhere
                self._people[Transit].island[rows] = self._place.islands.at(body.x[rows], body.y[rows])
            body.y[rows] = self._far - 10.0 * np.arange(len(rows))
            self._nearby.forget()

    def show(self) -> None:
        if len(self.ids):
            rows, y = self._hidden
            self._people[Body].y[rows] = y
            self._nearby.forget()

    def drive(self) -> None:
        """After `show`, in place of what the model chose for them: only walls stop them."""
        if len(self.ids):
            rows, body, desired = self._hidden[0], self._people[Body], self._people[Desired]
            reach = float(body.radius[rows].max() + desired.speed[rows].max() * self._step)
            walls = self._walls.within(self._place.floor, reach)
            _drive(rows, body, desired, self._people[NextVelocity], *walls, self._step)


@kernel
def _drive(
    rows: Array,
    body: Body,
    desired: Desired,
    chosen: NextVelocity,
    walls: Walls,
    blockers: Walls,
    step: float,
) -> None:
    planes = scratch_table(3, PLANE_COLUMNS)
    for row in rows:
        x, y, radius, speed = body.x[row], body.y[row], body.radius[row], desired.speed[row]
        count = wall_limits(walls, x, y, radius, speed, step, planes, intp(0))[0]
        count = wall_limits(blockers, x, y, radius, speed, step, planes, count)[0]
        end_planes(planes, count)
        solved, vx, vy = nearest_permitted(
            planes, count, desired.x[row] * speed, desired.y[row] * speed, speed
        )
        chosen.vx[row], chosen.vy[row] = vx if solved else 0, vy if solved else 0
