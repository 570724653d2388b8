"""Soft ORCA: half-planes on personal space, toward those in front, that bend the wish but may be crossed."""

from ...collision.velocity_obstacles import way_out_of_cone
from ...core.intrinsics import scratch_table
from ...core.kernels import inline
from ...core.people import Array
from ...core.simd import WIDTH, Simd, load, maximum, minimum, spread, store, where
from ...core.simd_math import ramp
from .constants import HybridTuning
from .neighbours import NEIGHBOUR_LINES, Neighbours, other_at
from .walker import WalkerBatch

_NX, _NY, _LEAST, _WEIGHT, _COLUMNS = (field * WIDTH for field in range(5))


@inline
def _soft_planes(near: Neighbours, me: WalkerBatch, room: Simd, tuning: HybridTuning, planes: Array) -> None:
    rate, fading = 1 / (tuning.horizon * me.care * maximum(room, tuning.shuffle)), 1 / me.attention
    for line in range(near.lines):
        them = other_at(near, line, me)
        radius = minimum(them.breadth + me.space, (them.breadth + them.distance) / 2)
        wx, wy = me.vx - them.vx, me.vy - them.vy
        nx, ny, depth = way_out_of_cone(them.dx, them.dy, wx, wy, radius, rate, rate)
        # About half the work is left to one who walks and faces the walker, and none to anybody else.
        share = where(them.faces_me & (depth > 0), (1 + tuning.manner * me.courtesy) / 2, 1)
        heed = tuning.sharpness * minimum(1 - them.distance * fading, them.ahead / them.distance)
        store(planes, line, _NX, nx)
        store(planes, line, _NY, ny)
        store(planes, line, _LEAST, nx * me.vx + ny * me.vy + share * depth)
        store(planes, line, _WEIGHT, tuning.firmness * room * ramp(heed))


@inline
def anticipate(
    near: Neighbours, me: WalkerBatch, room: Simd, wish_x: Simd, wish_y: Simd, tuning: HybridTuning
) -> tuple[Simd, Simd]:
    """The velocity with the least sum of squares: distance from the wish, and weighted violations.

    Newton's method, twice. Unlike a linear program's, the answer moves smoothly with the neighbours.
    """
    planes = scratch_table(NEIGHBOUR_LINES, _COLUMNS)
    _soft_planes(near, me, room, tuning, planes)
    vx, vy = wish_x, wish_y
    for _ in range(2):
        xx = yy = spread(1)
        xy = pull_x = pull_y = spread(0)
        for line in range(near.lines):
            nx, ny, least = load(planes, line, _NX), load(planes, line, _NY), load(planes, line, _LEAST)
            lack = least - nx * wish_x - ny * wish_y
            weight = where((lack > 0) | (least > nx * vx + ny * vy), load(planes, line, _WEIGHT), 0)
            xx, xy, yy = xx + weight * nx * nx, xy + weight * nx * ny, yy + weight * ny * ny
            pull_x, pull_y = pull_x + weight * lack * nx, pull_y + weight * lack * ny
        scale = 1 / (xx * yy - xy * xy)
        vx, vy = wish_x + (yy * pull_x - xy * pull_y) * scale, wish_y + (xx * pull_y - xy * pull_x) * scale
    return vx, vy
