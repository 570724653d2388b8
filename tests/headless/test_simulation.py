import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from support.invariants import run_checked
from support.small_scenes import advance, box, finish, hall, simulate

from jostle.headless import Simulation
from jostle.headless.core.columns import Body
from jostle.headless.core.workers import ROWS_WORTH_A_THREAD
from jostle.protocol.errors import JostleError
from jostle.scenes import load_scene
from jostle.scenes.scene import MODELS

WALKERS = {"count": 10, "area": box(1, 1, 5, 9), "route": ["east"]}


def busy_scene(people, threads, model="hybrid"):
    """Every kind of life at once, at about 1 person/m²."""
    side = round(people**0.5)
    everywhere = box(0, 0, side, side)
    goals = {
        "west": {"area": box(0, 0, 1, side)},
        "east": {"area": box(side - 1, 0, side, side)},
        "lawn": {"area": box(5, 5, 15, 15), "wait": [0.2, 1]},
        "till": {"point": [20, 20], "wait": 0.3, "queue": True},
    }
    return simulate(
        everywhere,
        {"count": people // 2, "area": everywhere, "route": [["west", "east"]], "personality": "random"},
        {
            "count": people // 2,
            "area": everywhere,
            "route": [{"lawn": 3, "till": 1}, "east"],
            "party": [1, 4],
        },
        {"rate": 20, "area": everywhere, "route": ["west"], "delay": [0, 1], "speed_spread": 0.2},
        obstacles=[box(25, 5, 26, 30)],
        goals=goals,
        lines={"middle": {"points": [[side / 2, 0], [side / 2, side]]}},
        events=[{"at": 0.5, "command": "set_obstacle", "name": "crate", "area": box(30, 10, 32, 12)}],
        model=model,
        threads=threads,
    )


@pytest.mark.parametrize(
    ("people", "seconds"), [(4 * ROWS_WORTH_A_THREAD + 400, 6), (84 * ROWS_WORTH_A_THREAD, 1.2)]
)
def test_one_digest_on_one_two_and_four_threads(people, seconds):
    digests = set()
    for threads in (1, 2, 4):
        before = set(threading.enumerate())
        with busy_scene(people, threads) as sim:
            digests.add(advance(sim, seconds).digest())
            helpers = set(threading.enumerate()) - before
        assert len(helpers) == threads - 1
        assert not any(thread.is_alive() for thread in helpers)
    assert len(digests) == 1


@pytest.mark.parametrize("model", MODELS)
def test_every_model_sees_people_through_a_whole_itinerary(model):
    goals = {
        "kiosk": {"point": [8, 7], "wait": 2},
        "till": {"point": [14, 3], "wait": 1, "queue": True},
        "mark": {"point": [17, 8]},
    }
    group = {"count": 6, "area": box(1, 1, 5, 9), "route": ["kiosk", "till", "mark", "east"], "party": [1, 2]}
    assert finish(hall(group, goals=goals, model=model, duration=120)).arrived == 6


@pytest.mark.parametrize("personality", [None, "random"])
def test_everybody_leaves_by_the_single_exit(personality):
    scene = load_scene("single-exit", {"groups.0.personality": personality} if personality else {})
    assert run_checked(Simulation(scene, threads=1), parting=0).arrived == 200


def test_the_real_crowd_gets_through_the_narrow_entrance(shared_data):
    sim = run_checked(Simulation(load_scene(shared_data / "experiments" / "entrance.toml"), threads=1))
    assert sim.arrived == sim.summary()["lines"]["entrance"]["count"] == 75


def test_the_digest_follows_the_seed_and_every_change():
    one, other = hall(WALKERS), hall(WALKERS)
    assert one.digest() == other.digest() != hall(WALKERS, seed=2).digest()
    seen = {one.digest()}
    for change in (
        one.step,
        lambda: one.set_personality([0], "shy"),
        lambda: one.set_route([1], ["west"]),
        lambda: one.set_obstacle("crate", box(9, 1, 10, 2)),
        lambda: one.spawn(rate=1, area=box(1, 1, 2, 2)),
    ):
        change()
        assert one.digest() not in seen
        seen.add(one.digest())


def test_reading_changes_nothing_and_steps_change_nothing_read():
    read, unread = hall(WALKERS), hall(WALKERS)
    frame, positions = read.frame(), read.positions
    for _ in range(20):
        read.step()
        read.frame(), read.roster(), read.world(), read.summary(), read.inspect(3)
        read.positions[:] = read.ids[:] = 0
    assert read.digest() == advance(unread, 2).digest()
    assert np.array_equal(frame.positions, positions) and frame.speeds.max() == 0


def test_headings_agree_with_arctan2_all_the_way_round():
    sim = simulate(box(0, 0, 40, 40), {"count": 721, "area": box(0, 0, 40, 40)})
    angles = np.linspace(-np.pi, np.pi, 721)
    sim.people[Body].facing_x[:], sim.people[Body].facing_y[:] = np.cos(angles), np.sin(angles)
    assert abs(sim.frame().headings - angles).max() < 1e-4


def test_a_scene_far_from_the_origin_runs_as_it_does_near_it():
    def run(x, y):
        crowd = {"count": 20, "area": box(x + 1, y + 1, x + 5, y + 9), "route": ["out"]}
        sim = simulate(box(x, y, x + 20, y + 10), crowd, goals={"out": {"point": [x + 19, y + 5]}})
        return advance(sim, 5).positions - (x, y)

    assert run(691_000, 5_334_000) == pytest.approx(run(0, 0), abs=1e-6)


def test_a_run_ends_at_its_duration_and_can_be_stepped_on():
    sim = finish(hall(WALKERS, duration=0.7, step=0.05))
    assert (sim.time, sim.tick, sim.remaining) == (0.7, 14, 10)
    assert advance(sim, 25).arrived == 10
    assert list(sim.stage_times)[:3] == ["apply commands", "let people in", "route"]
    assert all(seconds > 0 for seconds in sim.stage_times.values())


def test_commands_from_another_thread_fall_between_steps():
    sim = hall(WALKERS)
    stepper = threading.Thread(target=advance, args=(sim, 20))
    stepper.start()
    for _ in range(50):
        sim.remove(sim.spawn(count=3, area=box(8, 1, 12, 9)))
        assert len(sim.frame().positions) <= 10
    stepper.join()
    assert (sim.tick, sim.spawned, sim.arrived) == (200, 160, 10)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ({"model": "hybird"}, "Did you mean 'hybrid'"),
        ({"seed": -1}, "seed must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"scene": "single-exit"}, "load_scene"),
    ],
)
def test_bad_arguments_are_refused(arguments, why):
    with pytest.raises(JostleError, match=why):
        Simulation(**{"scene": load_scene("single-exit")} | arguments)


def test_the_largest_seed_works():
    assert advance(hall(WALKERS | {"party": [1, 3], "rate": 5}, seed=2**63 - 1), 3).spawned == 10


def test_importing_and_a_first_step_load_only_what_they_need():
    script = """if True:
        import json, sys
        import jostle.headless
        imported = set(sys.modules)
        from jostle.scenes import load_scene
        jostle.headless.Simulation(load_scene("single-exit")).step()
        print(json.dumps([sorted(imported), sorted(sys.modules)]))
    """
    for _ in range(2):  # the first start on a machine compiles, and needs more
        output = subprocess.run(
            [sys.executable, "-c", script], capture_output=True, check=True, env=os.environ
        )
        imported, stepped = map(set, json.loads(output.stdout))
        if b"Compiling" not in output.stderr and "skfuzzy" not in stepped:
            break
    assert not imported & {"numpy", "numba", "shapely"}
    heavy = {
        "panda3d",
        "skfuzzy",
        "matplotlib",
        "ezdxf",
        "zmq",
        "mcap",
        "scipy.spatial",
        "scipy.sparse",
        "rich",
    }
    assert not stepped & heavy
