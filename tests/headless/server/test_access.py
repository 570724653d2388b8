import os

import pytest
import zmq
from support.network import ANY_PORT, PATIENCE, eventually, frame_where, served
from support.ring_walk import RingWalk
from support.small_scenes import two_doors

from jostle.headless.server import Relay, Server
from jostle.headless.server.keyring import Keyring
from jostle.headless.server.listener import checked_address
from jostle.protocol import Client, CommandError, ConnectionLostError, JostleError
from jostle.protocol.network.keys import Key, client_key, read_key
from jostle.protocol.roles import Role


def new_keys(folder):
    keyring = Keyring.create(folder)
    for name, role in (
        ("viewer", "viewer"),
        ("player", "player"),
        ("rival", "player"),
        ("boss", "controller"),
    ):
        keyring.add(name, Role(role))
    return folder


@pytest.fixture
def keys(tmp_path):
    return new_keys(tmp_path / "keys")


@pytest.fixture
def server(keys):
    with Server(RingWalk(), ANY_PORT, keys=keys) as server:
        yield server


def connect(listener, key):
    return Client(listener.address, key=key, timeout=PATIENCE)


def check_roles(listener, keys):
    with (
        connect(listener, keys / "viewer.key") as viewer,
        connect(listener, keys / "player.key") as player,
        connect(listener, keys / "rival.key") as rival,
        connect(listener, keys / "boss.key") as boss,
    ):
        assert len(viewer.receive(PATIENCE)) == 20 and viewer.inspect(1)["id"] == 1
        own, other = player.add_avatar((1, 1)), rival.add_avatar((2, 2))
        player.move_avatar(own, (1, 0))
        player.teleport(own, (5, 5))
        for refused in (viewer.pause, viewer.reset, lambda: viewer.add_avatar((1, 1))):
            with pytest.raises(CommandError, match="a viewer may only watch"):
                refused()
        for refused in (
            player.pause,
            lambda: player.close_door("side"),
            lambda: player.spawn(count=1),
            lambda: player.add_avatar((1, 1), keep=True),
            lambda: player.move_avatar(other, (1, 0)),
            lambda: player.teleport(3, (1, 0)),
            lambda: player.remove([own, other]),
        ):
            with pytest.raises(CommandError, match="player"):
                refused()
        boss.move_avatar(other, (0, 1))
        player.remove([own])
        frame_where(viewer, lambda frame: frame.ids[20:].tolist() == [other])
        rival.close()
        frame_where(viewer, lambda frame: len(frame) == 20)


def test_each_role_may_do_its_part_and_no_more(server, keys):
    check_roles(server, keys)


def test_roles_hold_behind_a_relay_with_keys_of_its_own(server, keys, tmp_path):
    with Relay(server.address, ANY_PORT, key=keys / "boss.key", keys=new_keys(tmp_path / "far")) as relay:
        check_roles(relay, tmp_path / "far")


def test_a_relay_grants_no_more_than_its_own_key(server, keys):
    for options in ({"key": keys / "viewer.key"}, {"key": keys / "boss.key", "read_only": True}):
        with Relay(server.address, ANY_PORT, **options) as relay, connect(relay, None) as client:
            assert client.receive(PATIENCE)
            with pytest.raises(CommandError, match="a viewer may only watch"):
                client.pause()
    with pytest.raises(JostleError, match="needs a key"):
        Relay(server.address, ANY_PORT).run()


def test_an_unknown_key_gets_nothing_and_is_told_why(server, keys, tmp_path):
    public, secret = (part.decode() for part in zmq.curve_keypair())
    Key(public, secret, read_key(keys / "server.key").public).write(tmp_path / "unknown.key")
    for key, words in (
        (tmp_path / "unknown.key", "does not know this key"),
        (new_keys(tmp_path / "other") / "boss.key", "made for another server"),
        (None, "needs a key"),
    ):
        with connect(server, key) as client:
            with pytest.raises(ConnectionLostError, match=words):
                client.pause()
            assert client.receive(0.1) is None and client.world is None


