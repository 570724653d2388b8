"""Which action each body shows, and how far into it they are, worked out once a frame.

A body shows one action at a time, and goes from one to the next by way of its plain gait.
"""

import logging

import numpy as np
from numpy.typing import NDArray

from ..protocol import Frame, World
from .placing import local_origin
from .render import actions as act
from .render.actions import FLEE, SEAT_HEIGHT, SIT_ON_FLOOR
from .render.appearance import Appearance
from .render.keyframe import PACE, Keyframe
from .render.kind import Kind

log = logging.getLogger("jostle")

SEAT_REACH = 1.2  # m from which someone who sits takes a seat
AFRAID, CALM_AGAIN = 0.4, 0.25  # the fear from which it shows, and below which it stops showing
STILL, WALKING = 0.3, 0.7  # m/s below which an action starts, and above which the legs are needed
_CROUCHING = {"sit": 1.1, SIT_ON_FLOOR: 1.5, "cower": 0.6}  # s to get down, or up
_GESTURE_TIME = 0.5  # s to start or end any other action, and to end one when walking off
_THIGH = 0.42  # m; shorter people sit further forward, so that their knees clear the seat's edge
_SEATS_AT_ONCE = 1 << 20  # pairs of a person and a seat


class ActionPlayer:
    def __init__(self, kinds: list[Kind]) -> None:
        self._kinds = kinds
        self._seat_heights = np.array([kind.seat_height for kind in kinds])
        self._names: tuple[str, ...] = ()
        self._clips = np.empty((len(kinds), 0, act.ACT_COLUMNS), np.float32)
        self._said: set[tuple[int, str]] = set()

    def acts(self, frame: Frame, world: World, looks: NDArray, before: Keyframe | None) -> NDArray | None:
        """`Keyframe.acts` for this frame. Those with no past are in their action at once."""
        past = before.acts if before else None
        if past is None and not frame.actions.any() and not (frame.fear >= AFRAID).any():
            return None
        acts, known, pace = _carried_over(frame, before)
        wanted = self._wanted(frame, world, looks, acts)
        resting = acts[:, act.PROGRESS] == 0
        wanted[(pace > np.where(resting, STILL, WALKING)) & (wanted[:, act.IN_STRIDE] == 0)] = 0

        wanted[:, act.PROGRESS] = ~known & (wanted[:, act.LAYER] > 0)
        acts[resting] = wanted[resting]
        goes_on = acts[:, act.LAYER] == wanted[:, act.LAYER]
        goes_on &= (
            np.abs(acts[:, act.SEAT_X : act.ON_SEAT] - wanted[:, act.SEAT_X : act.ON_SEAT]).max(1) < 0.01
        )
        rates = np.abs(acts[:, act.PROGRESS_RATE])
        acts[:, act.PROGRESS_RATE] = np.where(
            goes_on, rates, -np.maximum(rates, (pace > STILL) / _GESTURE_TIME)
        )
        return acts if acts[:, act.LAYER].any() else None

    def _wanted(self, frame: Frame, world: World, looks: NDArray, acts: NDArray) -> NDArray:
        names = (*world.actions, SIT_ON_FLOOR, FLEE)
        if names != self._names:
            self._names = names
            self._clips = np.array([[_start(kind, name) for name in names] for kind in self._kinds])
        actions = np.where(frame.actions < len(world.actions), frame.actions, 0).astype(np.intp)
        afraid = frame.fear >= np.where(acts[:, act.IN_STRIDE] > 0, CALM_AGAIN, AFRAID)
        actions[afraid & (actions == 0)] = names.index(FLEE)
        sitters = np.flatnonzero(actions == (names.index("sit") if "sit" in names else -1))
        # Those on a seat keep it, however they are jostled, and so only newcomers search the seats.
        stay = (acts[sitters, act.ON_SEAT] > 0) & (acts[sitters, act.PROGRESS_RATE] > 0)
        staying, sitters = sitters[stay], sitters[~stay]
        seats = _seats_of(sitters, frame, world)
        seated = np.isfinite(seats[:, 0])
        actions[sitters[~seated]] = names.index(SIT_ON_FLOOR)

        kinds = looks[:, Appearance.KIND].astype(np.intp)
        wanted = self._clips[kinds, actions]
        lacking = (wanted[:, act.LAYER] == 0) & (actions > 0)
        for pair in np.unique(kinds[lacking] * len(names) + actions[lacking]).tolist():
            self._say_missing(pair // len(names), names[pair % len(names)])
        # So that a crowd does not cheer as one.
        wanted[:, act.CYCLE] = looks[:, Appearance.SEED] * 7 % 1
        wanted[:, act.CYCLE_RATE] *= 0.9 + 0.2 * looks[:, Appearance.SEED]

        seated &= ~lacking[sitters]
        rows, (x, y, heading) = sitters[seated], seats[seated].T
        ahead = _THIGH * np.maximum(1 - looks[rows, Appearance.STATURE] / 1.75, 0)
        wanted[rows, act.SEAT_X], wanted[rows, act.SEAT_Y] = (
            x + ahead * np.cos(heading),
            y + ahead * np.sin(heading),
        )
        wanted[rows, act.SEAT_HEADING], wanted[rows, act.ON_SEAT] = heading, 1
        wanted[rows, act.LIFT] = SEAT_HEIGHT - self._seat_heights[kinds[rows]] * looks[rows, Appearance.SCALE]
        wanted[staying] = acts[staying]
        return wanted

    def _say_missing(self, kind: int, action: str) -> None:
        if (kind, action) not in self._said:
            self._said.add((kind, action))
            log.warning(
                "%s has no clip for the action %r, so it %s. A Character takes one with actions={%r: CLIP}",
                self._kinds[kind].name,
                action,
                "walks and runs as usual" if action == FLEE else "stands",
                action,
            )


def _start(kind: Kind, name: str) -> NDArray[np.float32]:
    """The row of `Keyframe.acts` with which an action begins. It is all zero if there is no clip."""
    row = np.zeros(act.ACT_COLUMNS, np.float32)
    if clip := kind.actions.get(name) or (name == SIT_ON_FLOOR and kind.actions.get("sit")):
        row[act.LAYER], row[act.PROGRESS_RATE] = clip.layer, 1 / _CROUCHING.get(name, _GESTURE_TIME)
        row[act.IN_STRIDE], row[act.CROUCHED] = not clip.seconds, name in _CROUCHING
        row[act.CYCLE_RATE] = clip.seconds and 1 / clip.seconds
    return row


def _carried_over(frame: Frame, before: Keyframe | None) -> tuple[NDArray, NDArray, NDArray]:
    """Where actions have got to by this frame, who was in the one before, and everybody's pace."""
    acts = np.zeros((len(frame), act.ACT_COLUMNS), np.float32)
    if before is None or not len(before.frame):
        return acts, np.zeros(len(frame), bool), frame.speeds
    rows = np.minimum(np.searchsorted(before.frame.ids, frame.ids), len(before.frame) - 1)
    known = before.frame.ids[rows] == frame.ids
    if before.acts is not None:
        acts, elapsed = before.acts.take(rows, axis=0), frame.time - before.frame.time
        acts[~known | ((before.frame.jumps[rows] ^ frame.jumps) & 3 > 0)] = 0
        acts[:, act.PROGRESS] = act.progress_after(acts, elapsed)
        acts[:, act.CYCLE] = (acts[:, act.CYCLE] + acts[:, act.CYCLE_RATE] * elapsed) % 1
    return acts, known, np.where(known, before.bodies[PACE, rows], frame.speeds)


def _seats_of(sitters: NDArray, frame: Frame, world: World) -> NDArray:
    """For each, x and y from the local origin and the heading of their seat, or NaN if none is in reach."""
    found = np.full((len(sitters), 3), np.nan)
    if not len(sitters) or not world.seats:
        return found
    seats, origin = np.concatenate(list(world.seats.values())), local_origin(world)
    floors = [world.floor_of("goals", goal) for goal in world.seats]
    floor_numbers = [world.floors.index(floor) if floor in world.floors else -1 for floor in floors]
    seat_floors = np.repeat(floor_numbers, list(map(len, world.seats.values())))
    places = (seats[:, 0] - origin[0]) + 1j * (seats[:, 1] - origin[1])
    # People sit down from in front, which tells apart seats that are back to back.
    fronts = places + 0.2 * np.exp(1j * seats[:, 2])
    standing = (frame.positions[sitters] - origin) @ (1, 1j)
    for some in np.array_split(np.arange(len(sitters)), len(sitters) * len(seats) // _SEATS_AT_ONCE + 1):
        distances = np.abs(standing[some, None] - fronts)
        distances[frame.floors[sitters[some], None] != seat_floors] = np.inf
        nearest, near = distances.argmin(axis=1), distances.min(axis=1) <= SEAT_REACH
        found[some[near]] = np.column_stack([places.real, places.imag, seats[:, 2]])[nearest[near]]
    return found
