"""Draws a player where their node is now, although the picture of everybody else runs behind the simulation.

The people on screen made room for the avatar where it was a moment ago. So those near the player are drawn
a little aside, and ease back afterwards. None of this reaches the simulation.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..animator import Animator
from ..render.keyframe import OPACITY, ROWS, Keyframe, Offsets, X, Y, Z
from ..shown_people import ShownPeople
from .avatars import Avatar

NEAR = 2.0  # m within which people may be drawn aside
MOST_NEAR = 64  # people
MARGIN = 0.2  # m from touching at which somebody starts to give way
GIVING_TIME = 0.12  # s in which they make up that margin
RETURN_TIME = 0.35  # s in which they ease back to where the simulation has them
OTHER_STOREY = 1.2  # m above or below
ROUNDS = 4  # of parting bodies from each other and from walls
_BACK = 0.002  # m


class Prediction:
    def __init__(self, animator: Animator) -> None:
        self._animator = animator
        self._figures: dict[int, Keyframe] = {}  # by avatar: a crowd of one, with a keyframe for each picture
        self._aside: dict[int, NDArray] = {}  # by person: how far from their true place they are drawn
        self._time = 0.0

    def offsets(
        self, keyframe: Keyframe, people: ShownPeople, avatars: list[Avatar], now: float
    ) -> Offsets | None:
        """What to add to the bodies in this picture."""
        elapsed, self._time = min(max(now - self._time, 0.0), 1.0), now
        players = {
            row: avatar
            for avatar in avatars
            if avatar.id is not None and (row := people.row(avatar.id)) is not None
        }
        before, self._figures = self._figures, {}
        if not players and not self._aside:
            return None
        found: dict[int, NDArray] = {}
        for row, avatar in players.items():
            found[row] = self._own_offset(keyframe, people, row, avatar, before, now)
        heights = {row: people.elevations[row] + found[row][Z] for row in players}
        for row, shift in self._make_room(people, players, heights, elapsed).items():
            found[row] = np.zeros(ROWS, np.float32)
            found[row][X : Y + 1] = shift
            if (
                people.links[row]
                and (link := list(keyframe.world.links.values())[people.links[row] - 1]).is_sloped
            ):
                true = people.positions[row]
                found[row][Z] = np.diff(link.height_at([true, true + shift]))[0]
        return Offsets(np.array(list(found), np.intp), np.array(list(found.values())).T) if found else None

    def _own_offset(
        self,
        keyframe: Keyframe,
        people: ShownPeople,
        row: int,
        avatar: Avatar,
        before: dict[int, Keyframe],
        now: float,
    ) -> NDArray[np.float32]:
        shown, place = people.body(row), avatar.place()
        offset = np.zeros(ROWS, np.float32)
        ahead = place - people.positions[row]
        if avatar.visible:
            id, height = int(people.ids[row]), avatar.ground_height(keyframe.world)
            height = float(shown[Z]) if height is None else height
            self._figures[id] = figure = self._animated(keyframe, row, place, height, before.get(id), now)
            offset = figure.bodies[:, 0] - shown
            offset[OPACITY] = 0
        offset[X : Y + 1] = ahead
        return offset

    def _animated(
        self, keyframe: Keyframe, row: int, place: NDArray, height: float, before: Keyframe | None, now: float
    ) -> Keyframe:
        """The figure turns and strides by the node's own movement."""
        frame = keyframe.frame.take(np.array([row]))
        frame = replace(frame, time=now, positions=place[None], elevations=np.array([height]))
        if before is None or before.frame.run != frame.run or before.origin != keyframe.origin:
            roster = keyframe.roster.take(keyframe.roster.rows(frame.ids))
            return self._animator.keyframe(frame, keyframe.world, roster, None)
        if now <= before.frame.time:
            return before
        dx, dy = place - before.frame.positions[0]
        walks = math.hypot(dx, dy) > 0.1 * (now - before.frame.time)
        headings = np.array([math.atan2(dy, dx)], np.float32) if walks else before.frame.headings
        frame = replace(frame, headings=headings, jumps=before.frame.jumps)
        return self._animator.keyframe(frame, keyframe.world, before.roster, before)

    def _make_room(
        self, people: ShownPeople, players: dict[int, Avatar], heights: dict[int, float], elapsed: float
    ) -> dict[int, NDArray]:
        """By row: how far aside each of the others is drawn."""
        fading = math.exp(-elapsed / RETURN_TIME)
        aside = {
            row: shift * fading for id, shift in self._aside.items() if (row := people.row(id)) is not None
        }
        for own, avatar in players.items():
            place = avatar.place()
            squares = np.square(people.positions - place).sum(axis=1)
            candidates = {*np.flatnonzero(squares < NEAR**2).tolist(), *aside} - players.keys()
            level = [row for row in candidates if abs(people.elevations[row] - heights[own]) < OTHER_STOREY]
            if not (rows := sorted(level, key=squares.__getitem__)[:MOST_NEAR]):
                continue
            true = people.positions[rows]
            radii = people.roster.radii[people.roster.rows(people.ids[[own, *rows]])].astype(float)
            drawn = true + np.array([aside.get(row, (0.0, 0.0)) for row in rows])
            drawn = _parted(drawn, true, radii[1:], place, radii[0], avatar, elapsed)
            aside.update(zip(rows, drawn - true, strict=True))
        aside = {
            row: shift for row, shift in aside.items() if np.hypot(*shift) > _BACK and row not in players
        }
        self._aside = {int(people.ids[row]): shift for row, shift in aside.items()}
        return aside


