import copy
import math
import subprocess
import sys
from pathlib import Path

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.scene_data import ROOM, box, floor_of, refusal, room

from jostle.scenes import (
    Leg,
    Personality,
    SceneError,
    Spread,
    builtin_scenes,
    limits,
    load_scene,
    parse_group,
    parse_override,
    parse_personality,
    parse_route,
    parse_shape,
    scene_from_dict,
)

SAMPLE = Path(__file__).parent / "samples" / "format-1.toml"


def test_every_key_of_format_1():
    scene = load_scene(SAMPLE)
    assert (scene.name, scene.model, scene.seed, scene.duration, scene.step) == ("Café", "orca", 7, 90, 0.05)
    assert scene.floor.walkable.area == 398.5
    assert scene.goals["kiosk"].wait == (5, 20) and scene.goals["kiosk"].queue.length == 4
    assert scene.goals["east"].queue.is_empty and scene.goals["west"].queue is None
    assert not scene.doors["side"].open
    assert scene.lines["exit"].points.tolist() == [[18.5, 8], [18.5, 12]]
    visitors, placed, stream = scene.groups
    assert visitors.route == (Leg(("kiosk",)), Leg(("east", "west")), Leg(("east", "west"), (0.7, 0.3)))
    assert visitors.personality.values == {"extraversion": Spread(80), "neuroticism": Spread(0, 30)}
    assert (visitors.delay, visitors.party, visitors.radius, visitors.loop) == ((0, 10), (2, 4), 0.2, True)
    assert (placed.name, placed.count, placed.direction, placed.traits[1, 2]) == (
        "group1",
        2,
        (0.6, 0.8),
        -80,
    )
    assert (stream.count, stream.personality.form) == (None, "pen")
    assert [(event.at, event.command.name) for event in scene.events] == [(10, "spawn"), (30, "open_door")]


@pytest.mark.parametrize("source", [SAMPLE, *builtin_scenes()])
def test_round_trip_through_msgpack_is_exact(source):
    scene = load_scene(source)
    again = scene_from_dict(msgpack.unpackb(msgpack.packb(scene.to_dict())))
    assert again.to_dict() == scene.to_dict()
    assert again.floor.walkable.wkb == scene.floor.walkable.wkb
    assert (again.goals, again.doors, again.events) == (scene.goals, scene.doors, scene.events)
    assert scene.description


@pytest.mark.parametrize(
    ("name", "counts"),
    [("single-exit", [200]), ("hallway", [4, 66]), ("narrowing-passage", [160, 40]), ("crossing", [4, 400])],
)
def test_the_papers_scenes_have_their_people(name, counts):
    assert [group.count for group in load_scene(name).groups] == counts


def test_winding_and_starting_point_make_no_difference():
    square = box(8, 4, 9.1, 5.3)
    ways = [square, square[::-1], square[2:] + square[:2], square + square[:1]]
    assert len({room({"floor.obstacles": [way]}).floor.walkable.wkb for way in ways}) == 1


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"duratoin": 5}, "duratoin: unknown key. Did you mean 'duration'?"),
        ({"groups.0.Speed": 1}, "groups.visitors.Speed: unknown key. Did you mean 'speed'?"),
        ({"groups.0.personality.extroversion": 1}, "personality.extroversion: unknown key. Did you mean"),
        ({"groups.0.personality.extraversion": 101}, "extraversion: 101 is out of range. Give -100 to 100"),
        ({"groups.0.personality": "shyy"}, "Did you mean 'shy'?"),
        ({"groups.0.personality": {"pen": {}, "openness": 1}}, "can't be mixed"),
        ({"groups.0.count": "many"}, "groups.visitors.count: expected a whole number"),
        ({"groups.0.count": True}, "expected a whole number, but got true"),
        ({"groups.0.count": 10**9}, "Give 0 to 5,000,000"),
        ({"groups.0.count": None}, "groups.visitors.count: this key is missing"),
        ({"groups.0.speed": math.nan}, "speed: expected a finite number"),
        ({"groups.0.delay": [9, 2]}, "Write [2, 9]"),
        (
            {"groups.0.route": ["eats"]},
            "groups.visitors.route: there is no goal 'eats'. Did you mean 'east'?",
        ),
        ({"groups.0.route": [{"east": 0}]}, "add up to nothing"),
        ({"groups.0.direction": [1, 0]}, "direction: the group has a route too"),
        ({"groups.0.party": 9}, "party: 9 is out of range"),
        (
            {"groups.0.area": box(30, 0, 31, 1)},
            "groups.visitors.area: the whole area around (30.5, 0.5) is off",
        ),
        ({"groups.0.area": None, "groups.0.positions": [[1, 1], [2, 2]]}, "5 people, but 2 positions"),
        (
            {
                "groups.0.area": None,
                "groups.0.count": None,
                "groups.0.positions": [[1, 1], [8.5, 4.5], [-3, 1]],
            },
            "groups.visitors.positions: position 2, (8.5, 4.5), is inside a wall or an obstacle; "
            "position 3, (-3, 1), is off the floor",
        ),
        ({"groups": {"count": 1}}, "[[groups]]"),
        ({"groups": ROOM["groups"] * 2}, "2 groups are called 'visitors'"),
        ({"groups.visitor.count": 1}, "Did you mean 'visitors'?"),
        ({"groups.3.count": 1}, "no item '3'"),
        ({"goals.west.point": [8.5, 4.5]}, "goals.west.point: (8.5, 4.5) is inside a wall"),
        ({"goals.east.area": box(21, 0, 22, 1)}, "goals.east.area"),
        ({"lines.a.points": [[1, 1], [1, 1]]}, "lines.a.points: expected one line of some length"),
        ({"floor.obstacles": [box(-1, -1, 30, 30)]}, "cover the whole floor"),
        ({"floor.walkable": [[0, 0], [20, 0], [20, 10], [0, 8]], "floor.wrap_x": True}, "do not match"),
        ({"events": [{"at": 1, "command": "close_door", "name": "sid"}]}, "events.0.name: there is no door"),
        ({"events": [{"at": 1, "command": "clos_door"}]}, "Did you mean 'close_door'?"),
        ({"events": [{"at": 1, "command": "close_door", "name": "side", "x": 1}]}, "no argument 'x'"),
        ({"events": [{"at": 1, "command": "pause"}]}, "for a running server"),
        ({"events": [{"at": 1, "command": "set_route", "ids": [0], "route": ["x"]}]}, "events.0.route"),
        ({"events": [{"at": 1, "command": "teleport", "id": 0, "position": [99, 0]}]}, "events.0.position"),
        ({"events": [{"command": "reset"}]}, "events.0.at: this key is missing"),
        ({"model": "ocra"}, "Did you mean 'orca'?"),
        ({"format": 2, "floors": []}, "format: the scene is format 2"),
    ],
)
def test_a_fault_is_told_once_with_its_key(overrides, words):
    with pytest.raises(SceneError) as caught:
        room(overrides)
    assert words in str(caught.value)
    assert len(caught.value.problems) == 1


