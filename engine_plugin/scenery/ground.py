"""The floor, the ground around it, its walls, and the shade that gathers at their feet."""

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from .look import Patch, Pattern
from .materials import Material, Paint, paint
from .mesh import ALPHA, POSITION, UV, MeshBuilder, edges, lifted, polygons, turned, unit
from .site_plan import SitePlan

WALL_THICKNESS = 0.25  # m
_SIDES = 72  # of a circle of paving
_COURSE = 1.5  # m; the widest band of a disc that is laid as one


def paved_area(site: SitePlan) -> BaseGeometry:
    """The floor, and the ground under its props, which shows between their legs."""
    return shapely.union_all([site.floor, *(spot.outline for spot in site.spots)])


def paving(site: SitePlan) -> MeshBuilder:
    """No two patches overlap, so none can flicker through another. A later one cuts an earlier."""
    mesh, bare = MeshBuilder(), paved_area(site)
    for patch in reversed(site.look.paving):
        if not site.has(patch):
            continue
        surface = _surface(patch.colour, patch.pattern)
        for shape, radius in _shapes(patch, site.origin):
            rows = mesh.flat(bare & shape, 0, surface)
            points = rows[:, POSITION][:, :2]
            if patch.centre is None:
                rows[:, UV] = turned(points, -np.radians(patch.angle))
            else:
                rows[:, UV] = _in_circles(points - (patch.centre - site.origin), radius)
            bare = shapely.multipolygons(polygons(bare - shape))
    mesh.flat(bare, 0, _surface(site.look.floor_colour, site.look.pattern))
    return mesh


def surroundings(site: SitePlan, reach: float, *, under_floor: bool = False) -> MeshBuilder:
    """The ground out to `reach`, which should be where haze hides its edge."""
    mesh, centre = MeshBuilder(), site.floor.envelope.centroid
    surface = paint(site.look.ground_colour, Material.GRASS if site.look.town else Material.PLAIN)
    disc = centre.buffer(reach, quad_segs=8)
    mesh.flat(disc if under_floor else disc - paved_area(site), 0, surface)
    return mesh


def wall_area(site: SitePlan) -> BaseGeometry:
    """Every hole in the floor and a rim around it, but for what buildings, props and tracks take."""
    if not site.look.wall_height:
        return shapely.Polygon()
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(polygons(site.floor))))
    outline = filled.buffer(WALL_THICKNESS, join_style="mitre", mitre_limit=2)
    if site.wrap_x:
        left, bottom, right, top = site.floor.bounds
        outline &= shapely.box(left, bottom - 1, right, top + 1)
    built = [plot.footprint.buffer(WALL_THICKNESS + 0.06, join_style="mitre") for plot in site.plots]
    built += [bed.buffer(WALL_THICKNESS + 0.06, join_style="mitre") for bed in site.track_beds]
    return outline - shapely.union_all([paved_area(site), *built])


def walls(site: SitePlan, area: BaseGeometry) -> MeshBuilder:
    mesh, look = MeshBuilder(), site.look
    mesh.prism(area, 0, look.wall_height, paint(look.wall_colour), paint(look.wall_top_colour))
    return mesh


def contact_shade(mesh: MeshBuilder, solid: BaseGeometry, width: float, darkness: float) -> None:
    """A translucent skirt around `solid` that stands in for the sky it hides from the ground."""
    start, end = edges(solid)
    if not len(start):
        return
    along = unit(end - start)
    out = np.stack([along[:, 1], -along[:, 0]], axis=1)
    following = _following(start, end)
    mitre = (out + out[following]) / np.maximum(1 + (out * out[following]).sum(axis=1, keepdims=True), 0.6)
    corners = np.stack(
        [start, start + mitre[np.argsort(following)] * width, end + mitre * width, end], axis=1
    )
    rows = mesh.faces(lifted(corners, 0.004), Paint((0.08, 0.08, 0.12)))
    rows[:, ALPHA] = np.tile((darkness, 0, 0, darkness), len(start))


def _following(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """For each edge, the one that starts where it ends."""
    following = np.empty(len(start), int)
    following[np.lexsort(end.T)] = np.lexsort(start.T)
    return following


def _surface(colour: str, pattern: Pattern) -> Paint:
    return paint(colour, Material[pattern.upper()])


def _shapes(patch: Patch, origin: np.ndarray) -> list[tuple[BaseGeometry, float]]:
    """A patch's polygon, or its circular bands with the middle radius of each."""
    if patch.centre is None or patch.radius is None:
        shape = shapely.Polygon(np.array(patch.area) - origin)
        return [(shapely.make_valid(shape, method="structure", keep_collapsed=False), 0.0)]
    inner, outer = patch.radius if isinstance(patch.radius, tuple) else (0.0, patch.radius)
    radii = np.linspace(inner, outer, min(12, int(np.ceil((outer - inner) / _COURSE))) + 1)
    discs = [shapely.Point(0, 0).buffer(radius, quad_segs=_SIDES // 4) for radius in radii]
    bands = [
        affinity.translate(discs[i + 1] - discs[i], *(patch.centre - origin)) for i in range(len(radii) - 1)
    ]
    return list(zip(bands, (radii[:-1] + radii[1:]) / 2, strict=True))


def _in_circles(points: np.ndarray, radius: float) -> np.ndarray:
    """Pattern coordinates for the corners of triangles, with courses that run round the origin."""
    corners = (points[:, 0] + 1j * points[:, 1]).reshape(-1, 3)
    middle = corners.mean(axis=1, keepdims=True)
    angle = np.angle(middle) + np.angle(corners * middle.conj())
    return np.stack([angle * radius, np.abs(corners)], axis=-1).reshape(-1, 2)