def test_the_stream_too_is_closed_to_an_unknown_key(server, keys):
    known = client_key(keys / "viewer.key")
    with zmq.Context() as context:
        streams = [context.socket(zmq.SUB) for _ in range(3)]
        for stream, pair in zip(
            streams, (None, zmq.curve_keypair(), (known.public.encode(), known.secret.encode())), strict=True
        ):
            if pair:
                stream.curve_publickey, stream.curve_secretkey = pair
                stream.curve_serverkey = known.server.encode()
            stream.subscribe(b"")
            stream.connect(f"tcp://127.0.0.1:{server._listener.stream_port}")
        for _ in range(5):
            assert streams[2].poll(PATIENCE * 1000) and streams[2].recv()
        assert not streams[0].poll(0) and not streams[1].poll(0)
        context.destroy(0)


def test_keys_are_added_and_revoked_while_the_server_runs(server, keys, monkeypatch):
    monkeypatch.setenv("JOSTLE_KEY", str(Keyring(keys).add("late", Role.CONTROLLER)))
    with connect(server, None) as client:
        client.close_door("side")
        Keyring(keys).revoke("late")
        eventually(lambda: client.status.connection == "refused")
        with pytest.raises(JostleError, match="key"):
            client.open_door("side")


@pytest.mark.parametrize(
    "bind", ["tcp://0.0.0.0:5555", "tcp://*:5555", "192.0.2.1:1", "tcp://[::]:1", "tcp://eth0:1"]
)
def test_an_address_beyond_loopback_needs_keys_or_insecure(bind):
    with pytest.raises(JostleError, match="--keys FOLDER, or pass --insecure"):
        checked_address(bind, keys=None, insecure=False)
    assert checked_address(bind, keys="keys", insecure=False) == checked_address(
        bind, keys=None, insecure=True
    )


@pytest.mark.parametrize("bind", ["tcp://127.0.0.1:5555", "localhost:0", "tcp://[::1]:*"])
def test_loopback_needs_neither(bind):
    assert checked_address(bind, keys=None, insecure=False).is_loopback


def test_key_files_are_private_and_never_replaced(keys):
    before = {path: path.read_bytes() for path in keys.glob("*.key")}
    assert len(before) == 5
    assert os.name != "posix" or {path.stat().st_mode & 0o077 for path in before} == {0}
    for again in (
        lambda: Keyring.create(keys),
        *(lambda name=name: Keyring(keys).add(name, Role.VIEWER) for name in ("boss", "server", "../up")),
    ):
        with pytest.raises(JostleError):
            again()
    assert before == {path: path.read_bytes() for path in keys.glob("*.key")}


def test_a_key_file_survives_an_editor_and_a_wrong_one_is_named(keys):
    key, text = client_key(keys / "boss.key"), (keys / "boss.key").read_text()
    (keys / "boss.key").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert client_key(keys / "boss.key") == key and key.secret not in repr(key)
    for content, words in ((text[:-9], "damaged"), (text.replace("format = 1", "format = 2"), "newer")):
        (keys / "boss.key").write_text(content)
        with pytest.raises(JostleError, match=words):
            client_key(keys / "boss.key")
    with pytest.raises(JostleError, match="not a client's key"):
        client_key(keys / "server.key")


def test_no_command_reads_a_file_on_the_server(tmp_path):
    shape, people = tmp_path / "area.wkt", tmp_path / "people.csv"
    shape.write_text("POLYGON ((12 2, 14 2, 14 4, 12 2))")
    people.write_text("x,y\n13,8\n")
    with served(two_doors({"positions": [[1, 1]]})) as (_, client):
        for naming_a_file in (
            lambda: client.set_obstacle("cart", str(shape)),
            lambda: client.spawn(count=1, area=str(shape)),
            lambda: client.spawn(count=1, area={"file": str(shape)}),
            lambda: client.spawn(positions=str(people)),
        ):
            with pytest.raises(CommandError):
                naming_a_file()
        assert client.server_status()["commands"] == 0
        client.set_obstacle("cart", shape.read_text())
