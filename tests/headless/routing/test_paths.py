"""The directions that people are given, with no steering."""

import numpy as np
import pytest
import shapely
from shapely import Point, affinity, box
from support.wayfinding import Walk, scatter

from jostle.headless.core.floor import Blocker

ROOM = box(0, 0, 20, 10)
EAST = box(19, 0, 20, 10)
CORNER = box(0, 0, 24, 4) | box(20, 0, 24, 20)


def walled(*gaps, thickness=0.02):
    wall = box(10, 0, 10 + thickness, 10) - shapely.union_all([box(9, a, 12, b) for a, b in gaps])
    return ROOM - wall


def crossings(paths, x):
    """The y at which each path first passes an x."""
    return paths[(paths[..., 0] > x).argmax(axis=0), np.arange(paths.shape[1]), 1]


def test_people_go_straight_at_the_nearest_part_of_a_wide_goal():
    points = scatter(box(0.2, 0.2, 18, 9.8), 200)
    walk = Walk(ROOM, EAST).add(points).route()
    assert walk.directions == pytest.approx(np.tile([1, 0], (200, 1)), abs=1e-4)
    assert walk.desired.distance == pytest.approx(19 - points[:, 0], abs=1e-3)
    assert walk.desired.reach == pytest.approx(walk.desired.distance, abs=1e-3)


def test_people_go_straight_at_a_point_from_any_angle():
    points = scatter(ROOM.buffer(-0.2), 200)
    walk, offsets = Walk(ROOM, Point(10, 5)).add(points).route(), (10, 5) - points
    assert walk.directions * walk.desired.distance[:, None] == pytest.approx(offsets, abs=1e-3)


def test_the_distance_is_zero_inside_a_goal_and_only_there():
    goal = box(2, 2, 18, 8) - box(5, 4, 15, 6)
    points = scatter(ROOM.buffer(-0.2), 500)
    walk = Walk(ROOM, goal).add(points).route()
    assert walk.desired.distance == pytest.approx(shapely.distance(goal, shapely.points(points)), abs=0.01)
    assert ((walk.desired.distance == 0) == shapely.contains_xy(goal, *points.T)).all()


def test_rows_with_no_destination_are_left_alone():
    walk = Walk(ROOM, EAST).add([(1, 1), (2, 2)]).route()
    walk.destination.id[0], walk.desired.x[0], walk.desired.distance[0] = -1, -0.5, 7
    walk.route()
    assert (walk.desired.x[0], walk.desired.distance[0], walk.destination.goal.tolist()) == (-0.5, 7, [-1, 0])


@pytest.mark.parametrize("angle", [0, 13, 45, 90, 201])
@pytest.mark.parametrize(("radius", "door"), [(0.18, 2), (0.2, 8)])
def test_a_body_takes_the_nearest_door_that_it_fits(angle, radius, door):
    def turned(shape, angle=angle):
        return affinity.rotate(shape, angle, (0, 0))

    walk = Walk(turned(walled((1.8, 2.2), (7.75, 8.25))), turned(Point(15, 2)))
    path = walk.add(turned(Point(5, 1)).coords, radius).paths(25)
    upright = shapely.get_coordinates(turned(shapely.linestrings(path[:, 0]), -angle))
    assert crossings(upright[:, None], 10)[0] == pytest.approx(door, abs=0.06)
    assert walk.desired.distance[0] < 0.02


def test_someone_touching_the_end_of_a_wall_goes_round_it():
    floor = ROOM - box(5, 4.99, 15, 5.01)
    walk = Walk(floor, Point(17, 5))
    path = walk.add([4.82, 5]).paths(15)
    assert walk.desired.distance[0] < 0.02
    assert shapely.distance(floor.boundary, shapely.linestrings(path[:, 0])) > 0.17


def test_one_walker_cuts_a_corner_smoothly_and_with_clearance():
    path = Walk(CORNER, box(20, 19, 24, 20)).add([2, 1]).paths(30)[:, 0]
    assert 0.3 < Point(20, 4).distance(shapely.linestrings(path)) < 0.6
    strides = np.diff(path, axis=0)
    turns = np.diff(np.arctan2(*strides[strides.any(axis=1)].T[::-1]))
    assert turns.min() > -0.1 and turns.max() < 0.7


def test_a_crowd_rounds_a_corner_across_the_passage_and_in_order():
    starts = scatter(box(0.2, 0.2, 18, 3.8), 150)
    lanes = Walk(CORNER, box(20, 19, 24, 20)).add(starts).paths(40)[-1, :, 0]
    assert np.histogram(lanes, [20, 21, 22, 24])[0].min() > 30
    assert np.corrcoef(lanes, starts[:, 1])[0, 1] < -0.9


