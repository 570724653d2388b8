"""A robot crosses a busy hall with two policies: one blind, and one that steers by its range sensor.

python examples/robot_policies.py [EPISODES]
"""

import sys

import gymnasium
import numpy as np

import jostle.headless.studies.gym  # noqa: F401
from jostle.scenes import scene_from_dict

RAYS, REACH, SPEED = 72, 4.0, 1.2
ANGLES = np.arange(RAYS) * 2 * np.pi / RAYS
DIRECTIONS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def hall():
    """Two streams of about 25 people each, which the robot has to cross."""
    ends = {"west": [[0, 3], [1, 3], [1, 13], [0, 13]], "east": [[23, 3], [24, 3], [24, 13], [23, 13]]}
    return scene_from_dict(
        {
            "floor": {"walkable": [[0, 0], [24, 0], [24, 16], [0, 16]]},
            "goals": {name: {"area": area} for name, area in ends.items()},
            "groups": [
                {"area": ends["west"], "rate": 1.2, "route": ["east"], "speed": 1.1},
                {"area": ends["east"], "rate": 1.2, "route": ["west"], "speed": 1.1},
            ],
        }
    )


def blind(observation):
    return observation[:2]


def avoiding(observation):
    """Head for the goal, and be pushed back by whatever the rays find close by."""
    ranges = observation[6:] * REACH
    push = (DIRECTIONS * (np.maximum(1.8 - ranges, 0) ** 2)[:, None]).sum(axis=0)
    return np.clip(observation[:2] - 0.25 * push, -1, 1)


def make(**options):
    keys = {"start": [12, 1], "goal": [12, 15], "rays": RAYS, "reach": REACH, "speed": SPEED, "warm_up": 15}
    return gymnasium.make("jostle/Crowd-v0", scene=hall(), **keys | options)


def try_out(policy, episodes, **options):
    """The mean of each measure, and of the return."""
    results = []
    with make(**options) as env:
        for seed in range(episodes):
            (observation, _), total, over = env.reset(seed=seed), 0.0, False
            while not over:
                observation, reward, ended, out_of_time, measures = env.step(policy(observation))
                total, over = total + reward, ended or out_of_time
            results.append(measures | {"return": total})
    return {
        name: np.mean([one[name] for one in results])
        for name in ("success", "collisions", "time", "intrusion", "return")
    }


if __name__ == "__main__":
    for policy in (blind, avoiding):
        means = try_out(policy, int(sys.argv[1]) if sys.argv[1:] else 20)
        print(f"{policy.__name__:9}", "  ".join(f"{name} {mean:.2f}" for name, mean in means.items()))
