"""The survey of who is heading where: flows across edges, and queues at gates."""

import math

import numpy as np

from ...core.kernels import inline, kernel
from ...core.people import Array
from ..navmesh.mesh import NavMesh
from .field import READ_AHEAD, Windows, expect_window, windows_of
from .funnel import LOOK_AHEAD
from .tables import HELD, PackedFields, RoutingColumns, RoutingTuning, Traffic
from .wave import WIDEST_GATE
from .windows import norm

BANDS = 17  # band b holds those within (b / 2)² m of a gate; the last holds everybody
GATES_AHEAD = 24
STREAM_REACH = 30.0  # m
# A steady stream of one person a second, at 1.3 m/s, sums to this when weighted by 1 / (distance + 2 m).
UNIT_STREAM = 2.13
AGAINST_THE_FLOW = 10  # people in the queue that a gate is as bad as, while it is the other side's turn


def no_traffic(mesh: NavMesh) -> Traffic:
    gates = mesh.throat & (mesh.width < WIDEST_GATE)
    gate = np.where(gates, np.cumsum(gates) - 1, -1).astype(np.int32)
    return Traffic(np.zeros(len(gate), np.float32), gate, np.zeros((gates.sum(), BANDS), np.float32))


def carried_over(last: Traffic, mesh: NavMesh) -> Traffic:
    """Onto another mesh of the same floor. Where the two differ, it is wrong until the next survey."""
    traffic, edges = no_traffic(mesh), min(len(last.flow), len(mesh.origin))
    traffic.flow[:edges] = last.flow[:edges]
    gates = np.flatnonzero((last.gate[:edges] >= 0) & (traffic.gate[:edges] >= 0))
    traffic.ahead[traffic.gate[gates]] = last.ahead[last.gate[gates]]
    return traffic


def accumulate(counted: Traffic) -> Traffic:
    """From the people in each band, to those in it or nearer. It works in place."""
    _sum_bands(counted.ahead)
    return counted


@kernel
def _sum_bands(ahead: Array) -> None:
    for gate in range(len(ahead)):
        for band in range(1, BANDS):
            ahead[gate, band] += ahead[gate, band - 1]


@inline
def _band(distance: float) -> float:
    return min(2 * math.sqrt(max(distance, 0.0)), BANDS - 1.001)


@inline
def next_gate(windows: Windows, gate: int) -> int:
    return windows[windows[gate].parent].gate


@inline
def people_ahead(traffic: Traffic, edge: int, distance: float) -> float:
    """How many will reach a gate before someone who is that far from it."""
    band, gate = _band(distance), traffic.gate[edge]
    nearer = traffic.ahead[gate, int(band)]
    return nearer + (band - int(band)) * (traffic.ahead[gate, int(band) + 1] - nearer)


@inline
def join_queues(traffic: Traffic, windows: Windows, index: int, distance: float, people: int) -> None:
    """Count people in, or out if negative, at the gates on a way, between two surveys."""
    gate = windows[index].gate
    for _ in range(GATES_AHEAD):
        if gate < 0:
            break
        ahead = traffic.ahead[traffic.gate[windows[gate].edge]]
        for band in range(int(_band(distance - windows[gate].rest)) + 1, BANDS):
            ahead[band] = max(ahead[band] + people, 0)
        gate = next_gate(windows, gate)


@kernel
def count_traffic(
    mesh: NavMesh,
    packed: PackedFields,
    crowd: RoutingColumns,
    turns: Array,
    last: Array,
    traffic: Traffic,
    tuning: RoutingTuning,
    sample: tuple[int, int, int],
) -> None:
    """`sample` is the stride of rows, the tick and the number of slices. `last` is the flow as it was."""
    walkers, _, path, desired = crowd
    stride, tick, slices = sample
    for row in range(0, len(desired.x), stride):
        soon = row + READ_AHEAD * slices * stride
        if soon < len(desired.x) and (tick + walkers.id[soon]) & (slices - 1) == 0 and path.field[soon] >= 0:
            expect_window(packed, path.field[soon], path.window[soon], 10)
        if (tick + walkers.id[row]) & (slices - 1):  # these are about to look at their way, too
            continue
        held = turns[row] >= HELD
        if path.field[row] < 0 or path.window[row] < 0 or not (held or desired.speed[row] > 0):
            continue
        windows = windows_of(packed, path.field[row])
        index, distance, share = path.window[row], desired.distance[row], 1.0
        gate = windows[index].gate
        if held:  # their `Desired` is not their way
            distance = path.rest[row] + norm(path.root_x[row] - path.x[row], path.root_y[row] - path.y[row])
            if gate >= 0:
                traffic.ahead[traffic.gate[windows[gate].edge], 0] = AGAINST_THE_FLOW
        for _ in range(GATES_AHEAD):
            if gate < 0:
                break
            band = int(_band(distance - windows[gate].rest)) + 1
            traffic.ahead[traffic.gate[windows[gate].edge], band] += stride
            gate = next_gate(windows, gate)
        for _ in range(LOOK_AHEAD):
            edge, away = windows[index].edge, max(distance - windows[index].rest, 0.0)
            if edge < 0 or away > STREAM_REACH:
                break
            flow = stride * share / ((away + 2) * UNIT_STREAM)
            traffic.flow[edge] += flow
            traffic.flow[mesh.twin[edge]] += flow
            # Of a jam, only what gets through the narrows flows beyond them.
            share = min(share, mesh.useful_width[edge] * tuning.door_capacity / (last[edge] + 1e-6))
            index = windows[index].parent


def queue_tolls(mesh: NavMesh, traffic: Traffic, tuning: RoutingTuning, speed: float) -> Array:
    """By half-edge: how far one could walk in the longest wait that anyone has at it."""
    tolls = np.zeros(len(traffic.gate))
    _find_tolls(mesh.useful_width, traffic, float(tuning.door_capacity), float(speed), tolls)
    return tolls


@kernel
def _find_tolls(widths: Array, traffic: Traffic, door_capacity: float, speed: float, tolls: Array) -> None:
    for edge in range(len(tolls)):
        if traffic.gate[edge] >= 0:
            a_person = speed / (widths[edge] * door_capacity)
            for band in range(BANDS):
                tolls[edge] = max(
                    tolls[edge], traffic.ahead[traffic.gate[edge], band] * a_person - band * band / 4
                )
