"""A sheet of a character's poses and levels of detail, drawn just as a crowd is."""

import math

import numpy as np
from direct.showbase.ShowBase import ShowBase
from numpy.typing import NDArray
from panda3d.core import OrthographicLens
from PIL import Image, ImageDraw, ImageFont

from ...protocol import Frame, Roster, World
from ..offscreen import read_pixels
from ..render.appearance import COLUMNS, Appearance
from ..render.culling import PIXELS
from ..render.gait_grid import LEVELS, SPEEDS
from ..render.keyframe import DRIFT_AHEAD, GAIT, HEADING, OPACITY, PHASE, ROWS, Keyframe
from ..render.renderer import CrowdRenderer
from .character import Character

TILE = (200, 250)  # pixels for one pose; the ShowBase has to be of this size
_COLUMNS, _CAPTION, _PAPER = 8, 30, (232, 234, 238)
_WALK, _RUN = (int(np.searchsorted(SPEEDS, speed)) for speed in (1.3, 3.0))
_SIDE, _FRONT = 0.0, -math.pi / 2


def pose_sheet(base: ShowBase, character: Character) -> NDArray[np.uint8]:
    """(height, width, RGB). Lines mark the ground, the person's position and the character's height."""
    roles, turns = character.report.roles, np.arange(_COLUMNS) / _COLUMNS
    counts = ", ".join(f"{count:,}" for count in character.report.triangles)
    rows = {
        f"Standing, from every side: {roles['idle'] or 'no clip'}": [
            (0, 0.0, _FRONT + 2 * math.pi * turn, 0) for turn in turns
        ],
        f"Walking: {roles['walk']}": [(_WALK, phase, _SIDE, 0) for phase in turns],
        f"Running: {roles['run'] or 'no clip, so it walks faster'}": [(_RUN, at, _SIDE, 0) for at in turns],
        f"Levels of detail, enlarged: {counts} triangles": [
            (_WALK, 0.0, heading, level) for heading in (_FRONT, _SIDE) for level in range(LEVELS)
        ],
    }
    view = max(1.25 * character.height, 2.2 * character.reach * TILE[1] / TILE[0])
    lens = OrthographicLens()
    lens.set_film_size(view * TILE[0] / TILE[1], view)
    lens.set_near_far(1, 100)
    base.cam.node().set_lens(lens)
    base.camera.set_pos_hpr(0, -50, character.height * 0.55, 0, 0, 0)
    base.set_background_color(*(channel / 255 for channel in _PAPER))
    sheet = Image.new("RGB", (_COLUMNS * TILE[0], len(rows) * (TILE[1] + _CAPTION)), _PAPER)
    pen, renderer = ImageDraw.Draw(sheet), CrowdRenderer(base.render, [character], 1)
    sizes = [2 * PIXELS[0], *(0.9 * pixels for pixels in PIXELS)]  # that get each level
    for row, (caption, poses) in enumerate(rows.items()):
        top = row * (TILE[1] + _CAPTION) + _CAPTION
        pen.text((10, top - _CAPTION + 8), caption, "#222", ImageFont.load_default(17))
        crown, ground = (top + TILE[1] * (0.5 + (0.55 - share) * character.height / view) for share in (1, 0))
        for column, (gait, phase, heading, level) in enumerate(poses):
            renderer.detail = sizes[level] / (1.75 / view * TILE[1])
            renderer.load(_posed(character, gait, phase, heading), None, None, np.empty(0, np.intp), True)
            sheet.paste(Image.fromarray(read_pixels(base)), (column * TILE[0], top))
            middle = (column + 0.5) * TILE[0]
            pen.line([(middle, ground - 6), (middle, ground + 10)], "#d55e00")
        pen.line([(0, ground), (sheet.width, ground)], "#d55e00")
        pen.line([(0, crown), (sheet.width, crown)], "#aab")
    renderer.destroy()
    return np.asarray(sheet)


def _posed(character: Character, gait: int, phase: float, heading: float) -> Keyframe:
    ids, zero, bits = np.zeros(1, np.uint32), np.zeros(1, np.float32), np.zeros(1, np.uint8)
    looks, bodies = np.zeros((1, COLUMNS), np.float32), np.zeros((ROWS, 1), np.float32)
    character.dress(looks, ids, np.zeros((1, 5)))
    looks[0, [Appearance.SCALE, Appearance.WIDTH, Appearance.STATURE]] = 1, 1, character.height
    bodies[[GAIT, PHASE, HEADING, DRIFT_AHEAD, OPACITY], 0] = gait, phase, heading, 1, 1
    frame = Frame(0, 0.0, ids, np.zeros((1, 2)), zero, zero, bits, bits)
    roster = Roster(ids, ids, zero, np.zeros((1, 5)), np.zeros((1, 5)), ids)
    return Keyframe(frame, World("", "", 0.1, 0, (0, 0, 0, 0)), roster, (0, 0), looks, bodies, None)
