"""Events say what happened, and reach every reader once each and in order."""

import numpy as np
import pytest
from scipy import stats
from support.network import ANY_PORT, PATIENCE, Bare, frame_where, served
from support.scene_data import box

from jostle.headless import Simulation
from jostle.headless.core import event_log
from jostle.headless.server import Relay
from jostle.protocol import Client, FaultyNetwork, JostleError, Recorder, events, open_recording, open_source
from jostle.protocol.source import Snapshot
from jostle.protocol.wire.messages import unpack
from jostle.protocol.wire.stream import StreamReader, StreamWriter
from jostle.scenes import SceneError, scene_from_dict

STEPS = 400


def shop(**changes):
    data = {
        "floor": {"walkable": box(0, 0, 12, 6)},
        "doors": {"gate": {"area": box(9, 0, 9.2, 6)}},
        "lines": {"middle": {"points": [[8, 0], [8, 6]]}},
        "goals": {
            "shelf": {"area": box(3, 4, 5, 6), "wait": 1},
            "till": {"point": [6, 1], "wait": 1, "queue": True},
            "out": {"area": box(11, 0, 12, 6)},
        },
        "groups": [{"count": 6, "area": box(0.5, 0.5, 2.5, 5.5), "route": ["shelf", "till", "out"]}],
    }
    return Simulation(scene_from_dict(data, changes), threads=1)


def stepped(sim, steps=STEPS):
    for _ in range(steps):
        sim.step()
    return sim


@pytest.fixture(scope="module")
def story():
    return list(stepped(shop()).events)


def test_each_person_has_their_story_in_order(story):
    for id in range(6):
        assert [(event.kind, event.name) for event in story if event.id == id] == [
            ("reached", "shelf"),
            ("reached", "till"),
            ("served", "till"),
            ("crossed", "middle"),
            ("reached", "out"),
            ("arrived", "out"),
        ]
    assert [event.time for event in story] == sorted(event.time for event in story)


def test_events_agree_with_arrivals_and_crossings():
    sim = stepped(shop())
    for found, (times, ids, _) in (
        (sim.events.of("arrived"), sim.arrivals),
        (sim.events.of("crossed", "middle"), sim.crossings("middle")),
    ):
        assert (found.times.tolist(), found.ids.tolist()) == (times.tolist(), ids.tolist())
    assert list(sim.events_after(sim.tick)) == []
    with pytest.raises(JostleError, match="Did you mean 'arrived'"):
        sim.events.of("arived")


def test_those_who_cannot_get_on_say_so_once():
    sim = stepped(shop(**{"doors.gate.open": False, "groups.0.route": ["out"]}), 300)
    assert sorted((event.id, event.name) for event in sim.events.of("unreachable")) == [
        (id, "out") for id in range(6)
    ]


def test_someone_who_is_stuck_says_so_once():
    sim = shop(
        **{"groups.0.route": ["out"], "groups.0.speed": 0.01, "groups.0.count": 1, "tuning.stuck_after": 2}
    )
    assert [(event.kind, event.name) for event in stepped(sim, 150).events] == [("stuck", "out")]


def test_a_long_run_says_how_many_it_forgot(monkeypatch, story):
    monkeypatch.setattr(event_log, "MOST_EVENTS", 10)
    monkeypatch.setattr(event_log, "MOST_LABELS", 3)
    kept = stepped(shop()).events
    assert kept.missed > 0 and list(kept) == story[kept.missed :]


def test_a_recording_holds_them(tmp_path, story):
    with Recorder(tmp_path / "shop.mcap", shop()) as recorder:
        stepped(recorder)
    recording = open_recording(tmp_path / "shop.mcap")
    assert list(recording.events) == story
    later = [event for frame in recording.frames(start=story[9].time) for event in frame.events]
    assert later == [event for event in story if event.time >= story[9].time]


def test_a_source_that_skips_frames_or_repeats_them_gives_each_once(story):
    now, heard = [0.0], []
    with open_source(shop(), clock=lambda: now[0]) as source:
        for now[0] in (3.0, story[12].time, STEPS / 10):
            heard += source.poll().events
            source.pause()
            source.open_door("gate")
            heard += source.poll().events
            source.set_region((0, 0, now[0], 3))
            heard += source.poll().events
            source.resume()
    assert heard == story


def heard_by(client):
    heard, missed = [], []

    def is_last(frame):
        heard.extend(frame.events)
        missed.append(frame.events.missed)
        return frame.tick == STEPS

    frame_where(client, is_last)
    return heard, sum(missed)


