"""The four cameras: orbit, top-down, follow and first-person."""

import math
from dataclasses import replace

import numpy as np
import shapely

from ...protocol import Region
from ..crowd_view import CrowdView
from ..scenery.site_plan import SitePlan, shape_of
from ..storeys import WalkingSurface, storeys_of
from .camera import EYE_FOV, TOP_FOV, CameraRig, Pose, framed, overview, turn_between
from .choices import CameraMode

EYE_HEIGHT = 1.62  # m
_WIDEST_VIEW = 150.0  # m; on a larger floor people are specks, so the view starts on the crowd
_PITCHES = {"orbit": (3.0, 89.0), "top": (90.0, 90.0), "follow": (3.0, 85.0), "first-person": (-60.0, 70.0)}
_SWING = 1.2  # 1/s, at which the camera comes round behind someone who walks


class CameraModes:
    """Tells the rig where to be. `chosen` is the person who is followed, or whose eyes are borrowed."""

    def __init__(
        self, rig: CameraRig, crowd: CrowdView, site: SitePlan, region: Region | None = None
    ) -> None:
        """With a `region`, that is the view to come home to."""
        self._region = region and site.local(shapely.box(*region))
        self.rig, self._crowd, self._site = rig, crowd, site
        self.mode: CameraMode = "orbit"
        self.chosen: int | None = None
        self.avatar_position: np.ndarray | None = (
            None  # (x, y, z) of the user's own avatar, while there is one
        )
        self._turned_by_hand = False
        self._orbit: Pose | None = None
        self.floor: WalkingSurface | None = None  # that the user has chosen
        self._area, self._heights = site.floor, (0.0, 0.0)
        if (world := crowd.world) and world.storeys:
            floors = storeys_of(world).floors
            self._area = shapely.convex_hull(
                shapely.union_all([site.local(shape_of(each.area)) for each in floors])
            )
            self._heights = min(each.low for each in floors), max(each.high for each in floors)
        rig.enter(site, self._area)
        self.home()

    def switch(self, mode: CameraMode) -> None:
        pose, self._turned_by_hand = self.rig.wanted, False
        if mode == self.mode:
            return
        if self.mode == "orbit":
            self._orbit = pose
        at_home, self.mode = pose == self._home, mode
        if mode == "orbit":
            self.rig.wanted = self._orbit or self._home
        elif mode == "top" and at_home:
            self.home()
        elif mode == "top":
            self.rig.wanted = Pose(
                pose.x, pose.y, self._shown_heights()[1], 0, 90, max(60.0, 1.8 * pose.distance), TOP_FOV
            )
        elif mode == "follow":
            self.rig.wanted = Pose(pose.x, pose.y, pose.z, self._facing(pose.heading), 12, 6.0, 50)
        else:
            pose = pose.moved(0, -min(0.5 * pose.distance * math.cos(math.radians(pose.pitch)), 15))
            self.rig.wanted = Pose(
                pose.x, pose.y, self._shown_heights()[0] + EYE_HEIGHT, pose.heading, 4, 0, EYE_FOV
            )

    def home(self) -> None:
        """Back to the view of the whole floor, or of the whole crowd on a very large one."""
        area, heights = self._area, self._shown_heights()
        size = np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max()
        is_part = self._region and self._region.intersects(area) and not self._region.covers(area)
        if is_part:
            area = area.envelope.intersection(self._region).buffer(2, join_style="mitre")
        elif size > _WIDEST_VIEW and self._crowd.count:
            positions = self._crowd.people.positions - self._site.origin
            low, high = np.percentile(positions, (1, 99), axis=0)
            if np.max(high - low) < 0.6 * size:
                area = shapely.box(*(low - 12), *(high + 12))
        if self.mode == "top":
            points = shapely.get_coordinates(shapely.convex_hull(area))
            self._home = framed(Pose(pitch=90, fov=TOP_FOV), points, self.rig.aspect, heights)
        else:
            self.mode, self._home = "orbit", overview(self._site, area, self.rig.aspect, heights)
            if self.floor or is_part:  # the look's own view is of the whole building
                pose = replace(self._home, pitch=max(self._home.pitch, 40))
                self._home = framed(pose, shapely.get_coordinates(area.convex_hull), self.rig.aspect, heights)
        self.rig.wanted = self._home

    def go_to_floor(self, floor: WalkingSurface | None) -> None:
        """A camera that the user has not moved frames the floor. Any other only rises or sinks to it."""
        at_home, self.floor, self._orbit = self.rig.wanted == self._home, floor, None
        if self.mode in ("orbit", "top") and at_home:
            self.home()
        elif self.mode in ("orbit", "top") and floor:
            self.rig.wanted = replace(self.rig.wanted, z=floor.low)

    def _shown_heights(self) -> tuple[float, float]:
        return (self.floor.low, self.floor.high) if self.floor else self._heights

    def turn(self, right: float, down: float) -> None:
        self._turned_by_hand = True
        self.rig.turn(right, down, _PITCHES[self.mode])

    def update(self, seconds: float) -> None:
        if self.mode == "first-person" and self.avatar_position is not None:
            x, y, z = self.avatar_position
            self.rig.wanted = replace(self.rig.wanted, x=x, y=y, z=z + EYE_HEIGHT)
        elif self.mode in ("follow", "first-person"):
            self._go_with_chosen(seconds)
        self.rig.glide(seconds)

    @property
    def borrowed_eyes(self) -> int | None:
        return self.chosen if self.mode == "first-person" and self.avatar_position is None else None

    def _go_with_chosen(self, seconds: float) -> None:
        row, people, pose = self._chosen_row(), self._crowd.people, self.rig.wanted
        if row is None:
            return
        (x, y), heading = people.positions[row] - self._site.origin, pose.heading
        if not self._turned_by_hand:
            heading += turn_between(heading, self._facing(heading)) * (1 - math.exp(-_SWING * seconds))
        height = float(people.statures[row]) * (0.7 if self.mode == "follow" else 0.93)
        self.rig.wanted = replace(pose, x=x, y=y, z=float(people.elevations[row]) + height, heading=heading)

    def _chosen_row(self) -> int | None:
        """If nobody is chosen, or they have left, it is the walker nearest the middle of the view."""
        if not self._crowd.count:
            return None
        people, pose = self._crowd.people, self.rig.wanted
        row = None if self.chosen is None else people.row(self.chosen)
        if row is None:
            distances = np.hypot(*(people.positions - self._site.origin - (pose.x, pose.y)).T)
            if self.floor:
                distances += 50 * np.abs(people.elevations - self.floor.low)
            row = int(np.argmin(distances + 20 * (people.speeds < 0.9)))
            self.chosen = int(people.ids[row])
        return row

    def _facing(self, otherwise: float) -> float:
        row = self._chosen_row()
        return otherwise if row is None else 90 - math.degrees(self._crowd.people.headings[row])
