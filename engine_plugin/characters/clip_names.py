"""Finding the clips for standing, walking, running and actions by their names."""

import re
from collections.abc import Sequence

from ..render.actions import FLEE, SIT_ON_FLOOR

# The words that a role's clip may go by, the best first. Each may start a longer word, as in "Walking".
SYNONYMS = {
    "idle": ("idle", "stand", "breath", "wait", "survey"),
    "walk": ("walk", "stroll", "march"),
    "run": ("run", "jog", "sprint"),
}
# Words that make a clip something other than the plain one.
_VARIANT = re.compile(
    r"back|bwd|strafe|left|right|side|turn|crouch|crawl|sneak|jump|fall|swim|sit|lie|attack|shoot|aim|"
    r"start|stop|to$|up$|down$"
)
# The words that an action's clip may go by, the best first.
_ACTION_WORDS = {
    "sit": "sit$|sitting|seated",
    SIT_ON_FLOOR: "sit$|sitting|seated",
    "talk": "talk|speak|chat$|chatting|convers",
    "wave": "wave|waving|greet|hello",
    "cheer": "cheer|celebrat|victory|clap|applau",
    "point": "point",
    "cower": "cower|terrified|duck|crouch",
    FLEE: "flee|panic",
}
_WAY_IN, _ON_FLOOR = re.compile("enter|down|start|begin"), re.compile("floor|ground")
_NOT_A_LOOP = re.compile("exit|up$|end$|stop|to$|walk|fwd|forward|bwd|back|left|right|attack|shoot|aim")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def find_clip(names: Sequence[str], wanted: str) -> str | None:
    """The clip of this name in any case, or else the plainest whose name has it, or a synonym, in it."""
    for alike in (
        [name for name in names if name == wanted],
        [n for n in names if n.lower() == wanted.lower()],
    ):
        if alike:
            return alike[0]
    ranked = []
    for name in names:
        words = [word.lower() for word in _WORD.findall(name)]
        if wanted in SYNONYMS:
            fits = [any(word.startswith(synonym) for word in words) for synonym in SYNONYMS[wanted]]
            # In "fastrun" no word starts with it, but nor is "Drunk" a run.
            fits.append(any(re.search(f"{wanted}(n?ing|cycle|loop)?$", word) for word in words))
        else:
            fits = [wanted.lower() in name.lower()]
        if any(fits):
            ranked.append((any(map(_VARIANT.match, words)), fits.index(True), len(name), name))
    return min(ranked)[-1] if ranked else None


def find_actions(names: Sequence[str]) -> dict[str, list[str]]:
    """For each built-in action that has a clip: perhaps one that leads into it, and then that clip."""
    words = {name: [word.lower() for word in _WORD.findall(name)] for name in names}

    def has(name: str, pattern: str | re.Pattern[str]) -> bool:
        return any(re.match(pattern, word) for word in words[name])

    found = {}
    for action, pattern in _ACTION_WORDS.items():
        sits = pattern == _ACTION_WORDS["sit"]
        fitting = [
            name
            for synonym in pattern.split("|")
            for name in sorted(names, key=lambda name: (not has(name, "idle|loop"), len(name), name))
            if has(name, synonym)
            and not has(name, _NOT_A_LOOP)
            and has(name, _ACTION_WORDS["sit"]) == sits
            and has(name, _ON_FLOOR) == (action == SIT_ON_FLOOR)
        ]
        if loops := [name for name in fitting if not has(name, _WAY_IN)]:
            found[action] = [*[name for name in fitting if has(name, _WAY_IN)][:1], loops[0]]
    return found
