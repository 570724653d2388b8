"""Fonts, and text that is shown as it was written."""

import importlib.util
import itertools
import unicodedata
from functools import cache
from pathlib import Path

from panda3d.core import (
    ConfigVariableBool,
    DynamicTextFont,
    Filename,
    SamplerState,
    TextFont,
    TextNode,
    TextProperties,
    TextPropertiesManager,
)

from ...protocol.files import SHIPPED
from ...protocol.fonts import font_for

SANS, BOLD, SERIF = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSerif-Bold"
_LONGEST = 400  # characters


def font_folder() -> Path:
    """Matplotlib's, or the few fonts that a packaged game has brought from it."""
    package = importlib.util.find_spec("matplotlib")
    if SHIPPED.is_dir() or not (package and package.origin):
        return SHIPPED / "fonts"
    return Path(package.origin).parent / "mpl-data/fonts/ttf"


@cache
def font(name: str, pixels: int, *, scaled: bool = False) -> TextFont:
    """One of Matplotlib's fonts, which cover far more scripts than Panda3D's own.

    It is sharp at `pixels` high. Ask for `scaled` if it will be seen at other sizes.
    """
    path = font_folder() / f"{name}.ttf"
    return _loaded(path, pixels, scaled) if path.is_file() else TextProperties.get_default_font()


@cache
def _loaded(path: Path, pixels: int, scaled: bool) -> DynamicTextFont:
    face = DynamicTextFont(Filename.from_os_specific(str(path)))
    face.set_pixels_per_unit(pixels)
    face.set_page_size(512, 512)
    face.set_scale_factor(1)
    face.set_texture_margin(4 if scaled else 2)
    face.minfilter = SamplerState.FT_linear_mipmap_linear if scaled else SamplerState.FT_linear
    return face


def text_node(text: str, face: TextFont, align: int = TextNode.A_left) -> TextNode:
    """A line of text. Panda3D takes some control characters for markup, so they become spaces."""
    node = TextNode("text")
    node.set_font(face)
    node.set_align(align)
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST])
    faces = [face]
    if isinstance(face, DynamicTextFont) and not all(_is_plain(letter, node) for letter in shown):
        shown, faces = _marked_up(shown, node, face)
    node.set_wtext(shown)
    node.get_width()  # makes the glyphs
    # In a core profile, a page's border would show as a line beside the glyphs at its edge.
    for page in (page for each in faces if isinstance(each, DynamicTextFont) for page in each.pages):
        page.wrap_u = page.wrap_v = SamplerState.WM_clamp
    return node


def _is_plain(letter: str, node: TextNode) -> bool:
    return letter.isascii() or (node.has_character(letter) and not _runs_leftwards(letter))


def _runs_leftwards(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")


def _marked_up(text: str, node: TextNode, face: DynamicTextFont) -> tuple[str, list[TextFont]]:
    """Panda3D shapes a run of one font and one direction, and lays the runs out from left to right."""
    ConfigVariableBool("text-use-harfbuzz").set_value(True)  # joins Arabic letters, and orders Indic ones
    scaled = face.minfilter != SamplerState.FT_linear
    letters, faces = list(text), [face] * len(text)
    for index, letter in enumerate(text):
        if not (letter.isascii() or node.has_character(letter)):
            if (path := font_for(letter)) is None:
                letters[index] = "?"
            else:
                faces[index] = _loaded(path, round(face.pixels_per_unit), scaled)
    leftwards = _leftward_stretches(letters)
    # Numbers keep their own order within a stretch that runs leftwards.
    styles = [
        (own, left, left and not sign.isdigit())
        for own, left, sign in zip(faces, leftwards, letters, strict=True)
    ]
    runs: list[str] = []
    start = 0  # of the present stretch, in `runs`
    for (own, in_stretch, is_reversed), rows in itertools.groupby(range(len(text)), styles.__getitem__):
        run = f"\1{_style(own, is_reversed)}\1{''.join(letters[row] for row in rows)}\2"
        runs.insert(start if in_stretch else len(runs), run)
        start = start if in_stretch else len(runs)
    return "".join(runs), list({face, *faces})


def _leftward_stretches(letters: list[str]) -> list[bool]:
    """From each letter that runs leftwards to the last such letter, or number, before one that does not."""
    marks, last = [False] * len(letters), None
    for index, letter in enumerate(letters):
        if _runs_leftwards(letter) or (
            last is not None and (letter.isdigit() or unicodedata.combining(letter))
        ):
            first = index if last is None else last
            marks[first : index + 1], last = [True] * (index + 1 - first), index
        elif letter.isalpha():
            last = None
    return marks


@cache
def _style(face: TextFont, runs_leftwards: bool) -> str:
    properties, name = TextProperties(), f"jostle-{id(face)}-{runs_leftwards}"
    properties.set_font(face)
    properties.set_direction(TextProperties.D_rtl if runs_leftwards else TextProperties.D_ltr)
    TextPropertiesManager.get_global_ptr().set_properties(name, properties)
    return name
