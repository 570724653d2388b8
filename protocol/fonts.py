"""Finds a font on this system for letters that the usual one lacks, for plots and for the viewer alike."""

import logging
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger("jostle")

_STYLED = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif", "condensed")


def font_for(letter: str) -> Path | None:
    """None if no font has it, with one warning for each script."""
    found = _search(letter)
    if found is None:
        _warn(_script(letter))
    return found


def _script(letter: str) -> str:
    script = unicodedata.name(letter, "UNNAMED").split()[0].split("-")[0]
    if script in ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC"):
        return "Japanese or Chinese letters"
    return f"{script.title()} letters" if unicodedata.category(letter)[0] in "LM" else "some symbols"


@cache
def _warn(script: str) -> None:
    log.warning(
        "no font on this system has %s, so names that use them are not drawn in full. "
        "Install one, such as Noto Sans.",
        script,
    )


_chosen: dict[Path, Any] = {}  # tried first, so that a word keeps to one font


@cache
def _search(letter: str) -> Path | None:
    for path, face in _chosen.items():
        if face.get_char_index(ord(letter)):
            return path
    from matplotlib.ft2font import FT2Font

    for path in _installed():
        try:
            face = FT2Font(str(path))
        except (OSError, RuntimeError):
            continue
        if face.scalable and face.get_char_index(ord(letter)):
            _chosen[path] = face
            return path
    return None


@cache
def _installed() -> list[Path]:
    """Plain ones first. A "last resort" font has a box for every letter."""
    from matplotlib.font_manager import findSystemFonts

    paths = [Path(name) for name in findSystemFonts() if "lastresort" not in name.casefold()]
    return sorted(paths, key=lambda path: (sum(word in path.name.casefold() for word in _STYLED), path))
