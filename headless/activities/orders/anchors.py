"""Goals of the router that lead people to within sight of their targets.

A field for every target would cost too much, so all whose targets one anchor can see share its field.
"""

import numpy as np
import shapely

from ...core.kernels import f32, inline, kernel
from ...core.people import Array, People
from ...core.state import Saved, Stateful, require, require_within
from ...routing import Router
from ...routing.navmesh.mesh import NavMesh
from ...routing.navmesh.sight import in_clear_line
from ..columns import NONE
from ..moves import length
from ..states import APPROACHING, in_states
from .columns import LOST, MOST_ANCHORS, ROUTED, OrderColumns

NEW_A_STEP = 2  # each costs a field
AT_TARGET = f32(0.3)  # m within which an anchor serves even a target that an obstacle covers
FARTHEST = f32(12.0)  # m from an anchor to a target that it serves
DETOUR = f32(0.4)  # and at most this share of the way still to go

ANCHOR = np.dtype([("x", np.float32), ("y", np.float32), ("destination", np.int32)])


class Anchors(Stateful):
    """They take the router's last numbers for goals."""

    lasting = ("table",)

    def __init__(self, router: Router, people: People) -> None:
        self.table = np.zeros(0, ANCHOR)
        self._router, self._people = router, people

    def restore(self, state: Saved) -> None:
        super().restore(state)
        require(len(self.table) <= MOST_ANCHORS, "anchors")
        require_within(self.table["destination"], 0, 2**31, "anchors")
        self._router.check_destinations(self.table["destination"])

    def serve(self, rows: Array, crowd: OrderColumns, mesh: NavMesh) -> None:
        """Give the lost an anchor. Those for whom the step's budget is too small try again in the next."""
        rows = rows[: _attach(rows, crowd, self.table, 0, len(self.table), mesh)]
        for _ in range(NEW_A_STEP):
            if not len(rows) or (slot := self._free_slot(crowd)) is None:
                return
            x, y, goal = crowd.order.x[rows[0]], crowd.order.y[rows[0]], self._router.first_free_goal + slot
            self._router.set_goals({goal: shapely.Point(x, y)}, self._people)
            if slot == len(self.table):
                self.table = np.append(self.table, np.zeros(1, ANCHOR))
            self.table[slot] = x, y, self._router.destination_of(goal)
            rows = rows[: _attach(rows, crowd, self.table, slot, slot + 1, mesh)]

    def clear(self) -> None:
        """Spare the router their fields. Nobody may hold one."""
        if len(self.table):
            slots = range(self._router.first_free_goal, self._router.first_free_goal + len(self.table))
            self._router.set_goals(dict.fromkeys(slots, shapely.MultiPoint()), self._people)
            self.table = self.table[:0]

    def _free_slot(self, crowd: OrderColumns) -> int | None:
        held = crowd.order.anchor[in_states(crowd.doing.activity, APPROACHING)]
        users = np.bincount(held[held != NONE], minlength=len(self.table) + 1)[:MOST_ANCHORS]
        return int(users.argmin()) if users.min() == 0 else None


@inline
def anchor_gap(anchors: Array, anchor: int, x: float, y: float) -> float:
    return length(anchors[anchor].x - x, anchors[anchor].y - y)


@inline
def anchor_serves(
    mesh: NavMesh, anchors: Array, anchor: int, x: float, y: float, radius: float, most: float
) -> bool:
    gap = anchor_gap(anchors, anchor, x, y)
    return gap <= AT_TARGET or (
        gap <= most and in_clear_line(mesh, anchors[anchor].x, anchors[anchor].y, x, y, radius)
    )


@inline
def allowance(to_go: float) -> float:
    return min(DETOUR * to_go, FARTHEST)


@kernel
def _attach(rows: Array, crowd: OrderColumns, anchors: Array, first: int, end: int, mesh: NavMesh) -> int:
    """Moves the rows that none of these anchors serves to the front, and returns how many they are."""
    body, order, left = crowd.body, crowd.order, 0
    for index in range(len(rows)):
        row = rows[index]
        x, y = order.x[row], order.y[row]
        most = allowance(min(length(x - body.x[row], y - body.y[row]), crowd.desired.distance[row]))
        for anchor in range(first, end):
            if anchor_serves(mesh, anchors, anchor, x, y, body.radius[row], most):
                order.way[row], order.anchor[row] = ROUTED, anchor
                crowd.destination.id[row] = anchors[anchor].destination
                most = anchor_gap(anchors, anchor, x, y)
        if order.way[row] == LOST:
            rows[left] = row
            left += 1
    return left
