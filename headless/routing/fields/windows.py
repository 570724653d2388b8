"""Windows: the pieces that a field of shortest ways is made of.

A window is a stretch of an edge, from p to q, through which a triangle sees one root. The root is the
next corner on the way, or a point goal, or a straight side of a goal's area. The way from a point goes
through the best window of its triangle, and that window's parents are the edges that it crosses.
"""

import math
from typing import Any

import numpy as np

from ...core.kernels import inline, intp

# m; a body's way round a corner is longer than a point's by this times the turn. Of two at a door,
# that puts the one in its mouth ahead of the one beside the jamb, who cannot pass first.
TURNING_RADIUS = 0.3

float64: Any = np.float64
Window = Any  # one record of WINDOW or STORED_WINDOW

WINDOW = np.dtype(
    [
        *((name, np.float64) for name in ("px", "py", "qx", "qy")),
        *((name, np.float64) for name in ("x", "y")),  # the root
        *((name, np.float64) for name in ("nx", "ny")),  # the outward normal of a side; zero for a point
        ("cost", np.float64),  # m from the root to the goal, plus the tolls from the window on
        ("tolls", np.float32),  # m
        ("surcharge", np.float32),  # m of those tolls that zones add or take off
        ("weight", np.float32),  # what a metre in its triangle counts for
        *((name, np.float32) for name in ("ox", "oy")),  # the way on from the root; zero at the goal
        ("rounding", np.float32),  # m that a body adds by going round the corners after the root
        ("rest", np.float32),  # m to the goal from the best point of the window
        ("edge", np.int32),  # the triangle's half-edge; or ~triangle for a piece of the goal, p to q, in it
        ("sibling", np.int32),  # the next window of its triangle, or -1
        ("parent", np.int32),
        ("gate", np.int32),  # this or the first window after it where a queue can form, or -1
    ],
    align=True,
)
# A finished field needs to be no finer than people's positions are.
STORED_WINDOW = np.dtype(
    [(name, kind.str.replace("f8", "f4")) for name, (kind, *_) in (WINDOW.fields or {}).items()]
)


@inline
def copy_window(to: Window, window: Window) -> None:
    """Either may be a stored one."""
    to.px, to.py, to.qx, to.qy = window.px, window.py, window.qx, window.qy
    to.x, to.y, to.nx, to.ny, to.cost = window.x, window.y, window.nx, window.ny, window.cost
    to.tolls, to.surcharge, to.weight = window.tolls, window.surcharge, window.weight
    to.ox, to.oy, to.rounding, to.rest = window.ox, window.oy, window.rounding, window.rest
    to.edge, to.sibling, to.parent, to.gate = window.edge, window.sibling, window.parent, window.gate


@inline
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@inline
def triangle_of(window: Window) -> int:
    return intp(window.edge // 3 if window.edge >= 0 else ~window.edge)


@inline
def is_side(window: Window) -> bool:
    return window.nx != 0 or window.ny != 0


@inline
def ray(window: Window, x: float, y: float) -> tuple[float, float]:
    """From the root to a point."""
    if is_side(window):
        away = (x - window.x) * window.nx + (y - window.y) * window.ny
        return away * window.nx, away * window.ny
    return x - window.x, y - window.y


@inline
def direct_cost(window: Window, x: float, y: float) -> float:
    """For a point that sees the root."""
    dx, dy = ray(window, x, y)
    return window.cost + window.weight * norm(dx, dy)


@inline
def nearest_point(window: Window, x: float, y: float) -> tuple[float, float]:
    ex, ey = window.qx - window.px, window.qy - window.py
    share = ((x - window.px) * ex + (y - window.py) * ey) / (ex * ex + ey * ey + 1e-30)
    share = min(max(share, 0.0), 1.0)
    return window.px + share * ex, window.py + share * ey


@inline
def first_bend(window: Window, x: float, y: float) -> tuple[float, float]:
    """Where the way through a window from a point of its triangle first bends or ends."""
    if window.edge < 0:
        return nearest_point(window, x, y)
    dx, dy = (float64(window.nx), float64(window.ny)) if is_side(window) else (x - window.x, y - window.y)
    if dx * (window.py - y) - dy * (window.px - x) < 0:
        return float64(window.px), float64(window.py)
    if dx * (window.qy - y) - dy * (window.qx - x) > 0:
        return float64(window.qx), float64(window.qy)
    dx, dy = ray(window, x, y)
    return x - dx, y - dy


@inline
def cost_through(window: Window, x: float, y: float) -> float:
    bx, by = first_bend(window, x, y)
    return window.weight * norm(x - bx, y - by) + (0.0 if window.edge < 0 else direct_cost(window, bx, by))


@inline
def surcharge_here(window: Window, cost: float) -> float:
    """The part of a cost through the window that its own weight has added."""
    return (cost - window.cost) * (1 - 1 / window.weight) if window.weight != 1 else 0.0


@inline
def walk_for(window: Window, cost: float) -> float:
    """The metres to walk, given a cost through the window."""
    return max(cost - window.tolls - surcharge_here(window, cost), 0.0)


@inline
def surcharge_through(window: Window, x: float, y: float) -> float:
    """The metres by which zones make the way from a point seem longer."""
    return window.surcharge + (
        surcharge_here(window, cost_through(window, x, y)) if window.weight != 1 else 0.0
    )


@inline
def _chord(ax: float, ay: float, bx: float, by: float) -> float:
    """Stands in for the angle between two directions. It is 0 if either is missing."""
    a, b = norm(ax, ay), norm(bx, by)
    return norm(ax / a - bx / b, ay / a - by / b) if min(a, b) > 1e-9 else 0.0


@inline
def rounding(window: Window, x: float, y: float) -> float:
    """What going round all the corners adds to the way from a point that sees the root."""
    dx, dy = ray(window, x, y)
    return window.rounding + TURNING_RADIUS * _chord(-dx, -dy, float(window.ox), float(window.oy))


@inline
def rounding_through(window: Window, x: float, y: float) -> float:
    """The same from any point of the triangle, which may have to turn at an end of the window first."""
    if window.edge < 0:
        return 0.0
    bx, by = first_bend(window, x, y)
    dx, dy = ray(window, bx, by)
    if abs(dx) + abs(dy) < 1e-8 + 1e-6 * (abs(x - bx) + abs(y - by)):  # a stored normal is not quite a unit
        return rounding(window, x, y)
    return rounding(window, bx, by) + TURNING_RADIUS * _chord(x - bx, y - by, dx, dy)
