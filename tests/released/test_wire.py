"""The bytes that the client of release 0.1.0 sent get answers that it can read."""

from pathlib import Path

import msgpack
import zmq
from support.network import ANY_PORT, PATIENCE

from jostle.headless import Simulation
from jostle.headless.server import Server
from jostle.scenes import load_scene

SAMPLES = Path(__file__).parent / "samples"
HEARD = [
    (side, *msgpack.unpackb(data))
    for side, data in msgpack.unpackb((SAMPLES / "conversation.msgpack").read_bytes())
]
COLUMNS = {
    "roster": ("ids", "groups", "radii", "traits", "preferences", "looks"),
    "frame": ("id_gaps", "x", "y", "headings", "speeds", "flags"),
}
FREE_FORM = {"stages", "stage_ms", "stage_times"}  # tables whose keys were never fixed


def assert_readable(old, new, where):
    """Every key that was there still is, with a value of the same kind."""
    if isinstance(old, dict):
        for key in old.keys() - FREE_FORM:
            if old[key] is not None:
                assert key in new, f"{where} lacks {key}"
                assert_readable(old[key], new[key], f"{where}.{key}")
    else:
        kinds = [float if type(value) is int else type(value) for value in (old, new)]
        assert kinds[0] is kinds[1], f"{where} was {old!r}, and is {new!r}"


def test_every_request_is_answered_as_it_was():
    first = {kind: fields for side, kind, fields in reversed(HEARD) if side == "answer"}
    replies = {fields["id"]: fields for _, kind, fields in HEARD if kind == "reply"}
    requests = [(kind, fields) for side, kind, fields in HEARD if side == "request" and kind != "bye"]
    got = {}
    with (
        Simulation(load_scene(SAMPLES / "shop.toml"), threads=1) as sim,
        Server(sim, ANY_PORT, paused=True) as server,
        zmq.Context() as context,
        context.socket(zmq.DEALER) as socket,
    ):
        socket.rcvtimeo, socket.linger = PATIENCE * 1000, 0
        socket.connect(server.address)
        for kind, fields in requests:
            session = {"session": got["welcome"]["session"]} if fields.get("session") else {}
            socket.send(msgpack.packb([kind, fields | session]))
            answer = None
            while answer not in ("welcome", "caught_up", "reply"):
                answer, new = msgpack.unpackb(socket.recv())
                got.setdefault(answer, new)
                assert new["v"] == 1
            if answer == "reply":
                old = replies[fields["id"]]
                assert new.get("error") == old.get("error"), (fields, new)
                assert_readable(old, new, fields.get("name", kind))

    for kind in ("welcome", "world", "fixtures", "roster", "frame", "caught_up"):
        assert_readable(first[kind], got[kind], kind)
    for key in ("bounds", "step", "floor", "obstacles", "doors", "lines"):
        assert got["world"][key] == first["world"][key], key
    for kind, keys in COLUMNS.items():
        for key in keys:
            widths = [len(message[key]) / message["count"] for message in (first[kind], got[kind])]
            assert widths[0] == widths[1], key
