"""Where two cannot pass, one side waits outside while the other goes through, and then they change.

Whoever nears a passage claims each narrow edge on their way through it, in their own direction. The best
claim on an edge decides which way it is used. Those with an edge against them wait beside the entrance,
and whoever is inside against the flow, or stands there, is led out ahead of it.
"""

from typing import Any

import numpy as np

from ...core.columns import Body, Desired
from ...core.kernels import inline, kernel
from ...core.people import Array, People
from ...core.state import Stateful
from ...core.workers import Workers
from ..navmesh.halfedges import i64
from ..navmesh.mesh import NavMesh
from .field import READ_AHEAD, expect_window, windows_of
from .field_set import FieldSet
from .passage_claims import (
    CLAIM,
    CLAIMANT,
    LONGEST_TURN,
    find_passage,
    first_narrow,
    is_overdue,
    lay_claim,
    onward_in_passage,
)
from .passages import Passages
from .standing_by import distance_to_edge, lead_through, step_aside, wait_outside
from .tables import FREE, GOING_THROUGH, HELD, LED_OUT, NEAR_PASSAGE, PackedFields, RoutingColumns, Turn
from .windows import norm

CLEARING_TIME = 4.0  # s for which somebody who was led out goes on stepping aside
STARTING_TIME = 1.5  # s; who is slow before that may only just have set off
CROWD = 3.0  # people in a queue on each side, for each m of a doorway, from which they take turns there too


class TurnTaking(Stateful):
    cached = ("contested",)

    def __init__(self, step: float, workers: Workers) -> None:
        self._step, self._workers = step, workers
        self.contested = False  # somebody waits or is led out
        self._claims = np.zeros(0, CLAIM)  # by half-edge

    def guide(
        self, people: People, crowd: RoutingColumns, field_set: FieldSet, tick: int, survey: bool
    ) -> None:
        """Between surveys, only those who were near a passage at the last one are looked at."""
        turn, passages = people[Turn], field_set.passages
        if passages is None:
            self.forget(people)
            return
        if len(self._claims) < len(passages.narrow):
            self._claims = np.zeros(len(passages.narrow), CLAIM)
        claimants = np.empty(people.count, CLAIMANT)
        tables = crowd, people[Body], turn, field_set.mesh, field_set.packed, passages, claimants
        self._workers.run(_find_passages, people.count, *tables, survey, light=not survey)
        self.contested = take_turns(*tables, self._claims, tick, self._step)

    def carry_on(self, people: People) -> None:
        """Between two looks."""
        _carry_on(people[Turn], people[Desired])

    def wait_in_good_time(self, people: People, tick: int) -> Array:
        """Who waits for their turn, unless it is so long overdue that the passage must be blocked."""
        turn = people[Turn]
        return (turn.state >= HELD) & (turn.since > tick - int(2 * LONGEST_TURN / self._step))

    def forget(self, people: People) -> None:
        """For when the mesh has changed."""
        turn = people[Turn]
        turn.state[:], turn.mouth[:], self.contested = FREE, 0, False


@kernel
def _carry_on(turn: Turn, desired: Desired) -> None:
    for row in range(len(turn.state)):
        if turn.state[row] >= HELD:
            desired.x[row], desired.y[row], desired.reach[row] = turn.x[row], turn.y[row], 0
            desired.speed[row], desired.distance[row] = turn.speed[row], turn.distance[row]


@kernel
def _find_passages(
    begin: int,
    end: int,
    crowd: RoutingColumns,
    body: Body,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    claimants: Array,
    survey: bool,
) -> None:
    """Whoever is not FREE afterwards has their row of `claimants` filled in."""
    for row in range(begin, end):
        soon = row + READ_AHEAD
        if survey and soon < end and crowd.path.field[soon] >= 0:
            expect_window(packed, crowd.path.field[soon], crowd.path.window[soon], 4)
        if (survey or turn.state[row] != FREE) and not body.avatar[row]:
            me = claimants[row]
            me.row = row
            find_passage(crowd, body, turn, mesh, packed, passages, me)
            is_near = me.window >= 0 or me.stretch >= 0 or turn.state[row] == LED_OUT
            turn.state[row] = max(turn.state[row], NEAR_PASSAGE) if is_near else FREE


