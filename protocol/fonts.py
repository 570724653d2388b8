"""Finds a font on this system for letters that the usual one lacks, for plots and for the viewer alike."""

import logging
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger("jostle")

_STYLED = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif", "condensed")


def font_for(letter: str) -> Path | None:
    """None if no font has it. The first such letter gets a warning."""
    try:
        found = _search(letter)
    except ImportError:  # a packaged game has no Matplotlib to search with
        if not _lacking:
            _lacking.append(letter)
            log.warning("the game's fonts lack the letter %s, so some names are not drawn in full.", letter)
        return None
    if found is None and not _lacking:
        _lacking.append(letter)
        log.warning(
            "no font on this system has the letter %s (%s), so some names are not drawn in full. "
            "Install a font for their script, such as one of Noto Sans.",
            letter,
            unicodedata.name(letter, "unnamed").lower(),
        )
    return found


_lacking: list[str] = []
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
