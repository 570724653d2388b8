"""People's decisions by Zhou et al. 2016: three behaviours propose, and fuzzy weights blend them.

Sectors run from left to right. Angles are radians from the middle of the front sector, positive to
the left. Both sides go through the same arithmetic, so a mirrored view gives an exactly mirrored turn.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.kernels import inline, kernel, subroutine
from ...core.people import Array
from ...core.simd import WIDTH, Mask, Simd, load, lowest, maximum, minimum, where
from ...core.simd_math import ramp
from ...fuzzy import zhou
from ...fuzzy.inference import inference
from ...fuzzy.zhou import BOOK, LARGE_TURN, LOCAL_SCOPE, SMALL_TURN

LEFT, FRONT_LEFT, FRONT, FRONT_RIGHT, RIGHT = range(5)
SECTORS = 5

# The rows of a table of views, which has a column a person. The first three have a row a sector.
NEAREST = 0  # m of clear gap to the closest thing
RISK = 5  # summed `collision_risk`
INFLUENCE = 10  # summed `obstacle_influence`
GOAL_ANGLE = 15  # -pi to pi
GOAL_DISTANCE = 16  # m
SIDE = 17  # +1 for somebody who passes on the left when both sides are alike, else -1
VIEW_FIELDS = 18

# The paper has no goal outside the field of view. By this angle, turning round is all that counts.
BEHIND = 2.0  # rad

Sectors = tuple[Simd, Simd, Simd, Simd, Simd]


class Decision(NamedTuple):
    """Speeds are shares of the person's free speed. The three weights sum to 1."""

    turn: Simd
    speed: Simd
    avoid_weight: Simd
    search_weight: Simd
    seek_weight: Simd


# These three take all numbers or all lanes, and give 0 to 1.
# (cosine between the other's velocity and the line from them to me, their speed, distance)
collision_risk = inference(BOOK, zhou.COLLISION_RISK)
obstacle_influence = inference(BOOK, zhou.OBSTACLE_INFLUENCE)  # (distance, angle of the sector filled)
negative_energy = inference(BOOK, zhou.NEGATIVE_ENERGY)  # (summed risk, summed influence)

_avoid_side = inference(BOOK, zhou.AVOID_SIDE)
_avoid_choice = inference(BOOK, zhou.AVOID_CHOICE)
_avoid_speed = inference(BOOK, zhou.AVOID_SPEED)
_search_side = inference(BOOK, zhou.SEARCH_SIDE)
_search_choice = inference(BOOK, zhou.SEARCH_CHOICE)
_search_speed = inference(BOOK, zhou.SEARCH_SPEED)
_seek_turn = inference(BOOK, zhou.SEEK_TURN)
_seek_speed = inference(BOOK, zhou.SEEK_SPEED)
_avoid_weight = inference(BOOK, zhou.AVOID_WEIGHT)
_search_weight = inference(BOOK, zhou.SEARCH_WEIGHT)
_seek_weight = inference(BOOK, zhou.SEEK_WEIGHT)


@inline
def _sectors(views: Array, first: int, start: int) -> Sectors:
    return (
        load(views, first + LEFT, start),
        load(views, first + FRONT_LEFT, start),
        load(views, first + FRONT, start),
        load(views, first + FRONT_RIGHT, start),
        load(views, first + RIGHT, start),
    )


@inline
def _energies(views: Array, start: int) -> Sectors:
    risk, influence = _sectors(views, RISK, start), _sectors(views, INFLUENCE, start)
    return (
        negative_energy(risk[LEFT], influence[LEFT]),
        negative_energy(risk[FRONT_LEFT], influence[FRONT_LEFT]),
        negative_energy(risk[FRONT], influence[FRONT]),
        negative_energy(risk[FRONT_RIGHT], influence[FRONT_RIGHT]),
        negative_energy(risk[RIGHT], influence[RIGHT]),
    )


@inline
def _flank(sectors: Sectors, left: Mask) -> tuple[Simd, Simd]:
    """The outer and the inner sector on one side."""
    return where(left, sectors[LEFT], sectors[RIGHT]), where(left, sectors[FRONT_LEFT], sectors[FRONT_RIGHT])


@inline
def _avoid_obstacles(nearest: Sectors, side: Simd) -> tuple[Simd, Simd]:
    habitual, other = _flank(nearest, side > 0), _flank(nearest, side < 0)
    choice = side * _avoid_choice(nearest[FRONT], maximum(*habitual), maximum(*other))
    outer, inner = _flank(nearest, choice > 0)
    return choice * _avoid_side(outer, inner), _avoid_speed(nearest[FRONT])


