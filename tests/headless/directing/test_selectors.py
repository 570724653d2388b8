"""Who a command is for, how it is given, and what is refused."""

import shlex

import numpy as np
import pytest
from support.network import frame_where, served
from support.scene_data import box
from support.small_scenes import advance, hall, simulate

from jostle.cli.ctl_words import read_words
from jostle.protocol import CommandError, GoTo, Hold
from jostle.scenes import SceneError


def party(**keys):
    guests = {"name": "guests", "positions": [[x, 2] for x in range(1, 11)]}
    staff = {"name": "staff", "positions": [[3, 8], [6, 8]], "route": ["east"]}
    return hall(guests, staff, **keys)


@pytest.mark.parametrize(
    ("selector", "ids"),
    [
        ({}, list(range(12))),
        ({"group": "staff"}, [10, 11]),
        ({"group": ["staff", "guests"], "area": box(2.5, 0, 4.5, 10)}, [2, 3, 10]),
        ({"near": [5, 2], "radius": 1.1}, [3, 4, 5]),
        ({"near": 0, "radius": 1.1}, [0, 1]),
        ({"activity": "walking"}, [10, 11]),
        ({"activity": "steered"}, [12]),
        ({"floor": "ground", "group": "staff"}, [10, 11]),
        ({"group": "staff", "activity": "standing"}, []),
    ],
)
def test_a_selector_finds_those_who_meet_all_its_conditions(selector, ids):
    sim = party()
    sim.add_avatar([5, 2.5])
    assert sim.select(**selector) == sim.select(selector) == ids


def test_a_share_is_so_many_and_the_same_people_each_time():
    sim = party()
    chosen = sim.select(group="guests", share=0.3)
    sim.hold({"group": "guests", "share": 0.3})
    assert len(chosen) == 3 and advance(sim, 1).select(activity="holding") == chosen
    assert set(chosen) < set(sim.select(group="guests", share=0.6))


def test_the_released_commands_take_selectors_too():
    sim = party()
    sim.set_personality({"group": "staff"}, {"openness": 50})
    sim.set_route({"near": [1, 2], "radius": 0.5}, "west")
    sim.remove({"area": box(4.5, 0, 20, 5)})
    assert advance(sim, 2).ids.tolist() == [1, 2, 3, 10, 11] and sim.traits[:, 0].tolist() == [
        0,
        0,
        0,
        50,
        50,
    ]


