"""What avatars, obstacles and foci share: telling the simulation about a NodePath."""

import logging
from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ...protocol import (
    Command,
    Frame,
    JostleError,
    OtherRunError,
    Source,
    World,
)

log = logging.getLogger("jostle")

RETRY = 1.0  # s after a refusal


class Binding:
    """Keeps the simulation told about one NodePath, with at most one command on its way at a time."""

    def __init__(self, node: NodePath, root: NodePath, source: Source) -> None:
        if not isinstance(node, NodePath) or node.is_empty():
            raise JostleError(f"only a NodePath that is not empty can be bound to a crowd, not {node!r}.")
        self.node = node
        self.error: str | None = None  # why the last command was refused
        self.released = False
        self._root, self._source = root, source
        self._pending: Future[Any] | None = None
        self._quiet_until = self._asked_at = -np.inf
        self._round_trip = 0.0  # s from a command to its answer

    @property
    def _origin(self) -> NDArray[np.float64]:
        # Nodes are measured against the people's own, which float32 can tell apart on a far-off plan.
        return np.array(self._root.get_pos().xy, float)

    def release(self) -> Future[Any] | None:
        """Take it out of the simulation. The NodePath stays as it is."""
        if self.released:
            return None
        self.released = True
        return self._withdraw()

    def update(self, now: float, frame: Frame, world: World) -> None:
        if self.node.is_empty():
            self.release()
            return
        self._watch(now, frame, world)
        self._collect(now)
        if now < self._asked_at:  # with `realtime=False`, a reset turns the clock back
            self._quiet_until = self._asked_at = -np.inf
        if self._pending is None and now >= self._quiet_until and (command := self._next(now, frame, world)):
            self._pending = self._source.send(command)
            self._asked_at, self._quiet_until = now, now + 0.5 * world.step
            self._collect(now)

    def _collect(self, now: float) -> None:
        if self._pending is None or not self._pending.done():
            return
        answer, self._pending = self._pending, None
        if (error := answer.exception()) is None:
            self.error = None
            self._round_trip += 0.3 * (min(now - self._asked_at, RETRY) - self._round_trip)
            self._granted(answer.result(), now)
            return
        if isinstance(error, OtherRunError):  # no fault: the frames of the new run are on their way
            return
        if str(error) != self.error:
            log.warning("%s is not in the crowd: %s", self.node.name, error)
        self.error, self._quiet_until = str(error), now + RETRY
        self._refused()

    def _watch(self, now: float, frame: Frame, world: World) -> None:
        """Called for every picture."""

    def _next(self, now: float, frame: Frame, world: World) -> Command | None:
        raise NotImplementedError

    def _granted(self, result: Any, now: float) -> None:
        """The last command was carried out."""

    def _refused(self) -> None:
        raise NotImplementedError

    def _withdraw(self) -> Future[Any] | None:
        raise NotImplementedError
