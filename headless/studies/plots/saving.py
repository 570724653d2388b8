"""Saves a figure whole, or not at all."""

import io
import warnings
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from ....protocol.errors import JostleError
from ....protocol.files import check_writable, whole_file
from ....protocol.fonts import font_for

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_picture(path: str | Path, *, overwrite: bool) -> None:
    """Refuse before the work what `save_picture` would refuse after it."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise JostleError(f"{path} is not a picture's name. End it in one of: {', '.join(PICTURE_SUFFIXES)}.")
    check_writable(path, overwrite=overwrite)


def save_picture(figure: Figure, path: str | Path, *, overwrite: bool) -> None:
    check_picture(path, overwrite=overwrite)
    with whole_file(path, overwrite=overwrite) as draft:
        draft.write_bytes(picture_bytes(figure, draft.suffix[1:].lower()))


def picture_bytes(figure: Figure, format: str = "png") -> bytes:
    _add_fonts(figure)
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `font_for` has said so, once
        figure.savefig(file, format=format, dpi=110)
    return file.getvalue()


def _add_fonts(figure: Figure) -> None:
    """Give each text the system's fonts for the letters that its own lacks."""
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        lacking = (
            sign for sign in text.get_text() if sign.isprintable() and not own.get_char_index(ord(sign))
        )
        paths = dict.fromkeys(filter(None, map(font_for, lacking)))
        text.set_fontfamily([*text.get_fontfamily(), *map(_family, paths)])


@cache
def _family(path: Path) -> str:
    font_manager.fontManager.addfont(path)  # Matplotlib's own list may be older than the font
    return font_manager.get_font(path).family_name
