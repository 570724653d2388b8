"""How many people wait at each gate, and how many have got through it since the last count."""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.columns import Body
from ...core.kernels import kernel
from ...core.people import Array, Column, People
from ...core.state import Stateful
from .field import READ_AHEAD, expect_window, windows_of
from .field_set import FieldSet
from .tables import HELD, PackedFields, RoutingColumns, Turn
from .traffic import next_gate
from .windows import norm

QUEUE_REACH = 8.0  # m from a gate
SLOWED = 0.4  # of one's speed
LEAST_QUEUE = 3  # people
USUAL_SPEED, USUAL_RADIUS = 1.3, 0.18  # m/s and m, of those for whom a door's capacity is known

TALLY = np.dtype(
    [
        ("bound", np.int32),  # people near it and bound for it, now
        ("passed", np.int32),
        ("waiting", np.int32),
        ("edge", np.int32),
        ("onward", np.int32),  # the gate that those who wait come to next, or -1
        ("ability", np.float32),  # summed over those who wait: 1 for the usual, less for the slow or broad
    ]
)


class NextGate(NamedTuple):
    edge: Annotated[Array, Column("half-edge, at the last count", "watch", np.int32, initial=-1)]
    rest: Annotated[Array, Column("m from there to the goal", "watch")]
    goal: Annotated[Array, Column("that they were bound for", "watch", np.int32)]


class Bottleneck(NamedTuple):
    """A gate with a queue of its own: one that is not just the tail of a queue farther on."""

    x: float
    y: float
    width: float  # m
    capacity: float  # people/s, of such people as wait there
    waiting: int
    passed: int


class Throughput(Stateful):
    cached = ("_bound",)

    def __init__(self, door_capacity: float) -> None:
        self._door_capacity = door_capacity
        self._bound = np.zeros(0, np.int32)  # by gate, at the last count. Some have left the scene since

    def forget(self, people: People) -> None:
        """For when the mesh has changed."""
        self._bound, people[NextGate].edge[:] = self._bound[:0], -1

    def count(self, people: People, crowd: RoutingColumns, field_set: FieldSet) -> list[Bottleneck]:
        mesh, traffic = field_set.mesh, field_set.traffic
        if not len(traffic.ahead):
            return []
        tallies = np.zeros(len(traffic.ahead), TALLY)
        if len(self._bound) == len(tallies):
            tallies["passed"] = self._bound
        _tally(
            crowd, people[Body], people[Turn].state, people[NextGate], field_set.packed, traffic.gate, tallies
        )
        self._bound = tallies["bound"].copy()
        queues = tallies[tallies["waiting"] >= LEAST_QUEUE]
        if not len(queues):
            return []
        onward = queues["onward"]
        queues = queues[(onward < 0) | (tallies["waiting"][onward] < LEAST_QUEUE)]
        edges = queues["edge"]
        ends, width = (mesh.origin[edges], mesh.origin[mesh.twin[edges]]), mesh.width[edges]
        x, y = ((along[ends[0]] + along[ends[1]]) / 2 for along in (mesh.x, mesh.y))
        capacity = self._door_capacity * width * queues["ability"] / queues["waiting"]
        columns = x, y, width, capacity, queues["waiting"], queues["passed"]
        return list(map(Bottleneck, *(column.tolist() for column in columns)))


@kernel
def _tally(
    crowd: RoutingColumns,
    body: Body,
    turns: Array,
    last: NextGate,
    packed: PackedFields,
    gates: Array,
    tallies: Array,
) -> None:
    """`passed` starts with all who were bound for a gate. Those who are still before it are taken off."""
    walkers, _, path, desired = crowd
    for row in range(len(turns)):
        soon = row + READ_AHEAD
        if soon < len(turns) and path.field[soon] >= 0:
            expect_window(packed, path.field[soon], path.window[soon], 4)
        distance = path.rest[row] + norm(path.root_x[row] - body.x[row], path.root_y[row] - body.y[row])
        edge, rest = -1, 0.0
        if path.field[row] >= 0 and path.window[row] >= 0:
            windows = windows_of(packed, path.field[row])
            gate = windows[path.window[row]].gate
            if gate >= 0 and distance - windows[gate].rest < QUEUE_REACH:
                edge, rest, onward = windows[gate].edge, windows[gate].rest, next_gate(windows, gate)
                tally = tallies[gates[edge]]
                tally.bound += 1
                if turns[row] < HELD and norm(body.vx[row], body.vy[row]) < SLOWED * desired.speed[row]:
                    tally.edge, tally.waiting = edge, tally.waiting + 1
                    tally.onward = gates[windows[onward].edge] if onward >= 0 else -1
                    ability = desired.speed[row] / USUAL_SPEED * USUAL_RADIUS / walkers.radius[row]
                    tally.ability += min(ability, 1.0)
        before = last.edge[row]
        # Who has another goal now has reached the last one, or has crossed to another floor.
        goal = packed.goal[path.field[row]] if path.field[row] >= 0 else -1
        is_short_of_it = before == edge or (goal == last.goal[row] and distance > last.rest[row] + 0.5)
        if before >= 0 and gates[before] >= 0 and is_short_of_it:
            tallies[gates[before]].passed -= 1
        last.edge[row], last.rest[row], last.goal[row] = edge, rest, goal
