"""A focus that follows the camera, or any other node."""

import math
import uuid
from concurrent.futures import Future
from typing import Any

from panda3d.core import NodePath

from ...protocol import Command, CommandError, Frame, JostleError, RemoveFocus, SetFocus, Source, World
from .binding import Binding

# Every command is journalled and recorded, so the focus moves in steps.
DRIFT = 0.1  # of the radius, by which the node may stray from the focus's centre
LEAST_INTERVAL = 0.25  # s between two moves


class BoundFocus(Binding):
    """A focus in the simulation, on every storey, over and under a NodePath. `radius` may be changed."""

    def __init__(
        self, node: NodePath, root: NodePath, source: Source, radius: float, name: str | None
    ) -> None:
        super().__init__(node, root, source)
        self.name = f"{node.name[:40] or 'focus'}-{uuid.uuid4().hex[:8]}" if name is None else name
        self.radius = radius
        self._sent: SetFocus | None = None
        self._run: int | None = None

    @property
    def radius(self) -> float:
        return self._radius

    @radius.setter
    def radius(self, radius: float) -> None:
        try:
            self._radius = SetFocus(self.name, (0, 0), radius).radius
        except CommandError as error:
            raise JostleError(str(error).replace("set_focus", "bind_focus")) from None

    def _next(self, now: float, frame: Frame, world: World) -> Command | None:
        position = (self._origin + tuple(self.node.get_pos(self._root).xy)).round(2).tolist()
        if self._sent is not None and frame.run == self._run:
            strayed = math.dist(position, self._sent.position) + abs(self._radius - self._sent.radius)
            if strayed < DRIFT * self._radius or now < self._asked_at + LEAST_INTERVAL:
                return None
        self._sent, self._run = SetFocus(self.name, position, self._radius), frame.run
        return self._sent

    def _refused(self) -> None:
        self._sent = None

    def _withdraw(self) -> Future[Any] | None:
        return None if self._run is None else self._source.send(RemoveFocus(self.name))
