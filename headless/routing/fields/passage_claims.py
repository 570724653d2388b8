"""Who lays claim to a passage, and how good each claim is."""

from typing import Any

import numpy as np

from ...core.columns import LAST, Body
from ...core.kernels import inline
from ...core.people import Array
from ..navmesh.halfedges import i64
from ..navmesh.mesh import NavMesh, locate
from .field import Windows, windows_of
from .lookup import best_window
from .passages import Passages
from .sight_lines import window_at_gate
from .standing_by import distance_to_edge
from .tables import FREE, GOING_THROUGH, HELD, PackedFields, RoutingColumns, Turn
from .windows import norm

NOTICE = 5.0  # m before a passage at which one claims it
NOTICE_IN_A_CROWD = 15.0  # m, for those who are slowed down
COMMITTED = 0.35  # m before it, from where one goes on
CHAINED = 3.0  # m
SOON = 2.5  # m before it, from where one needs it cleared
PRIVILEGE = 2.0  # m by which those who wait count as farther off, so that a stream is not broken up
TURN = 15.0  # s after which those who wait stop more from entering at the other end
TURN_A_PERSON = 0.5  # s more for each who waits on their side, since every change costs a crowd time
TURN_A_METRE = 2.0  # s more for each m of passage, since it must empty at every change
LONGEST_TURN = 90.0  # s
LOOK_AHEAD = 64  # edges
# The lower claim is the better. These are added to a distance, or to minus a time.
INSIDE, STAYING_INSIDE, OVERDUE, OUTSIDE, MOVING_UP = 0.0, 1e6, 3e6, 4e6, 5e6

CLAIM = np.dtype(
    [
        ("best", np.float64),
        ("rear", np.float64),  # m from the edge to the last who is free to come through it, or -1
        ("people", np.int32),  # for whom it is the first narrow edge
        ("queue", np.int32),  # how many of those bound across it are slowed down
        ("held", np.int32),  # and how many wait for their turn
        ("stamp", np.int32),  # the tick, plus one, for which the rest holds
    ]
)
CLAIMANT = np.dtype(
    [
        *((name, np.float64) for name in ("claim", "away", "distance")),  # `away` is m to the passage
        *(
            (name, np.int32) for name in ("row", "window", "stretch", "slowed", "committed")
        ),  # the window is -1 with no way there
    ],
    align=True,
)


@inline
def first_narrow(passages: Passages, windows: Windows, index: int, least_rest: float) -> int:
    for _ in range(LOOK_AHEAD):
        if index < 0 or windows[index].edge < 0 or windows[index].rest < least_rest:
            break
        if passages.narrow[windows[index].edge]:
            return index
        index = i64(windows[index].parent)
    return -1


@inline
def onward_in_passage(mesh: NavMesh, passages: Passages, windows: Windows, index: int) -> int:
    """The next window on a way through a passage, or -1 where it comes out or ends.

    A passage that follows closely is part of it, since those who waited between the two would block both.
    """
    edge, parent = windows[index].edge, i64(windows[index].parent)
    if edge < 0 or passages.stretch[mesh.twin[edge] // 3] >= 0:
        return parent if edge >= 0 else -1
    return first_narrow(passages, windows, parent, windows[index].rest - CHAINED)


@inline
def find_passage(
    crowd: RoutingColumns,
    body: Body,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    me: Any,
) -> None:
    """Fill in the stretch that somebody is in, and the window at which their way through a passage begins."""
    _, destination, path, desired = crowd
    row, field = i64(me.row), i64(path.field[me.row])
    x, y = np.float64(body.x[row]), np.float64(body.y[row])
    me.window, me.stretch, me.claim, me.away = -1, -1, np.inf, 0.0
    walks = destination.id[row] >= 0 and field >= 0 and path.window[row] >= 0 and desired.speed[row] > 0
    slowed = norm(body.vx[row], body.vy[row]) < 0.3 * desired.speed[row] or turn.state[row] >= HELD
    me.slowed, notice = slowed, NOTICE_IN_A_CROWD if slowed else NOTICE
    if walks and turn.state[row] == FREE and passages.stretch[path.triangle[row]] < 0:
        windows = windows_of(packed, field)
        distance = path.rest[row] + norm(path.root_x[row] - x, path.root_y[row] - y)
        if first_narrow(passages, windows, i64(path.window[row]), distance - notice - 1) < 0:
            return
    triangle = path.triangle[row] = locate(mesh, i64(path.triangle[row]), x, y)
    me.stretch = passages.stretch[triangle] if triangle >= 0 else -1
    if not walks:
        return
    index, me.distance = best_window(packed, field, triangle, x, y)
    if path.gate[row] >= 0:
        chosen, distance = window_at_gate(mesh, packed, field, i64(path.gate[row]), x, y)
        if chosen >= 0:
            index, me.distance = chosen, distance
    windows = windows_of(packed, field)
    me.window = index if me.stretch >= 0 else first_narrow(passages, windows, index, me.distance - notice)
    if me.window >= 0 and me.stretch < 0:
        me.away = max(distance_to_edge(mesh, i64(windows[me.window].edge), x, y), 0.0)
        me.away = max(me.away, me.distance - windows[me.window].rest - 1.5)


@inline
def lay_claim(
    crowd: RoutingColumns,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    claims: Array,
    me: Any,
    tick: int,
    step: float,
) -> None:
    windows, held = windows_of(packed, crowd.path.field[me.row]), turn.state[me.row] >= HELD
    last = index = i64(me.window)
    while index >= 0:
        last, index = index, onward_in_passage(mesh, passages, windows, index)
    length, waited = me.distance - me.away - windows[last].rest, (tick - turn.since[me.row]) * step
    # One who only moves up in a queue is not going through, and must not keep the passage from those who are.
    moves_up = crowd.desired.distance[me.row] == LAST
    committing = CHAINED if turn.state[me.row] == GOING_THROUGH else COMMITTED
    me.committed = not (held or moves_up) and me.away < committing
    if moves_up:
        me.claim = MOVING_UP + me.away
    elif me.committed:
        # One whose way ends inside can back out, but one who comes out of a dead end cannot.
        me.claim = (INSIDE if windows[last].edge >= 0 else STAYING_INSIDE) + length + me.away
    elif held and waited > min(
        TURN + TURN_A_METRE * length + TURN_A_PERSON * turn.company[me.row], LONGEST_TURN
    ):
        me.claim = OVERDUE - min(waited, 9e5)
    else:
        me.claim = OUTSIDE + me.away + PRIVILEGE * held
    me.claim += 1e-8 * me.row
    index = i64(me.window)
    while index >= 0:
        edge = windows[index].edge
        if edge >= 0 and passages.narrow[edge]:
            claim = claims[edge]
            if claim.stamp != tick + 1:
                claim.best, claim.rear, claim.people, claim.stamp = np.inf, -1.0, 0, tick + 1
                claim.queue = claim.held = 0
            claim.queue, claim.held = claim.queue + me.slowed, claim.held + held
            claim.best, claim.people = min(claim.best, me.claim), claim.people + (index == me.window)
            if not held and me.away < SOON:
                claim.rear = max(claim.rear, me.distance - windows[index].rest)
        index = onward_in_passage(mesh, passages, windows, index)


@inline
def is_overdue(claim: float) -> bool:
    return OVERDUE - 1e6 < claim <= OVERDUE
