import numpy as np
import pytest
from support.invariants import run_checked
from support.small_scenes import advance, box, hall, simulate, two_doors

from jostle.protocol import State


def parties_of(sim):
    return sorted({tuple(sim.inspect(id)["party"]) for id in sim.ids})


def widest(sim, party):
    return np.ptp(sim.positions[np.isin(sim.ids, party)], axis=0).max()


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_a_party_walks_abreast_at_the_pace_of_its_slowest(size):
    group = {
        "count": size,
        "party": size,
        "area": box(1, 3, 4, 7),
        "route": ["east"],
        "personality": "random",
    }
    sim = run_checked(hall(group, seed=size), seconds=9)
    along, across = np.ptp(sim.positions, axis=0)
    assert along < 0.6 and 0.45 < across / (size - 1) < 0.9
    assert sim.velocities[:, 0] == pytest.approx(sim.free_speeds.min(), abs=0.15)


def test_parties_start_and_set_off_together():
    sim = hall({"count": 60, "party": [2, 5], "area": box(0, 0, 14, 10), "route": ["east"], "delay": [1, 4]})
    parties = parties_of(sim)
    assert {len(party) for party in parties} == {2, 3, 4, 5}
    assert max(widest(sim, party) for party in parties) < 2.5
    delayed = advance(sim, 2.5).frame().states & State.WAITING > 0
    assert {delayed[list(party)].mean() for party in parties} == {0, 1}


def test_a_party_comes_in_by_one_gate_even_when_the_gates_are_busy():
    gates = "MULTIPOLYGON (((1 1, 2.5 1, 2.5 3, 1 3, 1 1)), ((1 7, 2.5 7, 2.5 9, 1 9, 1 7)))"
    sim = hall({"rate": 3, "party": [3, 4], "area": gates, "route": ["east"]})
    while sim.time < 60:
        known = sim.spawned
        newcomers = advance(sim, 0.1).ids[sim.ids >= known]
        assert all(widest(sim, sim.inspect(id)["party"]) < 2.5 for id in newcomers)
    assert sim.spawned > 170


def test_a_party_too_large_for_its_entrance_files_in():
    sim = hall({"count": 5, "rate": 1, "party": 5, "area": box(1, 5, 1.3, 5.3), "route": ["east"]})
    assert parties_of(advance(sim, 8)) == [(0, 1, 2, 3, 4)]


@pytest.mark.parametrize("leg", [["west", "east"], {"west": 0.5, "east": 0.5}], ids=["quickest", "by share"])
def test_a_party_chooses_alike(leg):
    sim = advance(hall({"count": 36, "party": 3, "area": box(8.5, 0, 11.5, 10), "route": [leg]}), 3)
    choices = [{sim.inspect(id)["goal"] for id in party} for party in parties_of(sim)]
    assert all(len(choice) == 1 for choice in choices) and set.union(*choices) == {"west", "east"}


@pytest.mark.parametrize("seed", [1, 2])
def test_parties_get_through_doors_and_come_out_together(seed):
    group = {
        "count": 30,
        "party": [2, 5],
        "area": box(0, 0, 6, 12),
        "route": ["out"],
        "personality": "random",
    }
    sim = two_doors(group, duration=90, seed=seed)
    parties, widths = parties_of(sim), {}

    def note_widths(sim):
        widths.update({party: widest(sim, party) for party in parties if np.isin(party, sim.ids).all()})

    run_checked(sim, before_step=note_widths)
    assert max(widths.values()) < 3.5  # as the first of each arrives; five abreast take 2.6 m
    assert {np.isin(party, sim.crossings("near")[1]).mean() for party in parties} == {0, 1}


def test_a_party_waits_in_a_ring_and_goes_on_as_one():
    goals = {"lawn": {"area": box(8, 1, 16, 9), "wait": [15, 25]}}
    group = {"count": 4, "party": 4, "area": box(1, 3, 4, 7), "route": ["lawn", "west"]}
    sim = advance(hall(group, goals=goals, duration=70), 18)
    inwards = sim.positions.mean(axis=0) - sim.positions
    facing = np.column_stack([np.cos(sim.headings), np.sin(sim.headings)])
    assert widest(sim, sim.ids) < 2 and ((inwards * facing).sum(axis=1) > 0).all()
    while len(sim.ids) == 4:
        assert len({sim.inspect(id)["goal"] for id in sim.ids}) == 1
        sim.step()
    run_checked(sim)


def test_a_party_keeps_together_across_the_seam():
    group = {"count": 3, "party": 3, "area": box(0, 1, 2, 4), "direction": [1, 0], "speed_spread": 0.3}
    sim = advance(simulate(box(0, 0, 8, 5), group, wrap_x=True), 5)
    for _ in range(60):
        offsets = (advance(sim, 0.2).positions[:, 0] - sim.positions[0, 0] + 4) % 8 - 4
        assert abs(offsets).max() < 0.6


def test_the_rest_go_on_when_one_is_taken_away_or_shut_out():
    starts = [[11, 2], [11, 3], [11, 4], [11, 5], [9, 5]]
    group = {"positions": starts, "party": 5, "route": ["mark", "east"]}
    doors = {"gate": {"area": box(10, 0, 10.2, 10), "open": False}}
    sim = advance(hall(group, goals={"mark": {"point": [15, 5]}}, doors=doors), 1)
    sim.remove([0])
    sim.set_route([1], [])
    assert sim.inspect(1)["party"] == []
    assert advance(sim, 15).ids.tolist() == [1, 4]
    sim.open_door("gate")
    assert advance(sim, 15).ids.tolist() == [1]


@pytest.mark.parametrize("gate", [15, 11.5], ids=["before them", "between them"])
def test_a_party_chooses_anew_when_a_door_shuts(gate):
    group = {"positions": [[12, 5], [11, 4.5], [11, 5.5]], "party": 3, "route": [["west", "east"]]}
    sim = advance(hall(group, doors={"gate": {"area": box(gate, 0, gate + 0.05, 10)}}, duration=20), 0.2)
    assert {sim.inspect(id)["goal"] for id in range(3)} == {"east"}
    sim.close_door("gate")
    advance(sim, 1)
    assert [sim.inspect(id)["goal"] for id in range(3)] == ["west" if gate == 15 else "east", "west", "west"]
    assert parties_of(sim) == ([(0, 1, 2)] if gate == 15 else [(), (1, 2)])
    run_checked(sim)
