"""The tables of CSV and Parquet, and the file for Foxglove."""

import importlib
from dataclasses import replace

import numpy as np
import pandas
import pyarrow.parquet
import pytest
from google.protobuf import descriptor_pb2, unknown_fields
from mcap.reader import make_reader
from support.scene_data import box, room
from support.scripted_building import GALLERY, ScriptedBuilding

from jostle.headless import Simulation
from jostle.headless.studies.exports import open_export, parquet
from jostle.headless.studies.movement import movement
from jostle.protocol import JostleError, open_recording
from jostle.protocol.source import Snapshot

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def run():
    """Five people wait 2 s at a desk and leave. Snapshots, and the simulation's own velocities."""
    goals = {"desk": {"area": box(8, 2, 11, 8), "wait": 2}, FORMULA: {"area": box(19, 0, 20, 10)}}
    changes = {"goals": goals, "groups.0.route": ["desk", FORMULA], "lines.a.points": [[15, 0], [15, 10]]}
    with Simulation(room(changes), threads=1) as sim:
        snapshots, velocities = [Snapshot(sim.frame(), sim.world(), sim.roster())], [sim.velocities]
        while not sim.finished:
            sim.step()
            snapshots.append(Snapshot(sim.frame(), sim.world(), sim.roster()))
            velocities.append(sim.velocities)
        return snapshots, velocities, sim.events, sim.arrivals


def exported(path, snapshots, **options):
    with open_export(path, snapshots[0].world, **options) as export:
        for snapshot in snapshots:
            export.write(snapshot.frame, snapshot.roster, snapshot.world)
    if path.suffix == ".csv":
        return pandas.read_csv(path)
    return pyarrow.parquet.read_table(path).to_pandas() if path.suffix == ".parquet" else export


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_trajectories_hold_velocities_and_activities_also_when_thinned(tmp_path, run, suffix, monkeypatch):
    monkeypatch.setattr(parquet, "GROUP_ROWS", 30)
    table = exported(tmp_path / f"a{suffix}", run[0], every=4)
    assert list(table)[:9] == ["frame", "time", "id", "group", "x", "y", "heading", "speed", "openness"]
    assert table[["vx", "vy"]].to_numpy() == pytest.approx(np.concatenate(run[1][::4]), abs=0.02)
    assert {"walking", "waiting"} <= set(table.activity) and set(table.floor) == {"ground"}
    assert table[table.activity == "waiting"].x.between(7.5, 11.5).all()


def test_jostle_still_reads_its_own_csv(tmp_path, run):
    exported(tmp_path / "a.csv", run[0][:30])
    *_, last = open_recording(tmp_path / "a.csv", frame_rate=10, unit="m").frames()
    assert last.positions == pytest.approx(run[0][29].frame.positions, abs=1e-4)


@pytest.mark.parametrize(("suffix", "exit"), [(".csv", f"'{FORMULA}"), (".parquet", FORMULA)])
def test_events_and_people_agree_with_the_simulation(tmp_path, run, suffix, exit):
    snapshots, _, happened, (times, ids, _) = run
    events = exported(tmp_path / f"events{suffix}", snapshots, table="events")
    assert list(events.kind) == list(happened.kinds) and list(events.time) == pytest.approx(happened.times)
    assert events[events.kind == "crossed"].x.between(15, 15.2).all()
    assert set(events[events.kind == "arrived"].name) == {exit} and events.x.notna().all()
    people = exported(tmp_path / f"people{suffix}", snapshots, table="people").set_index("id")
    assert list(people.arrived[ids]) == pytest.approx(times) and set(people.exit) == {exit}
    assert list(people.waiting_time) == pytest.approx([2] * 5, abs=0.21)
    straight = np.hypot(people.end_x - people.start_x, people.end_y - people.start_y)
    assert (people.distance / straight).between(1, 1.3).all()


def test_someone_still_inside_has_no_time_of_arrival_and_an_empty_table_has_its_columns(
    tmp_path, run, caplog
):
    exported(tmp_path / "a.parquet", run[0][:3], table="people")
    table = pyarrow.parquet.read_table(tmp_path / "a.parquet")
    assert table["arrived"].null_count == table["exit"].null_count == table.num_rows == 5
    assert "kind" in exported(tmp_path / "b.parquet", run[0][:1], table="events")
    assert "no events" in caplog.text


