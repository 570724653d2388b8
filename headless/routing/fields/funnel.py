"""Bends the shortest way, which grazes corners, into one that a body in a crowd would take.

Each end of the edges ahead is a disc to pass on the proper side. A disc is as large as the body,
plus some clearance, plus the person's lane times the width of the stream that crosses there. So one
walker cuts a corner and a crowd fans out round it, each keeping their place across the passage.
"""

import math

from ...core.kernels import inline
from ...core.people import Array
from ..navmesh.halfedges import after
from ..navmesh.mesh import NavMesh
from .field import Windows
from .tables import RoutingTuning
from .windows import norm

LOOK_AHEAD = 48  # edges
HORIZON = 6.0  # m
STREAM_HORIZON = 4.0  # m more for each person a second: a wide stream starts to fan out early
CLOSE_BY = 0.6  # m
LEAST_CLEARANCE = 0.04  # m
LANE_SHARE = 0.95  # of the free width; the rest is play, in which a person walks the shortest way
FANNING = 0.04  # of a throat's width that its outer lanes spread for each m before it; fitted to door flows
MOST_FANNING = 0.2  # m for each m
LONE_FLOW = 0.25  # people/s; what one walker adds to the flow at a corner
EASING = 0.3  # m from a wall for each m along it
SPIRAL = 0.995  # someone inside their lane's disc still closes on the corner


@inline
def _next_throat(mesh: NavMesh, windows: Windows, index: int) -> int:
    """The first throat on the way, or a narrower one at the same corner; or -1.

    From a corner, an edge may run along a corridor to its far end. Lanes do not lie across such an edge.
    """
    throat = -1
    for _ in range(LOOK_AHEAD):
        edge = windows[index].edge
        if edge < 0 or (throat >= 0 and not _share_an_end(mesh, edge, throat)):
            break
        if mesh.throat[edge] and (throat < 0 or mesh.width[edge] < mesh.width[throat]):
            throat = edge
        index = windows[index].parent
    return throat


@inline
def _share_an_end(mesh: NavMesh, edge: int, other: int) -> bool:
    return mesh.origin[edge] == mesh.origin[other] or mesh.origin[after(edge)] == mesh.origin[after(other)]


@inline
def _opening(mesh: NavMesh, vertex: int, hand: int, out_x: float, out_y: float) -> float:
    """How steeply the floor opens out on one side before a throat. Lanes can fan out no more than that."""
    outward = mesh.flanks[vertex, 1 - hand] * out_x + mesh.flanks[vertex, 2 - hand] * out_y
    return max(outward, 0.0)


@inline
def observed_lane(mesh: NavMesh, windows: Windows, index: int, x: float, y: float, radius: float) -> float:
    """Where a person stands across the next throat, from 0 at its left to 1 at its right; or -1."""
    edge = _next_throat(mesh, windows, index)
    if edge < 0:
        return -1.0
    right, left, width = mesh.origin[edge], mesh.origin[after(edge)], mesh.width[edge]
    lx, ly, rx, ry = x - mesh.x[left], y - mesh.y[left], x - mesh.x[right], y - mesh.y[right]
    across, before = (lx * (lx - rx) + ly * (ly - ry)) / width, abs(lx * ry - ly * rx) / width
    to_left_x, to_left_y = (rx - lx) / width, (ry - ly) / width
    fanning = min(FANNING * width, MOST_FANNING)
    fan_left = before * min(fanning, _opening(mesh, left, 1, to_left_x, to_left_y))
    fan_right = before * min(fanning, _opening(mesh, right, -1, -to_left_x, -to_left_y))
    breadth = max(width - 2 * radius, 1e-3) + fan_left + fan_right
    return min(max((across - radius + fan_left) / breadth, 0.0), 1.0)


@inline
def _disc(room: float, flow: float, radius: float, lane: float, tuning: RoutingTuning) -> tuple[float, float]:
    """What anyone keeps from a corner, and what this person's lane adds."""
    free = room - 2 * radius
    stream = max(flow - LONE_FLOW, 0.0) * tuning.stream_width
    clearance = min(max(0.5 * (free - stream), LEAST_CLEARANCE), tuning.corner_clearance, 0.45 * free)
    return radius + clearance, lane * min(stream, LANE_SHARE * (free - 2 * clearance))


