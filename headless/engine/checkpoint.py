"""A run at one tick, in memory and as a file. docs/checkpoints.md describes the bytes."""

import hashlib
import os
import struct
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...protocol.checkpoint_file import MAGIC, write_checkpoint
from ...protocol.errors import CheckpointError
from ...protocol.files import note_input
from ...scenes import Event, Scene, SceneError, limits, scene_from_dict
from ..core.clock import Clock
from .model_version import MODEL_VERSION
from .state_codec import decode, encode

FORMAT = 1
_HEADER = struct.Struct(f"<{len(MAGIC)}sIQQ32s")  # magic, format, people, length and SHA-256 of the rest
# A file may not expand to more than all of these together.
BYTES_A_PERSON, BYTES_BESIDE, EXPANSION = 2000, 2**28, 100
CHANGEABLE = ("duration", "seed", "events", "tuning", "look", "name", "description")  # keys of the scene

_scene_data: weakref.WeakKeyDictionary[Scene, bytes] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """Nothing changes it, so any thread may pack it, and any number of simulations may go on from it."""

    scene: Scene
    seed: int
    model: str
    time: float
    state: dict[str, Any]
    model_version: int = MODEL_VERSION
    name: str = "the checkpoint"  # for messages

    @property
    def tick(self) -> int:
        return self.state["clock"]["tick"]

    @property
    def people(self) -> int:
        return self.state["people"]["count"]

    @cached_property
    def nbytes(self) -> int:
        """Roughly the memory that it holds, apart from the scene."""
        return _size_of(self.state)

    def __repr__(self) -> str:
        return f"Checkpoint({self.scene.name!r}, time={self.time:g}, people={self.people})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Checkpoint.unpack, (self.pack(), self.name)

    def changed(self, overrides: Mapping[str, Any]) -> "Checkpoint":
        """The same moment with another future. `overrides` are by dotted key, as for `load_scene`."""
        if not overrides:
            return self
        before = self.scene.to_dict() | {"seed": self.seed, "model": self.model}
        scene = scene_from_dict(before, overrides)
        after = scene.to_dict()
        if fixed := [
            key for key in before | after if key not in CHANGEABLE and before.get(key) != after.get(key)
        ]:
            raise CheckpointError(
                f"{self.name} has begun already, so its '{fixed[0]}' cannot be changed. What can be: "
                f"{', '.join(CHANGEABLE)}. For anything else, start from the scene."
            )
        if self._past_events(scene) != self._past_events(self.scene):
            raise CheckpointError(f"{self.name} is at {self.time:g} s, so only later events can be changed.")
        if scene.duration != self.scene.duration and scene.duration < self.time - 1e-9:
            raise CheckpointError(
                f"{self.name} is at {self.time:g} s, past a duration of {scene.duration:g} s. "
                "The duration counts from the start of the run, not from the checkpoint."
            )
        return replace(self, scene=scene, seed=scene.seed)

    def _past_events(self, scene: Scene) -> list[Event]:
        if not self.tick:
            return []
        clock = Clock(self.time / self.tick)
        return [event for event in scene.events if clock.tick_at(event.at) < self.tick]

    def pack(self) -> bytes:
        if self.scene not in _scene_data:
            _scene_data[self.scene] = encode(self.scene.to_dict())
        facts = {
            "seed": self.seed,
            "model": self.model,
            "model_version": self.model_version,
            "time": self.time,
        }
        body = encode({**facts, "scene": _scene_data[self.scene], "state": self.state})
        return _HEADER.pack(MAGIC, FORMAT, self.people, len(body), hashlib.sha256(body).digest()) + body

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the file whole or not at all. It replaces a checkpoint; any other file needs `overwrite`."""
        write_checkpoint(path, self.pack, overwrite=overwrite)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Checkpoint":
        try:
            with note_input(Path(path)).open("rb") as file:
                header = file.read(_HEADER.size)
                _check_header(header, os.fstat(file.fileno()).st_size, str(path))
                return cls.unpack(header + file.read(), str(path))
        except OSError as error:
            raise CheckpointError(f"cannot read {path}: {error.strerror or error}.") from None

    @classmethod
    def unpack(cls, data: bytes, name: str = "the checkpoint") -> "Checkpoint":
        people, digest = _check_header(data[: _HEADER.size], len(data), name)
        body = memoryview(data)[_HEADER.size :]
        if hashlib.sha256(body).digest() != digest:
            raise damaged(name, "its check sum is wrong")
        try:
            found = decode(body, BYTES_BESIDE + BYTES_A_PERSON * people + EXPANSION * len(data))
            scene = scene_from_dict(decode(found["scene"], 0), allow_files=False)
            facts = int(found["seed"]), str(found["model"]), float(found["time"])
            checkpoint = cls(scene, *facts, found["state"], int(found["model_version"]), name)
            if checkpoint.people != people or checkpoint.tick < 0 or not 0 <= checkpoint.seed < 2**63:
                raise ValueError("it contradicts itself")
        except SceneError as error:
            raise CheckpointError(f"{name} holds a scene that cannot be used. {error}") from None
        except MALFORMED as error:
            raise damaged(name, error) from None
        if checkpoint.model_version > MODEL_VERSION:
            raise _too_new(name, f"version {checkpoint.model_version} of the model", MODEL_VERSION)
        return checkpoint


# What reading a tree of the wrong shape raises.
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, StopIteration)


def _size_of(value: Any) -> int:
    if isinstance(value, dict | list):
        return 64 + sum(map(_size_of, value.values() if isinstance(value, dict) else value))
    return 32 + getattr(value, "nbytes", 0)


def damaged(name: str, cause: object) -> CheckpointError:
    why = f"it lacks {cause}" if isinstance(cause, KeyError) else str(cause)[:200]
    return CheckpointError(f"{name} is damaged: {why}. Use another copy, or an earlier checkpoint.")


def _check_header(header: bytes, size: int, name: str) -> tuple[int, bytes]:
    """The number of people and the check sum."""
    if not MAGIC.startswith(header[: len(MAGIC)]):
        if header[1:7] == MAGIC[1:7]:
            raise damaged(name, "it was copied as text")
        raise CheckpointError(f"{name} is not a jostle checkpoint. Give a file that `save` wrote.")
    if len(header) < _HEADER.size:
        raise CheckpointError(f"{name} is cut short: it has only {size} bytes. Use a whole copy.")
    _, version, people, length, digest = _HEADER.unpack(header)
    if version > FORMAT:
        raise _too_new(name, f"checkpoint format {version}", FORMAT)
    if size < (whole := _HEADER.size + length):
        raise CheckpointError(f"{name} is cut short: it has {size:,} of {whole:,} bytes. Use a whole copy.")
    if size > whole or version < 1:
        raise damaged(name, "its header does not fit it")
    if people > limits.PEOPLE:
        raise CheckpointError(f"{name} holds {people:,} people, over the limit of {limits.PEOPLE:,}.")
    return people, digest


def _too_new(name: str, what: str, known: int) -> CheckpointError:
    return CheckpointError(
        f"{name} is from a newer jostle: it has {what}, and this one knows {known}. Upgrade jostle."
    )
