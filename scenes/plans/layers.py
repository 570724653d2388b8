"""Tells from its name what a layer is for."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..errors import Invalid, shown, suggestion

# For each role, the words that name it outright, and those that count only when no layer has those.
WORDS = {
    "obstacles": ({"obstacle", "obstruction"}, {"wall", "column", "col", "pillar"}),
    "exits": ({"exit"}, {"goal", "destination"}),
    "starts": ({"start", "distribution"}, {"spawn", "source"}),
    "walkable": ({"walkable", "walkablearea"}, {"floor", "flor", "outline", "boundary", "room", "corridor"}),
}
ROLES = (*WORDS, "doors", "ignored")
DOORS = {"door", "doorway", "opening"}
FURNITURE = {"furniture", "furn", "seat", "seating", "chair", "desk", "table", "bench", "benche", "shelve"}
FITTINGS = {"door", "window", "glaz", "stair", "grid", "title", "frame"}
NOT_THE_THING = {
    "text",
    "label",
    "anno",
    "annotation",
    "dim",
    "dimension",
    "iden",
    "sign",
    "old",
    "non",
    "not",
}


@lru_cache(maxsize=4096)
def words_of(layer: str) -> frozenset[str]:
    """Its words in the singular. What stands before | or $ is the name of a referenced drawing."""
    own = re.split(r"[|$]", layer)[-1]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own).casefold()
    return frozenset(word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", spaced))


def _rank(layer: str) -> tuple[str, int] | None:
    words = words_of(layer)
    if not words & NOT_THE_THING:
        for rank in (0, 1):
            for role, choices in WORDS.items():
                if words & choices[rank]:
                    return role, rank
    return None


def role_of(layer: str) -> str | None:
    return rank[0] if (rank := _rank(layer)) else None


def is_furniture(layer: str) -> bool:
    return bool(words_of(layer) & FURNITURE) and not words_of(layer) & NOT_THE_THING and not role_of(layer)


def is_door(layer: str) -> bool:
    words = words_of(layer)
    return not role_of(layer) and not words & NOT_THE_THING and bool(words & DOORS or words == {"entrance"})


def is_room(layer: str) -> bool:
    return "room" in words_of(layer) and role_of(layer) == "walkable"


def may_be_floor(layer: str) -> bool:
    """Whether its name leaves that open."""
    return role_of(layer) is None and not words_of(layer) & (FURNITURE | FITTINGS)


def layers_for(role: str, layers: Iterable[str], *, outright: bool = False) -> list[str]:
    ranks = {layer: _rank(layer) for layer in layers}
    named = [layer for layer, rank in ranks.items() if rank == (role, 0)]
    return named if named or outright else [layer for layer, rank in ranks.items() if rank == (role, 1)]


def layers_named(patterns: Sequence[str], layers: Sequence[str]) -> list[str]:
    """The layers that match, in any letter case; * stands for any text."""
    chosen = []
    for pattern in patterns:
        wanted = _folded(pattern).replace("[", "[[]")
        matches = [layer for layer in layers if fnmatch.fnmatchcase(_folded(layer), wanted)]
        if not matches:
            hint = suggestion(pattern, layers) if any(layers) else "It has no layers."
            raise Invalid(f"nothing is drawn on a layer {shown(pattern)}. {hint}")
        chosen += matches
    return list(dict.fromkeys(chosen))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().strip()
