import numpy as np
import pytest
from support.small_scenes import advance, box, finish, hall

from jostle.headless import Checkpoint, Simulation
from jostle.protocol import CommandError
from jostle.scenes import SceneError, scene_from_dict

PLATFORM = {"platform": {"area": box(8, 0, 12, 4)}}
ROWS = [[0, 3, "west", "east"], [2.5, 20, "platform", "west"], [90, 1200, "", "east"]]
CLEAN = "time,count,origin,destination\n0,3,west,east\n2.5,20,platform,west\n90,1200,,east\n"


def read(tmp_path, content):
    (tmp_path / "trains.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    group = {"timetable": tmp_path / "trains.csv", "area": box(2, 2, 6, 6)}
    return hall(group, zones=PLATFORM).scene


def test_people_come_at_their_times_from_their_origins_to_their_destinations():
    sim = hall(
        {"timetable": [[4, 6, "platform", "west"], [1, 5, "west", "east"], [4, 2, "east", "west"]]},
        zones=PLATFORM,
    )
    assert sim.remaining == 0 and sim.to_come == 13 and not sim.finished
    assert advance(sim, 1).spawned == 0 and advance(sim, 0.1).spawned == 5 and sim.positions[:, 0].max() < 1.1
    assert advance(sim, 2.9).spawned == 5 and advance(sim, 0.1).spawned == 13
    assert np.histogram(sim.positions[5:, 0], [7.9, 12.1, 18.9, 20])[0].tolist() == [6, 0, 2]
    assert [sim.inspect(id)["goal"] for id in sim.ids] == ["east"] * 5 + ["west"] * 8
    assert finish(sim).arrived == 13


def test_a_train_too_large_for_its_platform_waits_and_no_party_comes_early():
    sim = hall(
        {"timetable": [[0, 150], [40, 7]], "area": box(1, 1, 4, 4), "route": ["east"], "party": [2, 5]}
    )
    assert 0 < advance(sim, 0.5).spawned < 80
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()))
    assert advance(sim, 39).spawned == 150 and finish(sim).arrived == 157
    assert finish(loaded).digest() == sim.digest()


def test_a_spawn_counts_its_times_from_now_and_may_name_no_file():
    sim = advance(hall(), 5)
    assert sim.spawn(timetable=[[2, 4, "west", "east"]]) == [] and sim.to_come == 4
    assert advance(sim, 2).spawned == 0 and advance(sim, 0.1).spawned == 4
    with pytest.raises(CommandError, match="names a file"):
        sim.spawn(timetable="trains.csv")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace("2.5", "2,5").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        "Trains on Monday\n\nTo,From,People,Time (s),Train\n"
        'East,,"1,200",90,7\nEast,West,3,0,1\nwest,PLATFORM,20.0,2.5,2\n,,,,\n',
        "time,count,origin,destination\n8:15:00,3,west,east\n8:15:02.5,20,platform,west\n"
        "8:16:30 AM,1200,,east\nTotal,1223\n",
        "time,count,origin,destination\n23:59:00,3,west,east\n23:59:02.5,20,platform,west\n0:00:30,1200,,east\n",
    ],
    ids=["clean", "semicolons", "utf-16", "by hand", "clock", "past midnight"],
)
def test_a_file_as_spreadsheets_save_it(tmp_path, content):
    scene = read(tmp_path, content)
    assert scene.to_dict()["groups"][0]["timetable"] == ROWS
    assert scene_from_dict(scene.to_dict()).groups[0].timetable == scene.groups[0].timetable


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time,count\n0,3\n5,many\n", "line 3: the count is 'many'"),
        ("time,count\n0,2.5\n", "line 2: .*whole number"),
        ("time,count\n-1,2\n", "line 2: the time is '-1'"),
        ("time,count\n1.500,2\n", "decimal mark or a thousands mark"),
        ("time,count\n0:10,2\n30,2\n", "Write all alike"),
        ("time,count,to\n0,2,eats\n", "line 2: there is no goal 'eats'. Did you mean 'east'"),
        ("when,who\n0,2\n", "no header names the columns time and count"),
        ("time,count\n", "1 to 100,000 rows"),
        ("time,count\n0,4000000\n1,4000000\n", "more than the limit"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(SceneError, match=f"timetable: trains.csv: .*{cause}"):
        read(tmp_path, content)


def test_a_timetable_takes_the_place_of_count_and_rate():
    with pytest.raises(SceneError, match="rate: the timetable says how many"):
        hall({"timetable": [[0, 5]], "rate": 1, "area": box(1, 1, 4, 4)})
    with pytest.raises(SceneError, match="area: this key is missing"):
        hall({"timetable": [[0, 5, "west"], [1, 5]]})
