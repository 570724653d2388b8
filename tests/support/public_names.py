"""Describes what a module or the command line offers, as plain data that two releases can be compared by."""

import dataclasses
import enum
import inspect

import typer

from jostle.cli.main import build_app

DUNDERS = {"__init__", "__call__", "__enter__", "__exit__", "__iter__", "__next__", "__len__", "__getitem__"}
PLAIN = (type(None), bool, int, float, str)


def arguments_of(function):
    """As Python writes them: `a`, `b=1`, `*`, `*rest`, `**more`. A default that is no plain value is `?`."""
    words, starred = [], False
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not starred:
            words.append("*")
        starred |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = repr(each.default) if type(each.default) in PLAIN else "?"
        words.append(stars + each.name + ("" if each.default is each.empty else f"={default}"))
    return words


def members_of(cls):
    """The public members that jostle gives a class: the arguments of a method, and None for anything else."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("jostle")]
    names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    members = {}
    for name in sorted(names - {"model_config", "model_post_init"}):
        if not name.startswith("_") or name in DUNDERS:
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            members[name] = arguments_of(member)[inspect.isfunction(member) :] if is_method else None
    if dataclasses.is_dataclass(cls) or hasattr(cls, "_fields"):
        members["__init__"] = arguments_of(cls)
    if issubclass(cls, enum.Enum):
        members |= dict.fromkeys(cls.__members__)
    return members


def describe(value):
    if inspect.isclass(value) and value.__module__.startswith("jostle"):
        return members_of(value)
    return arguments_of(value) if inspect.isfunction(inspect.unwrap(value)) else None


def broken_calls(old, new):
    """Why a call written for the `old` arguments could fail, or mean something else, with the `new` ones."""

    def parts(words):
        named = {word.split("=")[0]: word.partition("=")[2] for word in words if word[0] != "*"}
        first_star = next((at for at, word in enumerate(words) if word[0] == "*"), len(words))
        variadic = {word.count("*") for word in words if word[0] == "*" and word != "*"}
        return named, [word.split("=")[0] for word in words[:first_star]], variadic

    (was, was_in_order, was_variadic), (now, now_in_order, now_variadic) = parts(old), parts(new)
    if now_in_order[: len(was_in_order)] != was_in_order:
        yield f"the arguments in order were {was_in_order}, and are {now_in_order}"
    if was_variadic - now_variadic:
        yield "it no longer takes any number of arguments"
    for name, default in was.items():
        if name not in now:
            yield f"{name} is gone"
        elif default and (not now[name] or default not in ("?", now[name])):
            yield f"the default of {name} was {default}, and is {now[name] or 'gone'}"
    yield from (
        f"{name} is new and required" for name, default in now.items() if name not in was and not default
    )


def command_line(command=None, words="jostle"):
    """Each command's arguments, in order, and its flags."""
    command = command or typer.main.get_command(build_app())
    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each not in options]
    found = {
        words: {
            "arguments": len(arguments),
            "required": sum(each.required for each in command.params),
            "flags": sorted(
                flag + ("" if each.is_flag else "=")
                for each in options
                for flag in each.opts + each.secondary_opts
            ),
        }
    }
    for name, below in getattr(command, "commands", {}).items():
        found |= command_line(below, f"{words} {name}")
    return found
