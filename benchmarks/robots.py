"""What a robot's senses cost."""

import statistics
import time

import gymnasium
import numpy as np
from worlds import crossing

import jostle.headless.studies.gym  # noqa: F401
from jostle.headless import Simulation


def rays_in_steps() -> float:
    """Each scan follows a step, so it pays for its own grid."""
    sim = Simulation(crossing(10_000), threads=2)
    robot, angles, ratios = sim.add_avatar([50, 50], noticed=False), np.radians(np.arange(360)), []
    for _ in range(100):
        began = time.perf_counter()
        sim.step()
        stepped = time.perf_counter()
        sim.raycast(robot, angles, reach=10)
        ratios.append((time.perf_counter() - stepped) / (stepped - began))
    return statistics.median(ratios[10:])


def environment_steps_a_second() -> float:
    env, rates = gymnasium.make("jostle/Crowd-v0", scene=crossing(52), start=[3, 3]), []
    for seed in range(8):
        env.reset(seed=seed)
        began = time.perf_counter()
        for _ in range(150):
            env.step(np.array([0.1, 0.0], np.float32))
        rates.append(150 / (time.perf_counter() - began))
    return statistics.median(rates[1:])


if __name__ == "__main__":
    print(f"- 360 rays of 10 m among 10,000 people cost {rays_in_steps():.3f} of a step.")
    print(f"- With 52 people, the environment takes {environment_steps_a_second():,.0f} steps a second.")
