"""Check sums of all that the first release read from a recording."""

import zlib

import numpy as np

FRAME = ("tick", "time", "run", "ids", "positions", "headings", "speeds", "states", "jumps", "arrived")
ROSTER = ("ids", "groups", "radii", "traits", "preferences", "looks")
WORLD = (
    "name",
    "model",
    "step",
    "seed",
    "bounds",
    "wrap_x",
    "floor",
    "obstacles",
    "lines",
    "movable",
    "groups",
)


def as_bytes(value):
    if isinstance(value, dict):
        return b"".join(map(as_bytes, value.items()))
    if isinstance(value, list | tuple):
        return b"".join(map(as_bytes, value))
    return value.encode() if isinstance(value, str) else np.asarray(value, "<f8").round(5).tobytes()


def contents_of(recording):
    sums = {}
    for frame in recording:
        world = recording.world
        parts = {f"frame.{name}": getattr(frame, name) for name in FRAME}
        parts |= {f"roster.{name}": getattr(recording.roster, name) for name in ROSTER}
        parts |= {f"world.{name}": getattr(world, name) for name in WORLD}
        parts["world.doors"] = {name: (door.area, door.open) for name, door in world.doors.items()}
        parts["world.goals"] = {name: (goal.area, goal.point) for name, goal in world.goals.items()}
        for name, value in parts.items():
            sums[name] = zlib.crc32(as_bytes(value), sums.get(name, 0))
    commands = [[each.steps, each.command.name] for each in recording.commands]
    return {"span": list(recording.span), "commands": commands, **sums}
