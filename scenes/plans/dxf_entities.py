"""Turns DXF entities into figures, with curves flattened and heights dropped."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import ezdxf.path
import numpy as np
import shapely
from ezdxf.entities import DXFTagStorage
from ezdxf.lldxf import const
from ezdxf.math import Matrix44, Vec3
from ezdxf.render.trace import TraceBuilder
from numpy.typing import NDArray

from .. import limits
from ..errors import Invalid
from .drawing import Figure
from .dxf_placing import Placing

SAG = 0.005  # m: the furthest that a chord may lie from its curve
STROKES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
FACES = {"SOLID", "TRACE", "3DFACE"}
OUTLINES = STROKES | FACES | {"HATCH", "MPOLYGON", "MLINE"}
NOTES = {
    "DIMENSION",
    "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "TOLERANCE",
}
NOTES |= {
    "ATTDEF",
    "ATTRIB",
    "ACAD_TABLE",
    "IMAGE",
    "WIPEOUT",
    "OLE2FRAME",
    "VIEWPORT",
    "XLINE",
    "RAY",
    "LIGHT",
}

Points = NDArray[np.float64]
_DAMAGE = (
    *(ezdxf.DXFError, shapely.errors.GEOSException),
    *(ArithmeticError, ValueError, IndexError, TypeError, RecursionError),
)


class Flattener:
    def __init__(self, metres_per_unit: float) -> None:
        self._sag = SAG / metres_per_unit
        self._points = 0
        self.left_out: Counter[tuple[str, str]] = Counter()  # by kind and layer

    def figures(self, entity: Any, matrix: Matrix44) -> list[Figure]:
        return self.placed(entity, layer_of(entity), Placing(matrix))

    def placed(self, entity: Any, layer: str, placing: Placing) -> list[Figure]:
        """Nothing for what has no part in a plan, such as images and dimensions."""
        try:
            with np.errstate(all="ignore"):
                return [
                    part._replace(layer=layer)
                    for figure in self._figures(entity, layer, placing.matrix)
                    for part in placing.shown(figure)
                ]
        except _DAMAGE as error:
            what = f"the {entity.dxftype()} #{entity.dxf.handle} on layer '{layer}'"
            raise Invalid(
                f"{what} is damaged ({str(error)[:80] or type(error).__name__}). Draw it again."
            ) from None

    def remarks(self) -> list[str]:
        return [
            f"{count} {kind} on layer '{layer}' can't be read and is left out. Explode it into lines."
            for (kind, layer), count in self.left_out.items()
        ]

    def _figures(self, entity: Any, layer: str, matrix: Matrix44) -> Iterator[Figure]:
        kind = entity.dxftype()
        if kind == "MLINE" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
            for part in entity.virtual_entities():
                yield from self._figures(part, layer, matrix)
        elif kind == "LINE":  # most of a drawing, and far quicker without a path
            ends = _array(matrix.transform_vertices([entity.dxf.start, entity.dxf.end]))
            yield Figure(shapely.linestrings(ends[:, :2]))
        elif kind in STROKES:
            yield from self._strokes(_as_fitted(entity), matrix)
        elif kind in FACES:
            yield from map(Figure, self._loops([ezdxf.path.make_path(entity)], matrix))
        elif kind in ("HATCH", "MPOLYGON"):
            loops = self._loops(_hatch_borders(entity), matrix)
            yield from map(Figure, _filled(loops, entity.dxf.hatch_style if kind == "HATCH" else 0))
        elif kind == "POINT":
            yield Figure(shapely.Point(matrix.transform(entity.dxf.location).vec2))
        elif kind in ("TEXT", "MTEXT"):
            spot = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.dxf.insert)
            yield Figure(shapely.Point(matrix.transform(spot).vec2), {"text": entity.plain_text()})
        elif kind not in NOTES:
            self.left_out[kind, layer] += 1

    def _strokes(self, entity: Any, matrix: Matrix44) -> Iterator[Figure]:
        widths = _widths(entity) * math.sqrt(abs(matrix.ux.cross(matrix.uy).z))
        width, is_even = float(widths.max()), widths.min() == widths.max()
        for points in self._flattened(ezdxf.path.make_path(entity), matrix):
            yield Figure(shapely.linestrings(points), width=width if is_even else 0.0)
        if not is_even:
            faces = TraceBuilder.from_polyline(entity, segments=64).faces_wcs(entity.ocs(), 0)
            corners = [_array(matrix.transform_vertices(face))[:, :2] for face in faces]
            pieces = shapely.convex_hull([shapely.multipoints(points) for points in corners])
            band = shapely.union_all(pieces[shapely.area(pieces) > 0])
            yield from (Figure(part, width=width) for part in shapely.get_parts(band))

    def _loops(self, paths: list[Any], matrix: Matrix44) -> list[shapely.Polygon]:
        loops = (points for path in paths for points in self._flattened(path, matrix))
        return [shapely.Polygon(points) for points in loops if len(points) > 2]

    def _flattened(self, path: Any, matrix: Matrix44) -> Iterator[Points]:
        if len(path) == 0:
            return
        for part in path.transform(matrix).sub_paths():
            points = _array(part.control_vertices())
            if part.has_curves:
                # The second term keeps a curve that is absurdly large from taking millions of chords.
                sag = max(self._sag, 1e-6 * np.ptp(points, axis=0).max())
                points = _array(part.flattening(sag, segments=2))
            self._points += len(points)
            if self._points > limits.POINTS:
                raise Invalid(f"it has more points than the limit of {limits.POINTS:,}. Simplify the plan.")
            if len(points) > 1:
                yield points[:, :2]


def _array(vertices: Iterable[Vec3]) -> Points:
    points = np.array([vertex.xyz for vertex in vertices]).reshape(-1, 3)
    if not np.abs(points).max(initial=0) < 1e15:
        raise ValueError("a coordinate is not a finite number")
    return points


def layer_of(entity: Any) -> str:
    is_unknown = isinstance(entity, DXFTagStorage)
    return str(entity.graphic_properties().get("layer", "0") if is_unknown else entity.dxf.layer)


def _as_fitted(entity: Any) -> Any:
    """A spline-fitted polyline lists its control points too, which do not lie on it."""
    if entity.dxftype() != "POLYLINE":
        return entity
    fitted = [v for v in entity.vertices if not v.dxf.flags & const.VTX_SPLINE_FRAME_CONTROL_POINT]
    if len(fitted) in (0, len(entity.vertices)):
        return entity
    entity = entity.copy()
    entity.vertices[:] = fitted
    return entity


def _widths(entity: Any) -> NDArray[np.float64]:
    """At the start and the end of each segment."""
    widths = []
    if entity.dxftype() == "LWPOLYLINE" and entity.has_width:
        widths = [[width or entity.dxf.const_width for width in ends] for ends in entity.get_points("se")]
    elif entity.dxftype() == "POLYLINE":
        start, end = entity.dxf.default_start_width, entity.dxf.default_end_width
        widths = [
            [v.dxf.get("start_width", start), v.dxf.get("end_width", end or start)] for v in entity.vertices
        ]
    drawn = widths if not widths or entity.is_closed else widths[:-1]
    return np.array(drawn or [[0.0]], np.float64)


def _hatch_borders(hatch: Any) -> list[Any]:
    """Without the boxes that keep its pattern off a text: the thing itself has no hole there."""
    ocs, elevation = hatch.ocs(), hatch.dxf.elevation.z
    return [
        ezdxf.path.from_hatch_boundary_path(border, ocs, elevation)
        for border in hatch.paths
        if not border.path_type_flags & const.BOUNDARY_PATH_TEXTBOX
    ]


def _filled(loops: list[shapely.Polygon], style: int) -> list[shapely.Polygon]:
    """A hatch fills its outer loops, leaves the loops in them empty, fills the loops in those, and so on.

    Its style may stop that after the first holes, or before them.
    """
    if len(loops) < 2:
        return loops
    solids = shapely.make_valid(loops, method="structure")
    outer, inner = shapely.STRtree(shapely.point_on_surface(solids)).query(solids, "contains")
    nested = shapely.area(solids[outer]) > shapely.area(solids[inner])
    outer, inner = outer[nested], inner[nested]
    depth = np.bincount(inner, minlength=len(loops))
    shells = depth % 2 == 0 if style == const.HATCH_STYLE_NESTED else depth == 0
    holes: dict[int, list[Any]] = {int(index): [] for index in np.flatnonzero(shells)}
    for shell, hole in zip(outer.tolist(), inner.tolist(), strict=True):
        if shell in holes and depth[hole] == depth[shell] + 1 and style != const.HATCH_STYLE_IGNORE:
            holes[shell].append(loops[hole].exterior)
    return [shapely.Polygon(loops[shell].exterior, rings) for shell, rings in holes.items()]
