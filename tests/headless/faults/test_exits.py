"""An exit passes what a real opening of its width passes, and a line there counts everybody."""

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import box
from support.invariants import run_checked
from support.narrows import line_counts, sample, started, turned
from support.small_scenes import finish

from jostle.headless import Simulation
from jostle.headless.studies.measures import crossings
from jostle.headless.studies.observation import follow
from jostle.scenes import load_scene, scene_from_dict
from jostle.scenes.doorways import DEPTH, with_doorways

SLOW = pytest.mark.slow
SEEDS = [1, *(pytest.param(seed, marks=SLOW) for seed in (2, 3))]
ROOM = box(0, 0, 12, 12)


def room(floor, exit, count=150, **keys):
    return {
        "floor": {"walkable": floor.wkt},
        "goals": {"out": {"area": exit.wkt, **keys}},
        "groups": [{"count": count, "area": box(1, 1, 11, 11).wkt, "route": ["out"]}],
    }


def drawn_as_a_line(path, data, ends):
    drawing = ezdxf.new(units=ezdxf.units.M)
    corners = shapely.get_coordinates(shapely.from_wkt(data["floor"]["walkable"]))[:-1]
    drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "FLOOR"})
    drawing.modelspace().add_line(*ends, dxfattribs={"layer": "EXITS"})
    start = shapely.get_coordinates(shapely.from_wkt(data["groups"][0]["area"]))[:-1]
    drawing.modelspace().add_lwpolyline(start, close=True, dxfattribs={"layer": "STARTS"})
    drawing.saveas(path)
    return load_scene(path, {"groups.0.count": 150})


@pytest.mark.parametrize("seed", SEEDS)
def test_an_exit_outside_the_wall_has_the_flow_of_a_doorway(seed):
    sim = finish(started(sample("exit-outside-the-wall"), seed))
    assert sim.arrived == 150 and 95 < sim.time < 115 and not sim.warnings


@pytest.mark.parametrize(
    ("width", "degrees", "seed"),
    [
        (1.2, 31, 1),
        *(pytest.param(w, d, s, marks=SLOW) for w in (0.8, 1.2, 2, 3) for d, s in ((0, 2), (217, 3))),
    ],
)
def test_a_room_empties_alike_however_its_exit_is_drawn(tmp_path, width, degrees, seed):
    low, high = 6 - width / 2, 6 + width / 2
    passage = room(ROOM | box(12, low, 14, high), box(13, low, 14, high))
    areas = [room(ROOM, box(west, low, east, high)) for west, east in ((12, 12.5), (11.95, 12), (11.1, 12))]
    areas[0]["lines"] = {"wall": {"points": [[12, low], [12, high]]}}
    data = [turned(each, degrees) for each in (passage, *areas)]
    drawn = drawn_as_a_line(tmp_path / "room.dxf", data[1], data[1]["lines"]["wall"]["points"])
    sims = [finish(Simulation(scene, seed, threads=1)) for scene in (*map(scene_from_dict, data), drawn)]
    times = [sim.time for sim in sims]
    assert all(sim.arrived == 150 for sim in sims) and max(times) < 1.15 * min(times), times
    assert line_counts(sims[1]) == [150]


@pytest.mark.parametrize(
    ("floor", "exit"),
    [
        (ROOM, box(11.5, 0, 12, 0.8)),
        (ROOM, box(11, 5.6, 14, 6.4)),
        (ROOM | box(12, 5.6, 12.2, 6.4), box(12, 5.6, 12.2, 6.4)),
        (ROOM | box(12, 5.6, 12.3, 6.4), box(12.3, 5.6, 13, 6.4)),
        (shapely.Point(6, 6).buffer(8, 32), box(13.7, 5.6, 14.5, 6.4)),
    ],
    ids=["in a corner", "across the wall", "in a gap", "beyond a gap", "on a curve"],
)
def test_other_ways_to_draw_an_exit(floor, exit):
    sim = run_checked(started(turned(room(floor, exit, 40), 50)))
    times = sim.arrivals[0]
    assert 1.0 < 30 / (times[35] - times[5]) < 1.8  # Kretz et al. 2006 measured 1.5 people/s at 0.8 m


