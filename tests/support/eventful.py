"""A scene in which every part of a run has something to remember, and random commands for it."""

import contextlib

import numpy as np
import shapely

from jostle.protocol import CommandError
from jostle.scenes import scene_from_dict


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def market(model="hybrid", crowd=40, pillars=False):
    """Two halls joined by two doors. With `pillars`, a rebuild of the navmesh takes several ticks."""
    walls = [box(15, 0, 15.4, 4), box(15, 5, 15.4, 14), box(15, 15.2, 15.4, 20)]
    round_ones = [shapely.Point(x, y).buffer(0.15).wkt for x in range(17, 29, 2) for y in (8, 10, 12)]
    return scene_from_dict(
        {
            "model": model,
            "floor": {"walkable": box(0, 0, 30, 20), "obstacles": walls + round_ones * pillars},
            "doors": {
                "south": {"area": box(15, 4, 15.4, 5), "rate": 0.8, "cycle": [8, 3]},
                "cache": {"area": box(15, 14, 15.4, 15.2)},
            },
            "lines": {"cache": {"points": [[14, 0], [14, 20]]}},
            "goals": {
                "till": {"point": [2, 18], "wait": [1, 2], "queue": True},
                "lawn": {"area": box(6, 15, 11, 19), "wait": [1, 4], "action": "picnic"},
                "bench": {"seats": [[12, 12, 0], [12, 12.6, 0]], "wait": [1, 3]},
                "east": {"area": box(29, 0, 30, 20)},
                "west": {"area": box(0, 0, 1, 8)},
            },
            "zones": {"mud": {"area": box(9, 2, 13, 7), "speed": 0.7, "cost": 1.2}},
            "groups": [
                {"count": crowd, "area": box(1, 0.5, 14.5, 19.5), "route": ["east"], "personality": "random"},
                {"count": 9, "area": box(2, 12, 8, 16), "party": [1, 3], "route": ["till", "lawn", "west"]},
                {"count": 3, "area": box(20, 2, 25, 6), "delay": [1, 6], "route": [["west", "east"]]},
                {
                    "rate": 1.5,
                    "area": box(3, 9, 6, 12),
                    "party": [1, 2],
                    "route": [{"till": 0.3, "lawn": 0.7}, "east"],
                },
                {
                    "timetable": [[1, 4, "mud", "east"], [9, 3]],
                    "area": box(8, 9, 11, 12),
                    "route": ["bench"],
                    "age": {"child": 1, "elderly": 1},
                },
            ],
            "events": [{"at": 2, "command": "remove", "ids": [9999]}],
            "tuning": {"stuck_after": 1},
        }
    )


def ring(model="hybrid"):
    return scene_from_dict(
        {
            "model": model,
            "floor": {"walkable": box(0, 0, 30, 20), "wrap_x": True},
            "lines": {"middle": {"points": [[14, 0], [14, 20]]}},
            "groups": [{"count": 30, "area": box(0, 0, 30, 5), "direction": [x, 0]} for x in (1, -1)],
        }
    )


def meddle(sim, seed):
    """The commands of this tick, which follow from the seed, the tick and who is there."""
    random = np.random.default_rng([seed, sim.tick])
    x, y = random.uniform((1, 1), (29, 19)).round(2).tolist()
    someone = int(random.choice(sim.ids))
    door, goal = (str(random.choice([*names, "none"])) for names in (sim.scene.doors, sim.scene.goals))
    commands = [
        lambda: sim.close_door(door),
        lambda: sim.open_door(door),
        lambda: sim.set_obstacle("crate", box(x, y, x + 0.8, y + 0.6)),
        lambda: sim.remove_obstacle("crate"),
        lambda: sim.teleport(someone, (x, y)),
        lambda: sim.remove([someone]),
        lambda: sim.set_route([someone], [goal]),
        lambda: sim.set_personality([someone], "shy"),
        lambda: sim.add_avatar((x, 0.5)),
        lambda: sim.move_avatar(int(sim.ids[sim.groups.argmin()]), (x / 30, y / 20)),
        lambda: sim.spawn(count=2, area=box(x - 1, y - 1, x + 1, y + 1), route=[goal], radius=0.22),
        lambda: sim.spawn(count=4, rate=2, positions=[[x, y]] * 4, name="late"),
        lambda: sim.go_to(
            {"near": someone, "radius": 2}, (x, y), str(random.choice(["stand", "resume", "leave"]))
        ),
        lambda: sim.follow({"share": 0.05}, someone),
        lambda: sim.face([someone], int(sim.ids[0])),
        lambda: sim.hold([someone]),
        lambda: sim.set_stimulus("fire", (x, y), radius=2.5),
        lambda: sim.set_stimulus("busker", (x, y), "attraction", radius=4),
        lambda: sim.remove_stimulus("fire"),
        lambda: sim.set_fear([someone], 0.5, keep=x < 10),
        lambda: sim.release({"share": 0.5}),
        lambda: sim.set_speed([someone], x / 10),
        lambda: sim.play([someone], f"act {x}", [0.5, 2]),
        lambda: sim.alarm([goal], {"near": someone, "radius": 1}, delay=[0, 3]),
        lambda: sim.add_goal(f"stall {int(x) % 2}", point=[x, y], wait=1),
        lambda: sim.remove_goal("stall 0"),
        lambda: sim.set_route([someone], ["stall 1", goal], delay=0.5),
        lambda: sim.set_rate("late", int(x) % 3),
    ]
    with contextlib.suppress(CommandError):
        if random.random() < 0.5:
            commands[random.integers(len(commands))]()
    if sim.tick % 40 < 25:
        left = 5 + 0.1 * (sim.tick % 40)
        sim.set_obstacle("cart", box(left, 6, left + 1, 7))


def go_on(sim, seed, steps):
    """Commands follow each step, so that a checkpoint is taken while they wait to take effect."""
    for _ in range(steps):
        sim.step()
        meddle(sim, seed)
    return sim
