import numpy as np
import pytest
import shapely
from support.invariants import run_checked
from support.narrows import started, turned
from support.small_scenes import advance, box, finish, hall, simulate, speeds, two_doors

from jostle.headless.studies.observation import follow
from jostle.protocol.errors import JostleError
from jostle.scenes import SceneError

WALKER = {"positions": [[2, 5]], "route": ["east"]}
FIELD = {"goals": {"end": {"point": [38, 15]}}, "floor": {"walkable": box(0, 0, 40, 30)}}


def walked(zones, degrees=0, count=1):
    """The metres that people cover on the way over a field, in all and within the first zone."""
    start = {"positions": [[2, 15]]} if count == 1 else {"count": count, "area": box(1, 11, 6, 19)}
    data = turned(FIELD | {"groups": [start | {"route": ["end"]}], "doors": zones}, degrees)
    sim = started({key: data[key] for key in ("floor", "goals", "groups")}, zones=data["doors"])
    tracks = follow(sim, every=0.1)
    inside = shapely.contains_xy(next(iter(sim.scene.zones.values())).area, *tracks.positions.T)
    strides = np.linalg.norm(tracks.moves, axis=1)
    assert sim.arrived == count
    return strides.sum() / count, strides[inside].sum() / count


def test_a_zone_counts_who_is_in_it_and_tells_of_each_who_enters_and_leaves():
    shapes = {
        "ring": shapely.Point(10, 5).buffer(4) - shapely.Point(10, 5).buffer(1),
        "end": shapely.box(15, 0, 20, 10),
    }
    sim = hall(
        {"count": 40, "area": box(1, 1, 9, 9), "route": ["east"]},
        zones={n: {"area": s.wkt} for n, s in shapes.items()},
    )
    peak = 0
    while not sim.finished:
        for name, shape in shapes.items():
            assert (
                sim.in_zone(name).tolist() == sim.ids[shapely.contains_xy(shape, *sim.positions.T)].tolist()
            )
        peak = max(peak, sim.zone_counts["ring"])
        sim.step()
    events = sim.events_after(0)
    assert sorted(events.of("entered", "end").ids) == sorted(events.of("left", "end").ids) == list(range(40))
    assert sim.summary()["zones"]["ring"] == {
        "count": 0,
        "peak": peak,
        "entries": len(events.of("left", "ring")),
    }
    with pytest.raises(JostleError, match="Did you mean 'ring'"):
        sim.in_zone("rink")


def test_a_zone_scales_speed_and_two_multiply():
    zones = {
        "mud": {"area": box(4, 0, 12, 10), "speed": 0.5},
        "belt": {"area": box(8, 0, 18, 10), "speed": 1.4},
    }
    sim, seen = hall(WALKER, zones=zones), []
    while not sim.finished:
        seen.append((sim.positions[0, 0], speeds(sim)[0]))
        sim.step()
    assert np.interp([7.5, 11.5, 17], *np.transpose(seen)) == pytest.approx([0.725, 1.015, 2.03], rel=0.03)


def test_a_teleport_out_of_a_zone_gives_the_speed_back():
    sim = hall(WALKER, zones={"mud": {"area": box(0, 0, 5, 10), "speed": 0.2}})
    assert sim.free_speeds == pytest.approx([0.29]) and sim.counts()["zones"] == {"mud": 1}
    sim.teleport(0, [10, 5])
    assert advance(sim, 0.1).free_speeds == pytest.approx([1.45])


@pytest.mark.parametrize(("degrees", "count"), [(0, 1), (33, 40)])
def test_people_walk_round_a_costly_lawn_unless_that_is_too_far(degrees, count):
    lawn = {"area": box(14, 8, 26, 22)}
    length, inside = walked({"lawn": lawn | {"cost": 4}}, degrees, count)
    assert inside < 0.5 and length < 43
    length, inside = walked({"lawn": lawn | {"cost": 1.05}}, degrees, count)
    assert inside > 10 and length < 37.5


def test_people_take_a_longer_path_that_is_preferred():
    path = shapely.LineString([(2, 15), (10, 23), (30, 23), (38, 15)]).buffer(1.5, quad_segs=1)
    length, inside = walked({"path": {"area": path.wkt, "cost": 0.4}})
    assert inside > 0.9 * length and length < 44


def test_a_zone_that_must_be_crossed_is_crossed_the_short_way():
    length, inside = walked({"road": {"area": [[8, 0], [14, 0], [32, 30], [26, 30]], "cost": 1000}})
    assert inside < 6.2 and length < 42  # straight ahead it would be 6 m, and 5.1 m at right angles


@pytest.mark.parametrize("keys", [{"cost": 20}, {"speed": 0.05}])
def test_a_zone_before_one_door_sends_people_to_the_other(keys):
    crowd = {"count": 10, "area": box(1, 1, 4, 4), "route": ["out"]}
    sim = run_checked(two_doors(crowd, zones={"wet": {"area": box(8, 0, 10, 5), **keys}}))
    assert sim.summary()["lines"]["far"]["count"] == 10


def test_cost_decides_between_exits_and_distance_stays_in_metres():
    goals = {"west": {"area": box(0, 0, 1, 2)}, "east": {"area": box(39, 0, 40, 2)}}
    walker, zones = (
        {"positions": [[12, 1]], "route": [["west", "east"]]},
        {"smoke": {"area": box(3, 0, 8, 2), "cost": 6}},
    )
    sim = advance(
        simulate(
            box(0, 0, 40, 2),
            walker,
            walker | {"positions": [[11, 1]], "route": ["west"]},
            goals=goals,
            zones=zones,
        ),
        0.1,
    )
    assert [sim.inspect(id)["goal"] for id in (0, 1)] == ["east", "west"]
    assert sim.inspect(1)["distance"] == pytest.approx(10, abs=0.3) and finish(sim).arrived == 2


def test_a_zone_off_the_floor_is_refused():
    with pytest.raises(SceneError, match="zones.lost.area: .*off the floor"):
        hall(zones={"lost": {"area": box(30, 0, 31, 1)}})