def test_a_selector_that_matches_nobody_changes_nothing():
    sim, nobody = party(), {"near": [15, 5], "radius": 1}
    before = sim.digest()
    for command, *arguments in [
        (sim.go_to, [5, 5]),
        (sim.hold,),
        (sim.release,),
        (sim.follow, 0),
        (sim.face, [1, 1]),
        (sim.set_speed, 2),
        (sim.play, "juggle", 1),
        (sim.set_route, "west"),
        (sim.remove,),
    ]:
        command(nobody, *arguments)
    sim.alarm("west", nobody)
    assert sim.digest() == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("go_to all 25,5", "in a wall or off the floor"),
        ("go_to all 15,5", "no way leads from .*like 1 more"),
        ("go_to all 6.1,7.5", "does not fit"),
        ("go_to 0,1 [[1,1],[2,2],[3,3]]", "2 people, but 3 positions"),
        ("go_to 0 1,1 then=dance", "'then' must be one of"),
        ("go_to 0 1,1 floor=attic", "no floor 'attic'"),
        ("go_to 0,77 1,1", "nobody here has the id 77"),
        ("go_to 0,3 1,1", "3 is an avatar"),
        ("hold group=gests", "no group 'gests'.*'guests'"),
        ("hold activity=wating", "no activity 'wating'.*'waiting'"),
        ("hold near=1,1", "needs near and radius together"),
        ("hold ids.colour=red", "unknown key 'colour'"),
        ("hold share=2", "share that must be a number from 0 to 1"),
        ("hold everybody", "whole number"),
        ("follow 0 0", "cannot follow themselves"),
        ("follow 0 2", "no way leads"),
        ("follow 0 77", "nobody here has the id 77"),
        ("face 0 1.5", "a point, .* or somebody's id"),
        ("set_speed all 0", "from 0.01 to 10"),
        ("play all wave -1", "duration.*out of range"),
        ("play all wave duration.mean=3", "no distribution"),
        ("set_route 0 ot", "no goal 'ot'"),
        ("set_route 0 [] loop=true", "no route to repeat"),
        ("alarm out", "no way leads"),
        ("alarm out ids=0 delay=9,2", "runs backwards"),
        ("add_goal far point=50,50", "floor"),
        ("add_goal odd point=1,1 wiat=3", "wiat.*'wait'"),
        ("remove_goal ot", "no goal 'ot'"),
        ("set_rate gests 2", "no group 'gests'"),
        ("set_rate guests 2", "nobody of 'guests' is still to come"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(words, cause):
    walls = [box(10, 0, 10.2, 10), box(5, 5, 6, 10), box(6.2, 5, 7, 10)]
    guests = {"name": "guests", "positions": [[2, 2], [3, 3], [15, 2]]}
    sim = simulate(box(0, 0, 20, 10), guests, obstacles=walls, goals={"out": {"point": [1, 1]}})
    sim.add_avatar([8, 2])
    before = sim.digest()
    with pytest.raises(CommandError, match=cause):
        sim.apply(read_words(shlex.split(words))[1])
    assert sim.digest() == before


def test_jostle_ctl_reads_selectors():
    assert read_words(["hold", "all"])[1] == Hold("all")
    assert read_words(["go_to", "group=12", "share=0.5", "3,4"])[1] == GoTo(
        {"group": "12", "share": 0.5}, (3, 4)
    )
    assert read_words(["hold", "area=0,0 4,0 4,4"])[1] == Hold({"area": [[0, 0], [4, 0], [4, 4]]})


def test_a_scene_a_program_and_a_client_direct_alike():
    given = [
        {"command": "add_goal", "name": "stall", "point": [15, 5], "wait": {"mean": 5, "spread": 1}},
        {"command": "set_route", "ids": {"group": "staff"}, "route": ["stall"], "delay": [0, 1]},
        {"command": "go_to", "ids": {"near": [1, 2], "radius": 2.5}, "position": [5, 6]},
        {"command": "play", "ids": [9], "action": "juggle"},
        {"command": "alarm", "route": "west", "ids": [8], "delay": {"median": 2, "sigma": 0.3}},
    ]
    scripted, direct = advance(party(events=[{"at": 0, **one} for one in given]), 5), party()
    with served(party()) as (_, client):
        for one in given:
            for target in (direct, client):
                getattr(target, one["command"])(
                    **{key: value for key, value in one.items() if key != "command"}
                )
        client.advance(50)
        frame = frame_where(client, lambda frame: frame.tick == 50)
        assert client.select(activity="going") == scripted.select(activity="going")
        assert "stall" in client.world.goals and client.world.actions[frame.actions[9]] == "juggle"
    assert scripted.warnings == [] and advance(direct, 5).digest() == scripted.digest()
    assert np.allclose(frame.positions, scripted.positions, atol=1e-3)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"command": "go_to", "ids": "all", "position": [50, 5]}, "position"),
        ({"command": "alarm", "route": "west", "delay": {"mean": 3}}, "delay.*no distribution"),
        ({"command": "add_goal", "name": "stall", "point": [50, 5]}, "point"),
        ({"command": "hold", "ids": {"group": "gests"}}, "no group 'gests'"),
    ],
)
def test_a_scene_with_a_wrong_order_is_refused_as_it_is_read(event, cause):
    with pytest.raises(SceneError, match=f"events.*{cause}"):
        party(events=[{"at": 1, **event}])
