import numpy as np
import pytest
import shapely
from support.buildings import flight, gallery, gallery_data, generated_building, lift

from jostle.headless import Simulation
from jostle.protocol import Recorder, open_recording
from jostle.protocol.wire.frames import RoundedFrame
from jostle.protocol.wire.worlds import world_fields
from jostle.scenes import SceneError, load_scene, scene_from_dict


def test_what_a_stair_leaves_no_headroom_for_is_cut_out():
    data = gallery_data()
    data["floors"]["gallery"]["walkable"] = data["floor"]["walkable"]
    floors = scene_from_dict(data).building.floors
    along = shapely.points([(x, 6) for x in (9.9, 10.1, 13, 14, 16.9, 17.1)])
    assert floors["ground"].walkable.covers(along).tolist() == [True, False, False, True, True, True]
    assert floors["gallery"].walkable.covers(along).tolist() == [True, True, True, False, False, True]


@pytest.mark.parametrize("seed", range(6))
def test_a_building_comes_back_from_plain_data_to_the_last_bit(seed):
    scene = generated_building(seed)
    again = scene_from_dict(scene.to_dict())
    assert again.to_dict() == scene.to_dict()
    assert [floor.walkable.wkb for floor in again.floors.values()] == [
        floor.walkable.wkb for floor in scene.floors.values()
    ]


def test_a_height_names_the_floor():
    heights = {
        "goals.cafe": {"point": [25, 6, 4.9]},
        "goals.street": {"area": [[11, 5, 1], [13, 5, 1], [13, 7, 1]]},
    }
    goals = scene_from_dict(gallery_data(), heights).goals
    assert (goals["cafe"].floor, goals["street"].floor) == ("gallery", "main")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"links.main.top.edge": [[16, 5], [16, 7]]},
            r"links.main: its top edge, at \(16, 6\), does not touch the floor 'gallery'",
        ),
        ({"links.main": flight(run=2)}, r"at \(15, 6\) it is too steep.* 63 degrees"),
        (
            {"floors.gallery.elevation": 1.5, "links": {}},
            r"floors.gallery: at \(.*\) it is 1.5 m from the floor 'ground'.*no headroom",
        ),
        ({"links.other": flight(y=6)}, "links.other: .* 0 m from the link 'main'.*no headroom"),
        ({"floors.gallery.elevation": -4}, "its top is 4 m below its bottom"),
        ({"links.main.top.floor": "galery"}, "links.main.top.floor: .*Did you mean 'gallery'"),
        ({"links.main.kind": "ladder"}, "no kind of link 'ladder'"),
        ({"links.main.capacity": 4}, "links.main.capacity: a link of the kind 'stairs' has no such key"),
        ({"links.main.top": None}, "links.main.top: this key is missing"),
        ({"links.main": flight("escalator", direction="both")}, "runs one way"),
        ({"links.main": lift(), "links.main.stops.0.floor": "gallery"}, "two of its stops are at one height"),
        (
            {"goals.cafe": {"point": [25, 6, 2]}},
            "goals.cafe.point: there is no floor within 1 m of the height 2 m",
        ),
        (
            {"goals.cafe": {"point": [25, 6, 4], "floor": "ground"}},
            "puts it on 'gallery', but floor says 'ground'",
        ),
        (
            {"goals.cafe": {"point": [5, 6], "floor": "gallery"}},
            "off the floor.*the walkable floor 'gallery'",
        ),
        ({"floor.wrap_x": True}, "a scene with storeys cannot wrap"),
        (
            {"floor.heights": {"origin": [0, 0], "cell": 1, "rows": [[0, 1], [0]]}},
            "floor.heights.rows: item 2",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(changes, words):
    with pytest.raises(SceneError, match=words):
        scene_from_dict(gallery_data(), changes)


def test_a_recording_holds_floors_links_and_heights(tmp_path):
    sim = Simulation(gallery(8, 8, {"main": flight(), "lift": lift()}))
    with Recorder(tmp_path / "run.mcap", sim) as recorder:
        sim.close_door("lift")
        for _ in range(100):
            recorder.step()
    recording = open_recording(tmp_path / "run.mcap")
    frame, live, world = recording.frame_at(10), sim.frame(), recording.world
    assert frame.elevations == pytest.approx(live.elevations, abs=0.001) and len(set(live.elevations)) > 3
    assert all(
        np.array_equal(getattr(frame, name), getattr(live, name)) for name in ("floors", "links", "lifts")
    )
    assert (world.floors, world.floor_of("goals", "cafe")) == (("ground", "gallery"), "gallery")
    assert (world.links["main"].open, world.links["lift"].open, world.storeys["gallery"].elevation) == (
        True,
        False,
        4,
    )


def test_a_flat_scene_sends_nothing_about_storeys():
    sim = Simulation(load_scene("single-exit"))
    assert sim.world().floors == ("ground",) and not sim.elevations.any() and not sim.frame().floors.any()
    assert not {"storeys", "links", "placed"} & set(world_fields(sim.world()))
    assert not any(word in RoundedFrame(sim.frame()).pack() for word in (b"elevations", b"floors", b"lifts"))
