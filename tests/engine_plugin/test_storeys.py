"""People on stairs, escalators and lifts, and floors above each other, read from pixels."""

import numpy as np
import pytest
import shapely
from support.pictures import covered, look_down, look_north, places
from support.scripted_building import BELT, GALLERY, LINKS, STAIR_FOOT, TREAD, ScriptedBuilding

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.offscreen import read_pixels
from jostle.protocol import JostleError

_RISERS = [(STAIR_FOOT + (i + 0.5) * TREAD, GALLERY * (i + up) / 20) for i in range(20) for up in (0, 1)]
STAIR = shapely.Polygon([(0, -1), (0, 0), *_RISERS, (26, GALLERY), (26, -1)])


def view_of(script, *, characters=None, scenery=False, ground=None, **building):
    crowd = ScriptedBuilding(script, **building)
    return CrowdView(crowd, characters=characters, scenery=scenery, ground=ground, realtime=False, detail=2)


def outline(base, view):
    """The first person from the south, as (x, z) in the scene."""
    (x, y), z = view.people.positions[0], view.people.elevations[0] + 0.7
    look_north(base, 3.2, (x, y), z)
    return places(base, covered(base)) + (x, z)


def gap(points, solid):
    """Between a body and a solid; negative, by its depth, if the body is in it."""
    points = shapely.points(points)
    inside = shapely.contains(solid, points)
    distances = shapely.distance(solid.boundary, points)
    return -distances[inside].max() if inside.any() else distances.min()


@pytest.mark.parametrize("own", [False, True], ids=["pedestrian", "robot"])
@pytest.mark.parametrize(("start", "speed"), [(9, 0.55), (17.5, -0.75)], ids=["up", "down"])
def test_a_foot_is_always_on_a_tread_and_none_is_in_one(base, robot, own, start, speed):
    def script(time):
        return {0: (start + speed * time, 2)}

    gaps = []
    with view_of(script, upstairs=[0], characters=robot if own else None) as view:
        for time in np.linspace(0.5, 8.3 / abs(speed), 45):
            view.show(time)
            body = outline(base, view)
            gaps.append(gap(body[body[:, 1] < view.people.elevations[0] + 0.5], STAIR))
    assert max(gaps) < 0.035 and min(gaps) > -0.06 and np.median(np.abs(gaps)) < 0.015, np.round(gaps, 3)


@pytest.mark.parametrize("x", [11.0, 11.1, 11.17, 15.95])
def test_someone_who_stands_on_a_stair_stands_on_a_tread(base, x):
    with view_of(lambda time: {0: (x, 2)}, ground=7.0) as view:
        view.show(1)
        assert abs(gap(outline(base, view), STAIR)) < 0.025


def test_the_scenery_has_its_treads_where_the_feet_are(base):
    with view_of(lambda time: {}, links={"stairs": LINKS["stairs"]}, scenery=True) as view:
        view.show(0)
        for x in (10.3, 10.4, 13.0, 13.2, 15.8, 15.9):
            top = STAIR.intersection(shapely.LineString([(x, -1), (x, 9)])).bounds[3]
            assert drawn_height(base, x, 2, top + 0.1) == pytest.approx(top, abs=0.01)


def test_an_escalator_carries_one_who_stands_on_its_step_while_another_walks(base):
    for own_speed, stands in ((0, True), (0.5, False)):
        with view_of(lambda time, v=BELT + own_speed: {0: (10 + v * time, 5)}, scenery=True) as view:
            spreads, gaps = [], []
            for time in np.arange(2, 3.5, 0.23):
                view.show(time)
                view.scenery.root.hide()
                body = outline(base, view)
                spreads.append(np.ptp(body[body[:, 1] < body[:, 1].min() + 0.3, 0]))
                sole = body[body[:, 1] < body[:, 1].min() + 0.02].mean(axis=0)
                view.scenery.root.show(), view.set_hidden([0])
                gaps.append(sole[1] - drawn_height(base, sole[0], 5, view.people.elevations[0]))
                view.set_hidden([])
            assert view.people.speeds[0] == pytest.approx(own_speed, abs=0.05)
        assert (np.ptp(spreads) < 0.04) == stands
        assert np.median(np.abs(gaps)) < 0.03 and (not stands or np.abs(gaps).max() < 0.03)


def drawn_height(base, x, y, about):
    """Of what is seen from above. It is there only if it is nearer than the camera's far plane."""
    look_down(base, 1, (x, y))
    low, high = about - 0.5, about + 0.5
    for _ in range(7):
        base.cam.node().get_lens().set_near_far(49 - about, 50 - (low + high) / 2)
        low, high = ((low + high) / 2, high) if covered(base)[120, 160] else (low, (low + high) / 2)
    return low


def test_a_lift_takes_its_car_and_its_passenger_up_together(base):
    with view_of(lambda time: {0: (15, 10.8)}, car=lambda time: time, scenery=True) as view:
        view.show(1.25)
        assert view.lifts == {"lift": (1.25, 0)} and view.people.elevations[0] == pytest.approx(1.25)
        view.set_hidden([0])
        look_down(base, 3, (15, 10.8))
        for height, is_there in ((1.3, False), (1.2, True)):
            base.cam.node().get_lens().set_near_far(48, 50 - height)
            assert covered(base)[120, 160] == is_there
        view.set_hidden([])
        view.scenery.root.hide()
        assert outline(base, view)[:, 1].min() == pytest.approx(1.25, abs=0.02)


def test_floors_above_the_chosen_one_are_cut_away_and_hide_nobody_from_picking(base):
    spots = {0: (20, 6), 1: (22, 6), 2: (15.5, 2)}

    def seen():
        red, green, blue = np.moveaxis(read_pixels(base).astype(int), 2, 0)
        return [(own > 2 * (red + green + blue - own) + 40).any() for own in (red, green, blue)]

    def picked():
        return [view.person_at(((x - 19) / 8, (y - 6) / 6)) for x, y in spots.values()]

    look_down(base, 16, (19, 6))
    with view_of(lambda time: spots, upstairs=[1], scenery=True) as view:
        view.show(0)
        view.set_colours([0, 1, 2], np.eye(3))
        assert (seen(), picked()) == ([False, True, True], [None, 1, 2])
        view.cut_above("ground")
        assert (seen(), picked()) == ([True, False, True], [0, None, 2])
        view.cut_above(None)
        assert seen() == [False, True, True]
        assert view.people_near((21, 6), 2) == [0, 1]
        assert [view.people_near((21, 6, z), 2) for z in (0, 1.7, GALLERY)] == [[0], [0], [1]]
        with pytest.raises(JostleError, match="no floor 'galery'.*gallery"):
            view.cut_above("galery")


def test_a_gallery_has_a_railing_but_for_its_links_and_a_closed_link_is_barred(base):
    def barred(links):
        """At which y something stands along the gallery's edge, 0.5 m above it."""
        with view_of(lambda time: {}, links=links, scenery=True) as view:
            view.show(0)
            look_down(base, 16, (16, 6))
            base.cam.node().get_lens().set_near_far(40, 50 - GALLERY - 0.5)
            x, y = (places(base, covered(base)) + (16, 6)).T
        return [
            bool(((np.abs(x - 16.05) < 0.15) & (np.abs(y - at) < 0.1)).any()) for at in (2, 3.7, 7.7, 9.2)
        ]

    assert barred(LINKS) == [False, True, False, True]
    assert barred(LINKS | {"stairs": LINKS["stairs"]._replace(open=False)}) == [True, True, False, True]
