import msgpack
import numpy as np
import pytest
from support.small_scenes import advance, box, finish, hall, position, speeds, two_doors

from jostle.headless.spawning import spawner as entrances
from jostle.protocol import CommandError, State, parse_command
from jostle.scenes import SceneError

WALKERS = {"name": "walkers", "count": 10, "area": box(1, 1, 5, 9), "route": ["east"]}
CORNER = box(1, 1, 4, 4)


def test_spawn_places_people_among_those_there_and_names_their_group():
    sim = hall(WALKERS)
    world = sim.world()
    ids = sim.spawn(name="guests", count=100, area=box(1, 1, 5, 9), route=["east"], personality="shy")
    assert ids == list(range(10, 110)) == sim.ids[10:].tolist()
    apart = np.linalg.norm(sim.positions[:, None] - sim.positions, axis=2) + np.eye(110)
    assert apart.min() > 0.36
    assert sim.spawn(name="walkers", positions=[[15, 5]]) == [110]
    assert sim.world().groups == ("walkers", "guests") and sim.world().floor is world.floor
    assert np.bincount(sim.groups).tolist() == [11, 100]


def test_spawn_with_a_rate_starts_a_stream():
    sim = advance(hall(), 2)
    assert sim.finished
    assert sim.spawn(count=3, rate=1, area=box(15, 1, 16, 9), route=["east"]) == []
    assert advance(sim, 1.5).spawned == 2 and finish(sim).arrived == 3


def test_remove_is_no_arrival_and_ids_are_not_used_again():
    sim = hall(WALKERS)
    sim.remove([9, 3, 3])
    assert sim.spawn(positions=[[10, 5]], route=["east"]) == [10]
    assert (finish(sim).spawned, sim.arrived) == (11, 9)


def test_set_route_turns_people_round_starts_them_and_stops_them():
    sim = advance(hall({"positions": [[8, 2], [8, 5]], "route": ["east"]}, {"positions": [[8, 8]]}), 1)
    sim.set_route([0, 2], ["west"])
    sim.set_route([1], [])
    assert [sim.inspect(id)["goal"] for id in range(3)] == ["west", None, "west"]
    assert advance(sim, 10).ids.tolist() == [1] and speeds(sim)[0] < 1e-3


def test_set_personality_scales_the_speed_that_the_group_gave():
    sim = hall({"positions": [[2, 2], [2, 8]], "route": ["east"], "speed": 1.0})
    roster = sim.roster()
    assert advance(sim, 0.5).roster() is roster
    sim.set_personality([1], {"extraversion": 80})
    assert sim.roster().traits[:, 2].tolist() == [0, 80] and roster.traits[1, 2] == 0
    assert speeds(advance(sim, 3)) == pytest.approx(sim.roster().preferences[:, 4] / 1.45, abs=0.02)
    assert speeds(sim)[1] > 1.2


def test_doors_and_obstacles_show_in_the_world_at_once():
    sim = two_doors()
    world = sim.world()
    sim.open_door("near")
    assert advance(sim, 0.2).world() is world
    sim.close_door("near")
    sim.set_obstacle("crate", box(1, 1, 2, 2))
    changed = sim.world()
    assert not changed.doors["near"].open and world.doors["near"].open and changed.floor is world.floor
    assert sorted(changed.movable["crate"][0][0].tolist()) == sorted(box(1, 1, 2, 2))
    sim.reset(5)
    assert (sim.world().doors["near"].open, sim.world().movable, sim.world().seed) == (True, {}, 5)


def test_an_obstacle_has_a_velocity_while_it_is_moved():
    def velocity_after(seconds):
        return advance(sim, seconds)._run.model.floor.obstacles["cart"].velocity

    sim = hall()
    for turn in range(5):
        sim.set_obstacle("cart", box(0, 0, 9, 9))  # overruled within the tick
        sim.set_obstacle("cart", box(2 + 0.4 * turn, 4, 4 + 0.4 * turn, 5))
        assert velocity_after(0.2) == pytest.approx((2, 0) if turn else (0, 0))
    assert velocity_after(0.5) == (0, 0)
    sim.set_obstacle("cart", box(17, 8, 19, 9))  # put down elsewhere
    assert velocity_after(0.1) == (0, 0)


