"""Names in scripts that the usual font lacks. Linear B stands for them, as hardly any system has it."""

import os
import subprocess
import sys

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

RARE, UNKNOWN = "\U00010000", "\U0001b170\U0001b171"  # Linear B and Nüshu
SCRIPT = """
import logging, sys
from matplotlib.figure import Figure
from jostle.engine_plugin.scenery.lettering import SANS, font, text_node
from jostle.headless.studies.plots.saving import save_picture
from jostle.protocol import fonts

installed = fonts._installed()
installed[:] = [path for path in installed if path.name == "wide.ttf"]
figure = Figure(dpi=110)
label = figure.text(0, 0.5, sys.argv[1], fontsize=10)
figure.text(0, 0, sys.argv[2])
save_picture(figure, "a.png", overwrite=True)
print(label.get_window_extent().width / (figure.dpi * 10 / 72))
for name in (sys.argv[1], "\\u0633\\u0633\\u0633", "\\u0633", sys.argv[2]):
    print(text_node(name, font(SANS, 40)).get_width())
"""


def wide_font(path):
    """Its one letter is five ems wide."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 700), (5000, 700), (5000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "bar"])
    builder.setupCharacterMap({ord(RARE): "bar"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "bar": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (500, 0), "bar": (5000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Wide", "styleName": "Regular", "psName": "Wide"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.mark.skipif(sys.platform != "linux", reason="fonts are installed by XDG_DATA_HOME on Linux only")
def test_plots_and_the_viewer_use_a_font_of_the_system_or_warn_once(tmp_path):
    import matplotlib.font_manager  # noqa: F401  Its list of fonts is made now, and so never holds ours.

    (tmp_path / "fonts").mkdir()
    wide_font(tmp_path / "fonts" / "wide.ttf")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, RARE, UNKNOWN],
        env=os.environ | {"XDG_DATA_HOME": str(tmp_path)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    in_plot, in_viewer, joined, alone, _ = map(float, done.stdout.split())
    assert (in_plot, in_viewer) == pytest.approx((5, 5), rel=0.05)
    assert joined < 0.9 * 3 * alone  # Arabic letters lose their tails when they are joined
    assert done.stderr.count("no font on this system") == 1