@inline
def _passage(
    mesh: NavMesh, flow: Array, edges: Array, count: int, first: int, hand: int
) -> tuple[float, float]:
    """The least width and the greatest flow over the edges that share an end, from `first` on.

    Narrows at a corner close by count too, by as much less as they are further.
    """
    vertex = mesh.origin[_end(edges[first], hand)]
    room, most = mesh.width[edges[first]], flow[edges[first]]
    for index in range(first + 1, count):
        edge = edges[index]
        other = mesh.origin[_end(edge, hand)]
        apart = max(abs(mesh.x[other] - mesh.x[vertex]), abs(mesh.y[other] - mesh.y[vertex]))
        if apart > CLOSE_BY or (apart and index > first + 8):
            break
        room, most = min(room, mesh.width[edge] + 0.5 * apart), max(most, flow[edge])
    return room, most


@inline
def _room_in_time(mesh: NavMesh, vertex: int, hand: int, x: float, y: float) -> float:
    """Someone at (x, y) from a corner, beside the wall that leads to it, only eases away from that wall.

    Two abreast in a doorway would otherwise turn into each other.
    """
    wall_x, wall_y = mesh.flanks[vertex, 1 - hand], mesh.flanks[vertex, 2 - hand]
    along = x * wall_x + y * wall_y
    return abs(x * wall_y - y * wall_x) + EASING * along if along > 0 else math.inf


@inline
def _end(edge: int, hand: int) -> int:
    """The half-edge that starts at the walker's left (1) or right (-1) end of an edge."""
    return after(edge) if hand > 0 else edge


@inline
def _tangent(ahead: float, aside: float, away: float, disc: float) -> float:
    """The sine of the greatest turn towards a disc that still passes it."""
    sine = min(disc / away, 1.0)
    cosine = math.sqrt(1 - sine * sine)
    if ahead * cosine + aside * sine >= 0:
        return min(max((aside * cosine - ahead * sine) / away, -1.0), 1.0)
    return -1.0 if ahead > 0 else 1.0


@inline
def turn_for_clearance(
    mesh: NavMesh,
    flow: Array,
    windows: Windows,
    index: int,
    edges: Array,
    count: int,
    walker: tuple[float, float, float, float],
    way: tuple[float, float, float, float],
    tuning: RoutingTuning,
) -> tuple[float, float]:
    """The sine of the turn to the left from the shortest way, and how far off the corner that asks it is.

    `walker` is x, y, radius and lane; `way` is the direction, the distance to go and the goal's breadth.
    `edges` has room for LOOK_AHEAD, and holds the `count` that come before the window.
    """
    x, y, radius, lane = walker
    dx, dy, distance, breadth = way
    while count < LOOK_AHEAD and windows[index].edge >= 0:
        edges[count] = windows[index].edge
        if count > 1 and distance - windows[index].rest > HORIZON + STREAM_HORIZON * flow[edges[count]]:
            break
        index = windows[index].parent
        count += 1

    most, least, left_away, right_away = 1.0, -1.0, math.inf, math.inf
    for step in range(2 * count):
        place, hand = step >> 1, 1 - 2 * (step & 1)
        end = _end(edges[place], hand)
        vertex = mesh.origin[end]
        if place and vertex == mesh.origin[_end(edges[place - 1], hand)]:
            continue
        vx, vy = mesh.x[vertex] - x, mesh.y[vertex] - y
        ahead, aside = vx * dx + vy * dy, hand * (vy * dx - vx * dy)
        if place and aside < -0.05 * abs(ahead):  # it is round the corner
            break
        if ahead > distance + radius:
            continue
        away, disc = norm(vx, vy) + 1e-9, radius
        if mesh.juts[end]:
            room, stream = _passage(mesh, flow, edges, count, place, hand)
            disc, wider = _disc(room, stream, radius, lane if hand > 0 else 1 - lane, tuning)
            disc = max(disc, min(disc + wider, SPIRAL * away))
            disc = min(disc, _room_in_time(mesh, vertex, hand, -vx, -vy))
            disc = max(radius, min(disc, norm(distance - ahead, aside) + breadth))
        turn = hand * _tangent(ahead, aside, away, disc)
        if hand > 0 and turn < most:
            most, left_away = turn, away
        elif hand < 0 and turn > least:
            least, right_away = turn, away
        if most < least:  # one disc hides the gap beside the other
            return (most, left_away) if left_away < right_away else (least, right_away)
    if most < 0:
        return most, left_away
    return (least, right_away) if least > 0 else (0.0, math.inf)
