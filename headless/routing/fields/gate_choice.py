"""People who face a queue look round, and take whichever gate in sight will get them through soonest.

This needs no field of its own, so it serves any number of gates on a plan of any size. People choose one
after another, and each is counted in the new queue at once: else all would rush to the same idle gate.
"""

from typing import NamedTuple

import numpy as np

from ...core.intrinsics import scratch, scratch_table
from ...core.kernels import f32, i32, inline, kernel
from ...core.people import Array
from ...core.rng import stream_named, uniform
from ..navmesh.halfedges import after, before, i64
from ..navmesh.mesh import NavMesh, locate
from .choice import least_saving, temper, wait_ahead
from .field import READ_AHEAD, Windows, expect_window, windows_of
from .lookup import best_window
from .sight_lines import line_of_sight, window_at_gate
from .tables import PackedFields, RoutingColumns, RoutingTuning, Traffic
from .traffic import join_queues
from .wave import NARROW_GATE
from .windows import norm, surcharge_through

SIGHT = 60.0  # m
MOST_SEEN = 2048  # edges in one look round
PENDING = 256
NOTICED_WAIT = 0.3  # s
SLIGHT_SAVING = 0.1  # s
NEARER = 0.2  # m
# A survey's looks end after this many in vain, plus one for each 128 people, plus 4 for each that paid.
VAIN_LOOKS = 4
_GLANCE = stream_named("look for a gate")


class Chooser(NamedTuple):
    body: tuple[float, float, float]  # x, y and radius
    speed: float  # m/s
    impatience: float  # how many seconds one of waiting feels like
    to_gate: float  # m to the end of the gate that they now make for
    reluctance: float  # s that a gate farther than that must save


class Offer(NamedTuple):
    time: float  # s, as it is felt, with the least saving added
    gate: int  # a half-edge, or -1 for the field's own way
    window: int
    distance: float  # m to go


