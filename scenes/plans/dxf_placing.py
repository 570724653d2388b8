"""Where a block's entities land in the drawing, and what its clipping (XCLIP) leaves of them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import shapely
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip
from shapely.geometry.base import BaseGeometry

from .drawing import Figure


class Placing(NamedTuple):
    matrix: Matrix44
    clips: tuple[tuple[BaseGeometry, bool], ...] = ()  # each with whether it hides its inside instead

    def inside(self, insert: Any, copy: Any) -> "Placing":
        """For the entities of an inserted block. `copy` is the insert itself, or one of its grid."""
        matrix = copy.matrix44() @ self.matrix
        if not insert.has_extension_dict or not (xclip := XClip(insert)).is_clipping_enabled:
            return Placing(matrix, self.clips)
        path = xclip.get_block_clipping_path()
        corners = [vertex.vec2 for vertex in matrix.transform_vertices(path.inner_polygon())]
        if len(corners) < 3:
            return Placing(matrix, self.clips)
        border = shapely.make_valid(shapely.Polygon(corners), method="structure")
        return Placing(matrix, (*self.clips, (border, path.is_inverted_clip)))

    def shown(self, figure: Figure) -> Iterator[Figure]:
        """An outline that is cut stays closed, along the cut."""
        if not self.clips:
            yield figure
            return
        shape = figure.geometry
        is_outline = isinstance(shape, shapely.LineString) and shape.is_ring and not figure.width
        shape = shapely.make_valid(shapely.Polygon(shape) if is_outline else shape)
        dimensions = shapely.get_dimensions(shape)
        for border, is_inverted in self.clips:
            shape = shape.difference(border) if is_inverted else shape.intersection(border)
        for part in shapely.get_parts(shape):
            if not part.is_empty and shapely.get_dimensions(part) == dimensions:
                is_ring = is_outline and not part.interiors
                yield figure._replace(geometry=shapely.LineString(part.exterior) if is_ring else part)
