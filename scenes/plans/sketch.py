"""What a set of figures means: as a floor, as obstacles, or as areas."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import Invalid, place
from .drawing import Figure
from .mending import Geometries, mended, merged, segments_of
from .outlines import NEAR_MISS, outlines_of

WALL_THICKNESS = 0.02  # m, of a wall drawn as a line
STRAY = 0.3  # m: a loose line that is shorter is a leftover

_LEFT_OUT = (
    "left out. Close it, if it is part of an outline. If it is a wall, put it on a layer that "
    "floor.layers.obstacles lists"
)

Warn = Callable[[str, BaseGeometry | None], None]


class Sketch:
    """Figures in metres, sorted into filled areas, bare outlines, loose lines and points."""

    def __init__(self, figures: Sequence[Figure], warn: Warn) -> None:
        self._warn = warn
        shapes = np.array([figure.geometry for figure in figures], dtype=object)
        kinds = shapely.get_dimensions(shapes)
        kinds[(kinds == 2) & np.array([figure.width > 0 for figure in figures], dtype=bool)] = -1  # bands
        self.points = shapes[kinds == 0]
        self.filled = mended(shapes[kinds == 2].tolist())
        self.outlines, self.loose = shapes[:0], shapes[:0]
        if (kinds == 1).any():
            outlines, loose = outlines_of(shapes[kinds == 1].tolist())
            self.outlines = _apart_from(outlines, self.filled)
            self.loose = loose[shapely.length(loose) >= STRAY]
        self._wide = [figure for figure in figures if figure.width > 0]

    def areas(self) -> Geometries:
        """Each filled area and outline by itself, and once if it was pasted onto itself."""
        areas = distinct(np.concatenate([self.filled, self.outlines]))
        self.refuse_open_outline(areas)
        if len(areas) and len(self.loose):
            warn_of(self._warn, self.loose, "loose line", _LEFT_OUT)
        return areas

    def refuse_open_outline(self, areas: Geometries) -> None:
        """A long open chain is the outline that was meant, and what is closed is only what stood in it."""
        chains = self.loose[shapely.get_num_points(self.loose) > 2]
        longest = shapely.length(chains).max(initial=0)
        if len(self.filled) == 0 and longest > shapely.length(areas).max(initial=0):
            raise _open_outline(chains[np.argmax(shapely.length(chains))])

    def bands(self) -> Geometries:
        """What the lines that have a width cover."""
        lines = [figure for figure in self._wide if figure.geometry.area == 0]
        covered = shapely.buffer(
            [figure.geometry for figure in lines],
            [figure.width / 2 for figure in lines],
            cap_style="flat",
            join_style="mitre",
        )
        return mended([*covered, *(figure.geometry for figure in self._wide if figure.geometry.area > 0)])

    def area(self) -> BaseGeometry:
        return self._or_refuse(merged(self.areas()))

    def floor(self, *, holes: bool) -> BaseGeometry:
        """With `holes`, an outline inside another is a hole in it; without, it adds nothing."""
        areas = self.areas()
        if len(self.outlines) < 2:
            return self._or_refuse(merged(areas))
        outlines = distinct(self.outlines)
        inner = shapely.STRtree(outlines).query(outlines, "contains_properly")[1]
        depth = np.bincount(inner, minlength=len(outlines))
        if len(inner):
            meaning = "a hole in it" if holes else "more floor"
            remedy = f"give the file as {{ file = ..., holes = {str(not holes).lower()} }}"
            warn_of(
                self._warn,
                outlines[depth == 1],
                "inner outline",
                f"taken as {meaning}. If that is wrong, {remedy}",
            )
        return self._or_refuse(
            merged(np.concatenate([self.filled, with_holes(outlines, depth)]) if holes else areas)
        )

    def obstacles(self, floor: BaseGeometry | None) -> list[BaseGeometry]:
        """Areas, and lines as walls."""
        if not (len(self.outlines) or len(self.loose) or self._wide):
            return list(self.filled)
        if len(self.loose) and not self._wide:
            warn_of(
                self._warn, self.loose, "loose line", f"taken as a wall {WALL_THICKNESS * 100:g} cm thick"
            )
        thin = shapely.buffer(self.loose, WALL_THICKNESS / 2, cap_style="square", join_style="mitre")
        outlines = self.outlines if floor is None else _as_outer_walls(self.outlines, floor)
        return [*self.filled, *outlines, *self.bands(), *mended(thin.tolist())]

    def _or_refuse(self, area: BaseGeometry) -> BaseGeometry:
        if area.is_empty:
            raise Invalid(
                "this encloses no area. Give a closed outline of three or more points, not in a row."
            )
        return area


def inner_walls(lines: Geometries, floor: BaseGeometry) -> Geometries:
    """A thin wall on each straight piece of the lines that does not only run along the floor's edge."""
    inside = floor.buffer(-NEAR_MISS, join_style="mitre")
    shapely.prepare(inside)
    segments = shapely.linestrings(segments_of(shapely.get_parts(lines)))
    return shapely.buffer(
        segments[shapely.intersects(inside, segments)], WALL_THICKNESS / 2, cap_style="square"
    )


