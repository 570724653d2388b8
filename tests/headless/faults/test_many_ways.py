"""People spread over any number of gates and passages by expected time, on a plan of any size."""

import numpy as np
import pytest
import shapely
from support.invariants import run_checked
from support.narrows import gates, hidden_passages, line_counts, sample, started, turned, with_pillars
from support.small_scenes import advance, box, finish

from jostle.headless import Checkpoint, Simulation
from jostle.headless.routing.fields import detours

SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 3, 4))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("degrees", [0, pytest.param(37, marks=pytest.mark.slow)])
def test_no_gate_of_ten_stands_idle(seed, degrees):
    data = sample("row-of-gates")
    sim = finish(started(turned(data, degrees, mirrored=True) if degrees else data, seed))
    assert sim.arrived == 400 and sim.time < 130
    assert line_counts(sim).min() >= 5 and line_counts(sim).max() < 70
    assert not sim.warnings


def test_a_busy_exit_beyond_does_not_leave_gates_idle():
    data = sample("row-of-gates")
    data["goals"]["out"]["doorway"] = True  # 2 m wide, it holds the 400 people up for 105 s
    assert (line_counts(advance(started(data), 70)) >= 10).sum() >= 7


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_forty_gates(seed):
    sim = finish(started(gates(40, 1200), seed))
    last_through = max(sim.crossings(name)[0].max(initial=0) for name in sim.scene.lines)
    assert sim.arrived == 1200 and last_through < 80  # one gate alone needs 1,500 s
    # The gates farthest from the goal save nobody any time.
    assert (line_counts(sim) >= 10).sum() >= 30 and line_counts(sim).max() < 60


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", [(0.8, 3, 0.1), (0.6, 1, 6)], ids=["doors in a thin wall", "long lanes"])
def test_gates_of_other_shapes(seed, shape):
    sim = run_checked(started(gates(6, 150, *shape), seed))
    assert (line_counts(sim) >= 10).sum() >= 4 and line_counts(sim).max() < 50


def test_gates_that_no_shortest_way_takes():
    """To cross the wide one at a slant is shorter than to take any other, even from that one's mouth."""
    data = gates(8, 200)
    floor = shapely.from_wkt(data["floor"]["walkable"]) | shapely.box(24, 3.6, 27, 4.6)
    sim = finish(
        started(
            data,
            floor={"walkable": floor.wkt},
            goals={"out": {"area": box(26.5, 0, 31, 1)}},
        )
    )
    assert (line_counts(sim)[1:] >= 10).sum() >= 5


@pytest.mark.parametrize("seed", SEEDS)
def test_passages_out_of_sight(seed):
    sim = finish(started(hidden_passages(8, 300), seed))
    assert sim.arrived == 300 and sim.time < 135
    assert (line_counts(sim) >= 10).sum() >= 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "data", [sample("row-of-gates"), hidden_passages(8, 300)], ids=["in sight", "hidden"]
)
def test_on_a_plan_of_100_000_points(data):
    sim = finish(started(with_pillars(data, 100_000)))
    assert sim.remaining == 0 and sim.time < 130
    assert (line_counts(sim) >= 10).sum() >= 5


def test_a_party_takes_one_gate():
    data = gates(6, 120, width=0.8, pitch=3)
    data["groups"][0]["party"] = 3
    sim = finish(started(data))
    together = [(np.bincount(sim.crossings(name)[1] // 3) == 3).sum() for name in sim.scene.lines]
    assert sum(together) >= 36 and np.count_nonzero(together) >= 3


def test_a_detour_that_is_being_made_on_another_thread_is_saved(monkeypatch):
    monkeypatch.setattr(detours, "WINDOWS_MEANWHILE", 100)
    sim = advance(started(hidden_passages(4, 100)), 2)
    assert sim._run.router._detours._coming
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()), threads=1)
    assert advance(sim, 15).digest() == advance(loaded, 15).digest()
    assert sim._run.router._registry.detours(0)
