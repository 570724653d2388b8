"""How a command is declared. Its method, scene event, `jostle ctl` verb and wire form follow from that."""

import copy
import inspect
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import wraps
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Concatenate,
    Generic,
    NamedTuple,
    ParamSpec,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
)

from .. import arguments as check
from ..errors import CommandError, OtherRunError
from ..roles import Role
from ..spelling import did_you_mean

Result = TypeVar("Result")
Value = TypeVar("Value")
Declared = TypeVar("Declared", bound="Command")
Parameters = ParamSpec("Parameters")

COMMANDS: dict[str, type["Command"]] = {}


class Converted(Generic[Value]):
    """For type checkers: an argument that takes many forms, such as a list or an array, and holds one."""

    if TYPE_CHECKING:

        def __get__(self, command: Any, owner: Any) -> Value: ...
        def __set__(self, command: Any, value: Any) -> None: ...


class Argument(NamedTuple):
    key: str  # in a method, an event, a verb and on the wire
    attribute: str
    check: Callable[[Any], Any]
    default: Any
    kw_only: bool
    owned: bool
    rest: bool

    @property
    def kind(self) -> Callable[[Any], Any]:
        """The check without `optional` round it. Scenes and `jostle ctl` choose by it how to read a value."""
        return inspect.unwrap(self.check)


def argument(
    checked_by: Callable[[Any], Any],
    *,
    default: Any = MISSING,
    alias: str | None = None,
    kw_only: bool = False,
    owned: bool = False,
    rest: bool = False,
) -> Any:
    """One argument of a command.

    alias: its public name, where the attribute cannot have it.
    kw_only: it is given by name only, and is left off the wire at its default. Every argument that a
        released command gains must be so, for the sake of older scripts and servers.
    owned: it holds ids, which for a player must be those of its own avatars.
    rest: it is the table of all keys that no other argument has.
    """
    about = {"check": checked_by, "alias": alias, "owned": owned, "rest": rest}
    return field(default=default, kw_only=kw_only, metadata=about)


@dataclass(frozen=True)
class Command(Generic[Result]):
    name: ClassVar[str]
    role: ClassVar[Role]  # the least that may give it
    examples: ClassVar[tuple[str, ...]]  # of the words after its verb
    declared: ClassVar[tuple[Argument, ...]]
    run: ClassVar[int | None] = None  # see `for_run`

    def __post_init__(self) -> None:
        for each in self.declared:
            try:
                value = each.check(getattr(self, each.attribute))
            except ValueError as error:
                raise CommandError(f"{self.name}: '{each.key}' {error}.") from None
            object.__setattr__(self, each.attribute, value)

    def for_run(self, run: int | None) -> Self:
        """The same command, to be refused unless `Frame.run` is still this. A new run uses ids again."""
        bound = copy.copy(self)
        object.__setattr__(bound, "run", run)
        return bound

    def check_run(self, run: int) -> None:
        if self.run is not None and self.run != run:
            raise OtherRunError(f"{self.name}: it was meant for a run that has ended, and changed nothing.")

    def arguments(self) -> dict[str, Any]:
        """Plain data, from which `parse_command` makes the same command again."""
        data: dict[str, Any] = {}
        for each in self.declared:
            value = getattr(self, each.attribute)
            if each.rest:
                data |= check.plain(value)
            elif not (each.kw_only and each.default is not MISSING and value == each.check(each.default)):
                data[each.key] = check.plain(value)
        return data

    def as_table(self) -> dict[str, Any]:
        """As a scene's event has it, without the time."""
        return {"command": self.name, **self.arguments()}

    @classmethod
    def argument_names(cls) -> list[str]:
        return [each.key for each in cls.declared]

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        known = {each.key: each for each in cls.declared if not each.rest}
        values = {known[key].attribute: value for key, value in arguments.items() if key in known}
        others = {key: value for key, value in arguments.items() if key not in known}
        if rest := [each.attribute for each in cls.declared if each.rest]:
            values[rest[0]] = others
        elif others:
            raise CommandError(f"{cls.name} has no argument {_unknown(next(iter(others)), known)}")
        for key, each in known.items():
            if key not in arguments and each.default is MISSING:
                raise CommandError(f"{cls.name} needs the argument '{key}'.")
        return cls(**values)


