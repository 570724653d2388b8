"""A game's own level: where people can walk in it, and how high its ground lies."""

import os

import numpy as np
from numpy.typing import ArrayLike, NDArray
from panda3d.core import NodePath

from ...protocol import JostleError
from ..assets.loading import column, load_model, meshes_of, triangles_of
from .footprints import SKIN, footprints
from .height_field import HeightField

MOST_TRIANGLES = 1_000_000


class Level:
    """Read from a NodePath or a model's file, in the space of `relative_to` (by default, its parent's).

    People can climb a `step` and a `slope` (degrees), and need `headroom`. There is one storey: where
    floors lie above each other, the lowest counts.
    """

    def __init__(
        self,
        model: NodePath | str | os.PathLike[str],
        *,
        relative_to: NodePath | None = None,
        step: float = 0.3,
        slope: float = 35.0,
        headroom: float = 1.9,
    ) -> None:
        if not (0 <= step < headroom and 0 <= slope < 80):
            raise JostleError("a level needs a step below its headroom, and a slope of 0 to 80 degrees.")
        self.model = model if isinstance(model, NodePath) else load_model(model)
        if self.model.is_empty():
            raise JostleError("the level's NodePath is empty. Did a find() miss?")
        self._step, self._headroom = step, headroom
        corners = _corners(self.model, self.model.get_parent() if relative_to is None else relative_to)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        upright = np.linalg.norm(normals, axis=1) * np.cos(np.radians(slope))
        self._floors = corners[(normals[:, 2] >= upright) & (upright > 0)]
        self._walls = corners[np.abs(normals[:, 2]) < upright]
        if not len(self._floors):
            raise JostleError(
                f"the level {self.model.name} has nothing to walk on: none of its {len(corners)} triangles "
                f"faces up (+z) within {slope:g} degrees. Is it on its side?"
            )
        self._ground = HeightField(self._floors, step=step, slope=slope, headroom=headroom)

    def height(self, x: ArrayLike, y: ArrayLike) -> NDArray:
        """Of the ground, at a point or at arrays of them. Give it to `CrowdView` as `ground`."""
        return self._ground.at(np.asarray(x, float), np.asarray(y, float))

    def walkable(self, start: tuple[float, float] | None = None) -> str:
        """WKT for a scene's `floor.walkable`: what can be reached from `start`, or else the largest part."""
        import shapely

        floor = shapely.union_all(shapely.polygons(self._floors[..., :2]))
        # Closes the hairline cracks between a model's tiles.
        floor = floor.buffer(SKIN, join_style="mitre").buffer(-SKIN, join_style="mitre")
        walls = footprints(self._walls, self._ground, self._step, self._headroom)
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