def test_an_avatar_keeps_its_velocity_stops_at_walls_and_holds_no_run_open():
    sim = hall()
    avatar = sim.add_avatar([2, 5])
    sim.move_avatar(avatar, [0, 1])
    assert position(advance(sim, 2), avatar) == pytest.approx([2, 7], abs=1e-3)
    assert position(advance(sim, 5), avatar) == pytest.approx([2, 9.82], abs=0.02)
    assert sim.frame().states.tolist() == [State.AVATAR] and sim.groups.tolist() == [-1]
    assert (sim.finished, sim.spawned, sim.remaining) == (True, 0, 0)
    sim.remove([avatar])
    assert (len(sim.ids), sim.remaining) == (0, 0)


def test_inspect_gives_plain_data():
    sim = advance(hall(WALKERS | {"personality": {"neuroticism": 50}}), 1)
    seen = sim.inspect(4)
    assert msgpack.unpackb(msgpack.packb(seen)) == seen
    assert (seen["group"], seen["goal"], seen["traits"]["neuroticism"]) == ("walkers", "east", 50)
    assert seen["distance"] == pytest.approx(19 - seen["position"][0], abs=0.5)
    assert len(seen["sectors"]) == 5 and set(seen["weights"]) == {"avoid", "search", "seek"}


REFUSALS = [
    ("spawn", {"count": 900, "area": CORNER, "radius": 0.2, "route": ["west"]}, "900 people do not fit"),
    ("spawn", {"count": 1, "area": CORNER, "route": ["cell"]}, "no way leads.*'cell'"),
    ("spawn", {"count": 1, "area": "plan.wkt"}, "area"),
    ("spawn", {"cuont": 1, "area": CORNER}, "Did you mean 'count'"),
    ("spawn", {"count": 5_000_000, "area": CORNER}, "limit of 5,000,000"),
    ("spawn", {"positions": [[3, 3], [30, 3]]}, r"\(30, 3\), is off the floor"),
    ("remove", {"ids": [1, 2, 77]}, "nobody here has the id 77"),
    ("set_route", {"ids": [1, 99], "route": ["west"]}, "id 99"),
    ("set_route", {"ids": [1], "route": ["wset"]}, "Did you mean 'west'"),
    ("set_route", {"ids": [1], "route": ["west", "cell"]}, "no way leads.*'cell'"),
    ("set_route", {"ids": [1, 10], "route": ["west"]}, "10 is an avatar"),
    ("set_personality", {"ids": [1], "personality": {"extraversion": 500}}, "extraversion"),
    ("teleport", {"id": 1, "position": [15.05, 9]}, r"\(15.05, 9\), is inside a wall"),
    ("teleport", {"id": 1, "position": [10.5, 1.5]}, "inside a closed door or an obstacle"),
    ("close_door", {"name": "side"}, "no door 'side'"),
    ("set_obstacle", {"name": "crate", "area": [[0, 0], [1, 1]]}, "area"),
    ("set_obstacle", {"name": "crate", "area": box(1e6, 0, 1e6 + 1, 1)}, "Move it nearer"),
    ("remove_obstacle", {"name": "crat"}, "Did you mean 'crate'"),
    ("add_avatar", {"position": [-1, 5]}, "off the floor"),
    ("move_avatar", {"id": 1, "velocity": [1, 0]}, "1 is not an avatar"),
    ("inspect", {"id": 50}, "id 50"),
    ("pause", {}, "for a server"),
]


