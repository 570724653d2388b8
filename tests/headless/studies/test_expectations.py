"""Each kind of expectation, met and not met."""

import json
import math

import pytest
from support.scene_data import box

from jostle.cli.expecting import check_over_seeds
from jostle.headless import Simulation
from jostle.headless.studies.expectations import ExpectationChecker
from jostle.protocol import JostleError, open_recording
from jostle.scenes import SceneError, scene_from_dict

# Each walks 1 m/s in a lane of their own. `early` cross the line at about 4 and 5 s, and arrive 3 s later.
LANES = {
    "name": "lanes",
    "duration": 20,
    "floor": {"walkable": box(0, 0, 12, 12)},
    "goals": {"out": {"area": box(11, 0, 12, 12)}},
    "lines": {"gate": {"points": [[8, 0], [8, 12]]}},
    "zones": {"track": {"area": box(6, 7, 7, 9)}, "corner": {"area": box(0, 10.5, 2, 12)}},
    "groups": [
        {"name": "early", "positions": [[4, 2], [3, 5]], "route": ["out"], "speed": 1},
        {"name": "late", "positions": [[2, 8]], "route": ["out"], "speed": 1, "delay": 4},
    ],
}
LATE_LANE, CORNER = box(6, 7, 7, 9), box(0, 10.5, 2, 12)
ROBOT = [{"at": 0, "command": "add_avatar", "position": [0.5, 11]}]


def results(*tables, before_step=None, **overrides):
    with Simulation(scene_from_dict(LANES | {"expect": list(tables)}, overrides), threads=1) as sim:
        checker = ExpectationChecker(sim, sim.scene.expect)
        while not sim.finished:
            if before_step:
                before_step(sim)
            sim.step()
            checker.look()
        return checker.conclude()


CASES = [
    ({"arrived_within": 16}, True, "3 people had arrived"),
    ({"arrived_within": 10}, False, "only 2 of 3 people had arrived at 10 s"),
    ({"arrived_within": 10, "group": "early"}, True, "2 of 'early' had arrived"),
    ({"arrived_within": 10, "group": "late"}, False, "only 0 of 1"),
    ({"arrived_within": 10, "share": 0.6}, True, "60% within 10 s"),
    ({"arrived_within": 10, "share": 0.7}, False, "70% within 10 s"),
    ({"flow": [0.2, 0.5], "line": "gate"}, True, "over 'gate' was 0.3"),
    ({"flow": [0.5, math.inf], "line": "gate"}, False, "expected 0.5 to inf"),
    ({"flow": [0, 0.2], "line": "gate"}, False, "expected 0 to 0.2"),
    ({"density_under": 0.4}, True, "reached 0.32"),
    ({"density_under": 0.3}, False, "was 0.32 people/m² at 0 s"),
    ({"density_under": 0.6, "area": LATE_LANE}, True, "reached 0.50"),
    ({"density_under": 0.4, "area": LATE_LANE}, False, "was 0.50"),
    ({"density_under": 0.1, "area": box(-50, 7, 5, 8.5)}, False, "was 0.13"),  # only the floor counts
    ({"nobody_in": CORNER}, True, "nobody was in"),
    ({"nobody_in": LATE_LANE}, False, "person 2 was in"),
    ({"nobody_in": LATE_LANE, "group": "early"}, True, "nobody of 'early'"),
    ({"nobody_in": LATE_LANE, "until": 6}, True, "nobody was in"),
    ({"nobody_in": LATE_LANE, "after": 11}, True, "nobody was in"),
    ({"nobody_in": "corner"}, True, "nobody was in the zone 'corner'"),
    ({"nobody_in": "track"}, False, "person 2 was in the zone 'track'"),
    ({"density_under": 0.4, "area": "track"}, False, "was 0.50"),
    ({"no_contact": True}, False, "had no avatar"),
]


def test_each_kind_passes_and_fails_with_its_figures():
    for (table, met, words), result in zip(CASES, results(*(case[0] for case in CASES)), strict=True):
        assert (result.met, words in result.message, result.moment is None) == (met, True, met), (
            table,
            result,
        )


def test_expectations_come_back_from_plain_data():
    scene = scene_from_dict(LANES | {"expect": [case[0] for case in CASES]})
    assert scene_from_dict(json.loads(json.dumps(scene.to_dict()))).expect == scene.expect


@pytest.mark.parametrize(
    "table, overrides, words",
    [
        ({"arrived_within": 60}, {"duration": 9}, "only 2 of 3 people had arrived at 9 s"),
        (
            {"arrived_within": 15},
            {"events": [{"at": 18, "command": "spawn", "positions": [[10, 1]], "route": ["out"]}]},
            "1 had yet to come",
        ),
        ({"arrived_within": 60}, {"groups.*.route": [], "duration": 1}, "nobody has arrived"),
        ({"flow": [0, 9], "line": "gate"}, {"duration": 1}, "has no flow"),
        ({"nobody_in": CORNER, "after": 5}, {"duration": 1}, "5 s was never checked"),
    ],
)
def test_what_was_not_seen_to_hold_has_failed(table, overrides, words):
    (result,) = results(table, **overrides)
    assert not result.met and words in result.message


