"""jostle and its peers behind one call: take some steps, and say how long each took."""

import time

import numpy as np
from peers.checks import MissingPeer

from jostle.headless import Simulation

WARM_UP = 20  # steps: everybody is walking by then


def timed(step, steps):
    start = time.perf_counter()
    for _ in range(steps):
        step()
    return (time.perf_counter() - start) / steps


class Jostle:
    """Whole steps: routing, letting people in and out, and all else."""

    def __init__(self, scene, model, threads=2):
        self.sim = Simulation(scene, model=model, threads=threads)
        self.step_length = self.sim.step_length
        timed(self.sim.step, WARM_UP)

    def seconds_a_step(self, steps):
        return timed(self.sim.step, steps)


def interleaved(runners, rounds, steps, missing=None):
    """Seconds a step by runner and round. Each round times every runner, so noise falls on all alike.

    A peer whose people stop walking is an error. Given a list `missing`, it is left out and noted there.
    """
    times = {name: [] for name in runners}
    for _ in range(rounds):
        for name in list(times):
            try:
                times[name].append(runners[name].seconds_a_step(steps))
            except MissingPeer as reason:
                if missing is None:
                    raise
                missing.append(str(reason))
                del times[name]
    return {name: np.array(seconds) for name, seconds in times.items()}
