import numpy as np
import pytest
import shapely
from panda3d.core import NodePath, PerspectiveLens, Point2

from jostle.engine_plugin.scenery import Look, read_look
from jostle.engine_plugin.scenery.site_plan import SitePlan
from jostle.engine_plugin.viewer.camera import CameraRig, Pose, overview


@pytest.mark.parametrize("aspect", [16 / 9, 0.6])
@pytest.mark.parametrize(
    ("width", "depth", "angle"), [(20, 20, 0), (4, 100, 0), (700, 90, 40), (2000, 2000, 0)]
)
def test_the_first_view_is_filled_by_the_whole_floor(width, depth, angle, aspect):
    floor = shapely.affinity.rotate(shapely.box(0, 0, width, depth), angle)
    pose = overview(SitePlan(Look(), floor), floor, aspect)
    seen = np.abs(pose.project(np.insert(shapely.get_coordinates(floor), 2, 0, axis=1), aspect))
    assert 0.7 < seen.max() < 0.97


def test_poses_agree_with_the_real_lens():
    camera, lens = NodePath("camera"), PerspectiveLens()
    rig = CameraRig(camera, lens)
    rig.wanted = Pose(3, -2, 1, heading=130, pitch=35, distance=20)
    rig.glide(np.inf)
    point, seen = (5, -6, 0), Point2()
    assert lens.project(camera.get_relative_point(NodePath(), point), seen)
    assert rig.pose.project(np.array([point]), rig.aspect)[0] == pytest.approx(tuple(seen), abs=1e-4)
    assert rig.pose.point_at(tuple(seen), rig.aspect) == pytest.approx(point[:2], abs=1e-3)


def test_the_camera_climbs_over_a_building_rather_than_enter_it():
    look = read_look({"buildings": [{"front": [[0, 0], [30, 0]], "storeys": 4}]})
    rig = CameraRig(NodePath("camera"), PerspectiveLens())
    rig.enter(SitePlan(look, shapely.box(0, 0, 30, 30)))
    heights = []
    for distance in (5, 20):
        rig.wanted = Pose(15, 15, 0, heading=0, pitch=10, distance=distance)
        rig.glide(np.inf)
        heights.append(rig.pose.eye()[2])
    assert heights[0] < 1 and heights[1] > 18
