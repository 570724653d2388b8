import runpy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support.buildings import gallery

import jostle.headless.studies.gym  # noqa: F401
from jostle.headless import Simulation
from jostle.protocol import JostleError
from jostle.scenes import load_scene


@pytest.fixture(scope="module")
def example(repo):
    return runpy.run_path(repo / "examples" / "robot_policies.py")


def episode(env, seed, steps=25, **options):
    seen = [env.reset(seed=seed, options=options)[0]]
    for _ in range(steps):
        seen.append(env.step(seen[-1][:2])[0])
    return np.array(seen)


@pytest.mark.parametrize("observation", ["ranges", "neighbours"])
def test_gymnasiums_own_checker_passes(observation):
    scene = load_scene("single-exit", {"groups.0.count": 20})
    check_env(
        gymnasium.make(
            "jostle/Crowd-v0", scene=scene, observation=observation, render_mode="rgb_array"
        ).unwrapped
    )


def test_equal_seeds_give_equal_episodes():
    first, second = (gymnasium.make("jostle/Crowd-v0") for _ in range(2))
    episode(second, 9)
    assert np.array_equal(episode(first, 1), episode(second, 1))
    assert not np.array_equal(episode(first, 2), episode(second, 1))


def test_a_reset_starts_from_a_checkpoint(example, tmp_path):
    sim = Simulation(example["hall"]())
    for _ in range(100):
        sim.step()
    sim.save(tmp_path / "rush.jostle")
    env = gymnasium.make("jostle/Crowd-v0", scene=tmp_path / "rush.jostle", start=[12, 1], goal="east")
    assert np.array_equal(episode(env, 1), episode(env, 2))
    env = example["make"](warm_up=0)
    env.reset(options={"checkpoint": sim.checkpoint()})
    assert np.array_equal(env.unwrapped.simulation.positions[:-1], sim.positions)


def test_success_is_on_the_goals_floor_and_time_runs_out():
    env = gymnasium.make(
        "jostle/Crowd-v0",
        scene=gallery(),
        start=[8, 6],
        goal=[20, 6, 4],
        time_limit=12,
        render_mode="rgb_array",
    )
    for start, ending in (([8, 6], (True, False)), ([19, 6], (False, True))):
        env.reset(options={"start": start})
        outcome = (False, False)
        while not any(outcome):
            _, _, *outcome, measures = env.step([1, 0])
        assert (tuple(outcome), measures["success"]) == (ending, ending[0])
    assert (env.render() == (0xD5, 0x5E, 0)).all(axis=2).any()
    with pytest.raises(JostleError, match="Did you mean 'cafe'"):
        env.reset(options={"goal": "caffe"})


@pytest.mark.slow
def test_the_avoiding_policy_beats_the_blind_one_and_a_noticed_robot_seldom_collides(example):
    blind, avoiding = (example["try_out"](example[name], 8) for name in ("blind", "avoiding"))
    assert blind["collisions"] >= 1 and avoiding["collisions"] < blind["collisions"] / 2
    assert avoiding["return"] > blind["return"] and avoiding["success"] == 1
    assert example["try_out"](example["blind"], 8, noticed=True)["collisions"] < blind["collisions"] / 3
