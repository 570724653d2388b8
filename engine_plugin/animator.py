"""From frames to moving bodies: facing, gait and the phase of the stride, worked out once a frame.

Shaders blend between two keyframes, so the cost of drawing a picture does not include any of this.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..protocol import Frame, Roster, World
from .action_player import ActionPlayer
from .character_mix import CharacterMix
from .climbing import Climbers
from .ground import Ground
from .placing import local_origin
from .render.actions import IN_STRIDE, ON_SEAT, PROGRESS_RATE, SEAT_HEADING
from .render.appearance import Appearance
from .render.gait_grid import SPEEDS
from .render.keyframe import (
    DRIFT_AHEAD,
    DRIFT_RIGHT,
    GAIT,
    GLANCE,
    HEADING,
    OPACITY,
    PACE,
    PHASE,
    ROWS,
    SLOPE,
    Keyframe,
    X,
    Y,
    Z,
)
from .treads import Flights

TURNING_TIME = 0.17  # s that a body lags behind where it should face
FASTEST_TURN = 5.0  # rad/s
GAIT_TIME = 0.22  # s that the gait lags behind a change of speed
TURNING_STEP = 0.13  # m that the feet travel for each radian turned on the spot
SLOPE_LENGTH = 0.5  # m over which the slope under the feet is averaged
FASTEST_WALK = 25.0  # m/s; anything faster was a jump, whatever the frame says
FIRST_OPACITY = 0.25  # of a newcomer: whoever is counted can be seen
FADING_TIME = 0.3  # s in which a newcomer becomes solid
LAST_STEP = 0.2  # s at most that someone walks on as they fade out

_GAIT_STEP = 0.01  # m/s
_GAIT_BY_SPEED = np.interp(np.arange(0, SPEEDS[-1] + 0.1, _GAIT_STEP), SPEEDS, range(len(SPEEDS))).astype(
    np.float32
)


class Animator:
    """Turns each frame into a keyframe that carries on from the one before."""

    def __init__(self, cast: CharacterMix, ground: Ground | None) -> None:
        self._cast, self._ground = cast, ground
        self._flights: Flights | None = None
        self._actions = ActionPlayer(cast.kinds)

    def keyframe(self, frame: Frame, world: World, roster: Roster, before: Keyframe | None) -> Keyframe:
        origin = local_origin(world)
        same_people = before is not None and np.array_equal(before.frame.ids, frame.ids)
        if before and same_people and before.roster is roster:
            looks = before.looks
        else:
            shown = roster if len(roster) == len(frame) else roster.take(roster.rows(frame.ids))
            looks = self._cast.looks(shown, world)
        treads = self._treads(frame, world)
        bodies = self._starting(frame, world, looks, treads)
        acts = self._actions.acts(frame, world, looks, before)
        if acts is not None:
            seated = (acts[:, ON_SEAT] > 0) & (acts[:, PROGRESS_RATE] > 0)
            bodies[HEADING, seated] = acts[seated, SEAT_HEADING]
        if before is None or not len(before.frame):
            return Keyframe(frame, world, roster, origin, looks, bodies, None, treads, acts)

        elapsed = frame.time - before.frame.time
        # Those in the keyframe before who are still there, and their rows in this one.
        rows = np.arange(len(frame)) if same_people else np.searchsorted(frame.ids, before.frame.ids)
        if len(frame):
            rows = np.minimum(rows, len(frame) - 1)
            stayed = frame.ids[rows] == before.frame.ids
            change = bodies.take(rows, axis=1) - before.bodies
            if world.wrap_x:
                length = world.bounds[2] - world.bounds[0]
                change[X] -= length * np.round(change[X] / length)
            walked = stayed & _on_foot(before.frame, frame, rows, change)
        else:
            stayed = walked = np.zeros(len(rows), bool)
            change = np.empty_like(before.bodies)
        left = np.flatnonzero(~stayed)
        if len(left):
            change[:, left] = _last_step(before.bodies[:, left], elapsed)
        if elapsed > 0:
            self._walk(before, change, elapsed)
            change[OPACITY] = np.minimum(1 - before.bodies[OPACITY], elapsed / FADING_TIME)
            change[OPACITY, left] = -before.bodies[OPACITY, left]
            bodies[OPACITY] = FIRST_OPACITY if elapsed < FADING_TIME else 1
        else:
            change[HEADING:] = 0
        if len(jumped := np.flatnonzero(stayed & ~walked)):
            change[:, jumped] = 0
            bodies[OPACITY, rows[jumped]] = 1

        carried = (before.bodies[HEADING:] + change[HEADING:]).compress(walked, axis=1)
        bodies[HEADING:, rows[walked]] = carried
        bodies[HEADING] = _wrapped(bodies[HEADING])
        bodies[PHASE] -= np.floor(bodies[PHASE])
        return Keyframe(frame, world, roster, origin, looks, bodies, change, treads, acts)

    def _treads(self, frame: Frame, world: World) -> NDArray[np.float32] | None:
        if not world.links:
            return None
        if self._flights is None or self._flights.links is not world.links:
            self._flights = Flights(world)
        return self._flights.rows(frame) if len(self._flights) else None

    def _starting(
        self, frame: Frame, world: World, looks: NDArray, treads: NDArray | None
    ) -> NDArray[np.float32]:
        """Bodies for people with no past."""
        bodies = np.zeros((ROWS, len(frame)), np.float32)
        (x, y), origin = frame.positions.T, local_origin(world)
        bodies[X], bodies[Y] = x - origin[0], y - origin[1]
        if world.storeys:
            bodies[Z] = frame.elevations
        elif self._ground and len(frame):
            bodies[Z] = self._ground(x, y)
        bodies[HEADING], bodies[PACE] = frame.headings, frame.speeds
        bodies[PHASE] = looks[:, Appearance.SEED]
        if treads is not None:
            climbers = Climbers(treads)
            carried = np.hypot(*climbers.belt_velocities())
            bodies[PACE, climbers.rows] = np.maximum(bodies[PACE, climbers.rows] - carried, 0)
        bodies[GAIT] = _gait(bodies[PACE], looks)
        bodies[DRIFT_AHEAD] = bodies[OPACITY] = 1
        return bodies

    def _walk(self, before: Keyframe, change: NDArray, elapsed: float) -> None:
        """Fill in `change` from HEADING on. It comes with the move, and the turn that the frame asks for."""
        start, looks, move = before.bodies, before.looks, change[X : Y + 1]
        climbers = None if before.treads is None else Climbers(before.treads)
        if climbers:
            move = move.copy()
            move[:, climbers.rows] -= climbers.belt_velocities() * elapsed
        distance = np.sqrt(move[0] ** 2 + move[1] ** 2)
        # Slow people shuffle in any direction. At a walk, they face the way they go.
        asked = _wrapped(change[HEADING])
        travel = np.arctan2(move[1], move[0]) - start[HEADING]
        asked = _wrapped(asked + _wrapped(travel - asked) * _clip(distance / elapsed * 2 - 1, 0, 1))
        limit = FASTEST_TURN * elapsed
        change[HEADING] = _clip(asked * _settled(elapsed, TURNING_TIME), -limit, limit)
        change[GLANCE] = _clip(asked - change[HEADING], -0.8, 0.8) - start[GLANCE]
        change[GLANCE] *= _settled(elapsed, TURNING_TIME)

        footwork = np.maximum(distance, TURNING_STEP * np.abs(change[HEADING]))
        speed = footwork / elapsed
        # Setting off, the stride has to open at once, or the first steps would be a blur.
        pace = np.maximum(start[PACE] + (speed - start[PACE]) * _settled(elapsed, GAIT_TIME), 0.75 * speed)
        change[PACE] = pace - start[PACE]
        kinds, gait = looks[:, Appearance.KIND].astype(np.intp), _gait(pace, looks)
        if climbers:
            rows = climbers.rows
            strides = self._cast.strides[kinds[rows]] * looks[rows, Appearance.SCALE, None]
            gait[rows] = climbers.gaits(gait[rows], pace[rows], start[HEADING, rows], strides)
        change[GAIT] = gait - start[GAIT]

        gait = start[GAIT] + change[GAIT] / 2
        moving = np.minimum(gait, 1)
        fleeing = 0 if before.acts is None else before.acts[:, IN_STRIDE].astype(np.intp)
        stride = (
            self._strides(np.maximum(gait, 1), kinds + fleeing * len(self._cast.kinds))
            * looks[:, Appearance.SCALE]
        )
        change[PHASE] = footwork / (stride * np.maximum(moving, 0.5))
        change[PHASE] += (1 - moving) * elapsed * self._cast.standing_rates[kinds]

        if climbers:
            change[PHASE, rows] += climbers.phase_corrections(
                start[PHASE, rows], start[HEADING, rows], distance[rows]
            )

        if self._ground or before.world.storeys:
            rising = _clip(change[Z] / np.maximum(distance, 1e-3), -0.6, 0.6) * np.cos(travel)
            if climbers:
                rising[rows] = 0  # treads are level
            change[SLOPE] = (rising - start[SLOPE]) * np.minimum(distance / SLOPE_LENGTH, 1)

        off_course = travel - change[HEADING] / 2
        share = distance / np.maximum(footwork, 1e-6)
        settled = _settled(elapsed, TURNING_TIME) * np.minimum(speed / np.maximum(pace, 1e-3), 1)
        change[DRIFT_RIGHT] = (-np.sin(off_course) * share - start[DRIFT_RIGHT]) * settled
        change[DRIFT_AHEAD] = (np.cos(off_course) * share - start[DRIFT_AHEAD]) * settled

    def _strides(self, gait: NDArray, kinds: NDArray) -> NDArray:
        """Blended just as the poses are, which is what keeps a planted foot still."""
        below = np.minimum(np.floor(gait), len(SPEEDS) - 2)
        table, at = self._cast.strides.ravel(), below.astype(np.intp) + kinds * len(SPEEDS)
        short = table[at]
        return short + (table[at + 1] - short) * (gait - below)


def _on_foot(before: Frame, frame: Frame, rows: NDArray, change: NDArray) -> NDArray[np.bool_]:
    """Who got from one frame to the next without a jump."""
    jumped = (frame.jumps[rows] ^ before.jumps) & 3  # the wire keeps only two bits of the count
    reach = FASTEST_WALK * (frame.time - before.time) + 0.01
    return (jumped == 0) & (change[X] ** 2 + change[Y] ** 2 <= reach**2)


def _last_step(bodies: NDArray, elapsed: float) -> NDArray:
    """The change for people whom the next frame lacks: they walk on, rather than freeze as they fade."""
    change = np.zeros_like(bodies)
    distance = bodies[PACE] * bodies[DRIFT_AHEAD] * min(elapsed, LAST_STEP)
    change[X], change[Y] = distance * np.cos(bodies[HEADING]), distance * np.sin(bodies[HEADING])
    return change


def _gait(speeds: NDArray, looks: NDArray) -> NDArray:
    """The place among `SPEEDS`. Long-striding people walk as if faster, but break into a run no sooner."""
    scale = looks[:, Appearance.SCALE]
    manner = (looks[:, Appearance.STRIDE] / scale - 1) * _clip(2.1 - speeds, 0, 0.7) * (1 / 0.7) + 1
    return _GAIT_BY_SPEED.take((speeds * manner * (1 / _GAIT_STEP)).astype(np.intp), mode="clip")


def _settled(elapsed: float, lag: float) -> float:
    return 1 - math.exp(-elapsed / lag)


def _wrapped(angles: NDArray) -> NDArray:
    return angles - 2 * np.pi * np.rint(angles * (0.5 / np.pi))


def _clip(values: NDArray, least: float, most: float) -> NDArray:
    """For a thousand people, `np.clip` spends longer on its arguments than on the work."""
    return np.minimum(np.maximum(values, least), most)
