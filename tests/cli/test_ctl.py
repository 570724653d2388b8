import json
import shlex
import signal

import pytest
from support.network import ANY_PORT, PATIENCE
from support.small_scenes import box, two_doors
from typer.testing import CliRunner

from jostle.cli import serving
from jostle.cli.commands.ctl import command
from jostle.cli.ctl_words import read_words
from jostle.cli.main import build_app
from jostle.headless.server import Server
from jostle.protocol import Client, CommandError, JostleError
from jostle.protocol.commands import COMMANDS

SCRIPT = [
    (
        'spawn count=3 area="1,8 5,8 5,11" route=out personality.openness=50',
        {"count": 3, "area": [[1, 8], [5, 8], [5, 11]], "route": ["out"], "personality": {"openness": 50}},
    ),
    ("remove 0 2-3", {"ids": [0, 2, 3]}),
    ("set_route 1,4 out", {"ids": [1, 4], "route": ["out"]}),
    (
        "set_personality 4 extraversion=80 neuroticism=-20",
        {"ids": [4], "personality": {"extraversion": 80, "neuroticism": -20}},
    ),
    ("teleport 5 2.5 7", {"id": 5, "position": [2.5, 7]}),
    ("close-door --name near", {"name": "near"}),
    ("open_door far", {"name": "far"}),
    ("set_obstacle 7 12,2 14,2 14,3", {"name": "7", "area": [[12, 2], [14, 2], [14, 3]]}),
    (
        "set_obstacle b 'POLYGON ((15 8, 16 8, 16 9, 15 8))'",
        {"name": "b", "area": "POLYGON ((15 8, 16 8, 16 9, 15 8))"},
    ),
    ("remove_obstacle 7", {"name": "7"}),
    ("add_avatar '[8, 6]'", {"position": [8, 6]}),
    ("move_avatar 11 -1,-0.5", {"id": 11, "velocity": [-1, -0.5]}),
]


@pytest.fixture(scope="module")
def jostle():
    app = build_app()

    def run(*words):
        return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)

    return run


def test_commands_do_the_same_as_methods_events_requests_and_verbs(jostle):
    orders = [(text.split()[0].replace("-", "_"), arguments) for text, arguments in SCRIPT]
    group = {"count": 8, "area": box(1, 1, 6, 6), "route": ["out"]}
    direct, by_client, by_ctl = (two_doors(group) for _ in range(3))
    by_events = two_doors(
        group, events=[{"at": 0, "command": name, **arguments} for name, arguments in orders]
    )
    results = [getattr(direct, name)(**arguments) for name, arguments in orders]
    for _ in range(10):
        direct.step()
        by_events.step()
    assert by_events.digest() == direct.digest()
    with (
        Server(by_client, ANY_PORT, paused=True) as server,
        Client(server.address, timeout=PATIENCE) as client,
    ):
        assert [getattr(client, name)(**arguments) for name, arguments in orders] == results
        client.advance(10)
        assert by_client.digest() == direct.digest()
    with Server(by_ctl, ANY_PORT, paused=True) as server:
        printed = [jostle("ctl", server.address, *shlex.split(text), "--json").stdout for text, _ in SCRIPT]
        assert list(map(json.loads, printed)) == results
        assert jostle("ctl", "advance", 10, "--address", server.address).stdout == "10\n"
        assert by_ctl.digest() == direct.digest()
        assert json.loads(jostle("ctl", server.address, "inspect", 4).stdout)["traits"]["extraversion"] == 80
        assert "weigh behaviours" in jostle("ctl", server.address, "status").stdout


def test_arguments_may_come_as_one_table_and_the_address_without_its_scheme():
    group = {"count": 2, "area": box(1, 1, 6, 6)}
    address, order = read_words(["localhost:7000", "spawn", json.dumps(group)])
    assert (address, order.arguments()) == ("localhost:7000", json.loads(json.dumps(group)))
    address, order = read_words(["close_door", "gate:2"])
    assert (address, order.door) == (None, "gate:2")


def test_a_client_spawns_from_a_table_and_makes_people_neutral_again():
    group = {"count": 2, "area": box(1, 1, 6, 6), "personality": "shy"}
    sim = two_doors(group)
    with Server(sim, ANY_PORT, paused=True) as server, Client(server.address, timeout=PATIENCE) as client:
        assert client.spawn(group, count=1) == [2]
        client.set_personality([2], None)
        assert sim.traits.any(axis=1).tolist() == [True, True, False]
        with pytest.raises(CommandError, match="count=5"):
            client.spawn(5)


def test_the_help_shows_every_verb_in_a_form_that_is_understood():
    lines = command.__doc__.split("\b")[1].split("\n\n")[0].strip().splitlines()
    orders = [read_words(shlex.split(line))[1] for line in lines if not line.strip().startswith("save")]
    assert {order and order.name for order in orders} == {None, *COMMANDS}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("paus", "Did you mean 'pause'"),
        ("pause 3", "what is '3' for"),
        ("spawn 3", "name=value"),
        ("teleport 3", "needs the argument 'position'"),
        ("teleport 3 1,nan", "position"),
        ("remove 5-1", "must rise"),
        ("set_route 1 '[\"a\"'", "neither TOML nor JSON"),
        ("reset sed=3", "Did you mean 'seed'"),
    ],
)
def test_bad_words_are_explained(text, words):
    with pytest.raises(CommandError, match=words):
        read_words(shlex.split(text))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_comes_twice_stops_cleanly_and_a_later_one_interrupts(number, monkeypatch):
    monkeypatch.setattr(serving, "ECHO", PATIENCE)
    with serving.stop_requests() as stopping:
        signal.raise_signal(number)
        signal.raise_signal(number)
        assert stopping()
        monkeypatch.setattr(serving, "ECHO", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(number)


def test_keys_are_made_listed_and_revoked(jostle, tmp_path):
    folder = tmp_path / "keys"
    assert len(jostle("keys", "new", folder).stdout.splitlines()) == 3
    assert (
        jostle("keys", "add", folder, "game-pc", "--role", "player").stdout == f"{folder / 'game-pc.key'}\n"
    )
    jostle("keys", "revoke", folder, "controller")
    assert jostle("keys", "list", folder).stdout.split() == [
        "player",
        "game-pc",
        "player",
        "player",
        "viewer",
        "viewer",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("serve single-exit --bind tcp://0.0.0.0:0", "--insecure"),
        ("serve single-exit --bind 5555", "not an address"),
        ("serve single-exit --pace 0", "from 0.01 to 1000"),
        ("serve single-exit --record old.mcap", "--overwrite"),
        ("record tcp://127.0.0.1:1 old.mcap", "--overwrite"),
        ("record tcp://127.0.0.1:1 out.csv", "an .mcap file"),
        ("serve single-exit --export out.xlsx", "does not tell the format"),
        ("replay old.mcap", "does not begin like an MCAP file"),
        ("verify none.mcap", "there is no file"),
        ("diff . .", "not a file"),
        ("relay tcp://127.0.0.1:1 --bind 127.0.0.1:0 --keys nowhere", "jostle keys new"),
        ("ctl status --key old.mcap", "not a jostle key file"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(jostle, tmp_path, monkeypatch, text, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.mcap").write_text("precious")
    with pytest.raises(JostleError, match=words):
        jostle(*text.split())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
