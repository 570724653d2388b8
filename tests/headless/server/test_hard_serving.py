"""Runs that end under a client, servers that fill up, revoked keys and greedy clients."""

import os
import threading
import time
from contextlib import ExitStack

import pytest
import zmq
from support.network import ANY_PORT, PATIENCE, eventually, frame_where, listener, served
from support.ring_walk import RingWalk

from jostle.headless.server import Relay, Server, request_handler
from jostle.headless.server.keyring import Keyring
from jostle.protocol import (
    Client,
    Inspect,
    OtherRunError,
    Recorder,
    Remove,
    Reset,
    open_source,
)
from jostle.protocol.network.keys import client_key
from jostle.protocol.playback.fair_queue import FairQueue
from jostle.protocol.roles import Role


@pytest.fixture
def keys(tmp_path):
    keyring = Keyring.create(tmp_path / "keys")
    for name in ("stays", "goes"):
        keyring.add(name, Role.CONTROLLER)
    return keyring.folder


def test_a_command_for_an_earlier_run_touches_nobody():
    with served() as (server, client), Client(server.address, timeout=PATIENCE) as other:
        run, id = client.receive(PATIENCE).run, client.add_avatar((1, 1))
        other.reset()
        assert other.spawn(count=1) == [id]
        with pytest.raises(OtherRunError, match="a run that has ended"):
            client.apply(Remove([id]).for_run(run))
        frame = frame_where(client, lambda frame: frame.row(id) is not None and frame.run != run)
        client.apply(Remove([id]).for_run(frame.run))


def test_nor_does_one_that_waited_behind_the_reset_in_this_process():
    with open_source(RingWalk()) as source:
        source.send(Reset())
        assert isinstance(source.send(Remove([0]).for_run(0)).exception(PATIENCE), OtherRunError)
        assert source.inspect(0)


def test_nor_one_for_the_server_that_was_there_before():
    with ExitStack() as stack:
        with Server(RingWalk(), ANY_PORT) as first:
            client = stack.enter_context(Client(first.address, timeout=PATIENCE))
            run = client.receive(PATIENCE).run
        stack.enter_context(Server(RingWalk(), first.address))
        frame = frame_where(client, lambda frame: frame.run != run)
        with pytest.raises(OtherRunError):
            client.apply(Remove([0]).for_run(run))
        client.apply(Remove([0]).for_run(frame.run))


@pytest.mark.parametrize("relayed", [False, True])
def test_a_revoked_keys_open_stream_ends_and_the_others_go_on(keys, relayed):
    with ExitStack() as stack:
        service = stack.enter_context(Server(RingWalk(), ANY_PORT, keys=None if relayed else keys))
        if relayed:
            service = stack.enter_context(Relay(service.address, ANY_PORT, keys=keys))
        context, streams = stack.enter_context(zmq.Context()), {}
        for name in ("stays", "goes"):
            key, stream = client_key(keys / f"{name}.key"), stack.enter_context(context.socket(zmq.SUB))
            stream.curve_publickey, stream.curve_secretkey = key.public.encode(), key.secret.encode()
            stream.curve_serverkey, stream.linger, streams[name] = key.server.encode(), 0, stream
            stream.subscribe(b"")
            stream.connect(f"tcp://127.0.0.1:{service._listener.stream_port}")
            assert stream.poll(PATIENCE * 1000)

        def heard(name):
            return sum(1 for _ in iter(lambda: streams[name].poll(0) and streams[name].recv(), 0))

        def only_one_hears():
            heard("stays"), heard("goes")
            for _ in range(5):
                assert streams["stays"].poll(PATIENCE * 1000) and streams["stays"].recv()
            return not heard("goes")

        assert not only_one_hears()
        Keyring(keys).revoke("goes")
        eventually(only_one_hears)
        assert only_one_hears()


@pytest.mark.skipif(os.name != "posix", reason="sets a limit on file descriptors")
@pytest.mark.parametrize("keyed", [True, False])
def test_a_server_that_is_out_of_descriptors_turns_the_newcomer_away(tmp_path, keys, keyed):
    import resource

    with Recorder(tmp_path / "ring.mcap", RingWalk()) as recorder:
        recorder.step()
    options, key = (("--keys", keys), keys / "stays.key") if keyed else ((), None)

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (48, 48))

    with (
        listener("replay", tmp_path / "ring.mcap", "--loop", *options, preexec_fn=limit) as (child, address),
        Client(address, key=key, timeout=PATIENCE) as first,
    ):
        assert first.receive(PATIENCE)
        with ExitStack() as crowd:
            viewers = [crowd.enter_context(Client(address, key=key)) for _ in range(40)]
            eventually(lambda: any("is full" in (viewer.status.problem or "") for viewer in viewers))
            time.sleep(1.5)  # the keys are read again meanwhile
            assert first.server_status()["clients"] < 20 and first.receive(PATIENCE)
        with Client(address, key=key, timeout=PATIENCE) as late:
            assert late.receive(PATIENCE)
        assert child.poll() is None


def test_keys_take_turns_and_so_do_the_clients_of_a_key():
    queue = FairQueue()
    for item in ("a1 x", "a1 y", "a1 z", "a2 x", "b1 x", "b1 y"):
        queue.put(item, (item[0], item[1]))
    assert list(iter(queue.take, None)) == ["a1 x", "b1 x", "a2 x", "b1 y", "a1 y", "a1 z"]


@pytest.mark.parametrize("most_waiting", [4096, 10])
def test_a_client_that_floods_the_server_does_not_starve_another(monkeypatch, most_waiting):
    monkeypatch.setattr(request_handler, "MAX_WAITING", most_waiting)
    asked, gate = [], threading.Event()

    class Slow(RingWalk):
        def apply(self, command):
            gate.wait(PATIENCE)
            asked.append(command)

    with served(Slow()) as (server, greedy), Client(server.address, timeout=PATIENCE) as modest:
        flood = [greedy.send(Inspect(0)) for _ in range(60)]
        eventually(lambda: server._handler._waiting == min(60, most_waiting))
        answer = modest.send(Inspect(1))
        eventually(lambda: server._handler._waiting > min(60, most_waiting))
        gate.set()
        for each in (answer, *flood):
            each.result(PATIENCE)
    assert asked.index(Inspect(1)) <= 2