def test_every_fault_is_listed_and_a_misspelt_key_is_not_also_missing():
    with pytest.raises(SceneError) as caught:
        room({"seed": -1, "groups.0.count": None, "groups.0.cuont": 5, "goals.west.point": [50, 0]})
    assert {problem.key for problem in caught.value.problems} == {
        "seed",
        "groups.visitors.cuont",
        "goals.west.point",
    }


def test_overrides_reach_any_key_and_leave_the_data_alone():
    before = copy.deepcopy(ROOM)
    texts = ["groups.visitors.count=7", "groups[0].personality.extraversion=80", "model=orca", "duration=inf"]
    texts += [
        "groups.0.personality.extraversion.spread=5",
        'groups.*.route=["west", "east"]',
        "goals.west.point.1=6",
    ]
    scene = room(dict(map(parse_override, texts)))
    (group,) = scene.groups
    assert (group.count, len(group.route), scene.model, scene.duration) == (7, 2, "orca", math.inf)
    assert group.personality.values == {"extraversion": Spread(80, 5)}
    assert scene.goals["west"].area.y == 6
    assert before == ROOM
    assert "KEY=VALUE" in refusal(parse_override, "count")
    assert "not TOML" in refusal(parse_override, "a=[east]")


def test_a_million_positions_in_an_array():
    positions = np.random.default_rng(1).uniform(0, 1000, (1_000_000, 2))
    scene = scene_from_dict(
        {"floor": {"walkable": box(0, 0, 1000, 1000)}, "groups": [{"positions": positions}]}
    )
    assert scene.groups[0].count == 1_000_000 and np.array_equal(scene.groups[0].positions, positions)


def test_commands_take_parts_of_a_scene_but_no_file(tmp_path):
    scene, plan = room({}), tmp_path / "a.wkt"
    plan.write_text("POLYGON ((1 1, 2 1, 2 2, 1 1))")
    assert parse_group({"count": 3, "positions": [[1, 1]]}, scene).positions.tolist() == [[1, 1]] * 3
    assert parse_route("east", scene) == (Leg(("east",)),)
    assert parse_personality("Shy") == Personality("preset", "shy")
    assert parse_shape(box(0, 0, 2, 2)).area == 4
    for shape in (str(plan), {"file": str(plan)}):
        assert "names a file" in refusal(parse_shape, shape)
    for keys in (
        {"area": str(plan), "count": 1},
        {"positions": "a.csv"},
        {"traits": "a.csv", "area": box(1, 1, 2, 2)},
    ):
        assert "names a file" in refusal(parse_group, keys, scene)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, line_end):
    path = tmp_path / "scène.toml"
    path.write_bytes(SAMPLE.read_text("utf-8").replace("\n", line_end).encode(encoding))
    assert load_scene(path).to_dict() == load_scene(SAMPLE).to_dict()