def warn_of(warn: Warn, shapes: Geometries, kind: str, fate: str) -> None:
    spot = place(*shapely.get_coordinates(shapes[0])[0])
    others = f" (and {len(shapes) - 1:,} more)" if len(shapes) > 1 else ""
    warn(f"the {kind} at {spot}{others} is {fate}.", shapely.geometrycollections(shapes))


def _open_outline(chain: shapely.LineString) -> Invalid:
    ends = shapely.get_coordinates(chain)[[0, -1]]
    gap = float(np.hypot(*(ends[0] - ends[1])))
    return Invalid(
        f"the outline is not closed: there is a gap of {gap:.3g} m between {place(*ends[0])} and "
        f"{place(*ends[1])}. Close it; gaps up to {NEAR_MISS:g} m are closed for you.",
        shapely.MultiPoint(ends),
    )


def distinct(polygons: Geometries) -> Geometries:
    return polygons[np.sort(np.unique(shapely.to_wkb(polygons), return_index=True)[1])]


def _apart_from(outlines: Geometries, filled: Geometries) -> Geometries:
    """Without the outlines that only trace a hatch, which knows its own holes."""
    rings = shapely.polygons(shapely.get_rings(filled))
    outline, ring = shapely.STRtree(rings).query(outlines)
    same = (
        np.abs(shapely.bounds(outlines[outline]) - shapely.bounds(rings[ring])).max(axis=1, initial=0)
        < NEAR_MISS
    )
    same &= np.isclose(shapely.area(outlines[outline]), shapely.area(rings[ring]), rtol=0.05)
    return np.delete(outlines, outline[same])


def with_holes(outlines: Geometries, depth: np.ndarray) -> Geometries:
    """Floor, holes in it, islands in those, and so on."""
    levels = [merged(outlines[depth == level]) for level in range(depth.max() + 2)]
    pairs = zip(levels[::2], levels[1::2], strict=False)
    return mended([solid.difference(holes) for solid, holes in pairs])


def _as_outer_walls(outlines: Geometries, floor: BaseGeometry) -> Geometries:
    """An outline around the whole floor is the outer face of its wall, and is not filled."""
    large = np.flatnonzero(shapely.area(outlines) > floor.area / 2)
    around = large[shapely.covers(shapely.buffer(outlines[large], NEAR_MISS), floor)]
    if len(around) == 0:
        return outlines
    inner_faces = np.setdiff1d(large, around)
    wall = outlines[around[:1]] if len(inner_faces) else outlines[:0]
    wall = shapely.difference(wall, shapely.union_all(outlines[inner_faces]))
    return np.concatenate([np.delete(outlines, large), mended(wall.tolist())])
