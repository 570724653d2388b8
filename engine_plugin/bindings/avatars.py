"""A player in the crowd, whom people avoid and other viewers see."""

from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ...protocol import AddAvatar, Command, Frame, MoveAvatar, Remove, Source, Teleport, World
from ..storeys import storeys_of
from .binding import RETRY, Binding

CHASING_TIME = 0.3  # s in which an avatar makes up for being off its node
FASTEST = 10.0  # m/s
LEAP = 3.0  # m; a node that moves further at once has been put elsewhere, and has not walked
OTHER_STOREY = 1.75  # m between the heights of a node's floor and its avatar's
SLACK = 0.3  # m that a solid node may get ahead of its avatar, beside what the delay explains
DELAY = 0.3  # s from a node's move to the frame that shows it, at the most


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
        self._velocity = self._sent = np.zeros(2)
        self._sent_at = -np.inf
        self._last: tuple[float, NDArray] | None = None  # when and where the node last was
        self._frame: tuple[Frame | None, float] = None, 0.0  # the newest, and when it came

    def _place(self) -> NDArray[np.float64]:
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

        place = self._place()
        if self._last and now > self._last[0]:
            elapsed, moved = now - self._last[0], place - self._last[1]
            if np.hypot(*moved) > LEAP + FASTEST * elapsed:
                self._leapt, self._velocity = True, np.zeros(2)
            else:
                self._velocity = self._velocity + (moved / elapsed - self._velocity) * min(elapsed / 0.08, 1)
        if self.walls and self.position is not None and not self._leapt and now >= self._settled_at:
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
            # The node is a little ahead of its avatar, and the surface there gives a smooth climb.
            under = None if self._in_lift else storeys_of(world).under((*self._place(), self.elevation))
            near = under and abs(under.point[2] - self.elevation) < 0.5
            self.node.set_z(self._root, under.point[2] if under and near else self.elevation)

    def _target(self, world: World) -> tuple[float, ...]:
        """Where the node is, as a command has it. With storeys, that is on the surface under the node."""
        place = self._place().tolist()
        if not world.storeys:
            return tuple(place)
        point = (*place, self.node.get_z(self._root))
        under = storeys_of(world).under(point)
        return tuple(under.point.tolist()) if under else point

    def _held_back(self, place: NDArray, position: NDArray, now: float) -> NDArray:
        frame, came = self._frame
        assert frame and self.id is not None
        leash = SLACK + DELAY * max(float(frame.speeds[frame.row(self.id)]), 0.4 * np.hypot(*self._velocity))
        gap = np.hypot(*(place - position))
        if gap <= leash:
            return place
        # A player is not held prisoner by a server that has gone quiet.
        if now - came > RETRY and not self._source.status.paused:
            self._leapt = True
            return place
        place = position + (place - position) * leash / gap
        self.node.set_pos(self._root, *(place - self._origin), self.node.get_z(self._root))
        return place

    def _next(self, now: float, frame: Frame, world: World) -> Command | None:
        place, target = self._place(), self._target(world)
        self._adding = self.id is None
        if self.id is None:
            self._leapt, self._run = False, frame.run
            return AddAvatar(target).for_run(self._run)
        off = np.zeros(2)
        if self.position is not None and now >= self._settled_at:
            off = place - self.position - self._sent * min(now - self._frame[1] + 0.5 * world.step, DELAY)
            if world.storeys and self.elevation is not None and not (self.climb or self._in_lift):
                self._leapt |= abs(target[2] - self.elevation) > OTHER_STOREY
        if self._leapt or (not self.walls and np.hypot(*off) > LEAP / 2):
            self._leapt, self._settled_at = False, now + 2 * DELAY
            return Teleport(self.id, target).for_run(self._run)
        velocity = self._velocity + off / CHASING_TIME * (np.hypot(*off) > 0.02)
        velocity = np.round(velocity * FASTEST / max(np.hypot(*velocity), FASTEST), 2)
        # Saying it again now and then finds out if the avatar has been removed.
        if np.array_equal(velocity, self._sent) and (
            now - self._missing_since < RETRY or now - self._sent_at < RETRY
        ):
            return None
        self._sent, self._sent_at = velocity, now
        return MoveAvatar(self.id, (velocity[0], velocity[1])).for_run(self._run)

    def _granted(self, result: Any, now: float) -> None:
        if self._adding:
            self.id, self._missing_since, self._sent = int(result), now, np.zeros(2)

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
