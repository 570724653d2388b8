"""Notes each time that an avatar touches somebody."""

import math

import numpy as np

from ..collision.ghosts import GhostFinder
from ..core.columns import Body
from ..core.floor import Floor
from ..core.kernels import kernel
from ..core.people import Array, People
from ..core.state import Stateful

TOUCH = 0.005  # m between two bodies
PARTED = 0.05  # m that they must be apart again before a touch counts as another
MOST_KEPT = 1_000_000  # when there are more, the older half is forgotten

CONTACT = np.dtype([("tick", np.int32), ("avatar", np.uint32), ("person", np.uint32)])


class Contacts(Stateful):
    lasting = ("log", "total", "_touching")

    def __init__(self, people: People, floor: Floor, step: float) -> None:
        self.log = np.zeros(0, CONTACT)
        self.total = 0
        self._touching: set[tuple[int, int]] = set()
        self._people, self._step = people, step
        self._ghosts = GhostFinder(floor)
        self._found = np.zeros((64, 3), np.int64)  # the avatar's row, the person's, and whether they touch

    def note(self, tick: int) -> None:
        """The people are passed once, against the few avatars, which costs far less than a grid."""
        body = self._people[Body]
        rows = np.flatnonzero(body.avatar)
        x, y, ghosts = self._ghosts.with_ghosts(body.x[rows], body.y[rows])
        order = np.argsort(y, kind="stable")
        avatars = np.concatenate([rows, rows[ghosts]])[order], x[order], y[order]
        while (count := _find(body, *avatars, self._step, self._found)) > len(self._found):
            self._found = np.zeros((2 * count, 3), np.int64)
        if not count and not self._touching:
            return
        pairs, touch = body.id[self._found[:count, :2]].tolist(), self._found[:count, 2].tolist()
        near = {(avatar, person) for avatar, person in pairs}
        begun = {
            (avatar, person) for (avatar, person), does in zip(pairs, touch, strict=True) if does
        } - self._touching
        self._touching = self._touching & near | begun
        if begun:
            kept = self.log[-MOST_KEPT // 2 :] if len(self.log) >= MOST_KEPT else self.log
            self.log = np.concatenate([kept, np.array([(tick, *pair) for pair in sorted(begun)], CONTACT)])
            self.total += len(begun)


@kernel
def _find(body: Body, rows: Array, x: Array, y: Array, step: float, found: Array) -> int:
    """By the least gap during the last step, so that a fast avatar misses nobody. `y` is sorted."""
    count, margin = 0, 0.0
    for row in rows:
        margin = max(margin, body.radius[row] + abs(body.vy[row]) * step + PARTED)
    for person in range(len(body.x) if len(rows) else 0):
        reach = margin + body.radius[person] + abs(body.vy[person]) * step
        if body.y[person] + reach < y[0] or body.y[person] - reach > y[-1] or body.avatar[person]:
            continue
        first, last = 0, len(y)
        while first < last:
            middle = (first + last) // 2
            first, last = (middle + 1, last) if y[middle] < body.y[person] - reach else (first, middle)
        for index in range(first, len(y)):
            if y[index] > body.y[person] + reach:
                break
            avatar, dx, dy = rows[index], body.x[person] - x[index], body.y[person] - y[index]
            wx, wy = (body.vx[person] - body.vx[avatar]) * step, (body.vy[person] - body.vy[avatar]) * step
            back = min(max((dx * wx + dy * wy) / (wx * wx + wy * wy + 1e-12), 0.0), 1.0)
            gap = (
                math.sqrt((dx - back * wx) ** 2 + (dy - back * wy) ** 2)
                - body.radius[person]
                - body.radius[avatar]
            )
            if gap < PARTED:
                if count < len(found):
                    found[count, 0], found[count, 1], found[count, 2] = avatar, person, gap <= TOUCH
                count += 1
    return count
