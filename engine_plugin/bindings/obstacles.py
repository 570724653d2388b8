"""A cart, a door or any other node of the game that people walk round."""

import uuid
from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import NDArray
from panda3d.core import NodePath

from ...protocol import Command, Frame, JostleError, RemoveObstacle, SetObstacle, Source, World
from ..storeys import storeys_of
from .binding import Binding


class Obstacle(Binding):
    """An obstacle in the simulation with the footprint of a NodePath, wherever that goes."""

    def __init__(
        self, node: NodePath, root: NodePath, source: Source, name: str | None, outline: Any
    ) -> None:
        super().__init__(node, root, source)
        self.name = name or f"{node.name[:40] or 'obstacle'}-{uuid.uuid4().hex[:8]}"
        self._corners = _box_of(node) if outline is None else _checked_outline(outline)
        self._is_box = outline is None
        self._sent: NDArray | None = None
        self._run: int | None = None

    def _next(self, now: float, frame: Frame, world: World) -> Command | None:
        corners = (self._corners @ np.array(self.node.get_mat(self._root)))[:, :3] + (*self._origin, 0)
        if not world.storeys:
            corners[:, 2] = 0
        unmoved = self._sent is not None and np.abs(corners - self._sent).max() < 0.01
        if unmoved and frame.run == self._run:
            return None
        self._sent, self._run = corners, frame.run
        outline = _hull(corners[:, :2]) if self._is_box else corners[:, :2]
        return SetObstacle(self.name, outline.round(3).tolist(), floor=_floor_under(corners, world))

    def _refused(self) -> None:
        self._sent = None

    def _withdraw(self) -> Future[Any] | None:
        return None if self._run is None else self._source.send(RemoveObstacle(self.name))


def _floor_under(corners: NDArray, world: World) -> str | None:
    if not world.storeys:
        return None
    storeys, base = storeys_of(world), corners[:, 2].min()
    points = ((x, y, base) for x, y in [corners[:, :2].mean(axis=0), *corners[:, :2]])
    under = next(filter(None, map(storeys.under, points)), None)
    return under.name if under else min(storeys.floors, key=lambda floor: abs(floor.low - base)).name


def _box_of(node: NodePath) -> NDArray:
    bounds = node.get_tight_bounds(node)
    if bounds is None:
        raise JostleError(f"{node.name} has no geometry to take a footprint from. Give it an outline.")
    low, high = np.array(bounds, float)
    # A door may be modelled as a flat card.
    spare = np.maximum(0.1 / np.abs(node.get_net_transform().get_scale()) - (high - low), 0) / 2
    return np.array(
        [
            (x, y, z, 1)
            for x, y, z in np.stack(np.meshgrid(*zip(low - spare, high + spare, strict=True)), -1).reshape(
                -1, 3
            )
        ]
    )


def _checked_outline(outline: Any) -> NDArray:
    try:
        points = np.array([(x, y, 0, 1) for x, y in outline], float)
    except (TypeError, ValueError):
        points = np.empty((0, 4))
    if len(points) < 3 or not np.isfinite(points).all():
        raise JostleError(f"an outline is three or more (x, y) points, not {outline!r}.")
    return points


def _hull(points: NDArray) -> NDArray:
    import shapely

    return shapely.get_coordinates(shapely.multipoints(points).convex_hull)[:-1]