def test_neither_a_wrap_nor_a_teleport_is_a_velocity(run):
    before, world = run[0][0].frame, replace(run[0][0].world, wrap_x=True)
    moved = before.positions + [[0.1 - 20, 0], [5, 5], [0, 0.1], [0, 0], [0, 0]]
    after = replace(before, time=0.1, positions=moved, jumps=np.uint8([0, 1, 0, 0, 0]))
    assert movement(before, after, world).velocities[:3, :2] == pytest.approx(
        np.array([[1, 0], [0, 0], [0, 1]])
    )


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.csv", {"table": "persons"}, "no table"),
        ("a.txt", {"table": "people"}, "only CSV and Parquet"),
        ("a.csv", {"table": "events", "every": 2}, "every step"),
        ("a.csv", {"floor": "gruond"}, "ground"),
    ],
)
def test_refusals(tmp_path, run, name, options, cause):
    with pytest.raises(JostleError, match=cause):
        exported(tmp_path / name, run[0], **options)
    assert not list(tmp_path.iterdir())


def published_messages(path):
    """By topic, each decoded by Foxglove's published schema, which the file's own must equal."""
    topics = {}
    with path.open("rb") as file:
        for schema, channel, record in make_reader(file).iter_messages():
            name = schema.name.removeprefix("foxglove.")
            kind = getattr(importlib.import_module(f"foxglove_schemas_protobuf.{name}_pb2"), name)
            if channel.topic not in topics:
                assert schema.encoding == channel.message_encoding == "protobuf"
                own = descriptor_pb2.FileDescriptorSet.FromString(schema.data).file
                (declared,) = (each for file in own for each in file.message_type if each.name == name)
                published = {(field.name, field.number, field.type) for field in kind.DESCRIPTOR.fields}
                assert {(field.name, field.number, field.type) for field in declared.field} == published
            topics.setdefault(channel.topic, []).append(kind.FromString(record.data))
            assert_all_known(topics[channel.topic][-1])
    return topics


def assert_all_known(message):
    assert len(unknown_fields.UnknownFieldSet(message)) == 0
    for field, value in message.ListFields():
        for inner in (value if field.is_repeated else [value]) if field.message_type else ():
            assert_all_known(inner)


def test_foxglove_has_every_frame_and_event_in_the_published_schemas(tmp_path, run):
    snapshots, _, happened, _ = run
    exported(tmp_path / "a.mcap", snapshots, every=10)
    topics = published_messages(tmp_path / "a.mcap")
    assert set(topics) == {"/tf", "/floors/ground", "/fixtures", "/people", "/positions", "/events"}
    assert [line.name for line in topics["/events"]] == list(happened.kinds)
    bodies = [body.pose.position for body in topics["/people"][3].entities[0].cylinders]
    assert np.array([(at.x, at.y) for at in bodies]) == pytest.approx(snapshots[30].frame.positions)
    cloud = topics["/positions"][3]
    points = np.frombuffer(cloud.data, "<f4").reshape(-1, cloud.point_stride // 4)
    assert points[:, :2] == pytest.approx(snapshots[30].frame.positions) and cloud.timestamp.seconds == 3
    corners = np.array([(p.x, p.y) for p in topics["/floors/ground"][0].entities[0].triangles[0].points])
    sides = np.diff(corners.reshape(-1, 3, 2), axis=1)
    assert np.linalg.det(sides).sum() / 2 == pytest.approx(20 * 10 - 1)  # less the pillar
    with pytest.raises(JostleError):
        open_recording(tmp_path / "a.mcap")


def test_foxglove_has_heights(tmp_path):
    crowd = ScriptedBuilding(lambda time: {1: (20, 5), 2: (20, 5)}, upstairs=[2], car=lambda time: 1.0)
    exported(tmp_path / "a.mcap", [Snapshot(crowd.frame(), crowd.world(), crowd.roster())])
    topics = published_messages(tmp_path / "a.mcap")
    people = topics["/people"][0].entities[0]
    assert [body.pose.position.z - body.size.z / 2 for body in people.cylinders] == pytest.approx(
        [0, GALLERY]
    )
    assert {point.z for point in people.triangles[0].points} == {1.0}
    assert {point.z for point in topics["/floors/gallery"][0].entities[0].triangles[0].points} == {GALLERY}
