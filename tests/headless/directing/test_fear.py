"""Threats, fear and flight, and attractions."""

import numpy as np
import pytest
from support.buildings import gallery_data
from support.invariants import run_checked
from support.scene_data import box
from support.small_scenes import advance, finish, hall, simulate, speeds, two_doors

from jostle.headless import Simulation
from jostle.headless.engine.flow import line_flow
from jostle.headless.fear.columns import Fear
from jostle.protocol import CommandError
from jostle.scenes import load_scene, scene_from_dict


def square(side, *groups, **keys):
    floor = box(-side / 2, -side / 2, side / 2, side / 2)
    return simulate(floor, *({"area": floor} | group for group in groups), **keys)


def distances(sim, point=(0, 0)):
    return np.linalg.norm(sim.positions - point, axis=1)


def peaks(sim, seconds):
    """The greatest fear of each in that time."""
    return np.max([advance(sim, 0.5).fear for _ in range(int(2 * seconds))], axis=0)


def test_everybody_leaves_a_threat_and_fear_spreads_beyond_it_and_dies_out():
    sim = square(50, {"count": 300, "personality": "random"})
    away, own = distances(sim), sim.free_speeds
    sim.set_stimulus("fire", [0, 0], radius=8)
    run_checked(sim, 1.5)
    assert speeds(sim)[away < 8].mean() > 1.5 and np.allclose(sim.frame().fear, sim.fear)
    most = peaks(sim, 18.5)
    assert distances(sim).min() > 8 and (most[away < 8] > 0.5).mean() > 0.8
    assert (most[(away > 14) & (away < 18)] > 0.1).mean() > 0.8
    sim.remove_stimulus("fire")
    advance(sim, 240)
    assert not sim.fear.any() and not sim.people.has(Fear) and sim.free_speeds.tolist() == own.tolist()
    assert sorted(sim.events.of("frightened").ids) == sorted(sim.events.of("calmed").ids)
    assert len(sim.select(activity="standing")) == 300


def test_a_bang_that_lasts_one_step_scatters_people_who_then_cower():
    sim = advance(square(40, {"count": 20, "area": box(-3, -3, 3, 3)}), 0.3)
    sim.set_stimulus("bang", [0, 0], radius=8)
    advance(sim, 0.1).remove_stimulus("bang")
    frame = advance(sim, 5.5).frame()
    assert np.median(distances(sim)) > 7
    assert len(sim.events.of("frightened")) == 20 and len(sim.select(activity="cowering")) > 10
    assert "cower" in {sim.world().actions[action] for action in frame.actions}


@pytest.mark.parametrize("barrier", ["wall", "door", "obstacle"])
def test_fear_does_not_pass_a_wall(barrier):
    wall = box(0, -10, 0.1, 10)
    keys = {"wall": {"obstacles": [wall]}, "door": {"doors": {"shut": {"area": wall, "open": False}}}}
    sim = square(
        20, *({"count": 30, "area": box(x, -9, x + 4, 9)} for x in (-4.2, 0.3)), **keys.get(barrier, {})
    )
    if barrier == "obstacle":
        sim.set_obstacle("screen", wall)
    before = advance(sim, 1).positions
    sim.set_stimulus("fire", [-1, 0], radius=5)
    most = peaks(sim, 10)
    assert (most[:30] > 0.3).mean() > 0.8 and not most[30:].any()
    assert abs(sim.positions - before)[30:].max() < 0.3


def test_fear_does_not_pass_a_ceiling():
    groups = [{"count": 20, "area": box(22, 1, 29, 11), "floor": floor} for floor in ("ground", "gallery")]
    sim = Simulation(scene_from_dict(gallery_data(links={}) | {"groups": groups}), threads=1)
    sim.set_stimulus("fire", [26, 6, 4], radius=100)
    most = peaks(sim, 5)
    assert not most[:20].any() and most[20:].min() > 0.5


def test_people_flee_down_the_stairs_from_a_floor_that_is_all_in_danger():
    groups = [{"count": 10, "area": box(18, 1, 29, 11), "floor": "gallery"}]
    sim = Simulation(scene_from_dict(gallery_data() | {"groups": groups}), threads=1)
    sim.set_stimulus("fire", [27, 6, 4], radius=15)
    assert advance(sim, 30).elevations.max() < 3


