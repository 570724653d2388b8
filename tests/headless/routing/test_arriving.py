"""Everybody arrives, and nobody enters a wall or a body, on real plans and on generated floors."""

import numpy as np
import pytest
from support.floors import generated_case, walk_out
from support.invariants import check_steps, run_checked
from support.real_plans import LARGE, PLANS, emptying
from support.small_scenes import hall

from jostle.headless import Simulation
from jostle.scenes import load_scene


@pytest.mark.parametrize("seed", range(1, 6))
def test_all_leave_the_university_building(shared_data, seed):
    scene = load_scene(shared_data / "plans" / "building.toml")
    assert run_checked(Simulation(scene, seed=seed, threads=1)).arrived == 500


@pytest.mark.parametrize("plan", [plan for plan in PLANS if plan not in LARGE])
def test_a_real_plan_empties(shared_data, plan):
    scene = emptying(shared_data / "plans" / plan)
    assert run_checked(Simulation(scene, threads=1)).arrived == scene.groups[0].count


@pytest.mark.parametrize("plan", LARGE)
def test_a_few_find_their_way_out_of_a_large_site(shared_data, plan):
    """benchmarks/plans.py empties these of 5,000."""
    scene = emptying(shared_data / "plans" / plan, people=100)
    assert run_checked(Simulation(scene, threads=1)).arrived == 100


# On 42 people stand by in a passage before a full goal, and on 197 one who is led out of a passage is wedged
# in it. 211 and 302 have furniture inside a goal.
@pytest.mark.parametrize("seed", [*range(12), 42, 197, 211, 302])
def test_everybody_arrives_in_good_time_on_a_generated_floor(seed):
    scene, estimate = generated_case(seed)
    assert 0 < walk_out(scene).time < 3 * estimate


def test_the_checks_of_a_whole_run_can_fail():
    sim = hall({"positions": [[5, 5], [5, 6]]})
    for place, fault in {(0.2, 0): "another body", (0, 4.9): "in a wall", (0, 1): "through a wall"}.items():
        steps = [np.array([[0, 1], [0, x], [0, y], [0.18, 0.18], [0, 0]]) for x, y in ((0, 2), place)]
        with pytest.raises(AssertionError, match=fault):
            check_steps(sim, steps)