def test_clients_hear_all_through_a_relay_a_region_and_a_lossy_network(story):
    with (
        served(shop()) as (server, controller),
        Relay(server.address, ANY_PORT) as relay,
        FaultyNetwork(server.address, drop=0.2) as lossy,
        Client(relay.address, timeout=PATIENCE, region=(0, 0, 1, 1)) as relayed,
        Client(lossy.address, timeout=PATIENCE) as unlucky,
    ):
        for client in (relayed, unlucky):
            frame_where(client, lambda frame: True)
        controller.advance(STEPS)
        assert [heard_by(client) for client in (controller, relayed, unlucky)] == [(story, 0)] * 3


def test_a_client_that_missed_some_is_told(monkeypatch, story):
    monkeypatch.setattr(events, "MOST_WAITING", 5)
    sim, writer, reader = shop(), StreamWriter(), StreamReader()
    for message in (
        *writer.update(Snapshot(sim.frame(), sim.world(), sim.roster())).values(),
        writer.frame(),
    ):
        reader.feed(unpack(message))
    for _ in range(STEPS):
        writer.update(Snapshot(stepped(sim, 1).frame(), sim.world(), sim.roster()))
    for message in (*writer.missing_from(reader.revisions), writer.frame()):
        assert reader.feed(unpack(message)) is None
    (message,) = writer.events_since(reader.events.held)
    heard = reader.feed(unpack(message)).events
    assert heard.missed > 0 and list(heard) == story[heard.missed :]


@pytest.mark.parametrize("seed", range(5))
def test_frames_lost_repeated_and_out_of_order_lose_no_event(seed, story):
    random, sim, writer, reader = np.random.default_rng(seed), shop(), StreamWriter(), StreamReader()
    reader.events.held, under_way, heard = 0, [], []

    def feed(message):
        if delivery := reader.feed(unpack(message)):
            assert not delivery.events.missed and all(delivery.events.times <= delivery.snapshot().frame.time)
            heard.extend(delivery.events)

    for tick in range(1, STEPS + 1):
        for message in writer.update(Snapshot(stepped(sim, 1).frame(), sim.world(), sim.roster())).values():
            feed(message)
        under_way += [writer.frame()] * random.integers(3)
        if random.random() < 0.1 or tick == STEPS:
            under_way += [*writer.events_since(reader.events.held), writer.frame()]
        while len(under_way) > (4 if tick < STEPS else 0):
            feed(under_way.pop(random.integers(len(under_way))))
    assert heard == story


def test_a_client_from_before_there_were_events_is_sent_no_new_kind_of_message():
    with served(shop()) as (server, client), Bare(server.address) as bare:
        client.advance(STEPS)
        frame_where(client, lambda frame: frame.tick == STEPS)
        bare.send("catch_up", id=1)
        kinds = list(iter(lambda: unpack(bare.socket.recv()).kind, "caught_up"))
    assert kinds == ["world", "fixtures", "roster", "frame"]


@pytest.mark.parametrize(
    ("delay", "expected"),
    [
        ({"mean": 6, "spread": 1.5}, stats.norm(6, 1.5)),
        ({"median": 3, "sigma": 0.4}, stats.lognorm(0.4, scale=3)),
    ],
)
def test_delays_and_waits_follow_their_distribution(delay, expected):
    data = {
        "floor": {"walkable": box(0, 0, 40, 40)},
        "goals": {"here": {"area": box(0, 0, 40, 40)}, "rest": {"area": box(0, 0, 40, 40), "wait": delay}},
        "groups": [
            {"count": 300, "area": box(1, 1, 39, 39), "route": ["here"], "delay": delay},
            {"count": 300, "area": box(1, 1, 39, 39), "route": ["rest"]},
        ],
    }
    scene = scene_from_dict(scene_from_dict(data).to_dict())
    happened = stepped(Simulation(scene, threads=1), 300).events
    assert stats.kstest(happened.of("arrived", "here").times - 0.1, expected.cdf).pvalue > 0.01
    came, went = happened.of("reached", "rest"), happened.of("arrived", "rest")
    waits = went.times[np.argsort(went.ids)] - came.times[np.argsort(came.ids)]
    assert len(waits) == 300 and stats.kstest(waits + 0.1, expected.cdf).pvalue > 0.01


def test_a_table_that_is_no_distribution_is_refused():
    with pytest.raises(SceneError, match=r"delay.*Give mean and spread"):
        shop(**{"groups.0.delay": {"mean": 3, "sigma": 1}})


def test_a_rewind_tells_nothing_twice(story):
    tick = round(story[9].time * 10)
    with served(shop()) as (_, client):
        client.advance(tick + 20)
        frame_where(client, lambda frame: frame.tick == tick + 20)
        client.rewind(2)
        again = frame_where(client, lambda frame: frame.run > 0)
    assert again.tick == tick and not len(again.events)
