"""Tells clicks from drags, and gives each to a panel or to the scene."""

import math
from collections.abc import Sequence

from .canvas import Canvas, Hotspot, Point, Rect
from .controls import Controls

_CLICK_SLOP = 5.0  # points
_DEGREES_A_POINT = 0.25


class Pointer:
    """Places are in the canvases' points. Later canvases lie on top."""

    def __init__(self, canvases: Sequence[Canvas], controls: Controls) -> None:
        self.at: Point | None = None
        self._canvases, self._controls = canvases, controls
        self._held: str | None = None  # "left" or "right"
        self._grabbed: Hotspot | None = None
        self._dragging = False
        self._first: Point = (0.0, 0.0)
        self._last = self._first

    @property
    def box(self) -> Rect | None:
        """That is being dragged round people."""
        if not self._selecting():
            return None
        (left, right), (top, bottom) = map(sorted, zip(self._first, self._last, strict=True))
        return Rect(left, top, right - left, bottom - top)

    def move(self, at: Point | None) -> None:
        self.at = at
        if at is None or self._held is None:
            return
        right, down = at[0] - self._last[0], at[1] - self._last[1]
        if self._grabbed:
            if self._grabbed.slide and at != self._last:
                self._grabbed.slide(self._grabbed.rect.share(at))
            self._last = at
        elif self._dragging or math.hypot(right, down) > _CLICK_SLOP:
            self._dragging, self._last = True, at
            if self._selecting():
                return
            if self._held == "right" or self._controls.stage.camera == "top":
                self._controls.pan(-right / self._canvases[0].height, down / self._canvases[0].height)
            else:
                self._controls.turn(right * _DEGREES_A_POINT, down * _DEGREES_A_POINT)

    def press(self, side: str) -> None:
        if self.at is None:
            return
        self._held, self._last, self._dragging, self._grabbed = side, self.at, False, self._hotspot()
        self._first = self.at
        if self._grabbed and side == "left":
            if self._grabbed.press:
                self._grabbed.press()
            if self._grabbed.slide:
                self._grabbed.slide(self._grabbed.rect.share(self.at))

    def release(self) -> None:
        if self._selecting():
            self._controls.director.select_between(
                self._in_picture(self._first), self._in_picture(self._last)
            )
        elif self._held == "left" and not self._grabbed and not self._dragging:
            self._controls.click(self._in_picture(self._last))
        self._held = self._grabbed = None

    def wheel(self, factor: float) -> None:
        if self.at and not self._hotspot():
            self._controls.zoom(factor, self._in_picture(self.at))

    def _selecting(self) -> bool:
        return self._held == "left" and self._dragging and self._controls.tool == "select"

    def _hotspot(self) -> Hotspot | None:
        spots = [spot for canvas in self._canvases for spot in canvas.hotspots if spot.rect.holds(self.at)]
        return spots[-1] if spots else None

    def _in_picture(self, at: Point) -> Point:
        canvas = self._canvases[0]
        return 2 * at[0] / canvas.width - 1, 1 - 2 * at[1] / canvas.height