def test_a_crowd_uses_all_of_a_wide_door_though_its_goal_is_to_one_side():
    paths = Walk(walled((3, 7)), Point(12, 9.5)).add(scatter(box(1, 1, 8, 9), 200)).paths(20)
    assert np.histogram(crossings(paths, 10), [3, 4, 5, 6, 7])[0].min() > 20


@pytest.mark.parametrize("angle", [0, 30, 180])
def test_a_crowd_keeps_its_order_and_takes_no_side_into_narrows_in_a_long_corridor(angle):
    def turned(shape, angle=angle):
        return affinity.rotate(shape, angle, (0, 0))

    corridor = box(0, -2, 48, 2) - box(30, -2, 32, -1) - box(30, 1, 32, 2)
    starts = np.array([(x, y) for x in range(2, 28) for y in (-1.6, -0.8, 0, 0.8, 1.6)])
    walk = Walk(turned(corridor), turned(box(46, -2, 48, 2)))
    paths = walk.add(shapely.get_coordinates(turned(shapely.multipoints(starts)))).paths(30)
    upright = shapely.get_coordinates(turned(shapely.multipoints(paths.reshape(-1, 2)), -angle))
    places = crossings(upright.reshape(paths.shape), 30)
    assert abs(places.mean()) < 0.03
    assert np.corrcoef(places, starts[:, 1])[0, 1] > 0.9


def test_a_goal_that_leaks_through_a_wall_is_sought_on_its_own_side():
    walk = Walk(walled((8, 9)), box(9.97, 0, 12, 2)).add([8, 1]).route()
    assert walk.desired.distance[0] > 12


@pytest.mark.parametrize("goal", [Point(20, 5), Point(20.5, 5), box(19.95, 4, 20, 6), box(20, 4, 21, 6)])
def test_a_goal_with_no_room_to_stand_in_is_approached(goal):
    walk = Walk(ROOM, goal).add([10, 5]).route()
    assert 9.8 < walk.desired.distance[0] <= 10
    assert walk.desired.x[0] == pytest.approx(1)


def test_reachable_is_where_a_body_fits_and_has_a_way():
    router = Walk(walled((4, 4.4)), EAST, doors={"d": box(10, 4, 10.02, 4.4)}, closed=frozenset("d")).router
    assert router.reachable(["goal"], 0.18).contains(shapely.multipoints([(1, 1), (15, 0.2)]))
    assert not router.reachable(["goal"], 0.18).contains(Point(15, 0.17))
    assert router.reachable(["goal"], 0.25).bounds[0] > 10
    assert router.reachable(["goal"], 6).is_empty


def test_a_jump_and_a_new_destination_are_noticed_at_once():
    walk = Walk(walled((8, 9)), {"west": box(0, 0, 1, 10), "east": EAST}).add([9.7, 1]).route()
    assert (walk.destination.goal[0], walk.desired.x[0]) == (0, -1)
    walk.body.x[0] = 16
    assert (walk.route().destination.goal[0], walk.desired.x[0]) == (1, 1)
    walk.destination.id[0] = walk.router.destination(["west"])
    assert walk.route().destination.goal[0] == 0
    walk.body.x[0], walk.body.y[0] = 10.21, 1
    assert walk.route().desired.y[0] > 0.9
    walk.body.x[0] = 9.81
    assert walk.route().desired.x[0] == -1


def test_the_short_way_may_lead_through_the_seam():
    walk = Walk(ROOM - box(9, 0, 11, 8), Point(2, 5), wrap_x=True).add([(18, 5), (6, 5)]).route()
    assert walk.desired.x.tolist() == [1, -1]
    assert walk.desired.distance == pytest.approx([4, 4], abs=0.01)
    assert walk.router.reachable(["goal"], 0.18).bounds[::2] == (0, 20)
    walk.change(obstacles={"bar": Blocker(box(0.5, 0, 1, 10))}).route(10)
    assert walk.desired.x[0] < 0 and walk.desired.distance[0] > 16


def test_a_world_two_kilometres_across_keeps_its_narrow_door():
    hut = box(900, 900, 910, 910) - box(900.1, 900.1, 909.9, 909.9) - box(905, 909, 905.4, 911)
    walk = Walk(box(-1000, -1000, 1000, 1000) - hut, Point(905, 905)).add([(-990, -990), (897, 897)])
    walk.paths(30)
    assert 2600 < walk.desired.distance[0] < 2700
    assert walk.desired.distance[1] < 0.02


def test_threads_make_no_difference():
    def state(threads):
        walk = Walk(walled((2, 3), (7, 8)), EAST, threads).add(scatter(box(1, 1, 9, 9), 2000))
        walk.paths(8)
        return b"".join(column.tobytes() for column in walk.people.columns())

    assert state(1) == state(3)