def test_people_on_another_floor_do_not_count(tmp_path):
    upstairs = {"name": "above", "positions": [[4, 2], [6.5, 8]], "floor": "gallery"}
    gallery = {"floors": {"gallery": {"walkable": box(0, 0, 8, 12), "elevation": 4}}}
    scene = scene_from_dict(LANES | gallery | {"groups": [*LANES["groups"], upstairs]})
    check_over_seeds(scene, [{"nobody_in": LATE_LANE, "density_under": 0.4}], tmp_path, duration=1)
    with pytest.raises(AssertionError, match="person 4 was in"):
        check_over_seeds(scene, [{"nobody_in": LATE_LANE, "floor": "gallery"}], tmp_path, duration=1)


def test_a_contact_is_found_and_an_avatar_that_keeps_clear_passes():
    def charge(sim):
        if sim.tick == 1:
            sim.teleport(3, [2.1, 8])

    (clear,), (hit,) = (
        results({"no_contact": True}, events=ROBOT, before_step=act) for act in (None, charge)
    )
    assert clear.met and not hit.met and hit.ids.tolist() == [3, 2] and hit.time < 1


@pytest.mark.parametrize(
    "table, words",
    [
        ({}, "say what to expect"),
        ({"arived_within": 5}, "Did you mean 'arrived_within'"),
        ({"arrived_within": 5, "group": "erly"}, "Did you mean 'early'"),
        ({"arrived_within": 5, "line": "gate"}, "this goes with flow"),
        ({"flow": [1, 2]}, "Name the line"),
        ({"flow": 1, "line": "gate"}, "give a range"),
        ({"nobody_in": box(40, 0, 41, 1)}, "not on its floor"),
        ({"nobody_in": CORNER, "after": 5, "until": 5}, "later than"),
        ({"nobody_in": "trak"}, "Did you mean 'track'"),
        ({"no_contact": False}, "expects nothing"),
    ],
)
def test_an_expectation_that_could_check_nothing_is_refused(table, words):
    with pytest.raises(SceneError, match=words):
        scene_from_dict(LANES | {"expect": table})


def test_over_seeds_each_failure_leaves_a_recording_and_a_picture(tmp_path):
    def hold_up_seed_2(sim):
        if (sim.seed, sim.tick) == (2, 0):
            sim.spawn(positions=[[1, 11]], route=["out"], delay=60)

    scene, wanted = scene_from_dict(LANES), [{"arrived_within": 16}]
    with pytest.raises(AssertionError, match="(?s)failed in 1 of 3 runs.*Seed 2: only 3 of 4"):
        check_over_seeds(scene, wanted, tmp_path, seeds=3, before_step=hold_up_seed_2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["seed-2.mcap", "seed-2.png"]
    assert open_recording(tmp_path / "seed-2.mcap").setup.seed == 2

    for tables, seeds, words in (([], 1, "nothing is expected"), (wanted, [], "no seed")):
        with pytest.raises(JostleError, match=words):
            check_over_seeds(scene, tables, tmp_path, seeds=seeds)
    with pytest.raises(AssertionError, match="no step"):
        check_over_seeds(scene_from_dict(LANES, {"groups": []}), [{"nobody_in": CORNER}], tmp_path)


@pytest.mark.slow
def test_a_scenes_expectations_set_the_exit_status_of_run_and_sweep(tmp_path, cli):
    words = ["door", "--set", "groups.0.count=3"]
    done = cli("run", *words, "--set", "expect.arrived_within=60", cwd=tmp_path)
    assert "3 people had arrived" in done.stdout and not list(tmp_path.iterdir())

    done = cli("run", *words, "--set", "expect.arrived_within=2", "--json", cwd=tmp_path, status=1)
    (failure,) = json.loads(done.stdout)["expectations"]
    assert (failure["met"], failure["time"], failure["ids"]) == (False, 2, [0, 1, 2])
    assert (tmp_path / failure["picture"]).stat().st_size > 5000
    assert open_recording(tmp_path / failure["recording"]).complete

    options = ["--vary", "expect.arrived_within=2,60", "--seeds", 1, "--workers", 1]
    done = cli("sweep", *words, *options, cwd=tmp_path, status=1)
    rows = (tmp_path / "sweep.csv").read_text().splitlines()[1:]
    assert ["only 0 of 3" in row for row in rows] == [
        True,
        False,
    ] and "arrived_within=2, seed 1" in done.stderr
