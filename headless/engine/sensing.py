"""Answers a robot's queries."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...protocol.commands import ContactsSince, Raycast, Visible
from ...scenes.arguments import parse_place
from ..core.columns import Body
from ..core.people import Array
from ..robots.rays import NOTHING
from .run import Run
from .selecting import rows_of


def _origin(run: Run, query: Raycast | Visible) -> tuple[Array, int]:
    """The local point, and the row of whoever stands for it."""
    if isinstance(query.origin, int):
        row, body = int(rows_of(run, [query.origin])[0]), run.people[Body]
        return np.array([body.x[row], body.y[row]], np.float64), row
    point, floor = parse_place(query.origin, query.floor, run.scene)
    return run.dynamic_floor.local_points(point[None], floor)[0], NOTHING


def _raycast(run: Run, query: Raycast) -> dict[str, Any]:
    distances, rows = run.sensors.raycast(*_origin(run, query), np.array(query.angles), query.reach)
    ids = np.full(len(rows), NOTHING)
    ids[rows != NOTHING] = run.people[Body].id[rows[rows != NOTHING]]
    return {"distances": distances.tolist(), "ids": ids.tolist()}


def _visible(run: Run, query: Visible) -> list[int]:
    (origin, row), body, heading = _origin(run, query), run.people[Body], query.heading
    if heading is None:
        heading = 0.0 if row == NOTHING else math.atan2(body.facing_y[row], body.facing_x[row])
    return body.id[run.sensors.visible(origin, row, heading, query.fov, query.reach)].tolist()


def _contacts_since(run: Run, query: ContactsSince) -> dict[str, Any]:
    log = run.contacts.log
    times = np.round(log["tick"] * run.clock.step, 9)
    later = slice(np.searchsorted(times, query.time + 1e-9, "right"), None)
    return {
        "times": times[later].tolist(),
        "avatars": log["avatar"][later].tolist(),
        "people": log["person"][later].tolist(),
    }


SENSING_HANDLERS: dict[type, Callable[[Run, Any], Any]] = {
    Raycast: _raycast,
    Visible: _visible,
    ContactsSince: _contacts_since,
}