def test_people_keep_away_from_a_threat_that_moves():
    sim, nearest = square(40, {"count": 60, "area": box(-10, -6, 10, 6)}), []
    for x in np.arange(-16, 16, 0.1):
        sim.set_stimulus("bull", [x, 0], radius=5)
        nearest.append(distances(advance(sim, 0.1), (x, 0)).min())
    assert min(nearest) > 2.5


def test_the_neurotic_take_fright_sooner_and_calm_down_later():
    times = []
    for neuroticism in (-90, 0, 90):
        sim = square(30, {"area": None, "positions": [[4, 0]], "personality": {"neuroticism": neuroticism}})
        sim.hold("all")
        sim.set_stimulus("fire", [0, 0], radius=5, strength=0.65)
        advance(sim, 10).remove_stimulus("fire")
        times.append([event.time for event in advance(sim, 90).events])
    (frightened, calmed) = np.transpose(times)
    assert frightened[0] > frightened[1] > frightened[2] and calmed[0] < calmed[1] < calmed[2]


def test_people_flee_from_a_room_by_its_door():
    walls = [
        box(5, -5, 5.2, 3),
        box(5, 4.2, 5.2, 5),
        box(-5.2, -5.2, -5, 5.2),
        box(-5, 5, 5.2, 5.2),
        box(-5, -5.2, 5.2, -5),
    ]
    sim = square(40, {"count": 15, "area": box(-4, -4, 4, 4)}, obstacles=walls)
    sim.set_stimulus("fire", [0, 0], radius=8)
    assert distances(run_checked(sim, 25)).min() > 8


def test_people_shun_an_exit_and_a_door_near_the_threat():
    sim = hall({"count": 12, "area": box(12, 1, 17, 9), "route": [["west", "east"]]})
    sim.set_stimulus("fire", [18.5, 5], radius=5.5)
    assert len(finish(sim).events.of("arrived", "west")) == 12
    sim = two_doors({"count": 12, "area": box(1, 1, 4, 6), "route": ["out"]})
    sim.set_stimulus("fire", [10.6, 2.6], radius=3)
    assert len(run_checked(sim).crossings("far")[0]) == 12


def test_those_between_a_threat_and_their_exit_leave_by_it():
    goals = {"out": {"area": box(29, 0, 30, 3)}}
    sim = simulate(box(0, 0, 30, 3), {"count": 6, "area": box(25, 0, 28, 3), "route": ["out"]}, goals=goals)
    sim.set_stimulus("fire", [22, 1.5], radius=10)
    assert len(advance(sim, 6).events.of("arrived", "out")) == 6


def test_those_whose_only_way_is_past_a_threat_wait_until_it_has_gone():
    sim = hall({"count": 8, "area": box(1, 1, 3, 9), "route": ["east"]})
    sim.set_stimulus("fire", [12, 5], radius=5.5)
    nearest = min(distances(advance(sim, 1), (12, 5)).min() for _ in range(20))
    assert nearest > 5.5 and len(sim.events.of("unreachable")) == 8
    sim.remove_stimulus("fire")
    assert finish(sim).arrived == 8


def test_parties_flee_together():
    sim = square(70, {"count": 24, "area": box(-4, -4, 4, 4), "party": 3, "personality": "random"})
    sim.set_stimulus("fire", [0, 0], radius=8)
    places = advance(sim, 20).positions.reshape(8, 3, 2)
    assert distances(sim).min() > 8
    assert np.median(np.linalg.norm(places - places.mean(axis=1, keepdims=True), axis=2).max(axis=1)) < 2


def test_an_order_goes_before_fear():
    sim = square(30, {"area": None, "positions": [[2, 0], [9, 0]]})
    sim.hold([0])
    sim.set_stimulus("fire", [0, 0], radius=5)
    advance(sim, 2).go_to([1], [1, 1])
    assert distances(advance(sim, 8)).max() < 2.2 and sim.fear.min() > 0.5
    sim.release("all")
    assert distances(advance(sim, 8)).min() > 5


