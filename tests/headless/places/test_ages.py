import numpy as np
import pytest
from support.invariants import run_checked
from support.small_scenes import advance, box, hall, simulate

from jostle.protocol.recording.formats import open_recording
from jostle.protocol.recording.recorder import Recorder
from jostle.protocol.world import AGES
from jostle.scenes import SceneError, scene_from_dict


def walker(y, **keys):
    return {"positions": [[1, y]], "route": ["east"], **keys}


def test_children_and_the_elderly_walk_more_slowly_and_children_are_smaller():
    sim = advance(hall(*(walker(2 + 3 * row, age=age) for row, age in enumerate(AGES))), 3)
    before = sim.positions[:, 0]
    assert (advance(sim, 5).positions[:, 0] - before) / 5 == pytest.approx([1.45, 1.16, 1.015], rel=0.02)
    assert sim.radii == pytest.approx([0.18, 0.14, 0.18], abs=0.001) and sim.ages.tolist() == [0, 1, 2]


def test_age_outlasts_a_new_personality():
    sim = hall(walker(2), walker(8, age="elderly"))
    sim.set_personality([0, 1], {"extraversion": 80})
    assert sim.free_speeds[1] / sim.free_speeds[0] == pytest.approx(0.7) and sim.free_speeds[0] != 1.45


def test_a_child_passes_a_gap_that_an_adult_must_walk_round():
    wall, lines = [box(10, 0, 10.1, 1.8), box(10, 2.13, 10.1, 8)], {"gap": {"points": [[10, 1], [10, 3]]}}
    sim = run_checked(hall(walker(2, age="child"), walker(3), obstacles=wall, lines=lines))
    assert sim.crossings("gap")[1].tolist() == [0]


def test_shares_of_ages_hold_for_those_who_come_later_too():
    sim = simulate(box(0, 0, 100, 100), {"count": 10, "area": box(0, 0, 100, 100)})
    assert not sim.ages.any()
    sim.spawn(count=2000, area=box(0, 0, 100, 100), age={"Child": 1, "elderly": 3, "adult": 6})
    assert np.bincount(sim.roster().ages[10:]) / 2000 == pytest.approx([0.6, 0.1, 0.3], abs=0.03)
    assert (sim.copy().ages == sim.ages).all() and not sim.ages[:10].any()


def test_a_recording_holds_ages(tmp_path):
    sim = hall(walker(2, age="child"), walker(8, age="elderly"))
    with Recorder(tmp_path / "run.mcap", sim) as recorder:
        recorder.step()
    with open_recording(tmp_path / "run.mcap") as recording:
        assert next(recording.timeline())[1].roster.ages.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("age", "cause"), [("elder", "Did you mean 'elderly'"), ({"child": 0}, "nothing"), (7, "text")]
)
def test_a_wrong_age_is_refused(age, cause):
    with pytest.raises(SceneError, match=f"age: .*{cause}"):
        scene_from_dict(
            {"floor": {"walkable": box(0, 0, 5, 5)}, "groups": [{"positions": [[1, 1]], "age": age}]}
        )