def _parted(
    drawn: NDArray,
    true: NDArray,
    radii: NDArray,
    place: NDArray,
    radius: float,
    avatar: Avatar,
    elapsed: float,
) -> NDArray:
    """Places that are clear of the player, and as far as may be of walls and of each other."""
    touching = radii + radius
    away, distances = _directions(drawn - place)
    # Somebody in the player's path steps out of it, and is not swept along in front.
    (forward,), (speed,) = _directions(avatar.velocity[None])
    left = np.array([-forward[1], forward[0]])
    sideways = np.where(away @ left >= 0, 1.0, -1.0)[:, None] * left
    urgency = np.maximum(away @ forward, 0) * min(speed, 3.0)
    intrusion = np.clip(touching + MARGIN * (1 + urgency) - distances, 0, None) * (urgency > 0.1)
    drawn = (
        drawn
        + sideways * (intrusion * (1 - math.exp(-elapsed / GIVING_TIME)) * np.minimum(urgency, 1))[:, None]
    )
    drawn = _clear_of(drawn, place, touching)
    if np.abs(drawn - true).max() < _BACK:
        return drawn
    # People who truly overlap, as some models let them, are left as near as they are.
    least = np.minimum(radii[:, None] + radii, _directions(true[:, None] - true)[1])
    for _ in range(ROUNDS):
        apart, gaps = _directions(drawn[:, None] - drawn)
        drawn = drawn + 0.5 * (apart * np.maximum(least - gaps, 0)[..., None]).sum(axis=1)
        moved = np.abs(drawn - true).max(axis=1) > _BACK
        drawn[moved] = avatar.local_walls.nearest_clear(drawn[moved])
        drawn = _clear_of(drawn, place, touching)
    return drawn


def _clear_of(points: NDArray, place: NDArray, touching: NDArray) -> NDArray:
    away, distances = _directions(points - place)
    return points + away * np.maximum(touching - distances, 0)[:, None]


def _directions(vectors: NDArray) -> tuple[NDArray, NDArray]:
    """Unit vectors and lengths. What has no length points along +x."""
    lengths = np.hypot(vectors[..., 0], vectors[..., 1])
    units = np.where(lengths[..., None] > 1e-9, vectors / np.maximum(lengths, 1e-9)[..., None], (1.0, 0.0))
    return units, lengths