@kernel
def choose_gates(
    rows: Array,
    crowd: RoutingColumns,
    mesh: NavMesh,
    packed: PackedFields,
    traffic: Traffic,
    tuning: RoutingTuning,
    clock: tuple[int, int],
    slices: int,
) -> None:
    """`clock` is the seed and the tick. The first of a party chooses for all of it."""
    walkers, destination, path, _ = crowd
    credit = (VAIN_LOOKS + len(walkers.x) // 128) // slices
    first = int(uniform(clock[0], 0, clock[1], _GLANCE) * len(rows))
    for order in range(len(rows)):
        row = rows[(first + order * 7919) % len(rows)]  # scattered, since neighbouring rows stand together
        soon = rows[(first + (order + READ_AHEAD) * 7919) % len(rows)]
        expect_window(packed, path.field[soon], path.window[soon], 3)
        held, index, party = i64(path.field[row]), i64(path.window[row]), destination.party[row]
        if credit <= 0:
            return
        if index < 0 or (party != 0 and row > 0 and destination.party[row - 1] == party):
            continue
        x, y, radius = np.float64(walkers.x[row]), np.float64(walkers.y[row]), np.float64(walkers.radius[row])
        distance = path.rest[row] + norm(path.root_x[row] - x, path.root_y[row] - y)
        windows, speed = windows_of(packed, held), max(np.float64(walkers.free_speed[row]), 0.1)
        impatience, loyalty = temper(walkers.traits, row)
        impatience *= tuning.queue_weight
        wait = impatience * wait_ahead(mesh, traffic, windows, index, distance, speed, tuning.door_capacity)
        if wait < NOTICED_WAIT and path.gate[row] < 0:
            continue
        to_gate = _to_gate(windows, index, distance)
        reluctance = least_saving(to_gate / speed + wait, loyalty, 0, tuning)
        me = Chooser((x, y, radius), speed, impatience, to_gate, reluctance)
        field, triangle = i64(packed.base[held]), locate(mesh, i64(path.triangle[row]), x, y)
        best = Offer(
            (distance + surcharge_through(windows[index], x, y)) / speed + wait, i64(-1), i64(-1), 0.0
        )
        if path.gate[row] >= 0:
            window, length = best_window(packed, field, triangle, x, y)
            if window >= 0:
                time = _felt_time(mesh, packed, traffic, field, window, length, me, tuning)
                best = Offer(time, i64(-1), window, length) if time < best.time else best
        if wait >= NOTICED_WAIT:
            credit -= 1
            best = _best_in_sight(mesh, packed, traffic, field, triangle, me, best, tuning)
        if best.window >= 0:
            credit += 5
            end = row + 1
            while party != 0 and end < len(walkers.x) and destination.party[end] == party:
                end += 1
            join_queues(traffic, windows, index, distance, row - end)
            join_queues(traffic, windows_of(packed, field), best.window, best.distance, end - row)
            for member in range(row, end):
                if path.field[member] >= 0 and packed.base[path.field[member]] == field:
                    path.field[member], path.gate[member] = field, best.gate
                    path.slack[member], path.window[member] = -1, -1


@inline
def _to_gate(windows: Windows, index: int, distance: float) -> float:
    return distance - windows[windows[index].gate].rest if windows[index].gate >= 0 else distance


@inline
def _felt_time(
    mesh: NavMesh,
    packed: PackedFields,
    traffic: Traffic,
    field: int,
    index: int,
    distance: float,
    me: Chooser,
    tuning: RoutingTuning,
) -> float:
    """A nearer gate is taken for a slight saving. That makes nobody dither, and undoes paths that cross."""
    windows = windows_of(packed, field)
    wait = wait_ahead(mesh, traffic, windows, index, distance, me.speed, tuning.door_capacity)
    is_nearer = _to_gate(windows, index, distance) < me.to_gate - NEARER
    distance += surcharge_through(windows[index], me.body[0], me.body[1])
    return distance / me.speed + me.impatience * wait + (SLIGHT_SAVING if is_nearer else me.reluctance)


@inline
def _best_in_sight(
    mesh: NavMesh,
    packed: PackedFields,
    traffic: Traffic,
    field: int,
    triangle: int,
    me: Chooser,
    best: Offer,
    tuning: RoutingTuning,
) -> Offer:
    """The view spreads outward from triangle to triangle, each time through a narrower angle."""
    body, reach = me.body, min(SIGHT, best.time * me.speed)
    windows = windows_of(packed, field)
    edges, angles = scratch(PENDING, i32), scratch_table(4, PENDING)
    taken = added = 0
    for edge in range(3 * triangle, 3 * triangle + 3 * (triangle >= 0)):
        added = _see(mesh, edge, body, reach, (0.0, 0.0, 0.0, 0.0), edges, angles, added, taken)
    while taken < min(added, MOST_SEEN):
        place = taken % PENDING
        edge, taken = i64(edges[place]), taken + 1
        if traffic.gate[edge] >= 0:
            index, distance = window_at_gate(mesh, packed, field, edge, body[0], body[1])
            if distance < best.time * me.speed:
                time = _felt_time(mesh, packed, traffic, field, index, distance, me, tuning)
                # Of one gate's two ends, the nearer is found first and is kept.
                if (
                    time < best.time - 0.1
                    and line_of_sight(mesh, windows, index, triangle, body, edges[:0]) >= 0
                ):
                    best = Offer(time, edge, index, distance)
            if mesh.width[edge] < NARROW_GATE:  # what shows through it is no way round its queue
                continue
        right_x, right_y = np.float64(angles[0, place]), np.float64(angles[1, place])
        angle = right_x, right_y, np.float64(angles[2, place]), np.float64(angles[3, place])
        for onward in (after(i64(mesh.twin[edge])), before(i64(mesh.twin[edge]))):
            added = _see(mesh, onward, body, reach, angle, edges, angles, added, taken)
    return best


@inline
def _see(
    mesh: NavMesh,
    edge: int,
    body: tuple[float, float, float],
    reach: float,
    angle: tuple[float, float, float, float],
    edges: Array,
    angles: Array,
    added: int,
    taken: int,
) -> int:
    """Add an edge to the ring of pending ones if it shows between the angle's right and left sides."""
    x, y, radius = body
    if mesh.width[edge] < 2 * radius or added - taken >= PENDING:
        return added
    right, left = mesh.origin[edge], mesh.origin[after(edge)]
    rx, ry, lx, ly = mesh.x[right] - x, mesh.y[right] - y, mesh.x[left] - x, mesh.y[left] - y
    if min(rx * rx + ry * ry, lx * lx + ly * ly) > (reach + 0.5 * mesh.width[edge]) ** 2:
        return added
    if angle[0] * ry < angle[1] * rx:
        rx, ry = angle[0], angle[1]
    if angle[2] * ly > angle[3] * lx:
        lx, ly = angle[2], angle[3]
    if rx * ly <= ry * lx:
        return added
    place = added % PENDING
    edges[place] = edge
    angles[0, place], angles[1, place], angles[2, place], angles[3, place] = (
        f32(rx),
        f32(ry),
        f32(lx),
        f32(ly),
    )
    return added + 1
