"""How people walk outside every focus."""

import numpy as np
import pytest
import shapely
from support.buildings import flight, gallery, lift
from support.eventful import go_on, market, ring
from support.invariants import run_checked
from support.scene_data import box
from support.small_scenes import advance, finish, hall, simulate, speeds
from support.storey_invariants import run_in_building

from jostle.headless import Simulation
from jostle.headless.focus import distant_crowd

WAYS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])


@pytest.fixture
def no_probes(monkeypatch):
    """They would cover a small scene, and leave nobody coarse."""
    monkeypatch.setattr(distant_crowd, "LEAST_PROBES", 0)


def afar(sim):
    sim.set_focus("afar", [-500, -500], 5)
    return sim


def crossing(people, density=1.0, threads=1, **keys):
    side = (people / density) ** 0.5
    groups = [
        {"count": people // 4, "area": box(0, 0, side, side), "direction": way} for way in WAYS.tolist()
    ]
    return simulate(box(-40, -40, side + 40, side + 40), *groups, threads=threads, **keys)


def progress(sim, seconds):
    start = sim.positions
    return ((advance(sim, seconds).positions - start) * WAYS[sim.groups]).sum(axis=1).mean()


def coarse_share(sim, run):
    """Of all the steps that people take while `run` calls its argument before each."""
    counts = []
    run(lambda _: counts.append((sim.coarse.sum(), len(sim.ids))))
    return np.divide(*np.sum(counts, axis=0))


def test_a_focus_on_everybody_changes_no_step():
    plain, focused = crossing(200), crossing(200)
    focused.set_focus("all", [7, 7], 100)
    assert np.array_equal(advance(plain, 3).positions, advance(focused, 3).positions)


def test_those_in_focus_are_in_full_and_most_others_are_not():
    sim = crossing(4000)
    sim.set_focus("player", [20, 20], 10)
    for _ in range(12):
        sim.step()
        inside = np.linalg.norm(sim.positions - (20, 20), axis=1) < 10
        assert not sim.coarse[inside].any() and sim.coarse[~inside].mean() > 0.5
    assert sim.inspect(int(sim.ids[sim.coarse][0]))["coarse"]
    assert "sectors" in sim.inspect(int(sim.ids[inside][0]))
    sim.remove_focus("player")
    assert not advance(sim, 0.1).coarse.any()


@pytest.mark.parametrize(
    ("model", "density"),
    [
        ("hybrid", 1),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [("hybrid", 0.2), ("fuzzy", 0.5), ("orca", 0.5)]
        ),
    ],
)
def test_the_coarse_keep_the_pace_of_the_model(model, density):
    focused = afar(crossing(4000, density, model=model))
    assert progress(focused, 12) == pytest.approx(
        progress(crossing(4000, density, model=model), 12), rel=0.05
    )
    assert focused.coarse.mean() > 0.5


def test_somebody_alone_walks_straight_at_their_own_speed(no_probes):
    sim = afar(hall({"positions": [[2, 5]], "route": ["east"]}))
    advance(sim, 6)
    assert sim.coarse.all() and sim.positions[0, 1] == pytest.approx(5, abs=0.05)
    assert speeds(sim) == pytest.approx(sim.free_speeds, rel=0.02)


def test_nobody_overlaps_or_jumps_as_a_focus_leaps_about_a_dense_crowd(no_probes):
    sim, random = crossing(1200, density=2), np.random.default_rng(1)

    def leap(_):
        if sim.tick % 7 == 0:
            sim.set_focus("player", random.uniform(0, 25, 2), 4)
        assert (speeds(sim) <= 1.2 * sim.free_speeds).all()

    def run(note):
        run_checked(sim, 6, lambda sim: (leap(sim), note(sim)), parting=0)

    assert coarse_share(sim, run) > 0.5


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))])
def test_bodies_of_any_size_and_speed_keep_out_of_walls_and_each_other(no_probes, seed):
    random = np.random.default_rng(seed)
    pillars = [
        shapely.Point(at).buffer(random.uniform(0.1, 2), 1).wkt for at in random.uniform(8, 52, (12, 2))
    ]
    goals = {"west": {"area": box(0, 0, 1, 60)}, "east": {"area": box(59, 0, 60, 60)}}
    groups = [
        {"count": 60, "area": box(2, 2, 58, 58), "route": [goal], "rate": rate}
        | {"radius": random.uniform(0.12, 0.45), "speed": random.uniform(0.5, 3.5)}
        for goal in goals
        for rate in (None, 8)
    ]
    sim = simulate(box(0, 0, 60, 60), *groups, obstacles=pillars, goals=goals, seed=seed)
    sim.set_focus("player", [30, 30], 6)
    assert coarse_share(sim, lambda note: run_checked(sim, 5 if seed == 1 else 15, note)) > 0.4


def test_the_coarse_stop_for_what_is_put_in_their_way_within_a_stride(no_probes):
    walkers = {"positions": [[3, 2], [3, 5], [3, 8], [15, 9]], "route": ["east"]}
    sim = advance(afar(hall(walkers)), 2.1)
    assert sim.coarse.all()
    (x, _), (other_x, _), (third_x, _), _ = sim.positions
    sim.set_obstacle("crate", box(x + 0.3, 1, x + 1, 3))
    sim.spawn(positions=[[other_x + 0.5, 5]])
    sim.teleport(3, [third_x + 0.5, 8])
    sim.hold([3])
    run_checked(sim, 3, parting=0)


