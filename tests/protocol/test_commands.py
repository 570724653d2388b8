import contextlib
import inspect
import shlex

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from jostle import protocol
from jostle.cli.ctl_words import read_words
from jostle.headless.server.permissions import Forbidden, check_role
from jostle.protocol import CommandError, Query, Remove, SetObstacle, Source, Teleport, parse_command
from jostle.protocol import arguments as check
from jostle.protocol.commands import COMMANDS, Command
from jostle.protocol.commands.declaration import CommandTarget, Converted, argument, method_for
from jostle.protocol.commands.declaration import command as declare
from jostle.protocol.roles import Role
from jostle.protocol.wire.journal import command_fields, read_command
from jostle.protocol.wire.messages import pack, unpack
from jostle.scenes import scene_from_dict

EXAMPLES = {
    "spawn": {"count": 3, "area": [[0, 0], [1, 0], [1, 1]], "personality": {"openness": 5}},
    "remove": {"ids": [1, 2]},
    "set_route": {"ids": [1], "route": ["a", ["b", "c"]]},
    "set_personality": {"ids": [1], "personality": "shy"},
    "teleport": {"id": 1, "position": [2.0, -3.0]},
    "open_door": {"name": "Tür"},
    "close_door": {"name": "side"},
    "set_obstacle": {"name": "cart", "area": "POLYGON ((0 0, 1 0, 1 1, 0 0))"},
    "remove_obstacle": {"name": "cart"},
    "add_avatar": {"position": [1.0, 1.0]},
    "move_avatar": {"id": 1, "velocity": [0.5, 0.0]},
    "reset": {"seed": 4},
    "inspect": {"id": 0},
    "pause": {},
    "resume": {},
    "advance": {"steps": 5},
    "set_pace": {"pace": 2.0},
    "seek": {"time": 1.5},
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_released_command_keeps_its_wire_form_and_the_order_of_its_arguments(name):
    command = parse_command(name, EXAMPLES[name])
    assert (command.name, command.arguments()) == (name, EXAMPLES[name])
    parameters = list(inspect.signature(getattr(Source, name)).parameters.values())[1:]
    in_order = [each.name for each in parameters if each.kind is not each.KEYWORD_ONLY]
    assert in_order == (["group", "keys"] if name == "spawn" else list(EXAMPLES[name]))
    assert isinstance(command, Query) == (name == "inspect")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_a_method_a_verb_and_a_wire_form(name):
    kind = COMMANDS[name]
    assert getattr(Source, name).__doc__
    assert getattr(protocol, kind.__name__) is kind
    for words in kind.examples:
        _, command = read_words([name, *shlex.split(words)])
        assert read_command(unpack(pack("command", **command_fields(command)))) == command


@pytest.fixture
def wave():
    @declare("wave", "4 7")
    class Wave(Command[int]):
        """Wave."""

        ids: Converted[tuple[int, ...]] = argument(check.people)
        hand: str | None = argument(check.optional(check.name), default=None, alias="name", kw_only=True)
        to: Converted[tuple[float, float]] = argument(check.point, default=(1, 1), kw_only=True)

    yield Wave
    del COMMANDS["wave"]


def test_a_declaration_is_all_that_a_new_command_needs(wave):
    class Echo(CommandTarget):
        do = method_for(wave)

        def apply(self, command):
            return command

    assert (
        Echo().do([4, 7], name="12")
        == wave([4, 7], hand="12")
        == read_words(["wave", "4", "7", "name=12"])[1]
    )
    assert (
        str(inspect.signature(Echo().do)) == "(ids: Any, *, name: str | None = None, to: Any = (1, 1)) -> int"
    )
    assert wave(4).arguments() == {"ids": [4]}
    assert wave(4, to=(1, 2)).arguments() == {"ids": [4], "to": [1.0, 2.0]}
    event = {"at": 1, "command": "wave", "ids": [4], "name": "left"}
    scene = scene_from_dict({"floor": {"walkable": [[0, 0], [5, 0], [5, 5]]}, "events": [event]})
    assert scene.events[0].command == wave(4, name="left")
    with pytest.raises(Forbidden):
        check_role(Role.PLAYER, wave(4), keep=False)


def test_arrays_and_shapes_become_plain_data():
    assert Remove(np.array([3, 4], np.uint32)).arguments() == {"ids": [3, 4]}
    assert Remove(np.uint32(3)) == Remove({3}) == Remove(range(3, 4))
    assert Teleport(np.int64(1), np.float32([0.5, 2])).arguments() == {"id": 1, "position": [0.5, 2.0]}
    assert SetObstacle("a", shapely.box(0, 0, 1, 1)).area.startswith("POLYGON")


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("close_dor", {}, "Did you mean 'close_door'"),
        ("close_door", {"nam": "a"}, "Did you mean 'name'"),
        ("close_door", {}, "needs the argument 'name'"),
        ("close_door", {"name": "\ud800"}, "'name'"),
        ("teleport", {"id": True, "position": [0, 0]}, "'id' must be a whole number"),
        ("teleport", {"id": 1, "position": [0, float("nan")]}, "'position' must be a number"),
        ("teleport", {"id": 1, "position": [0, 0, 0, 0]}, "two numbers"),
        ("move_avatar", {"id": 1, "velocity": [1e6, 0]}, "at most 50 m/s"),
        ("remove", {"ids": [1, -1]}, "whole number"),
        ("remove", {"ids": "12"}, "a list of ids"),
        ("spawn", {"speed": float("inf")}, "finite"),
        ("set_pace", {"pace": 0}, "from 0.01 to 1000"),
        ("advance", {"steps": 10**9}, "1,000,000"),
        ("pause", [1], "must be a table"),
    ],
)
def test_a_bad_command_says_what_is_wrong(name, arguments, words):
    with pytest.raises(CommandError, match=words):
        parse_command(name, arguments)


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.binary(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


@settings(max_examples=25)
@given(anything)
def test_any_argument_is_refused_or_can_be_sent(value):
    for name, example in EXAMPLES.items():
        for key in example:
            with contextlib.suppress(CommandError):
                command = parse_command(name, example | {key: value})
                assert read_command(unpack(pack("command", **command_fields(command)))) == command
