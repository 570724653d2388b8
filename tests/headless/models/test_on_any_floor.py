"""What `fuzzy` and `cellular` must both cope with. `run_checked` keeps bodies out of walls and each other."""

import pytest
import shapely
from shapely.affinity import rotate
from support.invariants import run_checked
from support.small_scenes import advance, box, hall, position, simulate, two_doors

from jostle.headless import Simulation
from jostle.scenes import load_scene

pytestmark = pytest.mark.parametrize("model", ["fuzzy", "cellular"])


@pytest.mark.parametrize("personality", ["neutral", "random"])
def test_the_single_exit_room_empties(model, personality):
    scene = load_scene("single-exit", {"groups.0.personality": personality})
    assert run_checked(Simulation(scene, model=model, threads=1)).arrived == 200


def test_one_digest_on_any_number_of_threads(model):
    def digest(threads):
        area = box(0, 0, 60, 30)
        streams = (
            {"count": 900, "area": area, "direction": [way, 0], "personality": "random"} for way in (1, -1)
        )
        with simulate(
            area, *streams, obstacles=[box(9, 9, 12, 20)], wrap_x=True, model=model, threads=threads
        ) as sim:
            return advance(sim, 4).digest()

    assert digest(1) == digest(2) == digest(4)


@pytest.mark.parametrize("degrees", [0, 17, 45])
def test_a_narrow_door_in_a_thin_wall_at_any_angle(model, degrees):
    def turned(*bounds):
        return rotate(shapely.box(*bounds), degrees, (0, 0)).wkt

    sim = simulate(
        turned(0, 0, 10, 6),
        {"count": 25, "area": turned(0, 0, 6, 6), "route": ["out"]},
        obstacles=[turned(6, -1, 6.02, 2.93), turned(6, 3.43, 6.02, 7)],
        goals={"out": {"area": turned(9, 0, 10, 6)}},
        model=model,
        duration=120,
    )
    run_checked(sim)


def test_two_streams_get_through_one_narrow_corridor(model):
    sim = hall(
        {"count": 20, "area": box(1, 0, 5, 10), "route": ["east"]},
        {"count": 20, "area": box(15, 0, 19, 10), "route": ["west"]},
        obstacles=[box(6, 0, 14, 4.4), box(6, 5.6, 14, 10)],
        model=model,
        duration=240,
    )
    run_checked(sim)


def test_somebody_standing_in_the_way_lets_a_walker_by(model):
    people = {"positions": [[2, 0.4]], "route": ["end"]}, {"positions": [[6, 0.4]]}
    goals = {"end": {"point": [11, 0.4]}}
    assert (
        run_checked(simulate(box(0, 0, 12, 0.9), *people, goals=goals, model=model, duration=30)).arrived == 1
    )


def test_a_door_that_shuts_sends_people_to_the_other(model):
    crowd, events = (
        {"count": 40, "area": box(0, 0, 6, 6), "route": ["out"]},
        [{"at": 8, "command": "close_door", "name": "near"}],
    )
    sim = run_checked(two_doors(crowd, events=events, model=model, duration=150))
    assert sim.crossings("near")[0].max() < 10 and len(sim.crossings("far")[0]) > 20


def test_an_avatar_goes_its_own_way_through_a_crowd(model):
    sim = hall({"count": 80, "area": box(7, 1, 17, 9)}, model=model)
    avatar = sim.add_avatar([2, 5])
    sim.move_avatar(avatar, [1.3, 0.1])
    assert position(run_checked(sim, seconds=12), avatar) == pytest.approx([17.6, 6.2], abs=1e-3)


def test_people_spawned_in_one_spot_part_and_arrive(model):
    sim = hall(model=model, duration=40)
    sim.spawn(count=20, positions=[[5, 5]], route=["east"])
    assert run_checked(sim).arrived == 20
