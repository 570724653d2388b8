"""Doors, obstacles and avatars, as routing alone sees them."""

import time

import numpy as np
import pytest
import shapely
from shapely import Point, box
from support.wayfinding import Walk, scatter

from jostle.headless.core.floor import Blocker
from jostle.headless.routing.navmesh import terrain

DOORS = {"near": box(10, 1, 10.2, 2), "far": box(10, 8, 10.2, 9)}
HALL = box(0, 0, 20, 10)
FLOOR = HALL - (box(10, 0, 10.2, 10) - shapely.union_all(list(DOORS.values())))
GOAL = Point(15, 1.5)


def at_doors(*points):
    return Walk(FLOOR, GOAL, doors=DOORS).add(points).route()


def test_people_follow_a_door_that_shuts_and_opens():
    walk = at_doors((5, 1.5))
    assert walk.change(closed=frozenset(["near"])).route().desired.y[0] > 0.7
    assert walk.change(closed=frozenset()).route().desired.distance[0] == pytest.approx(10, abs=0.01)


def test_someone_in_a_door_that_shuts_is_led_out_by_the_nearer_side():
    walk = at_doors((10.02, 1.5), (10.18, 1.5)).change(closed=frozenset(["near"])).route()
    assert walk.desired.x[0] < -0.4 and walk.desired.x[1] > 0.4
    walk.paths(25)
    assert walk.desired.distance.max() < 0.02


def test_the_way_out_of_an_obstacle_is_not_through_a_wall():
    walk = at_doors((9.8, 5)).change(obstacles={"crate": Blocker(box(7, 3, 10.1, 7))})
    path = walk.paths(4)[:, 0]
    assert FLOOR.covers(shapely.linestrings(path))
    assert not box(7, 3, 10.1, 7).intersects(Point(path[-1]))


def test_with_every_door_shut_people_gather_loosely_and_then_leave():
    walk = Walk(FLOOR, GOAL, doors=DOORS, closed=frozenset(DOORS)).add(scatter(box(1, 1, 3, 9), 30))
    walk.paths(30)  # for 15 s after a change, people still ease back and pause
    assert np.isinf(walk.desired.distance).all() and not walk.directions[walk.desired.reach > 0].any()
    away = shapely.distance(shapely.union_all(list(DOORS.values())), shapely.points(walk.positions))
    assert 0.7 < away.min() < 1.4 and away.max() > 3.5
    one_crowd = shapely.multipoints(walk.positions).buffer(0.6)  # each stops a pace behind somebody
    assert one_crowd.geom_type == "Polygon"
    walk.change(closed=frozenset(["near"])).paths(25)
    assert walk.desired.distance.max() < 0.02


def test_an_obstacle_over_the_whole_floor_stops_everybody():
    walk = at_doors((5, 5)).change(obstacles={"all": Blocker(HALL.buffer(1))}).route(2)
    assert np.isinf(walk.desired.distance[0]) and not walk.directions[walk.desired.reach > 0].any()


def test_an_obstacle_takes_its_share_of_a_goal():
    walk = Walk(HALL, {"area": box(19, 0, 20, 10), "point": Point(18.5, 5)})
    walk.add([10, 3], goals=["area"]).add([10, 5], goals=["point"])
    walk.change(obstacles={"crate": Blocker(box(18, 0, 20, 6))}).paths(12)
    assert walk.desired.distance.max() < 0.02
    assert walk.body.y[0] > 6.1 and 17.7 < walk.body.x[1] < 17.9


def test_standing_avatars_shut_a_door_until_they_leave():
    walk = at_doors((5, 1.5)).add([(9.8, y) for y in (1.1, 1.5, 1.9)], avatar=True)
    assert walk.route(20).desired.y[0] > 0.7
    for _ in range(20):
        walk.body.x[1:] -= 0.05
        walk.route()
    assert walk.desired.distance[0] == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("velocity", [(0, 1), (-1, 0), (0.5, 0)])
def test_a_moving_cart_is_dodged_with_no_new_chart(velocity):
    walk = Walk(box(0, -20, 60, 20), box(59, -20, 60, 20)).add([5, 0.2])
    fields, meeting = walk.router._rebuilder.current, np.array([15, 0])
    for tick in range(300):
        x, y = meeting + np.multiply(velocity, (tick - 70) / 10)
        cart = box(x - 1, y - 2, x + 1, y + 2)
        walk.change(obstacles={"cart": Blocker(cart, velocity)}).paths(0.1, stride=0.145)
        assert cart.distance(Point(walk.positions[0])) > 0.18
    assert walk.body.x[0] > 43
    assert walk.router._rebuilder.current is fields


def test_a_large_navmesh_comes_at_the_same_tick_however_long_it_takes(monkeypatch):
    pillars = [Point(x, y).buffer(0.1) for x in range(1, 9) for y in range(3, 8)]
    floor = FLOOR - shapely.union_all(pillars)

    def distances():
        walk = Walk(floor, GOAL, doors=DOORS).add([5, 1.5]).route().change(closed=frozenset(["near"]))
        return [float(walk.route().desired.distance[0]) for _ in range(8)]

    quick, build = distances(), terrain.build_mesh
    monkeypatch.setattr(terrain, "build_mesh", lambda *arguments: time.sleep(0.2) or build(*arguments))
    assert distances() == quick
    assert quick[0] == pytest.approx(10, abs=0.01) and quick[-1] > 15