@inline
def _search_path(energy: Sectors, side: Simd) -> tuple[Simd, Simd]:
    habitual, other = _flank(energy, side > 0), _flank(energy, side < 0)
    choice = side * _search_choice(energy[FRONT], minimum(*habitual), minimum(*other))
    outer, inner = _flank(energy, choice > 0)
    return choice * _search_side(outer, inner), _search_speed(energy[FRONT])


@inline
def _seek_goal(goal_angle: Simd, goal_distance: Simd) -> tuple[Simd, Simd]:
    off = abs(goal_angle)
    # The rules stop at a large turn. The rest of the angle is added, so that a goal behind is faced.
    turn = _seek_turn(off) + maximum(off - LARGE_TURN, 0)
    return where(goal_angle < 0, -turn, turn), _seek_speed(goal_distance, off)


@inline
def _progress(value: Simd, start: float, end: float) -> Simd:
    return ramp((value - start) * (1 / (end - start)))


@inline
def _toward_goal(sectors: Sectors, goal_angle: Simd) -> Simd:
    """The sectors' values, interpolated in the direction of the goal."""
    outer, inner = _flank(sectors, goal_angle > 0)
    first, second = (
        _progress(abs(goal_angle), 0.0, SMALL_TURN),
        _progress(abs(goal_angle), SMALL_TURN, LARGE_TURN),
    )
    return sectors[FRONT] + first * (inner - sectors[FRONT]) + second * (outer - inner)


@inline
def _weights(nearest: Sectors, energy: Sectors, goal_angle: Simd, goal_distance: Simd) -> Any:
    """Clutter counts ahead and toward the goal: else one would turn straight back into what one avoided."""
    clearance = minimum(nearest[FRONT], _toward_goal(nearest, goal_angle))
    clutter = maximum(energy[FRONT], _toward_goal(energy, goal_angle))
    in_view = 1 - _progress(abs(goal_angle), LARGE_TURN, BEHIND)
    avoid = _avoid_weight(goal_distance, clearance) * in_view
    search = _search_weight(goal_distance, clutter) * in_view
    seek = _seek_weight(goal_distance, clearance)
    total = avoid + search + seek
    return avoid / total, search / total, seek / total


@subroutine
def decide(views: Array, start: int) -> Decision:
    """Equation 5, for the WIDTH people whose columns begin at `start`."""
    nearest, energy, side = _sectors(views, NEAREST, start), _energies(views, start), load(views, SIDE, start)
    goal_angle, goal_distance = load(views, GOAL_ANGLE, start), load(views, GOAL_DISTANCE, start)
    avoid_turn, avoid_speed = _avoid_obstacles(nearest, side)
    search_turn, search_speed = _search_path(energy, side)
    seek_turn, seek_speed = _seek_goal(goal_angle, goal_distance)
    avoid, search, seek = _weights(nearest, energy, goal_angle, goal_distance)
    turn = avoid * avoid_turn + search * search_turn + seek * seek_turn
    speed = avoid * avoid_speed + search * search_speed + seek * seek_speed
    return Decision(turn, minimum(speed, 1), avoid, search, seek)


@kernel
def _decide_once(views: Array, energies: Array) -> Decision:
    for sector in range(SECTORS):
        energies[sector] = negative_energy(views[RISK + sector, 0], views[INFLUENCE + sector, 0])
    turn, speed, avoid, search, seek = decide(views, 0)
    return Decision(lowest(turn), lowest(speed), lowest(avoid), lowest(search), lowest(seek))


def explain(view: ArrayLike) -> dict[str, Any]:
    """One column of views and its decision, as plain data: all of `Model.inspect` but the facing."""
    views = np.repeat(np.asarray(view, np.float32)[:, None], WIDTH, axis=1)
    energies = np.zeros(SECTORS, np.float32)
    made = _decide_once(views, energies)
    nearest, risk, influence = views[:GOAL_ANGLE, 0].reshape(3, SECTORS)
    sectors = np.stack([np.minimum(nearest, LOCAL_SCOPE), risk, influence, energies], axis=1).tolist()
    return {
        "sectors": [
            dict(zip(("nearest", "risk", "influence", "energy"), each, strict=True)) for each in sectors
        ],
        "weights": {"avoid": made.avoid_weight, "search": made.search_weight, "seek": made.seek_weight},
        "turn": made.turn,
        "speed": made.speed,
    }
