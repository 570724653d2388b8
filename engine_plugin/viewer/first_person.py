"""The user's own body in the first-person camera."""

import numpy as np
import shapely

from ..scenery.site_plan import SitePlan
from .stage import Stage

WALK, RUN = 1.5, 3.2  # m/s
_CLEARANCE = 0.45  # m
_SEARCH = 15.0  # m


class FirstPersonAvatar:
    """An avatar in the crowd, which others avoid and other viewers see."""

    def __init__(self, stage: Stage, site: SitePlan) -> None:
        self._node = stage.world_root.get_parent().attach_new_node("first person")
        spot, floor = _free_spot(stage, site), stage.floor_in_view
        self._node.set_pos(*spot, floor.height_at(spot + site.origin)[0] if floor else 0)
        self._avatar = stage.crowd.bind_avatar(self._node, walls=True, climb=True)

    @property
    def position(self) -> np.ndarray:
        """(x, y, z) about the site's origin."""
        return np.array(self._node.get_pos())

    @property
    def error(self) -> object:
        return self._avatar.error

    def move(self, metres: np.ndarray) -> None:
        self._node.set_pos(*(self.position + (*metres, 0)))

    def leave(self) -> None:
        self._avatar.release()
        self._node.remove_node()


def _free_spot(stage: Stage, site: SitePlan) -> np.ndarray:
    """Near the camera, clear of walls, and if possible not in anyone's face."""
    pose = stage.rig.wanted
    wish = shapely.shortest_line(site.floor, shapely.Point(pose.x, pose.y)).interpolate(0)
    room = (site.floor & wish.buffer(_SEARCH)).buffer(-_CLEARANCE)
    others = stage.crowd.people.positions - site.origin
    near = shapely.multipoints(others[np.hypot(*(others - wish.coords[0]).T) < _SEARCH])
    for area in (room - near.buffer(gap, quad_segs=2) for gap in (2.0, 0.6, 0.0)):
        if not area.is_empty:
            return np.array(shapely.shortest_line(area, wish).coords[0])
    return np.array(wish.coords[0])
