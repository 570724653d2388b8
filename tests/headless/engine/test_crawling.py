"""A place that passes far fewer than its width allows is warned of, and a busy one is not."""

import json

import pytest
from support.narrows import joined_rooms, started, two_way_door
from support.small_scenes import advance, box, finish

from jostle.headless import Checkpoint, Simulation
from jostle.scenes import load_scene


def behind_a_slow_walker():
    """A passage of 0.7 m, in which somebody creeps along. More follow than it can hold."""
    data = joined_rooms(0.7, people=(35, 1))
    data["groups"][1] = {"positions": [[7, 3]], "route": ["east"], "speed": 0.05}
    return started(data)


def test_a_crawl_is_reported_once_with_its_place_and_figures():
    sim = advance(behind_a_slow_walker(), 40)
    loaded = Simulation.from_checkpoint(Checkpoint.unpack(sim.checkpoint().pack()))
    (warning,) = advance(sim, 100).warnings
    assert "the way near (6, 3) is crawling" in warning and "its 0.7 m should let about 7" in warning
    assert sim.stuck is None
    assert json.loads(json.dumps(sim.summary()))["warnings"] == advance(loaded, 100).warnings == [warning]


@pytest.mark.parametrize("body", [{}, {"speed": 0.3}], ids=["usual", "slow"])
def test_a_long_queue_at_a_door_that_works_is_no_crawl(body):
    """Nor is its tail, which stands in a far wider opening."""
    data = two_way_door(0.5, (90, 0))
    data["floor"]["obstacles"] = [box(9.5, 0, 9.7, 4), box(9.5, 8, 9.7, 12)]
    data["groups"][0] |= body
    sim = advance(started(data), 75)
    assert sim.remaining > 10 and not sim.warnings


def test_taking_turns_is_no_crawl():
    sim = finish(started(joined_rooms(0.45, people=(45, 45))))
    assert sim.time > 100 and sim.arrived == 90 and not sim.warnings


def test_a_turnstile_is_meant_to_pass_few():
    data = two_way_door(1.5, (30, 0)) | {"doors": {"stile": {"area": box(12, 5.25, 12.2, 6.75), "rate": 0.1}}}
    assert not advance(started(data), 90).warnings


@pytest.mark.slow
def test_a_busy_stair_is_no_crawl():
    assert not advance(Simulation(load_scene("office-tower"), threads=1), 150).warnings
