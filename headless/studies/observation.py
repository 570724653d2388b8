"""Steps a simulation while noting what studies need of it."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from .tracks import Floats, Integers, Tracks

if TYPE_CHECKING:
    from ..simulation import Simulation


def moments(
    sim: "Simulation", every: float = 0.5, after_step: Callable[[], object] = lambda: None
) -> Iterator["Simulation"]:
    """Yield the simulation at its start and then every so many seconds, until it has finished."""
    stride = max(round(every / sim.step_length), 1)
    yield sim
    steps = 0  # counted here, because a scene's own reset event turns its clock back
    while not sim.finished and steps * sim.step_length < sim.scene.duration:
        sim.step()
        after_step()
        steps += 1
        if steps % stride == 0:
            yield sim


def finish(sim: "Simulation") -> None:
    for _ in moments(sim):
        pass


def follow(sim: "Simulation", every: float = 0.5, stop: Callable[[], bool] = lambda: False) -> Tracks:
    """Everybody's track, to the end of the run or until `stop()` says so."""

    def watched() -> Iterator["Simulation"]:
        for moment in moments(sim, every):
            yield moment
            if stop():
                return

    west, _, east, _ = sim.scene.floor.walkable.bounds
    return Tracks.of(watched(), east - west if sim.scene.floor.wrap_x else None)


def members(sim: "Simulation", group: str) -> Integers:
    """The ids of those of a group who are there now."""
    index = [each.name for each in sim.scene.groups].index(group)
    return np.array(sim.ids[sim.groups == index], np.int64)


def leaving_times(sim: "Simulation", ids: Integers) -> Floats:
    """When each of them arrived. Those who have not are given the run's time limit."""
    times, arrived, _ = sim.arrivals
    known = dict(zip(arrived.tolist(), times.tolist(), strict=True))
    return np.array([known.get(person, sim.scene.duration) for person in ids.tolist()])


def evacuate(sim: "Simulation") -> dict[str, float]:
    """Run to the end. A run that leaves people behind is given its time limit."""
    everyone = np.array(sim.ids)
    finish(sim)
    return {"evacuation time": float(leaving_times(sim, everyone).max()), "left behind": len(sim.ids)}


def speed_along(tracks: Tracks, senses: Floats) -> float:
    """The mean speed along x of a closed corridor's crowd, whose `senses` are +1 or -1 in order of id."""
    _, person = np.unique(tracks.ids, return_inverse=True)
    progress = np.bincount(person, tracks.moves[:, 0])
    return float(np.mean(progress * senses) / (tracks.times[-1] - tracks.times[0]))


def circulate(sim: "Simulation", settle: float) -> dict[str, float]:
    """Run a closed corridor. The speed along it after `settle` seconds, and in the last ten."""
    directions = np.array([np.asarray(group.direction)[0] for group in sim.scene.groups])
    senses = np.sign(directions[sim.groups[np.argsort(sim.ids)]])
    tracks = follow(sim, every=1.0)
    return {
        "speed": speed_along(tracks.between(settle), senses),
        "final speed": speed_along(tracks.between(tracks.times[-1] - 10), senses),
    }
