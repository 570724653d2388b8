import json

import pytest
from support.scene_data import box

from jostle.cli.golden import mismatch, recorded
from jostle.protocol import JostleError
from jostle.scenes import scene_from_dict

EMPTY = {"floor": {"walkable": box(0, 0, 8, 4)}, "goals": {"out": {"area": box(7, 0, 8, 4)}}}


def walker(x):
    return scene_from_dict(EMPTY | {"groups": [{"positions": [[x, 2]], "route": ["out"]}]})


@pytest.fixture
def check(tmp_path):
    def check(run, tolerance=0.0, refresh=False, **stepping):
        (tmp_path / "new.mcap").unlink(missing_ok=True)
        new = recorded(run, tmp_path / "new.mcap", **stepping)
        report = tmp_path / "difference.json"
        return mismatch(new, tmp_path / "golden.mcap", tolerance=tolerance, refresh=refresh, report=report)

    return check


@pytest.mark.parametrize("duration", [0, -5, float("nan")])
def test_a_duration_of_no_steps_is_refused(check, duration):
    with pytest.raises(JostleError, match="no step"):
        check(walker(1), refresh=True, duration=duration)


def test_a_scene_that_starts_empty_needs_a_duration(check, tmp_path):
    def spawn_later(sim):
        if sim.tick == 3:
            sim.spawn(positions=[[1, 1]], route=["out"])

    assert "took no step" in check(scene_from_dict(EMPTY), refresh=True, before_step=spawn_later)
    assert not (tmp_path / "golden.mcap").exists()
    assert check(scene_from_dict(EMPTY), refresh=True, before_step=spawn_later, duration=1) is None
    assert "person 0 is in golden.mcap but not" in check(scene_from_dict(EMPTY), duration=1)
    assert json.loads((tmp_path / "difference.json").read_text())["difference"]["tick"] == 4


def test_refreshing_leaves_alone_a_file_that_passes_and_mends_a_cut_one(check, tmp_path):
    golden = tmp_path / "golden.mcap"
    check(walker(1), refresh=True, duration=2)
    before = golden.read_bytes()
    check(walker(1.01), refresh=True, duration=2, tolerance=0.1)
    assert golden.read_bytes() == before
    check(walker(1.3), refresh=True, duration=2, tolerance=0.1)
    assert golden.read_bytes() != before

    golden.write_bytes(before[:-20])
    assert "never closed" in check(walker(1), duration=2)
    check(walker(1), refresh=True, duration=2)
    assert check(walker(1), duration=2) is None