class Query(Command[Result]):
    """Asks and changes nothing, so no recording holds it, and by default any key may send it."""


class Pacing(Command[Result]):
    """For whatever keeps the time, such as a server. A `Simulation` has no clock, and refuses it."""


@dataclass_transform(frozen_default=True, field_specifiers=(argument,))
def command(
    name: str, *examples: str, role: Role | None = None
) -> Callable[[type[Declared]], type[Declared]]:
    """Declares a command, with examples of its words in `jostle ctl`. By default it is for controllers."""

    def declare(kind: type[Declared]) -> type[Declared]:
        dataclass(frozen=True)(kind)
        kind.name, kind.examples = name, examples or ("",)
        kind.role = role or (Role.VIEWER if issubclass(kind, Query) else Role.CONTROLLER)
        kind.declared = tuple(
            Argument(
                each.metadata["alias"] or each.name,
                each.name,
                each.metadata["check"],
                each.default,
                each.kw_only is True,
                each.metadata["owned"],
                each.metadata["rest"],
            )
            for each in fields(kind)
        )
        _accept_aliases(kind)
        COMMANDS[name] = kind
        return kind

    return declare


def _accept_aliases(kind: Any) -> None:
    attributes = {each.key: each.attribute for each in kind.declared if each.key != each.attribute}
    initialise = kind.__init__

    @wraps(initialise)
    def with_aliases(self: Command, *values: Any, **named: Any) -> None:
        initialise(self, *values, **{attributes.get(key, key): value for key, value in named.items()})

    if attributes:
        kind.__init__ = with_aliases


class CommandTarget(ABC):
    @abstractmethod
    def apply(self, command: Command) -> Any:
        """Carry out a command between two ticks, wholly or not at all, and return its result."""


def method_for(make: Callable[Parameters, Command[Result]]) -> Callable[Concatenate[Any, Parameters], Result]:
    """The method of a `CommandTarget` that gives a command, with its arguments, types and docstring."""
    kind: Any = make

    def method(self: CommandTarget, *values: Any, **named: Any) -> Any:
        return self.apply(kind(*values, **named))

    method.__name__ = method.__qualname__ = kind.name
    method.__doc__, method.__module__ = kind.__doc__, kind.__module__
    method.__signature__ = _signature(kind)  # type: ignore[attr-defined]
    return method


def _signature(kind: Any) -> inspect.Signature:
    keys = {"self": "self"} | {each.attribute: each.key for each in kind.declared}
    parameters = [
        each.replace(
            name=keys[each.name],
            annotation=Any if get_origin(each.annotation) is Converted else each.annotation,
        )
        for each in inspect.signature(kind.__init__).parameters.values()
    ]
    (result,) = get_args(kind.__orig_bases__[0])
    return inspect.Signature(parameters, return_annotation=None if result is type(None) else result)


def parse_command(name: Any, arguments: Any = None) -> Command:
    """The command with this name and these arguments, or a `CommandError` that says what is wrong."""
    if not isinstance(name, str) or name not in COMMANDS:
        raise CommandError(f"there is no command {_unknown(name, COMMANDS)}")
    if not isinstance(arguments, Mapping | None):
        raise CommandError(f"{name}: the arguments must be a table, not {reprlib.repr(arguments)}.")
    return COMMANDS[name].from_arguments(arguments or {})


def _unknown(word: Any, known: Iterable[str]) -> str:
    guess = did_you_mean(word, known) if isinstance(word, str) else ""
    advice = guess or f"Known: {', '.join(known) or 'none'}."
    return f"{reprlib.repr(word)}. {advice}"
