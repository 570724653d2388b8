"""Wrote `samples/`, run by release 0.1.0 (commit 6040026) as `python write_samples.py CHECKOUT`.

The samples are never written again: they stand for what users have. A later release gets a folder of its own.
"""

import importlib
import inspect
import json
import pkgutil
import subprocess
import sys
import threading
from pathlib import Path

import msgpack
import zmq

sys.path.insert(0, str(Path(__file__).parent.parent))

from support.manual import as_python, blocks
from support.public_names import command_line, describe
from support.recording_contents import contents_of

from jostle.headless import Simulation
from jostle.headless.server import Server
from jostle.protocol import CommandError, Recorder, open_recording
from jostle.protocol.network.client import BufferedClient
from jostle.scenes import load_scene

SAMPLES = Path(__file__).parent / "samples"
SCENE = SAMPLES / "shop.toml"
MODELS = ("hybrid", "orca", "rvo2", "fuzzy", "cellular")
HEADLESS = ("", ".server", ".personality", ".routing", ".studies.exports", ".studies.measures")
ONLY_BY_NAME = {"Errand", "Router", "Minds", "draw_minds"}  # exported, but the manual does not show them


def commands_by_time(crowd):
    def cart(x):
        return lambda: crowd.set_obstacle("cart", [[x, 3], [x + 0.6, 3], [x + 0.6, 3.6], [x, 3.6]])

    def walk_an_avatar():
        crowd.move_avatar(crowd.add_avatar([10, 4]), [-0.3, 0.2])

    return [
        (0.0, lambda: crowd.remove([0])),
        (1.0, lambda: crowd.reset(5)),
        (1.5, walk_an_avatar),
        (2.0, lambda: crowd.close_door("north")),
        (2.5, cart(2.0)),
        (3.0, cart(2.4)),
        (3.5, lambda: crowd.spawn(count=2, area=[[0, 0], [2, 0], [2, 2], [0, 2]], route=["out"])),
        (4.0, lambda: crowd.set_personality([1], "shy")),
        (4.5, lambda: crowd.teleport(2, [6, 6])),
        (5.0, lambda: crowd.set_route([3], ["shelf", "out"])),
        (6.0, lambda: crowd.remove_obstacle("cart")),
        (6.5, lambda: crowd.open_door("north")),
    ]


def write_recordings():
    contents = {}
    for model in MODELS:
        path = SAMPLES / f"{model}.mcap"
        with (
            Simulation(load_scene(SCENE), model=model) as sim,
            Recorder(path, sim, overwrite=True) as recorder,
        ):
            due = commands_by_time(sim)
            for step in range(round(12 / sim.step_length)):
                while due and due[0][0] <= step * sim.step_length:
                    due.pop(0)[1]()
                recorder.step()
        contents[model] = contents_of(open_recording(path))
    write_json("recordings.json", contents)


def write_conversation():
    """Every request of a client and its answers, heard by a proxy between it and a server."""
    heard, done, context = [], threading.Event(), zmq.Context()
    front, back = context.socket(zmq.ROUTER), context.socket(zmq.DEALER)
    port = front.bind_to_random_port("tcp://127.0.0.1")

    def pass_on():
        while not done.is_set():
            for ready in zmq.select([front, back], [], [], 0.1)[0]:
                if ready is front:
                    peer, request = front.recv_multipart()
                    heard.append(["request", request])
                    back.send(request)
                else:
                    heard.append(["answer", back.recv()])
                    front.send_multipart([peer, heard[-1][1]])

    with Simulation(load_scene(SCENE)) as sim, Server(sim, "tcp://127.0.0.1:0", paused=True) as server:
        back.connect(server.address)
        proxy = threading.Thread(target=pass_on, daemon=True)
        proxy.start()
        with BufferedClient(f"tcp://127.0.0.1:{port}") as client:
            client.next_snapshot(10)
            for _, command in commands_by_time(client):
                command()
            client.advance(2), client.inspect(1), client.set_pace(2), client.pause(), client.server_status()
            client.setup(), client.journal(0)
            try:
                client.close_door("none")
            except CommandError:
                client.resume()
        done.set()
        proxy.join()
    context.destroy(0)
    (SAMPLES / "conversation.msgpack").write_bytes(msgpack.packb(heard))


def write_names():
    names = {}
    for top in ("protocol", "scenes", "engine_plugin"):
        package = importlib.import_module(f"jostle.{top}")
        below = [found.name for found in pkgutil.walk_packages(package.__path__, f"jostle.{top}.")]
        for module in [package, *map(importlib.import_module, below)]:
            own = [
                name
                for name, value in vars(module).items()
                if (inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value)))
                and value.__module__ == module.__name__
                and not name.startswith("_")
            ]
            listed = sorted({*own, *getattr(module, "__all__", ())})
            names[module.__name__] = {name: describe(getattr(module, name)) for name in listed}
    for module in (importlib.import_module(f"jostle.headless{end}") for end in HEADLESS):
        names[module.__name__] = {
            name: None if name in ONLY_BY_NAME else describe(getattr(module, name)) for name in module.__all__
        }
    write_json("names.json", names)
    write_json("command-line.json", command_line())


def write_manual(checkout):
    (SAMPLES / "manual").mkdir(exist_ok=True)
    for page in [checkout / "README.md", *(checkout / "docs").glob("*.md")]:
        runnable = [f"```{kind}\n{text}```\n" for kind, text in blocks(page) if as_python(kind, text)]
        if runnable and page.stem != "architecture":
            (SAMPLES / "manual" / f"{page.stem.lower()}.txt").write_text("\n".join(runnable), "utf-8")


def write_json(name, table):
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    (SAMPLES / name).write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")


if __name__ == "__main__":
    write_names()
    write_manual(Path(sys.argv[1]))
    write_recordings()
    write_conversation()
    sweep = "sweep shop.toml --vary groups.buyers.count=2,4 --seeds 2 --duration 40 --workers 1 --overwrite"
    subprocess.run([sys.executable, "-m", "jostle.cli", *sweep.split()], cwd=SAMPLES, check=True)
