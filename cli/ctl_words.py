"""Turns the words after `jostle ctl` into a command."""

import contextlib
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..protocol import arguments as check
from ..protocol import selectors
from ..protocol.commands import COMMANDS, Command, parse_command
from ..protocol.errors import CommandError
from ..protocol.network.address import is_address

MAX_RANGE = 200_000  # ids
_NAMED = re.compile(r"(?:--)?([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)
_NUMBERS = re.compile(r"[-+.\d][-+.\deE,;\s]*")
_KINDS_OF_SCENE_KEYS = {
    **dict.fromkeys(("name", "group", "floor", "activity"), check.name),
    **dict.fromkeys(("area", "positions"), check.area),
    "route": check.route,
}


def read_words(words: list[str]) -> tuple[str | None, Command | None]:
    """The address, if one is among the words, and the command, or None for `status`."""
    address, verb, rest = _split(words)
    if verb == "status":
        if rest:
            raise CommandError(f"status takes no arguments, and was given {rest[0]!r}.")
        return address, None
    if verb not in COMMANDS:
        try:
            parse_command(verb)
        except CommandError as error:
            raise CommandError(f"{error} `jostle ctl --help` shows these, status and save.") from None
    return address, parse_command(verb, _arguments(verb, rest))


def read_save(words: list[str]) -> tuple[str | None, Path] | None:
    """The address and the file, if the verb is `save`."""
    address, verb, rest = _split(words)
    if verb != "save":
        return None
    if len(rest) != 1:
        raise CommandError("save takes the name of one file, as in: jostle ctl save noon.jostle")
    return address, Path(re.sub(r"^(--)?path=", "", rest[0]))


def _split(words: list[str]) -> tuple[str | None, str, list[str]]:
    # After the verb, a bare HOST:PORT could be a door's name.
    addresses = [
        word for at, word in enumerate(words) if (is_address(word) if at == 0 else word.startswith("tcp://"))
    ]
    verb, *rest = [word for word in words if word not in addresses] or [""]
    return next(iter(addresses), None), verb.replace("-", "_").lower(), rest


def _arguments(verb: str, words: list[str]) -> dict[str, Any]:
    named, loose = _sorted_out(words)
    if len(words) == len(loose) == 1 and loose[0].startswith("{"):
        return _written_out(verb, loose[0])
    declared = {each.key: each for each in COMMANDS[verb].declared if not each.rest}
    if "ids" in declared:  # the keys of a selector need no prefix
        own = selectors.SELECTOR_KEYS.keys() - declared.keys()
        named = {f"ids.{name}" if name in own else name: texts for name, texts in named.items()}
    given = {name.split(".")[0] for name in named}
    free = [name for name, each in declared.items() if name not in given and not each.kw_only]
    if loose and not free:
        raise CommandError(
            f"{verb}: what is {loose[0]!r} for? Write it as name=value; see `jostle ctl --help`."
        )
    for index, name in enumerate(free[: len(loose)]):
        named[name] = loose[index:] if index == len(free) - 1 else [loose[index]]
    arguments: dict[str, Any] = {}
    for name, texts in named.items():
        path = name.split(".")
        if "personality" in declared and path[0] not in declared:  # a trait
            path = ["personality", *path]
        kind = (
            declared[name].kind if name in declared else _KINDS_OF_SCENE_KEYS.get(name.removeprefix("ids."))
        )
        _put(arguments, path, _value(name, kind, texts))
    return arguments


def _sorted_out(words: list[str]) -> tuple[dict[str, list[str]], list[str]]:
    """The words of each `name=value` and `--name value`, and the words with no name."""
    named: dict[str, list[str]] = {}
    loose: list[str] = []
    target = loose
    for word in words:
        if found := _NAMED.fullmatch(word):
            named[found[1].replace("-", "_")], target = [found[2]], loose
        elif re.fullmatch(r"--[A-Za-z][\w.-]*", word):
            target = named[word[2:].replace("-", "_")] = []
        else:
            target.append(word)
    return {name: texts or ["true"] for name, texts in named.items()}, loose


def _put(table: dict[str, Any], path: list[str], value: Any) -> None:
    for key in path[:-1]:
        table = table.setdefault(key, {})
        if not isinstance(table, dict):
            raise CommandError(f"'{key}' is given both whole and in parts. Give it one way.")
    table[path[-1]] = value


def _value(name: str, kind: object, words: list[str]) -> Any:
    text = " ".join(words).strip()
    if kind in (check.name, check.door, check.floor, check.label, check.text):
        return text
    if text.startswith(("[", "{", '"')):
        return _written_out(name, text)
    if kind is selectors.selection and text == selectors.EVERYBODY:
        return text
    if kind in (check.people, selectors.selection):
        return [id for part in re.split(r"[,\s]+", text) if part for id in _ids(part)]
    if kind is check.route:
        legs = [leg.strip() for word in words for leg in word.split(",") if leg.strip()]
        return [leg.split("|") if "|" in leg else leg for leg in legs]
    if _NUMBERS.fullmatch(text):
        numbers = [_number(part) for part in re.split(r"[,;\s]+", text) if part]
        if kind is check.area:
            return [numbers[at : at + 2] for at in range(0, len(numbers), 2)]
        return numbers if len(numbers) > 1 else numbers[0]
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def _written_out(name: str, text: str) -> Any:
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(text)
    with contextlib.suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    raise CommandError(
        f'{name}: {text[:80]!r} is neither TOML nor JSON. Write it like ["a", "b"] or {{a = 1}}.'
    )


def _number(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text  # the command's own check says what is wrong with it


def _ids(text: str) -> list[Any]:
    if not (found := re.fullmatch(r"([0-9]{1,10})-([0-9]{1,10})", text)):
        return [_number(text)]
    first, last = int(found[1]), int(found[2])
    if not 0 <= last - first < MAX_RANGE:
        raise CommandError(f"ids: the range {text} must rise, and hold at most {MAX_RANGE:,} ids.")
    return list(range(first, last + 1))
