"""MCAP with Foxglove's own message types, which its panels show with no further setting."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from mcap.writer import Writer

from ....protocol.errors import import_extra
from ....protocol.frame import Frame
from ....protocol.world import Roster, World
from ..movement import movement, places
from .foxglove_shapes import FRAME_ID, FoxgloveShapes
from .writers import WatchingWriter

FAR_FROM_ORIGIN = 1e4  # m: viewers draw in 32-bit floats
POINT = np.dtype(
    [(name, "<f4") for name in ("x", "y", "z", "vx", "vy", "vz", "heading", "radius")] + [("id", "<u4")]
)
WARNING_EVENTS = ("stuck", "failed")


@contextmanager
def foxglove_writer(path: Path, world: World, _rate: float) -> Iterator[WatchingWriter]:
    messages = import_extra("foxglove.messages", "foxglove", "A file for Foxglove")
    with path.open("wb") as file:
        container = Writer(file)
        container.start(library="jostle")
        yield _FoxgloveWriter(container, messages, world)
        container.finish()


class _FoxgloveWriter(WatchingWriter):
    """Each message replaces all that its topic showed, since a viewer that seeks reads only the last."""

    def __init__(self, container: Writer, messages: Any, world: World) -> None:
        self._container, self._messages = container, messages
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}
        corner = np.array([*world.bounds[:2], 0.0])
        self._origin = corner.round() * (abs(corner).max() > FAR_FROM_ORIGIN)
        self._shapes = FoxgloveShapes(messages, self._origin)
        self._world: World | None = None
        self._before: Frame | None = None
        self._last: Frame | None = None

    def watch(self, frame: Frame, roster: Roster, world: World) -> None:
        self._before, self._last = self._last, frame
        if self._world is None:
            self._write_place(frame.time, world)
        if world is not self._world:
            self._update("/fixtures", frame.time, self._shapes.fixtures(world))
        self._world, levels = world, self._messages.LogLevel
        for event in frame.events:
            text = f"person {event.id} {event.kind} {event.name}".rstrip()
            level = levels.Warning if event.kind in WARNING_EVENTS else levels.Info
            line = self._messages.Log(
                timestamp=self._stamp(event.time), level=level, message=text, name=event.kind
            )
            self._write("/events", frame.time, line)

    def __call__(self, number: int, frame: Frame, roster: Roster, world: World) -> None:
        self._update("/people", frame.time, self._shapes.people(frame, roster, world))
        points, kinds = np.empty(len(frame), POINT), self._messages.PackedElementFieldNumericType
        columns = (*(places(frame) - self._origin).T, *movement(self._before, frame, world).velocities.T)
        columns += (frame.headings, roster.radii[roster.rows(frame.ids)], frame.ids)
        fields = []
        for index, (name, values) in enumerate(zip(POINT.names or (), columns, strict=True)):
            points[name], kind = values, kinds.Uint32 if name == "id" else kinds.Float32
            fields.append(self._messages.PackedElementField(name=name, offset=4 * index, type=kind))
        cloud = self._messages.PointCloud(
            timestamp=self._stamp(frame.time),
            frame_id=FRAME_ID,
            pose=self._shapes.unmoved,
            point_stride=POINT.itemsize,
            fields=fields,
            data=points.tobytes(),
        )
        self._write("/positions", frame.time, cloud)

    def _write_place(self, time: float, world: World) -> None:
        x, y, z = self._origin.tolist()
        shift = self._messages.FrameTransform(
            timestamp=self._stamp(time),
            parent_frame_id="scene",
            child_frame_id=FRAME_ID,
            translation=self._messages.Vector3(x=x, y=y, z=z),
            rotation=self._messages.Quaternion(w=1),
        )
        self._write("/tf", time, shift)
        for name in world.floors:
            self._update(f"/floors/{name}", time, self._shapes.floor(world, name))

    def _update(self, topic: str, time: float, primitives: dict[str, list[Any]]) -> None:
        entity = self._messages.SceneEntity(
            timestamp=self._stamp(time), frame_id=FRAME_ID, id=topic, frame_locked=True, **primitives
        )
        self._write(topic, time, self._messages.SceneUpdate(entities=[entity]))

    def _stamp(self, time: float) -> Any:
        return self._messages.Timestamp(*divmod(round(time * 1e9), 10**9))

    def _write(self, topic: str, time: float, message: Any) -> None:
        if topic not in self._channels:
            schema = message.get_schema()
            if schema.name not in self._schemas:
                self._schemas[schema.name] = self._container.register_schema(
                    schema.name, schema.encoding, schema.data
                )
            self._channels[topic] = self._container.register_channel(
                topic, "protobuf", self._schemas[schema.name]
            )
        at = round(time * 1e9)
        self._container.add_message(self._channels[topic], at, message.encode(), at)
