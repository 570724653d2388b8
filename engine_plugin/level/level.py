"""A game's own level: where people can walk in it, and how high its ground lies."""

import logging
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from panda3d.core import GeomNode, NodePath

from ...protocol import JostleError
from ..assets.loading import column, load_model, meshes_of, triangles_of
from ..render.buffers import make_geom
from .footprints import SKIN, footprints
from .height_field import HeightField
from .obj import read_obj
from .reach import Unreachable
from .sampling import WalkingLimits

log = logging.getLogger("jostle")

MOST_TRIANGLES = 1_000_000
MOST_NAMED = 5


class Level:
    """Read from a NodePath or a model's file, in the space of `relative_to` (by default, its parent's).

    People can climb a `step` and a `slope` (degrees), and need `headroom`. `to_dict` gives every storey.
    For `walkable` and `height` there is one: where floors lie above each other, the lowest counts.
    `up` is the axis of an OBJ file that points up, "y" or "z", and is worked out when left out.
    """

    def __init__(
        self,
        model: NodePath | str | os.PathLike[str],
        *,
        relative_to: NodePath | None = None,
        step: float = 0.3,
        slope: float = 35.0,
        headroom: float = 1.9,
        up: str | None = None,
    ) -> None:
        if not (0 <= step < headroom and 0 <= slope < 80):
            raise JostleError("a level needs a step below its headroom, and a slope of 0 to 80 degrees.")
        is_obj = not isinstance(model, NodePath) and Path(model).suffix.lower() == ".obj"
        if up is not None and not (is_obj and up in ("y", "z")):
            raise JostleError(
                'up is "y" or "z", and is for OBJ files only. Other formats say which way is up.'
            )
        if is_obj:
            path = Path(model)
            corners = read_obj(path, up, MOST_TRIANGLES)
            self.model = _model_of(corners, path.name)
            corners = corners if relative_to is None else _corners(self.model, relative_to)
        else:
            self.model = model if isinstance(model, NodePath) else load_model(model)
            if self.model.is_empty():
                raise JostleError("the level's NodePath is empty. Did a find() miss?")
            corners = _corners(self.model, self.model.get_parent() if relative_to is None else relative_to)
        self.left_out: list[Unreachable] = []  # by the last `to_dict`, the largest first
        self._triangles, self._body = corners, WalkingLimits(step, slope, headroom)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        upright = np.linalg.norm(normals, axis=1) * np.cos(np.radians(slope))
        self._floors = corners[(normals[:, 2] >= upright) & (upright > 0)]
        self._walls = corners[np.abs(normals[:, 2]) < upright]
        if not len(self._floors):
            raise JostleError(
                f"the level {self.model.name} has nothing to walk on: none of its {len(corners)} triangles "
                f"faces up (+z) within {slope:g} degrees. Is it on its side?"
            )

    @cached_property
    def _ground(self) -> HeightField:
        return HeightField(self._floors, **self._body._asdict())

    def to_dict(self, start: ArrayLike | None = None) -> dict[str, Any]:
        """A scene's `floor`, `floors` and `links`: all that can be reached from `start`, or from the ground.

        `start` is a point (x, y, z), or several. What can't be reached is logged, and listed in `left_out`.
        """
        from .storeys import storeys_of

        starts = [] if start is None else np.atleast_2d(np.asarray(start, float)).tolist()
        if any(len(point) not in (2, 3) for point in starts):
            raise JostleError("start is a point (x, y, z), or a list of them.")
        try:
            keys, self.left_out = storeys_of(self._triangles, self._body, starts)
        except JostleError as error:
            raise JostleError(f"the level {self.model.name}: {error}") from None
        if self.left_out:
            log.warning("%s: %s", self.model.name, _described(self.left_out, self._body))
        return keys

    def height(self, x: ArrayLike, y: ArrayLike) -> NDArray:
        """Of the ground, at a point or at arrays of them. Give it to `CrowdView` as `ground`."""
        return self._ground.at(np.asarray(x, float), np.asarray(y, float))

    def walkable(self, start: tuple[float, float] | None = None) -> str:
        """WKT for a scene's `floor.walkable`: what can be reached from `start`, or else the largest part."""
        import shapely

        floor = shapely.union_all(shapely.polygons(self._floors[..., :2]))
        # Closes the hairline cracks between a model's tiles.
        floor = floor.buffer(SKIN, join_style="mitre").buffer(-SKIN, join_style="mitre")
        walls = footprints(self._walls, self._ground, self._body.step, self._body.headroom)
        ledges = shapely.linestrings(self._ground.ledges())
        shapely.prepare(walls)
        ledges = ledges[~shapely.dwithin(walls, ledges, self._ground.cell)]
        edges = shapely.union_all(ledges).buffer(
            1.5 * self._ground.cell, cap_style="square", join_style="mitre"
        )
        parts = [part for part in shapely.get_parts(floor - walls - edges) if part.area > 0]
        if start is not None:
            parts = [part for part in parts if part.intersects(shapely.Point(start[0], start[1]))]
        if not parts:
            where = "anywhere" if start is None else f"at ({start[0]:g}, {start[1]:g})"
            raise JostleError(f"the level {self.model.name} has no free floor {where}.")
        return shapely.to_wkt(max(parts, key=lambda part: part.area).simplify(0.005), rounding_precision=4)


def _described(left_out: list[Unreachable], body: WalkingLimits) -> str:
    largest = "; ".join(
        f"{area:,.0f} m² at ({x:g}, {y:g}, {z:g})" for area, (x, y, z) in left_out[:MOST_NAMED]
    )
    more = f"; and {len(left_out) - MOST_NAMED:,} smaller ones" if len(left_out) > MOST_NAMED else ""
    return (
        f"these surfaces are left out as unreachable with steps of {body.step:g} m and slopes of "
        f"{body.slope:g} degrees: {largest}{more}. To keep one, raise step or slope, or give a start on it."
    )


def _model_of(corners: NDArray[np.float64], name: str) -> NodePath:
    """Bare and flat-shaded, for a game that has no other copy to show."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    columns = {"vertex": corners.reshape(-1, 3), "normal": np.repeat(normals, 3, axis=0)}
    node = GeomNode(name)
    node.add_geom(make_geom(columns, np.arange(3 * len(corners)).reshape(-1, 3)))
    return NodePath(node)


def _corners(model: NodePath, space: NodePath) -> NDArray[np.float64]:
    """(triangle, corner, xyz), wound anticlockwise seen from the front."""
    found = [np.empty((0, 3, 3))]
    for node, geom, _ in meshes_of(model):
        matrix = np.array(node.get_mat(space), float)
        points = column(geom.get_vertex_data(), "vertex", 3) @ matrix[:3, :3] + matrix[3, :3]
        found.append(points[triangles_of(geom)][:, :: 1 if np.linalg.det(matrix) > 0 else -1])
        if sum(map(len, found)) > MOST_TRIANGLES:
            raise JostleError(
                f"the level {model.name} has over {MOST_TRIANGLES:,} triangles. Give a simpler model of it, "
                "such as the one for collisions."
            )
    corners = np.concatenate(found)
    return corners[np.isfinite(corners).all(axis=(1, 2))]
