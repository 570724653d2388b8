"""Many clients on one server, some of them misbehaving; and what serving adds to a step."""

import itertools
import multiprocessing
import sys
import time
import zlib
from contextlib import contextmanager
from functools import partial

import numpy as np
import psutil
import zmq
from tables import figure, table, with_spread

from jostle.protocol import Client
from jostle.protocol.wire.frames import read_frame
from jostle.protocol.wire.messages import pack, prefix, unpack

PROCESSES = multiprocessing.get_context("spawn")
ANY_PORT = "tcp://127.0.0.1:0"
PATIENCE = 900  # s for a process to start, which may mean compiling


def crossing_simulation(people, threads=None, *, churn=0):
    """With `churn`, that many leave and come at each step."""
    from worlds import crossing

    from jostle.headless import Simulation

    sim = Simulation(crossing(people), threads=threads)
    if churn:
        step, area = sim.step, [[-25, -25], [-5, -25], [-5, 100], [-25, 100]]

        def step_with_churn():
            sim.remove(sim.ids[:: len(sim.ids) // churn][:churn])
            sim.spawn(count=churn, area=area, route=["east"])
            step()

        sim.step = step_with_churn
    return sim


def serve(pipe, make_crowd, people):
    from jostle.headless import warm
    from jostle.headless.server import Server

    crowd, stepped_at = make_crowd(people), {}
    warm(models=["hybrid"])  # as `jostle serve` does
    crowd.step()

    def note(snapshot):
        stepped_at[snapshot.frame.tick] = time.time()

    server = Server(crowd, ANY_PORT, on_tick=note)
    pipe.send(server.address)
    server.run(pipe.poll)
    pipe.send(stepped_at)


def fingerprint(frame):
    columns = frame.ids, frame.positions, frame.headings, frame.speeds, frame.states
    return zlib.crc32(b"".join(column.tobytes() for column in columns))


def watch(pipe, address, describe=fingerprint):
    """A viewer. It reports (tick, when it came, what it held) for each frame."""
    seen = []
    with Client(address) as client:
        client.receive(PATIENCE)
        pipe.send("watching")
        while not pipe.poll():
            if frame := client.receive(0.5):
                seen.append((frame.tick, time.time(), describe(frame)))
    pipe.send(seen)


@contextmanager
def bare_stream(pipe, address):
    with zmq.Context() as context, context.socket(zmq.DEALER) as requests, context.socket(zmq.SUB) as stream:
        requests.connect(address)
        requests.send(pack("hello"))
        stream.connect(f"{address.rpartition(':')[0]}:{unpack(requests.recv()).fields['stream_port']}")
        stream.subscribe(prefix("frame"))
        pipe.send("watching")
        yield stream


def watch_bytes(pipe, address):
    """The same with bare sockets, to see the bytes themselves."""
    seen = []
    with bare_stream(pipe, address) as stream:
        while not pipe.poll():
            if stream.poll(500):
                data, came = stream.recv(), time.time()
                frame = read_frame(unpack(data))
                seen.append((frame.tick, came, fingerprint(frame), zlib.crc32(data), len(data) / len(frame)))
    pipe.send(seen)


def drain(pipe, address):
    """Takes everything and unpacks nothing: what a viewer on another machine costs this one, and a copy."""
    with bare_stream(pipe, address) as stream:
        stream.subscribe(b"")
        while not pipe.poll():
            if stream.poll(500):
                stream.recv(copy=False)
    pipe.send(None)


def read_all(pipe, address, region=None):
    """A viewer that looks at every frame, and at the bodies in it. It reports its time and its frames."""
    frames = people = 0
    with Client(address, region=region) as client:
        client.receive(PATIENCE)
        pipe.send("watching")
        began = time.process_time()
        while not pipe.poll():
            if frame := client.receive(0.5):
                columns = frame.ids, frame.positions, frame.headings, frame.speeds, client.roster.radii
                assert all(np.isfinite(column.max(initial=0)) for column in columns)
                frames, people = frames + 1, people + len(frame)
        pipe.send({"frames": frames, "people": people / frames, "seconds": time.process_time() - began})


class Child:
    def __init__(self, work, *arguments):
        self.pipe, theirs = PROCESSES.Pipe()
        self.process = PROCESSES.Process(target=work, args=(theirs, *arguments), daemon=True)
        self.process.start()
        theirs.close()

    def says(self):
        if not self.pipe.poll(PATIENCE):
            raise TimeoutError("a child process is silent")
        return self.pipe.recv()

    def finish(self):
        self.pipe.send("stop")
        return self.says()

    def kill(self):
        self.process.kill()
        self.process.join()


def crowd_of_clients(clients, people, seconds, make_crowd=crossing_simulation):
    """Each client is a process. One is suspended throughout, and a tenth are killed and restarted in turn."""
    children = [Child(serve, make_crowd, people)]
    try:
        address = children[0].says()
        children += [Child(watch_bytes if index < 2 else watch, address) for index in range(clients)]
        for child in children[1:]:
            child.says()
        return _endure(children, address, seconds)
    finally:
        for child in children:
            child.kill()


def _status(address):
    with Client(address, watch=False) as client:
        return client.server_status()


def _endure(children, address, seconds):
    fickle = range(len(children) - max(1, len(children) // 10), len(children))
    server, *healthy, stalled = children[: fickle[0]]
    psutil.Process(stalled.process.pid).suspend()
    lost_at_start = _status(address)["lost_time"]
    memory, began, kills = [], time.time(), 0
    while time.time() < began + seconds:
        time.sleep(min(2, seconds / 4))
        memory.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
        victim = fickle[kills % len(fickle)]
        children[victim].kill()
        children[victim], kills = Child(watch, address), kills + 1
    ended = time.time()
    psutil.Process(stalled.process.pid).resume()
    children[victim].says()
    time.sleep(1)
    status = _status(address)
    after_stall = [tick for tick, came, _ in stalled.finish() if came > ended]
    logs = [child.finish() for child in healthy]
    stepped_at = server.finish()
    return _findings(logs, stepped_at, (began, ended), status) | {
        "kills": kills,
        "lost_at_start": lost_at_start,
        "lost_time": status["lost_time"] - lost_at_start,
        "memory": (memory[len(memory) // 4], max(memory[len(memory) // 4 :])),
        "stale": [max(0.0, ended - stepped_at[tick]) for tick in after_stall],
    }


def _findings(logs, stepped_at, period, status):
    ticks = [tick for tick, when in stepped_at.items() if period[0] <= when <= period[1]]
    rows = [row for log in logs for row in log if ticks[0] <= row[0] <= ticks[-1]]
    raw = [row for row in rows if len(row) > 3]
    late = np.array([stepped_at[tick] - tick * status["step_budget_ms"] / 1000 for tick in ticks])
    quarter = max(1, len(late) // 4)
    return {
        "healthy": len(logs),
        "ticks": len(ticks),
        "received": len(rows) / len(logs) / len(ticks),
        "disagreements": sum(
            len({(row[0], row[at]) for row in some}) - len({row[0] for row in some})
            for some, at in ((rows, 2), (raw, 3))
        ),
        "latency_ms": np.percentile([1000 * (row[1] - stepped_at[row[0]]) for row in rows], [50, 99]),
        "bytes_a_person": max(row[4] for row in raw),
        "drift_ms": 1000 * (np.median(late[-quarter:]) - np.median(late[:quarter])),
    }


def cost_of_serving(people, rounds, client, *, churn=0, steps=10):
    """Milliseconds a step, bare and served to one client, in turn on the same simulation and two threads."""
    from jostle.headless.server import Server

    sim, bare, served = crossing_simulation(people, 2, churn=churn), [], []
    sim.step()
    with Server(sim, ANY_PORT, paused=True) as server, Client(server.address, watch=False) as controller:
        viewer = Child(client, server.address)
        try:
            viewer.says()
            for _ in range(rounds):
                bare.append(_ms_a_step(lambda: [sim.step() for _ in range(steps)], steps))
                controller.advance(1)  # the viewer catches up with the steps that it was not sent
                time.sleep(0.2)
                before = controller.server_status()["bytes_published"]
                served.append(_ms_a_step(lambda: controller.advance(steps), steps))
                sent = (controller.server_status()["bytes_published"] - before) / steps
                time.sleep(0.2)
            seen = viewer.finish()
        finally:
            viewer.kill()
    return bare, served, sent, seen and seen | {"share": seen["frames"] / rounds / (steps + 1)}


def _ms_a_step(work, steps):
    began = time.perf_counter()
    work()
    return (time.perf_counter() - began) / steps * 1000


def print_crowd_of_clients(clients, people, seconds):
    found = crowd_of_clients(clients, people, seconds)
    rows = [
        ("healthy clients; kills and restarts of others", "{healthy}; {kills}".format_map(found)),
        ("frames that a healthy client received", "{received:.1%} of {ticks}".format_map(found)),
        ("ticks at which two clients got different bytes", found["disagreements"]),
        (
            "ms from a step's end to a client: median, 99th percentile",
            "{:.1f}, {:.1f}".format(*found["latency_ms"]),
        ),
        ("bytes a person in a frame", f"{found['bytes_a_person']:.2f}"),
        (
            "drift of the server's clock, ms; time given up, s",
            "{drift_ms:+.1f}; {lost_time:.1f}".format_map(found),
        ),
        (
            "time given up before that, while all the clients started at once, s",
            f"{found['lost_at_start']:.1f}",
        ),
        ("the server's memory after a quarter, and at most, MB", "{:.1f}, {:.1f}".format(*found["memory"])),
        ("age of the stalled client's first frame on waking, s", f"{found['stale'][0]:.2f}"),
    ]
    print(
        table([f"{clients} clients, {people:,} people, {seconds} s", "measured"], rows),
        end="\n\n",
        flush=True,
    )


def print_cost_of_serving(people, rounds):
    middle = people**0.5 / 2
    clients = {
        "a socket that only receives": drain,
        "a `Client`, on the same cores": read_all,
        "a `Client` of a region 60 m across": partial(
            read_all, region=(middle - 30,) * 2 + (middle + 30,) * 2
        ),
    }
    rows = []
    for churn, (name, client) in itertools.product((0, 20), clients.items()):
        bare, served, sent, seen = cost_of_serving(people, rounds, client, churn=churn)
        low, added, high = np.percentile(np.divide(served, bare) - 1, [25, 50, 75])
        share = f"{added:+.0%} ({low:+.0%} to {high:+.0%})"
        viewer = "{people:,.0f} in {share:.0%} of frames".format_map(seen) if seen else ""
        its_time = figure(1000 * seen["seconds"] / seen["frames"]) if seen else ""
        rows.append(
            (name, churn, with_spread(bare), with_spread(served), share, figure(sent / 1e3), viewer, its_time)
        )
    costs = [
        "bare step, ms",
        "served, ms",
        "added (quartiles)",
        "kB a frame",
        "people read",
        "viewer's ms a frame",
    ]
    print(table([f"{people:,} people, to", "replaced a step", *costs], rows))


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    print_crowd_of_clients(*((5, 500, 4) if quick else (50, 5000, 60)))
    print_cost_of_serving(*((2000, 2) if quick else (100_000, 9)))  # over before anybody arrives