def test_a_refused_command_says_why_and_leaves_no_trace():
    def start():
        cell = [box(15, 8, 15.1, 10), box(15, 8, 17, 8.1), box(17, 8, 17.1, 10)]
        sim = hall(WALKERS, goals={"cell": {"point": [16, 9]}}, obstacles=cell)
        sim.add_avatar([10, 9])
        sim.set_obstacle("crate", box(10, 1, 11, 2))
        return advance(sim, 0.3)

    troubled, calm = start(), start()
    for name, arguments, why in REFUSALS:
        with pytest.raises(CommandError, match=f"(?s)^{name}.*{why}"):
            troubled.apply(parse_command(name, arguments))
        assert troubled.digest() == calm.digest(), name
    assert troubled.applied == []
    for sim in (troubled, calm):
        sim.spawn(count=5, area=CORNER, radius=0.25, route=[["west", "east"]])
    assert advance(troubled, 1).digest() == advance(calm, 1).digest()


def test_a_stream_pauses_at_the_limit_of_the_crowd(monkeypatch):
    monkeypatch.setattr(entrances, "MOST_PEOPLE", 12)
    sim = advance(hall({"rate": 50, "area": box(0, 0, 20, 10)}), 1)
    assert sim.remaining == 12
    with pytest.raises(CommandError, match="limit of 12"):
        sim.add_avatar([5, 5])
    sim.remove([0, 1])
    assert advance(sim, 1).spawned == 14


def test_applied_lists_outside_commands_since_the_last_step():
    sim = two_doors({"positions": [[2, 2]]}, events=[{"at": 0, "command": "close_door", "name": "far"}])
    sim.close_door("near")
    sim.inspect(0)
    sim.reset()
    assert [command.name for command in sim.applied] == ["close_door", "reset"]
    assert advance(sim, 0.1).applied == []


def test_events_do_what_the_same_commands_do():
    script = [
        (0.0, "add_avatar", {"position": [15, 5]}),
        (0.3, "spawn", {"count": 5, "area": CORNER, "route": ["out"]}),
        (0.3, "move_avatar", {"id": 0, "velocity": [0, 1]}),
        (0.7, "set_personality", {"ids": [2], "personality": "tense"}),
        (0.9, "teleport", {"id": 3, "position": [12, 2]}),
        (1.1, "set_obstacle", {"name": "crate", "area": box(6, 2, 7, 3)}),
        (1.2, "close_door", {"name": "near"}),
        (1.5, "remove", {"ids": [1]}),
        (1.6, "remove_obstacle", {"name": "crate"}),
        (1.8, "set_route", {"ids": [4], "route": []}),
    ]
    scripted = two_doors(events=[{"at": at, "command": name, **arguments} for at, name, arguments in script])
    assert not scripted.finished  # people are still to come
    steered = two_doors()
    for at, name, arguments in script:
        advance(steered, at - steered.time).apply(parse_command(name, arguments))
    assert advance(steered, 1).digest() == advance(scripted, 2.8).digest()


def test_an_event_that_cannot_be_done_is_skipped_with_a_warning(caplog):
    sim = advance(hall(WALKERS, events=[{"at": 0.2, "command": "remove", "ids": [3, 40]}]), 0.5)
    assert sim.remaining == 10 and "the event at 0.2 s was skipped. remove: nobody" in caplog.text


def test_a_spawn_event_that_can_never_succeed_is_an_error_at_the_start():
    spawn = {"at": 90, "command": "spawn", "area": CORNER}
    hall(events=[spawn | {"count": 40}], doors={"lid": {"area": CORNER, "open": False}})
    with pytest.raises(SceneError, match="events: the spawn at 90 s: count: 400 people do not fit"):
        hall(events=[spawn | {"count": 400}])


def test_a_reset_event_makes_a_scene_repeat():
    sim = hall(WALKERS, events=[{"at": 0, "command": "reset"}, {"at": 1, "command": "reset"}])
    digests = [advance(sim, 0.1).digest() for _ in range(30)]
    assert digests[:10] == digests[10:20] == digests[20:] and sim.frame().run == 2
