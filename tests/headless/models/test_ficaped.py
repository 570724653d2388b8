import csv

import numpy as np
import pytest
from support.invariants import run_checked
from support.small_scenes import advance, box, finish, hall, simulate

from jostle.headless import Simulation
from jostle.scenes import load_scene


def ring(length, width, *groups, **keys):
    area = box(0, 0, length, width)
    return simulate(
        area, *({"area": area, **group} for group in groups), wrap_x=True, model="cellular", **keys
    )


def test_people_stand_in_the_middles_of_cells_one_to_a_cell():
    sim = advance(Simulation(load_scene("single-exit"), model="cellular", threads=1), 10)
    inside = sim.positions[(sim.positions < 19.5).all(axis=1)]
    cells = np.floor(inside / 0.4)
    assert sim.step_length == 0.5 and len(inside) > 100
    assert inside == pytest.approx((cells + 0.5) * 0.4, abs=0.002)
    assert len(np.unique(cells, axis=0)) == len(cells)


@pytest.mark.parametrize("degrees", [0, 10, 22.5, 45, 100, 200, 297])
@pytest.mark.parametrize("speed", [0.6, 1.34])
def test_any_direction_and_speed_are_kept_on_average(degrees, speed):
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    walker = {"positions": [[0.2, 0.2]], "direction": way.tolist(), "speed": speed}
    sim = simulate(box(-60, -60, 60, 60), walker, model="cellular")
    strides = np.array([advance(sim, 0.5).velocities[0] for _ in range(80)])
    walked = sim.positions[0] - 0.2
    assert abs(walked @ [-way[1], way[0]]) < 1
    assert np.linalg.norm(strides, axis=1).mean() == pytest.approx(speed, rel=0.03)
    assert np.cos(sim.headings[0] - np.radians(degrees)) > 0.7


def test_the_published_velocity_is_the_glide_between_two_frames():
    sim = advance(hall({"count": 60, "area": box(1, 1, 8, 9), "route": ["east"]}, model="cellular"), 2)
    before = sim.positions
    assert advance(sim, 0.5).positions - before == pytest.approx(sim.velocities * 0.5, abs=1e-5)
    assert sim.frame().speeds.mean() > 0.8


def test_the_lot_for_a_cell_is_fair():
    def winner(seed):
        pair = (
            {"positions": [[2.2, 1.0]], "direction": [1, 0]},
            {"positions": [[3.0, 1.0]], "direction": [-1, 0]},
        )
        sim = simulate(box(0, 0.8, 6, 1.2), *pair, model="cellular", seed=seed, tuning={"moving_buffer": 0})
        moved = np.abs(advance(sim, 0.5).velocities[:, 0]) > 0.1
        assert moved.sum() == 1
        return moved.argmax()

    assert 8 <= sum(map(winner, range(30))) <= 22


def test_a_pillar_in_the_middle_is_passed_on_both_sides_alike():
    sim = Simulation(load_scene("chattaraj", {"groups.0.rate": 0.7, "duration": 300}), threads=1)
    sides = {}
    while not sim.finished:
        abreast = np.abs(advance(sim, 0.5).positions[:, 0] - 20) < 1
        sides |= dict(zip(sim.ids[abreast], sim.positions[abreast, 1] > 1, strict=True))
    assert np.mean(list(sides.values())) == pytest.approx(0.5, abs=0.1)


def test_a_ring_that_is_no_whole_number_of_cells_long():
    sim = ring(10.3, 2, {"count": 40, "direction": [1, 0]}, lines={"seam": {"points": [[0.1, 0], [0.1, 2]]}})
    assert len(run_checked(sim, seconds=40).crossings("seam")[0]) > 80


def test_the_far_corner_of_a_site_with_25_million_cells():
    walker = {"count": 20, "area": box(1950, 1950, 1960, 1960), "route": ["out"]}
    goals = {"out": {"point": [1990.07, 1971.13]}}
    assert (
        finish(simulate(box(0, 0, 2000, 2000), walker, goals=goals, model="cellular", duration=90)).arrived
        == 20
    )


def test_corridor_speeds_are_near_the_measured_ones(shared_data):
    with open(shared_data / "experiments" / "corridor_speeds.csv") as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        width, ways = float(row["width_m"]), [1, -1] if row["traffic"] == "two-way" else [1]
        count = round(float(row["density_per_m2"]) * width * 20 / len(ways))
        sim = ring(
            20, width, *({"count": count, "direction": [way, 0], "speed_spread": 0.18} for way in ways)
        )
        advance(sim, 30)
        speed = np.mean([advance(sim, 0.5).velocities[:, 0] * np.take(ways, sim.groups) for _ in range(60)])
        errors.append(speed - float(row["speed_m_per_s"]))
    assert np.sqrt(np.mean(np.square(errors))) < 0.16
