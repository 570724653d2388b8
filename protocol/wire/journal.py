"""The `setup` and `command` messages: all that is needed to simulate a run again."""

from typing import Any, NamedTuple, Self

from ..checkpoint_file import Packable, Restorable, packed
from ..commands import Command, Rewind, parse_command
from .messages import MAX_ITEMS, Message, count, pack, typed, unpack

_SCENE_ITEMS = 16 * MAX_ITEMS  # a scene may list millions of start positions


# Both messages are tuples that programs unpack, so what they have gained since is kept in attributes.
class _SetupTuple(NamedTuple):
    scene: dict[str, Any]  # as `Scene.to_dict` gives it
    seed: int
    model: str


class Setup(_SetupTuple):
    model_version: int = 1  # see `jostle.headless.MODEL_VERSION`
    max_people: int | None = None  # at which those who come at a rate have to wait
    checkpoint: Packable | bytes | None = None  # where the run begins, if not at the scene's start
    steps: int = 0  # taken before that, as frames count them
    commands: int = 0  # applied before that

    @classmethod
    def of(cls, simulation: Any, *, steps: int = 0, commands: int = 0, replayed: bool = False) -> Self | None:
        """None for what steps without a scene, such as a recording.

        `replayed` says that the commands in `simulation.applied` will be recorded too.
        """
        scene = getattr(simulation, "scene", None)
        if scene is None:
            return None
        setup = cls(scene.to_dict(), simulation.seed, simulation.model)
        if isinstance(simulation, Restorable):
            setup._take_from(simulation, steps, commands, replayed)
        return setup

    def _take_from(self, simulation: Any, steps: int, commands: int, replayed: bool) -> None:
        self.model_version, self.max_people = simulation.model_version, simulation.max_people
        if not simulation.is_fresh or (simulation.applied and not replayed):
            self.checkpoint, self.steps, self.commands = simulation.checkpoint(), steps, commands

    @classmethod
    def read(cls, data: bytes) -> Self:
        message = unpack(data, most_items=_SCENE_ITEMS)
        setup = cls(
            message.get("scene", typed(dict)),
            message.get("seed", typed(int)),
            message.get("model", typed(str)),
        )
        setup.model_version = message.get("model_version", count, 1)
        setup.max_people = message.get("max_people", count, None)
        setup.checkpoint = message.get("checkpoint", typed(bytes), None)
        setup.steps, setup.commands = message.get("steps", count, 0), message.get("commands", count, 0)
        return setup

    def pack(self) -> bytes:
        fields = self._asdict() | {"model_version": self.model_version}
        if self.max_people is not None:
            fields["max_people"] = self.max_people
        if self.checkpoint is not None:
            fields |= {"checkpoint": packed(self.checkpoint), "steps": self.steps, "commands": self.commands}
        return pack("setup", **fields)


class _AppliedTuple(NamedTuple):
    number: int  # how many were applied before it
    steps: int  # how many steps were taken before it, since the very start
    tick: int  # at which it was applied
    command: Command


class AppliedCommand(_AppliedTuple):
    by: str | None = None  # the client that gave it to a server
    time: float | None = None  # s within a recording's span, once it has been read from one

    @classmethod
    def read(cls, message: Message) -> Self:
        command = read_command(message)
        if isinstance(command, Rewind):
            command = command.leading_to(message.get("checkpoint", typed(bytes)))
        applied = cls(
            message.get("number", count), message.get("steps", count), message.get("tick", count), command
        )
        applied.by = message.get("by", typed(str), None)
        return applied

    def pack(self) -> bytes:
        fields = {"number": self.number, "steps": self.steps, "tick": self.tick} | command_fields(
            self.command
        )
        if self.by is not None:
            fields["by"] = self.by
        if isinstance(self.command, Rewind) and self.command.checkpoint is not None:
            fields["checkpoint"] = packed(self.command.checkpoint)
        return pack("command", **fields)


def command_fields(command: Command) -> dict[str, Any]:
    return {"name": command.name, "arguments": command.arguments()}


def read_command(message: Message) -> Command:
    return parse_command(message.get("name", typed(str)), message.get("arguments", typed(dict), None))