def test_a_doorway_shows_in_the_world_and_leaves_the_scene_as_it_was_drawn():
    scene = scene_from_dict(sample("exit-outside-the-wall"))
    sim = Simulation(scene)
    assert scene.floor.walkable.bounds[2] == 12 < sim.world().bounds[2]
    assert sim.scene.to_dict() == scene.to_dict() and sim.copy().digest() == sim.digest()


def test_a_place_by_a_wall_gets_no_doorway():
    strip = box(11.5, 5, 12, 6)
    halfway = room(ROOM, strip)
    halfway["groups"][0]["route"] = ["out", "out"]
    counter = room(ROOM, box(5.5, 5, 6, 6))
    counter["floor"]["obstacles"] = [box(6, 4, 9, 7).wkt]
    for data in (room(ROOM, strip, wait=5), room(ROOM, strip, doorway=False), halfway, counter):
        scene = scene_from_dict(data)
        assert Simulation(scene).scene is scene
    counter["goals"]["out"]["doorway"] = True
    assert started(counter).scene.floor.walkable.covers(shapely.Point(6.5, 5.5))


def test_an_exit_with_another_room_behind_it_is_warned_of():
    wings = ROOM | box(0, 12, 20, 14) | box(12.8, 0, 20, 14)
    (warning,) = started(room(wings, box(11.5, 5, 12, 6), 5)).warnings
    assert warning.startswith("goals.out: there is no room for a doorway")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("degrees", [0, 71])
def test_lines_at_an_exit_count_everybody_and_the_frames_agree(seed, degrees):
    data = sample("line-at-the-exit")
    data["lines"] |= {f"at {x}": {"points": [[x, 0], [x, 3]]} for x in (9.45, 9.6, 9.8, 9.97, 10.3)}
    sim = started(turned(data, degrees), seed)
    tracks = follow(sim, every=0.1)
    assert (line_counts(sim) == 50).all() and not sim.warnings
    for name, line in sim.scene.lines.items():
        seen, (times, ids, _) = crossings(tracks, line.points), sim.crossings(name)
        assert sorted(seen.ids) == sorted(ids) and abs(seen.times - times).max() < 0.1001


@pytest.mark.parametrize("step", [0.1, 0.4])
def test_lines_in_and_around_a_goal_in_the_open(step):
    lines = {f"at {x}": {"points": [[x, 0], [x, 4]]} for x in (14, 17, 20)}
    data = room(box(0, 0, 30, 4), box(14, 0, 20, 4), 20) | {"lines": lines, "step": step}
    data["groups"].append({"count": 7, "area": box(22, 0, 29, 4).wkt, "route": ["out"]})
    sim = finish(started(data))
    eastward = [np.count_nonzero(sim.crossings(name)[2] == 1) for name in lines]
    assert eastward == [20, 20, 0] and line_counts(sim).tolist() == [20, 27, 7]


def test_a_line_that_nobody_can_cross_is_warned_of():
    lines = {"wall": {"points": [[0, 2], [0, 5]]}, "skirting": {"points": [[2, 0.1], [5, 0.1]]}}
    lines["open"] = {"points": [[0, 6], [3, 6]]}
    warnings = started(room(ROOM, box(11.5, 5, 12, 6), 5) | {"lines": lines}).warnings
    assert [warning.split(":")[0] for warning in warnings] == ["lines.wall", "lines.skirting"]


@pytest.mark.parametrize(("west", "east"), [(12, 12.5), (12.003, 13), (11.98, 12), (11.5, 12), (11.9, 12.3)])
def test_the_doorway_is_as_wide_as_the_exit_at_any_angle(west, east):
    for degrees, width in np.random.default_rng(1).uniform((0, 0.5), (360, 3), (25, 2)):
        scene = with_doorways(scene_from_dict(turned(room(ROOM, box(west, 5, east, 5 + width)), degrees)))
        assert scene.floor.walkable.area - ROOM.area == pytest.approx(DEPTH * width, abs=0.001)
