"""Finding the clips for standing, walking and running by their names."""

import re
from collections.abc import Sequence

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
