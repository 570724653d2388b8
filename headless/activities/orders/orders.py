"""The activity of going to a point, following somebody, and standing as told."""

import math

import numpy as np

from ...core.columns import Body, Desired
from ...core.people import Array
from ...core.state import Saved, require, require_within
from ...routing import Destination
from ..columns import LEAVING, NONE, Doing
from ..interface import Activity, ActivityContext
from ..states import (
    APPROACHING,
    ATTRACTED,
    FOLLOWING,
    GIVEN_ROUTE,
    INTERRUPTED,
    NEXT_STATE,
    ORDERED,
    SENT,
    STAYING,
    TOLD_TO_FOLLOW,
    TOLD_TO_HOLD,
    WITHOUT_GOAL,
    in_states,
)
from .anchors import Anchors
from .columns import LEAVE, OWN_POINT, STAND, UNPLANNED, Order, OrderColumns
from .gathering import NOTICE, take_spots
from .interrupting import interrupt, resume
from .obeying import HAS_ARRIVED, IS_ACTIVE, IS_OVER, WANTS_ANCHOR, WANTS_SPOT, obey

ROOM_TO_FOLLOW = 0.4  # m² that each follower adds to the square of the next one's distance


class Orders(Activity):
    optional_blocks = (Order,)
    lasting = ("in_use", "_anchors", "_tracks")

    def __init__(self, context: ActivityContext) -> None:
        super().__init__(context)
        self.in_use = False
        self._anchors = Anchors(context.router, context.people)
        self._tracks = False  # whether anybody's target is a person

    def restore(self, state: Saved) -> None:
        super().restore(state)
        people, doing = self.context.people, self.context.people[Doing]
        rows = np.flatnonzero(in_states(doing.activity, INTERRUPTED))
        require(people.has(Order) or not (len(rows) or self.in_use), "orders")
        if len(rows):
            resumes = people[Order].resumes[rows]
            require((in_states(resumes, WITHOUT_GOAL) | (doing.leg[rows] != NONE)).all(), "orders")
            rows = rows[in_states(doing.activity[rows], APPROACHING)]
            require_within(people[Order].anchor[rows], NONE, len(self._anchors.table), "anchors")

    def send(self, rows: Array, points: Array, then: int) -> None:
        """To one local point, or to one each."""
        order = self._begin(rows, SENT)
        order.x[rows], order.y[rows], order.then[rows] = points[:, 0], points[:, 1], then
        if then != STAND:
            # A crowd cannot all pass one point. Those who leave there make room at once.
            others = math.sqrt(len(rows) - 1) if len(points) == 1 else 0
            order.notice[rows] = self.context.tuning.point_reach + 0.3 * (
                min(others, 1) if then == LEAVE else others
            )
        elif len(points) == 1:
            order.spot[rows], order.faces[rows] = NONE, True
        else:
            order.spot_x[rows], order.spot_y[rows] = points[:, 0], points[:, 1]

    def draw(self, rows: Array, x: float, y: float, ring: float, until: Array) -> None:
        """Make people stand round a local point and watch it, each until a tick."""
        order = self._begin(rows, ATTRACTED)
        order.x[rows], order.y[rows], order.keep[rows], order.notice[rows] = x, y, ring, ring + NOTICE
        order.spot[rows], order.faces[rows], order.until[rows] = NONE, True, until

    def follow(self, rows: Array, leader: int, distance: float) -> None:
        """`leader` is a row. The nearest keep the distance, and the others more, so that all have room."""
        order, people = self._begin(rows, TOLD_TO_FOLLOW), self.context.people
        body = people[Body]
        before = np.count_nonzero((order.person == body.id[leader]) & (people[Doing].activity == FOLLOWING))
        away = np.square(body.x[rows] - body.x[leader]) + np.square(body.y[rows] - body.y[leader])
        ranks = np.arange(before, before + len(rows))
        order.keep[rows[np.argsort(away, kind="stable")]] = np.sqrt(
            distance * distance + ROOM_TO_FOLLOW * ranks
        )
        order.person[rows], self._tracks = body.id[leader], True

    def hold(self, rows: Array) -> None:
        order, body = self._begin(rows, TOLD_TO_HOLD), self.context.people[Body]
        order.x[rows] = order.spot_x[rows] = body.x[rows]
        order.y[rows] = order.spot_y[rows] = body.y[rows]

    def face(self, rows: Array, point: Array, person: int = NONE) -> None:
        """A point in the scene's coordinates, which moves with the person who has this id, if any."""
        self.hold(rows)
        order = self.context.people[Order]
        order.faces[rows], order.person[rows] = True, person
        self._aim_in_plan(rows, point)
        self._tracks |= person != NONE

    def release(self, rows: Array) -> None:
        if self.in_use:
            resume(self.context, rows[in_states(self.context.people[Doing].activity[rows], ORDERED)])

    def displace(self, rows: Array) -> None:
        """Someone who stands as told does so where they have been put."""
        people = self.context.people
        if self.in_use:
            rows = rows[in_states(people[Doing].activity[rows], STAYING)]
            people[Order].spot_x[rows], people[Order].spot_y[rows] = (
                people[Body].x[rows],
                people[Body].y[rows],
            )

    def guide(self) -> int:
        run, people = self.context, self.context.people
        if self._tracks:
            self._track()
        crowd, to_do, mesh = (
            OrderColumns(*run.columns, people[Order]),
            np.zeros(people.count, np.uint8),
            run.sight(),
        )
        found = obey(crowd, mesh, self._anchors.table, run.period, run.step, run.clock.tick, to_do)
        if found & WANTS_ANCHOR:
            self._anchors.serve(np.flatnonzero(to_do & WANTS_ANCHOR), crowd, mesh)
        if found & WANTS_SPOT:
            take_spots(np.flatnonzero(to_do & WANTS_SPOT), crowd, mesh)
        if found & HAS_ARRIVED:
            run.setting.events.emit("finished", crowd.body.id[to_do & HAS_ARRIVED != 0], "go_to")
        if not found & IS_ACTIVE:
            self.in_use = False
            self._anchors.clear()
        return self._end(np.flatnonzero(to_do & IS_OVER)) if found & IS_OVER else 0

    def _begin(self, rows: Array, trigger: int) -> Order:
        interrupt(self.context, rows, trigger)
        self.in_use, order = True, self.context.people[Order]
        order.then[rows], order.way[rows], order.spot[rows] = STAND, UNPLANNED, OWN_POINT
        order.keep[rows], order.notice[rows], order.faces[rows] = 0, NOTICE, False
        return order

    def _end(self, rows: Array) -> int:
        """Returns how many leave the scene."""
        doing, leaves = self.context.people[Doing], self.context.people[Order].then[rows] == LEAVE
        resume(self.context, rows[~leaves])
        rows = rows[leaves]
        doing.activity[rows], doing.leg[rows] = NEXT_STATE[doing.activity[rows], GIVEN_ROUTE], LEAVING
        return len(rows)

    def _track(self) -> None:
        """Move targets with their people. Whoever followed someone who has left is done."""
        people, floor = self.context.people, self.context.dynamic_floor
        body, order, states = people[Body], people[Order], people[Doing].activity
        rows = np.flatnonzero(order.person != NONE)
        others = np.minimum(body.id.searchsorted(order.person[rows].astype(np.uint32)), people.count - 1)
        is_over = (body.id[others] != order.person[rows]) | ~in_states(states[rows], ORDERED)
        if is_over.any():
            order.person[rows[is_over]] = NONE
            done = rows[is_over & (states[rows] == FOLLOWING)]
            self.context.setting.events.emit("finished", body.id[done], "follow")
            resume(self.context, done)
            people[Desired].speed[done], people[Destination].goal[done] = 0, NONE
            rows, others = rows[~is_over], others[~is_over]
        order.x[rows], order.y[rows], self._tracks = body.x[others], body.y[others], len(rows) > 0
        if floor.has_storeys and (faces := states[rows] != FOLLOWING).any():
            self._aim_in_plan(rows[faces], floor.scene_points(body.x[others[faces]], body.y[others[faces]]))

    def _aim_in_plan(self, rows: Array, points: Array) -> None:
        """Each faces the point as it would lie on their own floor."""
        body, order = self.context.people[Body], self.context.people[Order]
        x, y = body.x[rows], body.y[rows]
        offsets = points - self.context.dynamic_floor.scene_points(x, y)
        offsets /= np.maximum(
            np.abs(offsets).max(axis=1, keepdims=True) / 1e6, 1
        )  # it may be anywhere at all
        order.x[rows], order.y[rows] = x + offsets[:, 0], y + offsets[:, 1]
