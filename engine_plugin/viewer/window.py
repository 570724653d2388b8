"""The viewer's window, and its loop."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from direct.showbase.ShowBase import ShowBase
from panda3d.core import (
    FrameBufferProperties,
    GraphicsPipe,
    GraphicsPipeSelection,
    ModifierButtons,
    PythonTask,
    WindowProperties,
    load_prc_file_data,
)

from ...protocol import JostleError, Resume, Source
from ..offscreen import read_pixels
from ..scenery.daylight import HORIZON
from . import panels
from .canvas import Canvas
from .captions import draw_labels, draw_legend
from .choices import Choices
from .colouring import SELECTED
from .controls import Controls
from .output import save_picture
from .pointer import Pointer
from .shortcuts import shortcuts_by_topic
from .stage import Stage, drawn_in_software
from .widgets import Button, panel_scale

_SHORTEST_FRAME = 1 / 144  # s, where the driver does not wait for the screen
_LONGEST_FRAME = 0.5  # s; after a longer stall the camera does not leap
_SETTINGS = """
gl-version 3 2
audio-library-name null
textures-power-2 none
notify-level-device fatal
notify-level-x11display fatal
"""


class NoDisplayError(JostleError):
    """There is no screen to open a window on."""


def open_window(size: tuple[int, int] = (1280, 720), title: str = "jostle") -> ShowBase:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise NoDisplayError("there is no display to open a window on.")
    load_prc_file_data("jostle viewer", _SETTINGS)
    pipe = _pipe()
    base = ShowBase(windowType="none")
    base.pipe = pipe
    properties = WindowProperties(size=size, title=title)
    # Multisampling is next to free on a graphics card, and thrice the work in software.
    if not _open(base, properties, 4) or drawn_in_software(base):
        if base.win:
            base.closeWindow(base.win)
        if not _open(base, properties, 0):
            base.destroy()
            raise NoDisplayError("cannot open a window with OpenGL 3.2 on this display.")
    base.disableMouse()
    base.set_background_color(*HORIZON)
    return base


def _pipe() -> GraphicsPipe:
    pipe = GraphicsPipeSelection.get_global_ptr().make_module_pipe("pandagl")
    if pipe is None or not pipe.is_valid():
        raise NoDisplayError(f"cannot reach the display {os.environ.get('DISPLAY', '')}".strip() + ".")
    return pipe


def _open(base: ShowBase, properties: WindowProperties, samples: int) -> bool:
    buffers = FrameBufferProperties(FrameBufferProperties.get_default())
    buffers.set_depth_bits(24)
    buffers.set_multisamples(samples)
    return base.openMainWindow(props=properties, fbprops=buffers, type="onscreen", requireWindow=False)


class Viewer:
    """Shows a source in a window from `open_window`. `title` names it until it says who it is."""

    def __init__(
        self, base: ShowBase, source: Source, choices: Choices | None = None, title: str = ""
    ) -> None:
        self.base, self._title = base, title
        self.stage = Stage(base, source, choices or Choices())
        self.controls = Controls(source, self.stage, self._save_picture)
        self.canvases = [Canvas(base.render2d, layer) for layer in range(3)]
        self._pointer = Pointer(self.canvases, self.controls)
        self._listen()
        # After the crowd has moved, and before the frame is drawn.
        self._task = base.taskMgr.add(self._update, "jostle-viewer", sort=45)

    def run(self, *, resume: bool = False) -> None:
        """Until the window is closed. `resume` sets a paused source going once there is a picture of it."""
        try:
            while not self.controls.quit:
                began = time.monotonic()
                self.base.taskMgr.step()
                if resume and self.stage.nodes:
                    resume = False
                    self.controls.remote.send(Resume())
                time.sleep(max(0.0, began + _SHORTEST_FRAME - time.monotonic()))
        finally:
            self._task.remove()
            self.controls.close()
            self.stage.destroy()

    def _listen(self) -> None:
        base, pointer = self.base, self._pointer
        # With no modifiers, W is still W while Shift is down.
        base.mouseWatcherNode.set_modifier_buttons(ModifierButtons())
        base.buttonThrowers[0].node().set_modifier_buttons(ModifierButtons())
        for keys in shortcuts_by_topic(self.controls).values():
            for name, action in (item for key in keys for item in key.actions.items()):
                base.accept(name, action)
        for name, side in (("mouse1", "left"), ("mouse2", "right"), ("mouse3", "right")):
            base.accept(name, self._at_pointer, [pointer.press, side])
            base.accept(f"{name}-up", self._at_pointer, [pointer.release])
        base.accept("wheel_up", self._at_pointer, [pointer.wheel, 0.85])
        base.accept("wheel_down", self._at_pointer, [pointer.wheel, 1 / 0.85])
        # Events keep their order even where a whole key press falls within one frame; polling does not.
        for modifier in ("control", "meta"):
            base.accept(modifier, base.accept, ["q", self._quit])
            base.accept(f"{modifier}-up", base.ignore, ["q"])
        base.userExit = self._quit

    def _quit(self) -> None:
        self.controls.quit = True

    def _at_pointer(self, action: Callable[..., object], *arguments: object) -> None:
        self._track_pointer()
        action(*arguments)

    def _track_pointer(self) -> None:
        mouse, canvas = self.base.mouseWatcherNode, self.canvases[0]
        if mouse.has_mouse():
            x, y = mouse.get_mouse()
            self._pointer.move(((x + 1) / 2 * canvas.width, (1 - y) / 2 * canvas.height))
        else:
            self._pointer.move(None)

    def _held(self, key: str) -> bool:
        return self.base.mouseWatcherNode.is_button_down(key)

    def _update(self, task: PythonTask) -> int:
        self.controls.quit |= self.base.win is None or self.base.win.is_closed()
        if self.controls.quit:
            return task.done
        seconds = min(self.base.clock.dt, _LONGEST_FRAME)
        self.stage.size = size = max(self.base.win.get_x_size(), 1), max(self.base.win.get_y_size(), 1)
        self._track_pointer()
        move = self._held("d") - self._held("a"), self._held("w") - self._held("s")
        right, up = self._held("arrow_right"), self._held("arrow_up")
        turn = right - self._held("arrow_left"), up - self._held("arrow_down")
        self.controls.update(seconds, move, turn, self._held("shift"))
        self.stage.update(seconds)
        for canvas in self.canvases:
            canvas.begin(size, panel_scale(size), self._pointer.at)
        self._draw_panels(*self.canvases)
        for canvas in self.canvases:
            canvas.end()
        return task.cont

    def _draw_panels(self, below: Canvas, canvas: Canvas, above: Canvas) -> None:
        controls = self.controls
        draw_labels(below, self.stage)
        draw_legend(canvas, self.stage)
        if box := self._pointer.box:
            below.box(box, (*SELECTED, 0.25))
        if controls.panels:
            panels.draw_status(canvas, controls, self._title)
            panels.draw_toolbar(canvas, above, controls)
            panels.draw_transport(canvas, controls)
            controls.inspector.draw(
                canvas, Button("×", lambda: controls.toggle(self.stage, "ringed"), name="Close")
            )
        if controls.help:
            panels.draw_help(above, controls)
        else:
            panels.draw_notice(above, controls, self._title)

    def _save_picture(self, path: Path) -> None:
        save_picture(read_pixels(self.base), path, overwrite=False)