@kernel
def take_turns(
    crowd: RoutingColumns,
    body: Body,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    claimants: Array,
    claims: Array,
    tick: int,
    step: float,
) -> bool:
    """Returns whether anybody waits or is led out."""
    contested = False
    for row in range(len(turn.state)):
        if turn.state[row] != FREE and not body.avatar[row] and claimants[row].window >= 0:
            lay_claim(crowd, turn, mesh, packed, passages, claims, claimants[row], tick, step)
    for row in range(len(turn.state)):
        me, before = claimants[row], turn.state[row]
        if before == FREE or body.avatar[row]:
            continue
        turn.state[row] = GOING_THROUGH if me.window >= 0 and me.committed else NEAR_PASSAGE
        if me.stretch >= 0:
            _go_with_the_flow(crowd, turn, mesh, packed, passages, claims, me, tick)
        elif me.window >= 0:
            _wait_if_need_be(crowd, body, turn, mesh, packed, passages, claims, me, before, tick, step)
        elif (tick - turn.since[row]) * step < CLEARING_TIME and step_aside(
            crowd, mesh, row, turn.mouth[row], 3.0, -0.6
        ):
            turn.state[row] = LED_OUT
        if turn.state[row] >= HELD:
            contested, desired = True, crowd.desired
            turn.x[row], turn.y[row] = desired.x[row], desired.y[row]
            turn.speed[row], turn.distance[row] = desired.speed[row], desired.distance[row]
    return contested


@inline
def _wait_if_need_be(
    crowd: RoutingColumns,
    body: Body,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    claims: Array,
    me: Any,
    before: int,
    tick: int,
    step: float,
) -> None:
    row, index = i64(me.row), i64(me.window)
    windows, against = windows_of(packed, crowd.path.field[row]), np.inf
    while index >= 0:
        edge = windows[index].edge
        if edge >= 0 and passages.narrow[edge] and claims[mesh.twin[edge]].stamp == tick + 1:
            ours, theirs = claims[edge], claims[mesh.twin[edge]]
            crowded = ours.held + theirs.held > 0 or min(ours.queue, theirs.queue) >= CROWD * mesh.width[edge]
            yields = theirs.best < ours.best or (theirs.best < me.claim and is_overdue(theirs.best))
            if yields and (crowded or not passages.doorway[edge]):
                against = min(against, theirs.best)
        index = onward_in_passage(mesh, passages, windows, index)
    if against < np.inf:
        started = int(STARTING_TIME / step)
        if is_overdue(against):  # the other side's turn has not yet begun
            turn.since[row] = tick - started
        elif before < HELD:
            turn.since[row] = tick
        mouth, turn.state[row] = i64(windows[me.window].edge), HELD
        turn.company[row] = claims[mouth].people
        speed = norm(body.vx[row], body.vy[row]) if tick - turn.since[row] >= started else np.inf
        wait_outside(crowd, mesh, row, mouth, me.away, speed, claims[mouth].people)


@inline
def _go_with_the_flow(
    crowd: RoutingColumns,
    turn: Turn,
    mesh: NavMesh,
    packed: PackedFields,
    passages: Passages,
    claims: Array,
    me: Any,
    tick: int,
) -> None:
    """Somebody inside is in the way if one with a better claim must get past them to an exit."""
    row, own, chosen, least = i64(me.row), -1, -1, me.claim
    x, y = np.float64(crowd.walkers.x[row]), np.float64(crowd.walkers.y[row])
    if me.window >= 0:
        windows = windows_of(packed, crowd.path.field[row])
        index = first_narrow(passages, windows, i64(me.window), 0.0)
        own = windows[index].edge if index >= 0 else -1
    first, last = passages.starts[me.stretch], passages.starts[me.stretch + 1]
    # At a fork, those who leave by another exit than the one that is being entered are in nobody's way.
    if own >= 0 and last - first > 2 and claims[mesh.twin[own]].stamp != tick + 1:
        return
    for edge in passages.exits[first:last]:
        claim = claims[edge]
        is_better = edge != own and claim.stamp == tick + 1 and claim.best < least
        if is_better and distance_to_edge(mesh, edge, x, y) < claim.rear - 0.2:
            chosen, least = edge, claim.best
    if chosen >= 0:
        turn.state[row], turn.since[row], turn.mouth[row] = LED_OUT, tick, mesh.twin[chosen]
        lead_through(crowd, mesh, row, chosen)
