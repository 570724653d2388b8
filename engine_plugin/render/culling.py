"""Who a camera sees, and how finely. A choice has slack, so that it lasts while the camera moves a little."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from panda3d.core import Mat4

from .appearance import Appearance
from .gait_grid import LEVELS
from .keyframe import Keyframe, X, Z

# A person taller on screen than one of these, in pixels, gets that level of detail or a finer one.
PIXELS = (190, 76, 28)
# A shadow is soft and has no face, so it does without the finest level.
SHADOW_PIXELS = (220, 60)
UNSEEN = 255
SLACK = 1.0  # m beyond the picture's edge that people are drawn

# The six sides of the view and the depth, from clip coordinates.
_PLANES = np.array(
    [(1, 0, 0, 1), (-1, 0, 0, 1), (0, 1, 0, 1), (0, -1, 0, 1), (0, 0, 1, 1), (0, 0, -1, 1), (0, 0, 0, 1)],
    np.float32,
)


class CameraView(NamedTuple):
    """How one camera looks at the crowd."""

    to_camera: Mat4
    projection: Mat4
    height: float  # of the picture in pixels, times the view's `detail`
    pixels: tuple[int, ...]


class Spheres:
    """Round each person, from one keyframe to the next. `hidden` holds rows."""

    def __init__(self, keyframe: Keyframe, change: NDArray | None, hidden: NDArray, kinds: int) -> None:
        statures = keyframe.looks[:, Appearance.STATURE]
        self._centres = np.ones((4, len(statures)), np.float32)
        self._centres[:3] = keyframe.bodies[X : Z + 1]
        self._centres[2] += statures / 2
        moves = 0 if change is None else np.abs(change[X : Z + 1]).max()
        self._radius = float(0.625 * statures.max() + 1.5 * moves)
        self._kind_of = keyframe.looks[:, Appearance.KIND].astype(np.uint8)
        self._kinds, self._hidden = kinds, hidden
        low, high = self._centres[:3].min(axis=1), self._centres[:3].max(axis=1)
        self._box = Mat4.scale_mat(*((high - low) / 2).tolist())
        self._box.set_row(3, tuple(((high + low) / 2).tolist()))

    def move(self, rows: NDArray, places: NDArray) -> None:
        """It counts from the next choice on. Until then the slack covers it."""
        self._centres[:2, rows] = places

    def look_alike(self, old: CameraView, new: CameraView) -> bool:
        """Whether nobody has moved further than the slack, as the camera sees it."""
        if old[1:] != new[1:]:
            return False
        # A point in the box is a sum of four rows of three entries, so it moves 4√3 times as far at most.
        metre = min(old.to_camera.get_row3(axis).length() for axis in range(3))
        return (self._box * new.to_camera).almost_equal(self._box * old.to_camera, metre * SLACK / 7)

    def batches(self, sight: CameraView) -> NDArray[np.uint8]:
        """For each person, level of detail times the number of kinds, plus their kind; or `UNSEEN`."""
        to_clip = sight.to_camera * sight.projection
        planes = _PLANES @ np.asarray(to_clip, np.float32).T
        planes[:6, 3] += (self._radius + SLACK) * np.sqrt(np.square(planes[:6, :3]).sum(axis=1))
        within = planes @ self._centres
        # Size on screen is inversely proportional to w, which is the same everywhere for a parallel lens.
        usual_size = 1.75 * to_clip.get_col3(1).length() * sight.height / 2
        coarser = within[6] > np.array([[usual_size / limit] for limit in sight.pixels], np.float32)
        levels = coarser.sum(axis=0, dtype=np.uint8) + (LEVELS - 1 - len(sight.pixels))
        batches = levels * self._kinds + self._kind_of
        batches[within[:6].min(axis=0) < 0] = UNSEEN
        batches[self._hidden] = UNSEEN
        return batches