@pytest.mark.slow
def test_they_queue_at_a_door_and_take_as_long(no_probes):
    def room():
        return simulate(
            box(0, 0, 45, 30),
            {"count": 120, "area": box(1, 1, 29, 29), "route": ["out"]},
            obstacles=[box(30, 0, 30.3, 14.4), box(30, 15.6, 30.3, 30)],
            goals={"out": {"area": box(44, 0, 45, 30)}},
            lines={"door": {"points": [[30.15, 14.4], [30.15, 15.6]]}},
        )

    sim = afar(room())
    assert coarse_share(sim, lambda note: run_checked(sim, before_step=note)) > 0.2
    assert sim.time == pytest.approx(finish(room()).time, rel=0.1)
    assert len(sim.crossings("door")[0]) == 120


@pytest.mark.slow
def test_turnstiles_zones_and_lines_hold_for_them(no_probes):
    sim = simulate(
        box(0, 0, 60, 10),
        {"count": 12, "area": box(1, 1, 8, 9), "route": ["out"]},
        obstacles=[box(30, 0, 30.4, 4.5), box(30, 5.5, 30.4, 10)],
        goals={"out": {"area": box(59, 0, 60, 10)}},
        doors={"turnstile": {"area": box(30, 4.5, 30.4, 5.5), "rate": 0.5}},
        zones={"mud": {"area": box(40, 0, 50, 10), "speed": 0.5}},
        lines={name: {"points": [[x, 0], [x, 10]]} for name, x in (("gate", 31), ("in", 41), ("out", 49))},
    )
    assert coarse_share(afar(sim), lambda note: run_checked(sim, before_step=note)) > 0.5
    gate, entering, leaving = (sim.crossings(name)[0] for name in ("gate", "in", "out"))
    assert len(gate) == 12 and np.ptp(gate) == pytest.approx(22, abs=2.5)
    assert (leaving - entering).mean() == pytest.approx(8 / (0.5 * sim.scene.groups[0].speed), rel=0.15)


def test_they_obey_orders_keep_together_and_flee(no_probes):
    party = {"count": 3, "party": 3, "area": box(2, 50, 5, 53), "route": ["east"]}
    sim = simulate(
        box(0, 0, 60, 60),
        {"positions": [[5, 5], [5, 15], [30, 30]]},
        party,
        goals={"east": {"area": box(59, 0, 60, 60)}},
    )
    afar(sim).go_to([0], [15, 8])
    sim.follow([1], 0)
    sim.set_stimulus("fire", [29, 30], radius=6)
    assert coarse_share(sim, lambda note: run_checked(sim, 20, note)) > 0.8
    sent, follower, frightened, *friends = sim.positions
    assert sent == pytest.approx((15, 8), abs=0.35) and np.linalg.norm(follower - sent) < 2.5
    assert np.linalg.norm(frightened - (29, 30)) > 6
    assert np.ptp(friends, axis=0).max() < 2.5 and friends[0][0] > 20


def test_they_make_way_for_an_avatar(no_probes):
    sim = afar(hall({"positions": [[x, 5] for x in range(6, 16, 2)]}))
    sim.move_avatar(avatar := sim.add_avatar([1, 5]), (1.2, 0))
    run_checked(sim, 14, parting=0)
    assert sim.positions[sim.frame().row(avatar), 0] > 16


@pytest.mark.parametrize(
    "kind", ["stairs", *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("escalator", "lift"))]
)
def test_they_change_storeys(no_probes, kind):
    def building():
        return Simulation(
            gallery(up=12, links={"main": lift() if kind == "lift" else flight(kind)}), threads=1
        )

    sim = afar(building())
    assert coarse_share(sim, lambda note: run_in_building(sim, each_step=note)) > 0.03
    assert sim.arrivals[0].mean() == pytest.approx(finish(building()).arrivals[0].mean(), rel=0.15)


def test_they_cross_the_seam_of_a_floor_that_wraps(no_probes):
    sim = afar(Simulation(ring(), threads=1))
    assert coarse_share(sim, lambda note: run_checked(sim, 12, note)) > 0.3


def test_any_number_of_threads_gives_the_same_digest():
    def digest(threads):
        sim = crossing(12_000, threads=threads)
        sim.set_focus("player", [50, 50], 50)
        return advance(sim, 1.2).digest()

    assert digest(1) == digest(3)


@pytest.mark.parametrize("model", ["hybrid", pytest.param("orca", marks=pytest.mark.slow)])
def test_a_copy_and_a_checkpoint_go_on_bit_for_bit(no_probes, tmp_path, model):
    sim = afar(Simulation(market(model), threads=1))
    coarse = 0
    for steps in (3, 21):
        go_on(sim, 5, steps).set_focus("player", [steps, 3], 2)
        sim.save(tmp_path / "now.jostle")
        twins = sim.copy(), Simulation.load(tmp_path / "now.jostle", threads=1)
        assert len({go_on(each, 5, 8).digest() for each in (sim, *twins)}) == 1
        coarse += sim.coarse.sum()
    assert coarse
