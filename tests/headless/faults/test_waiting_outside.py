"""People who find no room to come in wait outside until there is."""

import pytest
from support.invariants import run_checked
from support.narrows import sample, started
from support.small_scenes import advance, box, finish, hall

from jostle.protocol import CommandError
from jostle.scenes import SceneError

SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 3))]
TRAIN = {"count": 60, "area": box(0, 0, 4, 4), "route": ["east"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_second_train_comes_in_as_room_appears(seed):
    sim = advance(started(sample("two-trains"), seed), 3.1)
    assert 0 < sim.to_come == 120 - sim.spawned == sim.summary()["to_come"]
    assert run_checked(sim.copy()).arrived == 120 and not sim.warnings


@pytest.mark.parametrize("seed", SEEDS)
def test_four_trains_of_parties_behind_a_closed_door(seed):
    trains = [{"at": at, "command": "spawn", "party": [1, 4], **TRAIN} for at in (0, 0, 1, 2)]
    opening = {"at": 8, "command": "open_door", "name": "gate"}
    sim = hall(
        events=[*trains, opening], doors={"gate": {"area": box(4, 0, 4.2, 10), "open": False}}, seed=seed
    )
    while not sim.finished:
        assert advance(sim, 3).spawned + sim.to_come == 240
    assert sim.arrived == 240


def test_a_live_spawn_is_refused_unless_it_asks_to_wait():
    sim = advance(hall(TRAIN), 1.5)
    with pytest.raises(CommandError, match="do not fit.*wait = true"):
        sim.spawn(TRAIN | {"count": 100})
    at_once = sim.spawn(TRAIN | {"count": 300}, wait=True)
    assert 0 < len(at_once) == 300 - sim.to_come < 100
    assert finish(sim).arrived == 360


def test_a_spawn_that_may_wait_and_fits_comes_at_once():
    plain, patient = hall(), hall()
    assert plain.spawn(TRAIN) == patient.spawn(TRAIN, wait=True) == list(range(60))
    assert plain.digest() == patient.digest()


def test_a_starting_group_waits_only_if_it_says_so():
    with pytest.raises(SceneError, match="200 people do not fit"):
        hall(TRAIN | {"count": 200})
    sim = hall(
        TRAIN | {"count": 200, "wait": True}, {"count": 20, "area": box(0, 0, 4, 4), "route": ["east"]}
    )
    assert (sim.groups == 1).sum() == 20 and run_checked(sim).arrived == 220


def test_those_who_can_never_come_in_are_warned_of():
    sim = advance(hall({"count": 90, "area": box(0, 0, 2, 2), "wait": True}), 45)
    assert sim.to_come > 50 and "can come in" in sim.warnings[0]
