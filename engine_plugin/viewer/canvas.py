"""Flat drawing for the panels: round boxes, lines, text, and the places that answer to the mouse.

A panel describes itself afresh in each frame, and its nodes are rebuilt only if that came out differently.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from panda3d.core import (
    Geom,
    GeomNode,
    NodePath,
    OmniBoundingVolume,
    TextNode,
    TransparencyAttrib,
)

from ..render.buffers import make_geom
from ..render.lighting import set_shader
from ..scenery.lettering import BOLD, SANS, font, text_node
from .overlays import SHADERS

Colour = tuple[float, ...]  # RGB or RGBA
Point = tuple[float, float]
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
_SIGNS = ((-1, -1), (1, -1), (1, 1), (-1, 1))


class Rect(NamedTuple):
    """From the picture's top left corner, in points: pixels over the canvas's scale."""

    x: float
    y: float
    width: float
    height: float

    def holds(self, point: Point | None) -> bool:
        return (
            point is not None and 0 <= point[0] - self.x < self.width and 0 <= point[1] - self.y < self.height
        )

    def share(self, point: Point) -> float:
        """How far along a point is, from 0 to 1."""
        return min(max((point[0] - self.x) / self.width, 0.0), 1.0)


class Hotspot(NamedTuple):
    name: str
    rect: Rect
    press: Callable[[], object] | None = None
    slide: Callable[[float], object] | None = None  # called with the pointer's share of the width while held


class _Box(NamedTuple):
    x: float  # of the middle, in pixels
    y: float
    half_width: float
    half_height: float
    radius: float
    angle: float
    colour: Colour


class _Polygon(NamedTuple):
    corners: tuple[Point, ...]  # a fan from the first
    colour: Colour


class _Text(NamedTuple):
    text: str
    x: int
    y: int
    pixels: int
    bold: bool
    colour: Colour


class Canvas:
    """One layer of the picture. Text lies over all of its shapes."""

    def __init__(self, parent: NodePath, layer: int) -> None:
        self.root = parent.attach_new_node("canvas")
        self.root.set_transparency(TransparencyAttrib.M_alpha)
        self.width = self.height = self.scale = 1.0
        self.pointer: Point | None = None
        self.hotspots: list[Hotspot] = []
        self._layer = layer
        self._shapes: list[_Box | _Polygon] = []
        self._texts: list[_Text] = []
        self._shown_shapes: list[_Box | _Polygon] = []
        self._shown_texts: dict[_Text, NodePath] = {}
        self._shape_node = self.root.attach_new_node(GeomNode("shapes"))
        self._shape_node.set_bin("fixed", 2 * layer)
        set_shader(self._shape_node, SHADERS / "canvas.vert", SHADERS / "canvas.frag")

    def begin(self, pixels: tuple[int, int], scale: float, pointer: Point | None = None) -> None:
        self.width, self.height, self.scale, self.pointer = (
            pixels[0] / scale,
            pixels[1] / scale,
            scale,
            pointer,
        )
        self.root.set_pos_hpr_scale((-1, 0, 1), (0, 0, 0), (2 / pixels[0], 1, 2 / pixels[1]))
        self._shapes, self._texts, self.hotspots = [], [], []

    def box(self, rect: Rect, colour: Colour, radius: float = 0.0) -> None:
        left, top, right, bottom = (
            round(edge * self.scale) for edge in (*rect[:2], rect.x + rect.width, rect.y + rect.height)
        )
        half_width, half_height = (right - left) / 2, (bottom - top) / 2
        radius = min(radius * self.scale, half_width, half_height)
        self._shapes.append(
            _Box(left + half_width, top + half_height, half_width, half_height, radius, 0, colour)
        )

    def line(self, start: Point, end: Point, width: float, colour: Colour) -> None:
        """With round ends; from a point to itself it is a disc."""
        (x0, y0), (x1, y1), half = start, end, width * self.scale / 2
        reach = math.hypot(x1 - x0, y1 - y0) * self.scale / 2 + half
        middle = (x0 + x1) * self.scale / 2, (y0 + y1) * self.scale / 2
        self._shapes.append(_Box(*middle, reach, half, half, math.atan2(y1 - y0, x1 - x0), colour))

    def fan(self, corners: Sequence[Point], colour: Colour) -> None:
        self._shapes.append(_Polygon(tuple((x * self.scale, y * self.scale) for x, y in corners), colour))

    def text(
        self,
        text: str,
        at: Point,
        colour: Colour,
        size: float = 13,
        align: float = LEFT,
        *,
        bold: bool = False,
        room: float = math.inf,
    ) -> None:
        """One line, centred on the height `at[1]`, and cut short if it is wider than `room`."""
        pixels = max(6, round(size * self.scale))
        text = _fitted(text, pixels, bold, room * self.scale)
        x, y = at[0] * self.scale - align * _width(text, pixels, bold), at[1] * self.scale + 0.36 * pixels
        self._texts.append(_Text(text, round(x), round(y), pixels, bold, colour))

    def measure(self, text: str, size: float = 13, *, bold: bool = False) -> float:
        return _width(text, max(6, round(size * self.scale)), bold) / self.scale

    def end(self) -> None:
        if self._shapes != self._shown_shapes:
            self._shown_shapes = self._shapes
            self._shape_node.node().remove_all_geoms()
            if self._shapes:
                self._shape_node.node().add_geom(_geom(self._shapes))
        old = self._shown_texts
        self._shown_texts = {
            text: old.pop(text, None) or self._letter(text) for text in dict.fromkeys(self._texts)
        }
        for node in old.values():
            node.remove_node()

    @property
    def texts(self) -> list[str]:
        return [text.text for text in self._shown_texts]

    def _letter(self, text: _Text) -> NodePath:
        letters = _text_node(text.text, text.pixels, text.bold)
        letters.set_text_color(*(*text.colour, 1)[:4])
        node = self.root.attach_new_node(letters.generate())
        node.set_pos_hpr_scale((text.x, 0, -text.y), (0, 0, 0), text.pixels)
        node.set_bin("fixed", 2 * self._layer + 1)
        return node


def _text_node(text: str, pixels: int, bold: bool) -> TextNode:
    return text_node(text, font(BOLD if bold else SANS, pixels))


@lru_cache(maxsize=4096)
def _width(text: str, pixels: int, bold: bool) -> float:
    return _text_node(text, pixels, bold).get_width() * pixels


@lru_cache(maxsize=1024)
def _fitted(text: str, pixels: int, bold: bool, room: float) -> str:
    while len(text) > 1 and (width := _width(text, pixels, bold)) > room:
        text = text[: min(len(text) - 2, int(min(len(text), 400) * room / width))] + "…"
    return text


def _corners(shape: _Box | _Polygon) -> list[tuple[float, ...]]:
    colour = (*shape.colour, 1)[:4]
    if isinstance(shape, _Polygon):
        return [(x, y, *colour, 0, 0, 1, 1, 0) for x, y in shape.corners]
    cos, sin, rows = math.cos(shape.angle), math.sin(shape.angle), []
    for right, down in _SIGNS:
        # A pixel's margin, for the smooth edge.
        u, v = right * (shape.half_width + 1), down * (shape.half_height + 1)
        rows.append((shape.x + u * cos - v * sin, shape.y + u * sin + v * cos, *colour, u, v, *shape[2:5]))
    return rows


def _geom(shapes: list[_Box | _Polygon]) -> Geom:
    rows: list[tuple[float, ...]] = []
    triangles: list[tuple[int, int, int]] = []
    for shape in shapes:
        first = len(rows)
        rows += _corners(shape)
        triangles += [(first, corner, corner + 1) for corner in range(first + 1, len(rows) - 1)]
    vertex, paint, box, rounding = np.hsplit(np.array(rows, np.float32).reshape(-1, 11), [2, 6, 10])
    geom = make_geom(
        {"vertex": vertex, "paint": paint, "box": box, "rounding": rounding}, np.array(triangles)
    )
    geom.set_bounds(OmniBoundingVolume())
    return geom
