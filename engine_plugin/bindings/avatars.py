"""A player in the crowd, whom people avoid and other viewers see."""

from collections import deque
from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ...protocol import AddAvatar, Command, Frame, MoveAvatar, Remove, Source, Teleport, World
from ..storeys import storeys_of
from .binding import RETRY, Binding
from .local_walls import LocalWalls

CHASING_TIME = 0.3  # s in which an avatar makes up for being off its node
FASTEST = 10.0  # m/s
LEAP = 3.0  # m; a node that moves further at once has been put elsewhere, and has not walked
OTHER_STOREY = 1.75  # m between the heights of a node's floor and its avatar's
SLACK = 0.3  # m that a solid node may get ahead of its avatar, beside what the delay explains
DELAY = 0.3  # s from a node's move to the frame that shows it, at the most, beside the network's share
USUAL_RADIUS = 0.18  # m, until the roster tells


class Avatar(Binding):
    """A person in the simulation who goes where a NodePath goes."""

    def __init__(
        self,
        node: NodePath,
        root: NodePath,
        source: Source,
        *,
        visible: bool,
        walls: bool,
        climb: bool = False,
    ) -> None:
        super().__init__(node, root, source)
        self.id: int | None = None  # None until the simulation has let them in
        self.position: NDArray[np.float64] | None = None  # where the simulation has them
        self.elevation: float | None = None  # of their feet there
        self.floor: str | None = None  # its name
        self.visible, self.walls, self.climb = visible, walls, climb
        self._in_lift = False
        self._run = 0  # in which `id` is the avatar's
        self._adding = self._leapt = False
        self._missing_since = self._settled_at = 0.0
        self.velocity = self._sent = np.zeros(2)  # of the node, and as last told to the simulation
        self.local_walls = LocalWalls()
        self._sent_at = -np.inf
        self._history: deque[tuple[float, NDArray]] = deque(maxlen=64)  # when each velocity was sent
        self._last: tuple[float, NDArray] | None = None  # when and where the node last was
        self._frame: tuple[Frame | None, float] = None, 0.0  # the newest, and when it came

    def place(self) -> NDArray[np.float64]:
        """Where the node is, in the scene's coordinates."""
        return np.array(self.node.get_pos(self._root).xy, float) + self._origin

    def _watch(self, now: float, frame: Frame, world: World) -> None:
        if frame is not self._frame[0]:
            self._frame = frame, now
        row = None if self.id is None else frame.row(self.id)
        self.position = None if row is None else frame.positions[row]
        if self.id is not None and self._run != frame.run:
            # A reset or a restarted server has taken the avatar away, and it has to come in again.
            self.id = self.position = None
        elif row is not None:
            self._missing_since = now
        self._watch_height(None if self.position is None else row, frame, world)

        place = self.place()
        self.local_walls.look_round(world, place, self._radius(), self.elevation or 0.0, self.floor)
        solid = self.walls and self.position is not None and now >= self._settled_at
        if self._last and now > self._last[0]:
            elapsed, moved = now - self._last[0], place - self._last[1]
            if np.hypot(*moved) > LEAP + FASTEST * elapsed:
                self._leapt, self.velocity = True, np.zeros(2)
            else:
                if solid and not self._leapt and moved.any():
                    place = self._put(place, self.local_walls.slide(self._last[1], place))
                    moved = place - self._last[1]
                self.velocity = self.velocity + (moved / elapsed - self.velocity) * min(elapsed / 0.08, 1)
        if solid and self.position is not None and not self._leapt:
            place = self._held_back(place, self.position, now)
        self._last = now, place

    def _watch_height(self, row: int | None, frame: Frame, world: World) -> None:
        if row is None:
            self.elevation = self.floor = None
            return
        self.elevation, self.floor = float(frame.elevations[row]), world.floors[frame.floors[row]]
        link = int(frame.links[row])
        self._in_lift = link > 0 and list(world.links.values())[link - 1].kind == "lift"
        if self.climb and world.storeys and not self._leapt:
            self.node.set_z(
                self._root, self.elevation if (height := self.ground_height(world)) is None else height
            )

    def ground_height(self, world: World) -> float | None:
        """With storeys, of the surface at the node, which is a little ahead of its avatar. None in a lift."""
        if self._in_lift or self.elevation is None or not world.storeys:
            return None
        under = storeys_of(world).under((*self.place(), self.elevation))
        return under.point[2] if under and abs(under.point[2] - self.elevation) < 0.5 else self.elevation

    def _target(self, world: World) -> tuple[float, ...]:
        """Where the node is, as a command has it. With storeys, that is on the surface under the node."""
        place = self.place().tolist()
        if not world.storeys:
            return tuple(place)
        point = (*place, self.node.get_z(self._root))
        under = storeys_of(world).under(point)
        return tuple(under.point.tolist()) if under else point

    def _held_back(self, place: NDArray, position: NDArray, now: float) -> NDArray:
        frame, came = self._frame
        assert frame and self.id is not None
        leash = SLACK + (DELAY + self._round_trip) * max(
            float(frame.speeds[frame.row(self.id)]), 0.4 * np.hypot(*self.velocity)
        )
        gap = np.hypot(*(place - position))
        if gap <= leash:
            return place
        # A player is not held prisoner by a server that has gone quiet.
        if now - came > RETRY and not self._source.status.paused:
            self._leapt = True
            return place
        return self._put(place, position + (place - position) * leash / gap)

    def _put(self, place: NDArray, wanted: NDArray) -> NDArray:
        if wanted is not place:
            self.node.set_pos(self._root, *(wanted - self._origin), self.node.get_z(self._root))
        return wanted

    def _radius(self) -> float:
        roster = self._source.roster
        if self.position is None or roster is None or self.id is None:
            return USUAL_RADIUS
        return float(roster.radii[min(int(roster.rows(self.id)), len(roster) - 1)])

    def _yet_to_show(self, now: float, world: World) -> NDArray:
        """How far the velocities that were sent will take the avatar from its place in the newest frame."""
        since = now - min(now - self._frame[1] + 0.5 * world.step, DELAY) - self._round_trip
        travel, until = np.zeros(2), now
        for sent_at, velocity in reversed(self._history):
            travel, until = travel + velocity * (until - max(sent_at, since)), sent_at
            if sent_at <= since:
                break
        return travel

    def _next(self, now: float, frame: Frame, world: World) -> Command | None:
        place, target = self.place(), self._target(world)
        self._adding = self.id is None
        if self.id is None:
            self._leapt, self._run = False, frame.run
            return AddAvatar(target).for_run(self._run)
        off = np.zeros(2)
        if self.position is not None and now >= self._settled_at:
            off = place - self.position - self._yet_to_show(now, world)
            if world.storeys and self.elevation is not None and not (self.climb or self._in_lift):
                self._leapt |= abs(target[2] - self.elevation) > OTHER_STOREY
        if self._leapt or (not self.walls and np.hypot(*off) > LEAP / 2):
            self._leapt, self._settled_at = False, now + 2 * DELAY + self._round_trip
            return Teleport(self.id, target).for_run(self._run)
        velocity = self.velocity + off / CHASING_TIME * (np.hypot(*off) > 0.02)
        velocity = np.round(velocity * FASTEST / max(np.hypot(*velocity), FASTEST), 2)
        # Saying it again now and then finds out if the avatar has been removed.
        if np.array_equal(velocity, self._sent) and (
            now - self._missing_since < RETRY or now - self._sent_at < RETRY
        ):
            return None
        self._sent, self._sent_at = velocity, now
        self._history.append((now, velocity))
        return MoveAvatar(self.id, (velocity[0], velocity[1])).for_run(self._run)

    def _granted(self, result: Any, now: float) -> None:
        if self._adding:
            self.id, self._missing_since, self._sent = int(result), now, np.zeros(2)
            self._history.clear()

    def _refused(self) -> None:
        self._missing_since = -np.inf
        if self.position is None:
            self.id = None

    def _withdraw(self) -> Future[Any] | None:
        if self.id is not None:
            id, self.id, self.position = self.id, None, None
            return self._source.send(Remove((id,)).for_run(self._run))
        if self._pending is None or not self._adding:
            return None
        removed: Future[Any] = Future()

        def remove(added: Future[Any]) -> None:
            if added.exception() is None:
                self._source.send(Remove((added.result(),)).for_run(self._run))
            removed.set_result(None)

        self._pending.add_done_callback(remove)
        return removed