def test_fear_changes_preferences_and_may_be_kept_up():
    sim = hall({"positions": [[2, 1], [2, 9]]})
    sim.set_fear([0], 0.9, keep=True)
    sim.set_fear([1], 0.9)
    assert sim.free_speeds.min() > 2.5
    advance(sim, 60)
    assert sim.fear[0] == pytest.approx(0.9) and sim.fear[1] < 0.1 and speeds(sim).max() == 0
    assert sim.inspect(0)["fear"] == pytest.approx(0.9)


def at_the_entrance(fear, seed):
    """People a square metre just before the entrance from 5 to 30 s, and the flow through it."""
    sim, counts = Simulation(load_scene("entrance"), seed, threads=1), []
    sim.set_fear("all", fear, keep=True)
    advance(sim, 5)
    for _ in range(50):
        x, y = advance(sim, 0.5).positions.T
        counts.append(((abs(x) < 0.75) & (y > 0.3) & (y < 1.8)).sum())
    return np.mean(counts) / 1.5**2, line_flow(finish(sim).crossings("entrance")[0])


def test_urgency_raises_the_density_at_an_entrance_much_more_than_the_flow():
    calm, urgent = (np.mean([at_the_entrance(fear, seed) for seed in (1, 2, 3)], axis=0) for fear in (0, 0.9))
    denser, faster = urgent / calm - 1  # Adrian et al. 2020 measured 47% and 8%
    assert denser > 0.25 and abs(faster) < denser / 2


def test_an_attraction_draws_the_curious_into_a_ring():
    curious, dull = (
        {"count": 40, "area": box(-8, -8, 8, 8), "personality": {"openness": o}} for o in (90, -90)
    )
    sim = square(30, curious, dull)
    sim.set_stimulus("busker", [0, 0], "attraction", radius=12)
    watching = np.array(run_checked(sim, 25).select(activity="watching"))
    assert (watching < 40).sum() > 28 and (watching >= 40).sum() < 12 and not sim.fear.any()
    x, y = sim.positions[watching].T
    assert np.percentile(np.hypot(x, y), 10) > 2 and np.hypot(x, y).max() < 5
    assert np.diff(np.sort(np.arctan2(y, x))).max() < 0.8
    assert np.cos(np.arctan2(-y, -x) - sim.headings[watching]).min() > 0.9
    assert sim.world().stimuli["busker"].position == (0, 0)
    sim.remove_stimulus("busker")
    assert sim.select(activity="watching") == []


def test_passers_by_watch_for_a_while_and_go_on():
    sim = hall({"count": 12, "area": box(1, 1, 4, 9), "route": ["east"]})
    sim.set_stimulus("busker", [10, 5], "attraction", radius=7)
    assert 2 < len(advance(sim, 25).select(activity="watching")) == sim.remaining < 12
    assert finish(sim).arrived == 12 and sim.time < 150


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("fire", [50, 5]), "off the floor"),
        (("fire", [5, 5], "smell"), "'kind' must be one of"),
        (("fire", [5, 5], "threat", -1), "'radius' must be a number"),
        (("fire", [5, 5, 9]), "no floor within"),
    ],
)
def test_a_wrong_stimulus_is_refused_and_changes_nothing(arguments, cause):
    sim = hall({"positions": [[2, 2]]})
    before = sim.digest()
    with pytest.raises(CommandError, match=cause):
        sim.set_stimulus(*arguments)
    with pytest.raises(CommandError, match="no stimulus 'fire'"):
        sim.remove_stimulus("fire")
    assert sim.digest() == before


def test_fear_gives_the_same_bits_on_any_number_of_threads_and_after_loading(tmp_path):
    sims = [square(60, {"count": 1500, "personality": "random"}, threads=threads) for threads in (1, 3)]
    for sim in sims:
        sim.set_stimulus("fire", [0, 0], radius=10)
        sim.set_stimulus("busker", [20, 20], "attraction")
    advance(sims[0], 2.2).save(tmp_path / "fire.jostle")
    assert advance(Simulation.load(tmp_path / "fire.jostle"), 2).digest() == advance(sims[1], 4.2).digest()
