"""A camera that looks at a point from a distance, and glides to wherever it is sent."""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np
import shapely
from panda3d.core import Lens, NodePath

from ..scenery.placement import skyline
from ..scenery.site_plan import SitePlan

ORBIT_FOV, TOP_FOV, EYE_FOV = 40.0, 22.0, 55.0  # degrees, from the picture's bottom to its top
NEAREST = 2.5  # m
_GLIDE = 9.0  # 1/s
_ROOF_SLOPE = 5.0  # how steeply the camera climbs as it nears a building
_FILL = np.array([0.9, 0.76])  # of the picture's width and height; the panels take the rest


@dataclass(frozen=True)
class Pose:
    """In metres about the site's origin."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    heading: float = 0.0  # degrees clockwise from +y
    pitch: float = 40.0  # degrees below the horizon
    distance: float = 30.0
    fov: float = ORBIT_FOV

    def axes(self) -> np.ndarray:
        """Right, forward and up, as rows."""
        heading, pitch = math.radians(self.heading), math.radians(self.pitch)
        east, north, level, down = math.sin(heading), math.cos(heading), math.cos(pitch), math.sin(pitch)
        return np.array(
            [(north, -east, 0), (east * level, north * level, -down), (east * down, north * down, level)]
        )

    def eye(self) -> np.ndarray:
        return np.array([self.x, self.y, self.z]) - self.axes()[1] * self.distance

    def film(self, aspect: float) -> np.ndarray:
        """Half the picture's width and height, one metre from the eye."""
        return np.array([aspect, 1]) * math.tan(math.radians(self.fov / 2))

    def project(self, points: np.ndarray, aspect: float) -> np.ndarray:
        """Where points are in the picture, from -1 to 1 rightwards and upwards; NaN behind the eye."""
        seen = (points - self.eye()) @ self.axes().T
        return seen[:, ::2] / np.where(seen[:, 1:2] > 1e-3, seen[:, 1:2], np.nan) / self.film(aspect)

    def ray(self, place: tuple[float, float], aspect: float) -> np.ndarray:
        """From the eye through a place in the picture."""
        right, up = place * self.film(aspect)
        return (right, 1, up) @ self.axes()

    def point_at(self, place: tuple[float, float], aspect: float, z: float = 0.0) -> np.ndarray | None:
        """The (x, y) at height `z` that is seen at a place in the picture."""
        eye, ray = self.eye(), self.ray(place, aspect)
        return eye[:2] + ray[:2] * (z - eye[2]) / ray[2] if ray[2] < -1e-3 and eye[2] > z else None

    def moved(self, right: float, ahead: float) -> "Pose":
        x, y = on_ground(self.heading, right, ahead)
        return replace(self, x=self.x + x, y=self.y + y)


def on_ground(heading: float, right: float, ahead: float) -> np.ndarray:
    east, north = math.sin(math.radians(heading)), math.cos(math.radians(heading))
    return np.array([north * right + east * ahead, north * ahead - east * right])


def turn_between(start: float, end: float) -> float:
    return (end - start + 180) % 360 - 180


def framed(pose: Pose, points: np.ndarray, aspect: float, heights: tuple[float, float] = (0, 0)) -> Pose:
    """The pose, moved so that points fill the picture, on floors from the one height to the other."""
    low, high = points.min(axis=0), points.max(axis=0)
    x, y = (low + high) / 2
    size = max(math.hypot(*(high - low), 2 * (heights[1] - heights[0])), 4.0)
    pose = replace(pose, x=x, y=y, z=sum(heights) / 2, distance=size / pose.film(aspect).min())
    corners = np.concatenate([np.insert(points, 2, z, axis=1) for z in (heights[0], heights[1] + 1.8)])
    for _ in range(24):
        seen = pose.project(corners, aspect)
        low, high = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
        right, ahead = (low + high) / 2 * pose.film(aspect) * pose.distance * 0.7
        excess = float(np.max((high - low) / 2 / _FILL))
        pose = replace(pose.moved(right, ahead), distance=max(pose.distance * excess**0.4, 7.0))
    return pose