def test_names_and_paths_written_on_another_system(tmp_path):
    (tmp_path / "Pla\u0308ne").mkdir()
    (tmp_path / "Pla\u0308ne" / "Hof.WKT").write_text("POLYGON ((0 0, 9 0, 9 9, 0 0))")
    path = tmp_path / "a.toml"
    path.write_text(
        "floor.walkable = 'pläne\\hof.wkt'\ngoals.\"cafe\u0301\".point = [8, 1]\n"
        'groups = [{ positions = [[7, 1]], route = ["café"] }]',
        "utf-8",
    )
    assert list(load_scene(path).goals) == ["café"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model = “orca”", "Use straight quotes"),
        ('\n[floor]\nwalkable = "C:\\Users\\plan.wkt"', "line 3"),
        ("step = 0,1", "decimals with a point"),
        ("step = .1", "digit on both sides"),
        ("step = 0.1 s", "Leave the unit out"),
        ("seed: 1", "key = value"),
        ("seed = 1 // mine", "comment with #"),
        ("seed = 1\nseed = 2\n", "given twice"),
        ("\u200bseed = 1", "invisible"),
        ("[goals.café]", "accents in quotes"),
        ("[goals.main hall]", "accents in quotes"),
        ("point = (4, 4)  # it’s here", "square brackets"),
        ("route = [east]\n", "text in quotes"),
        ("point = [4, 4", "Close the bracket"),
        ("{\\rtf1\\ansi seed = 1}", "rich text"),
        ('floor.walkable = "plans\\new.dxf"', "path with /"),
        ("[floor]\nseed = 2", "floor.seed: unknown key. It is a key of the whole scene"),
        ("[[events]]\nat = 1\ncommand = 'reset'\nduration = 5", "above the first [heading]"),
        ("[[goals]]\nname = 'a'", "[goals.NAME]"),
        ("", "floor.walkable: this key is missing"),
        ("\0\1\2 binary", "not a text file"),
        ("a = " + "[" * 5000, "nested deeper"),
        ("a." * 50_000 + "a = 1", "nested deeper"),
        ("seed = " + "9" * 5000, "not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_no_scene(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text, "utf-8")
    assert words in refusal(load_scene, tmp_path / "a.toml")


def test_a_goal_that_adjoins_the_building_reaches_into_it():
    scene = room({"goals.east.area": box(20, 4, 21, 6)})
    assert scene.goals["east"].area.bounds == (19.5, 4, 20, 6)
    assert scene_from_dict(scene.to_dict()).goals == scene.goals
    assert "off the floor" in refusal(room, {"goals.east.area": box(20.1, 4, 21, 6)})
    assert "inside a wall" in refusal(room, {"goals.east.area": box(8, 4, 9, 5)})


def test_a_source_that_is_not_there(tmp_path):
    assert "Did you mean 'single-exit'?" in refusal(load_scene, "single_exit")
    assert "no file" in refusal(load_scene, tmp_path / "a.toml")
    assert "a folder" in refusal(load_scene, tmp_path)


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "a.toml").open("wb") as file:
        file.truncate(limits.SCENE_BYTES + 2**20)
    assert "limit of 32 MiB" in refusal(load_scene, tmp_path / "a.toml")
    assert "limit of 20,000 m" in refusal(floor_of, box(0, 0, 30_000, 10), units="m")
    assert "1,000,000,000" in refusal(floor_of, "POLYGON ((0 0, 1e300 0, 1 1, 0 0))")
    crowds = [{"count": 3_000_000, "area": box(1, 1, 2, 2)}] * 2
    assert "limit of 5,000,000" in refusal(room, {"groups": crowds})
    monkeypatch.setattr(limits, "POINTS", 12)
    assert "limit of 12" in refusal(room, {})


def _keys(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    return [key for name, child in children for key in [(*path, name), *_keys(child, (*path, name))]]


WORDS = st.sampled_from(
    ["east", "file", "exact", "mean", "pen", "a.wkt", "POINT (1 1)", "POLYGON EMPTY", "spawn"]
)
JUNK = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | WORDS | st.binary(max_size=2),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=8,
)
FULL = load_scene(SAMPLE).to_dict()


@settings(max_examples=150)
@given(st.sampled_from(_keys(FULL)), JUNK)
def test_any_value_anywhere_gives_a_scene_or_a_scene_error(key, value):
    try:
        scene = scene_from_dict(FULL, {".".join(map(str, key)): value})
    except SceneError as error:
        assert error.problems
    else:
        assert scene_from_dict(scene.to_dict()).floor == scene.floor


def test_a_plain_scene_needs_no_heavy_import():
    code = (
        "import sys, jostle.scenes; jostle.scenes.load_scene('single-exit');"
        "print({'ezdxf', 'scipy', 'numba', 'matplotlib', 'pydantic', 'zmq', 'mcap'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
