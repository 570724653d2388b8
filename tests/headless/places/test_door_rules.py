import numpy as np
import pytest
from support.invariants import run_checked
from support.small_scenes import advance, box, finish, hall, simulate, speeds

from jostle.headless import Simulation
from jostle.protocol.wire.worlds import world_fields
from jostle.scenes import SceneError

SLOW = pytest.mark.slow


def gates(*groups, widths, rules, **keys):
    """A wall at x = 10 with a gate every 2 m, each with a door and a line."""
    spans = {f"g{n}": (1.5 + 2 * n, 1.5 + 2 * n + width) for n, width in enumerate(widths)}
    ends = [0, *np.ravel(list(spans.values())), 10]
    return hall(
        *groups,
        obstacles=[box(10, low, 10.6, high) for low, high in np.reshape(ends, (-1, 2)).tolist()],
        doors={
            name: {"area": box(10.2, spans[name][0], 10.3, spans[name][1]), **own}
            for name, own in zip(spans, rules, strict=True)
        },
        lines={name: {"points": [[10.25, low], [10.25, high]]} for name, (low, high) in spans.items()},
        **keys,
    )


def crowd(count, goal="east"):
    return {
        "count": count,
        "area": box(1, 0, 9, 10) if goal == "east" else box(12, 0, 19, 10),
        "route": [goal],
    }


@pytest.mark.parametrize(
    ("rate", "width", "seed"),
    [
        (0.42, 0.55, 1),
        pytest.param(1, 1, 1, marks=SLOW),
        *(pytest.param(r, w, s, marks=SLOW) for r, w in ((0.05, 0.6), (0.7, 0.6)) for s in (2, 3)),
    ],
)
def test_a_turnstile_passes_its_rate(rate, width, seed):
    count = 20 if rate < 0.1 else 80
    sim = run_checked(gates(crowd(count), widths=[width], rules=[{"rate": rate}], seed=seed))
    assert sim.summary()["lines"]["g0"]["flow"] == pytest.approx(rate, rel=0.05)
    assert sim.summary()["doors"] == {"g0": {"passed": count, "waiting": 0}} and not sim.warnings


def test_someone_alone_passes_a_turnstile_without_stopping():
    plain, turnstile = (
        finish(gates({"positions": [[5, 2]], "route": ["east"]}, widths=[1], rules=[own]))
        for own in ({}, {"rate": 0.1})
    )
    assert turnstile.time == pytest.approx(plain.time, abs=0.3)


def test_people_spread_over_turnstiles_by_their_rates():
    sim = finish(gates(crowd(120), widths=[0.6] * 3, rules=[{"rate": 0.1}, {"rate": 0.5}, {"rate": 0.5}]))
    assert sim.arrived == 120 and sim.time < 150  # equal shares would take 400 s


OVERLAPS = pytest.mark.xfail(reason="plain ORCA overlaps bodies by centimetres at a busy door, as RVO2 does")


@pytest.mark.parametrize("model", ["hybrid", pytest.param("orca", marks=[SLOW, OVERLAPS])])
def test_each_stream_takes_the_one_way_door_that_passes_it(model):
    rules = [{"one_way": [-1, 0]}, {"one_way": [-1, 0.3]}, {"one_way": [1, 0]}]
    sim = run_checked(gates(crowd(30), crowd(30, "west"), widths=[1] * 3, rules=rules, model=model))
    assert [set(sim.crossings(name)[2].tolist()) for name in sim.scene.lines] == [{-1}, {-1}, {1}]


def test_a_one_way_door_in_a_long_corridor_sends_people_round_the_block():
    doors, goals = {"valve": {"area": box(14, -1, 14.1, 3), "one_way": [-1, 0]}}, {"end": {"point": [22, 1]}}
    walkers = [{"positions": [[x, 1]], "route": [goal]} for x, goal in ((8, "end"), (21, "start"))]
    sim = simulate(
        box(0, 0, 30, 10),
        *walkers,
        obstacles=[box(2, 2, 28, 8)],
        doors=doors,
        goals=goals | {"start": {"point": [4, 1]}},
    )
    times, ids, _ = run_checked(sim).arrivals
    assert ids.tolist() == [1, 0] and times[0] < 14 and times[1] > 35


def test_a_goal_behind_a_one_way_door_is_refused_and_nobody_slips_through():
    with pytest.raises(SceneError, match="no way leads"):
        gates(crowd(5), widths=[1], rules=[{"one_way": [-1, 0]}])
    pushers = {"count": 30, "area": box(7, 0, 10, 4), "direction": [1, 0]}
    assert advance(gates(pushers, widths=[1], rules=[{"one_way": [-1, 0]}]), 15).positions[:, 0].max() < 10.21


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=SLOW)])
def test_people_cross_at_green_and_wait_calmly_at_red(seed):
    streams = [crowd(40, goal) | {"rate": 0.4} for goal in ("east", "west")]
    streams[0]["area"], streams[1]["area"] = box(1, 0, 3, 10), box(17, 0, 19, 10)
    road = {"road": {"area": box(8, 0, 12, 10), "cycle": [12, 48]}}
    sim = hall(*streams, doors=road, lines={"middle": {"points": [[10, 0], [10, 10]]}}, seed=seed)
    assert sim.world().doors["road"].open
    advance(sim, 55)
    waiting = speeds(sim) < 0.05
    assert (
        not sim.world().doors["road"].open and waiting.sum() > 28 and abs(sim.positions[:, 0] - 10).min() > 2
    )
    assert sim.summary()["doors"]["road"]["waiting"] > 28
    assert finish(sim).arrived == 80 and (sim.crossings("middle")[0] % 60).max() < 12 and not sim.warnings


def test_a_closed_door_stays_closed_whatever_its_cycle():
    sim = gates(crowd(5), widths=[1], rules=[{"cycle": [5, 5], "open": False}])
    assert len(advance(sim, 22).crossings("g0")[0]) == 0 and not sim.world().doors["g0"].open
    sim.open_door("g0")
    assert finish(sim).arrived == 5


def test_viewers_are_told_of_the_rules_and_a_plain_scene_sends_nothing_new():
    sim = gates(
        widths=[1],
        rules=[{"rate": 0.5, "one_way": [3, 0]}],
        zones={"hall": {"area": box(0, 0, 9, 9), "cost": 2}},
    )
    assert Simulation(sim.scene).world().door_rules == {"g0": ((1, 0), 0.5, None)}
    assert not {"zones", "seats", "capacities", "door_rules"} & set(world_fields(hall().world()))


@pytest.mark.parametrize(
    ("rules", "cause"),
    [({"one_way": [0, 0]}, "points nowhere"), ({"rate": 0}, "out of range"), ({"cycle": 30}, "open, closed")],
)
def test_a_wrong_rule_is_refused(rules, cause):
    with pytest.raises(SceneError, match=f"doors.g0.*{cause}"):
        gates(widths=[1], rules=[rules])