def overview(
    site: SitePlan, area: shapely.Geometry, aspect: float, heights: tuple[float, float] = (0, 0)
) -> Pose:
    """From the south, or from wherever puts a long floor across the picture. The look has the last word."""
    wanted, points = site.look.camera, shapely.get_coordinates(shapely.convex_hull(area))
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(area))[:3], axis=0)
    short, long = sorted(sides, key=lambda side: np.hypot(*side))
    stretch = np.hypot(*long) / np.hypot(*short)
    across = (90 - math.degrees(math.atan2(long[1], long[0]))) % 180 - 90 if stretch > 1.3 else 0
    heading = across + (14 if stretch < 4 else 32) if wanted.heading is None else wanted.heading
    # Seen from high up, the top floor of a building would hide the others.
    pitch = (
        18
        if heights[1] - heights[0] > np.hypot(*short)
        else 44
        if stretch < 4 and heights[0] == heights[1]
        else 30
    )
    pose = framed(Pose(heading=heading, pitch=wanted.pitch or pitch, fov=wanted.fov), points, aspect, heights)
    if wanted.target is not None:
        x, y = wanted.target - site.origin
        pose = replace(pose, x=x, y=y)
    z = wanted.height if "height" in wanted.model_fields_set else pose.z
    return replace(pose, z=z, distance=wanted.distance or pose.distance)


class CameraRig:
    """Set `wanted`, and `pose` follows."""

    def __init__(self, camera: NodePath, lens: Lens) -> None:
        self.wanted = self.pose = Pose()
        self.aspect = 16 / 9
        self._camera, self._lens = camera, lens
        self._eased = self.pose
        self._footprints, self._ridges = np.empty(0, object), np.empty(0)
        self._bounds = np.array([(-50.0, -50.0), (50.0, 50.0)])

    def enter(self, site: SitePlan, area: shapely.Geometry | None = None) -> None:
        """`area` is what all floors cover, if there are several."""
        self._footprints, self._ridges = skyline(site)
        self._bounds = np.reshape((area or site.floor).bounds, (2, 2))

    def turn(self, right: float, down: float, pitches: tuple[float, float]) -> None:
        pitch = float(np.clip(self.wanted.pitch + down, *pitches))
        self.wanted = replace(self.wanted, heading=self.wanted.heading + right, pitch=pitch)

    def pan(self, right: float, ahead: float) -> None:
        """In heights of the picture."""
        metres = 2 * self.wanted.film(self.aspect)[1] * self.wanted.distance
        moved = self.wanted.moved(
            right * metres, ahead * metres / max(math.sin(math.radians(self.wanted.pitch)), 0.4)
        )
        self.wanted = self._over_floor(moved)

    def zoom(self, factor: float, towards: np.ndarray | None = None) -> None:
        pose, farthest = self.wanted, 100 + 6 * float(np.ptp(self._bounds, axis=0).max())
        distance = float(np.clip(pose.distance * factor, NEAREST, farthest))
        if towards is not None:
            x, y = towards + ((pose.x, pose.y) - towards) * distance / pose.distance
            pose = self._over_floor(replace(pose, x=x, y=y))
        self.wanted = replace(pose, distance=distance)

    def glide(self, seconds: float) -> None:
        """Give infinity to arrive at once."""
        heading = self._eased.heading + turn_between(self._eased.heading, self.wanted.heading)
        now, goal = np.array(astuple(self._eased)), np.array(astuple(replace(self.wanted, heading=heading)))
        self._eased = Pose(*map(float, goal + (now - goal) * math.exp(-_GLIDE * seconds)))
        self.pose = pose = self._above_roofs(self._eased)
        self._camera.set_pos_hpr(tuple(pose.eye()), (-pose.heading, -pose.pitch, 0))
        self._lens.set_fov(*np.degrees(2 * np.arctan(pose.film(self.aspect))))
        self._lens.set_near_far(max(0.15, (pose.eye()[2] - pose.z) * 0.04), 2500 + 10 * pose.distance)

    def _over_floor(self, pose: Pose) -> Pose:
        x, y = np.clip((pose.x, pose.y), self._bounds[0] - 10, self._bounds[1] + 10)
        return replace(pose, x=x, y=y)

    def _above_roofs(self, pose: Pose) -> Pose:
        if not len(self._ridges) or pose.distance < NEAREST * 0.9:
            return pose
        eye = pose.eye()
        clearance = shapely.distance(shapely.Point(eye[:2]), self._footprints)
        least = float(np.max(self._ridges + 1 - _ROOF_SLOPE * clearance))
        if eye[2] >= least:
            return pose
        level, rise = pose.distance * math.cos(math.radians(pose.pitch)), least - pose.z
        return replace(pose, pitch=math.degrees(math.atan2(rise, level)), distance=math.hypot(rise, level))
