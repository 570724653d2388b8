"""A ShowBase that renders with no display, and reading its picture back."""

import sys

import numpy as np
from direct.showbase.ShowBase import ShowBase
from numpy.typing import NDArray
from panda3d.core import (
    DisplayRegion,
    FrameBufferProperties,
    GraphicsOutput,
    GraphicsPipe,
    GraphicsPipeSelection,
    Texture,
    load_prc_file_data,
)

from ..protocol.errors import JostleError
from .render.opengl import INSTALL_MESA


def open_offscreen(size: tuple[int, int] = (1280, 720), *, core: bool = True, samples: int = 0) -> ShowBase:
    """Start Panda3D on an offscreen buffer. Like any ShowBase, there can be one in a process.

    `core` asks for a core profile; without it the context is a game's default. `samples` is for
    multisampling.
    """
    settings = ["audio-library-name null", "textures-power-2 none", "sync-video false"]
    # Having no display and no input devices is the point here, and no cause for a warning.
    settings += ["notify-level-device fatal", "notify-level-egldisplay error"]
    load_prc_file_data("jostle offscreen", "\n".join(settings + ["gl-version 3 2"] * core))
    base = ShowBase(windowType="none")
    base.pipe = _pipe()
    if base.pipe is None or not base.pipe.is_valid() or not _open_buffer(base, size, samples):
        base.destroy()
        raise JostleError(f"cannot render without a display: no OpenGL 3.2 was found. {INSTALL_MESA}")
    return base


def read_pixels(base: ShowBase) -> NDArray[np.uint8]:
    """Render a frame and return it as (height, width, RGB), top row first."""
    picture = Texture("picture")
    base.win.add_render_texture(picture, base.win.RTM_copy_ram)
    base.graphicsEngine.render_frame()
    base.win.clear_render_textures()
    pixels = np.frombuffer(picture.get_ram_image(), np.uint8)
    return pixels.reshape(picture.get_y_size(), picture.get_x_size(), -1)[::-1, :, 2::-1].copy()


def _pipe() -> GraphicsPipe | None:
    # By name, because the fallback, Panda3D's own software renderer, silently lacks instancing.
    module = "p3headlessgl" if sys.platform == "linux" else "pandagl"
    return GraphicsPipeSelection.get_global_ptr().make_module_pipe(module)


def _open_buffer(base: ShowBase, size: tuple[int, int], samples: int) -> bool:
    wanted = FrameBufferProperties()
    wanted.set_rgb_color(True)
    wanted.set_rgba_bits(8, 8, 8, 0)
    wanted.set_depth_bits(24)
    options = {"type": "offscreen", "size": size, "requireWindow": False}
    if not base.openMainWindow(fbprops=wanted, **options):
        return False
    if samples:
        # Only a framebuffer object multisamples offscreen, and it needs the first buffer as its host.
        wanted.set_multisamples(samples)
        host = base.win
        smooth = host.make_texture_buffer("multisampled", *size, None, False, wanted)
        if smooth is not None:
            smooth.clear_render_textures()
            smooth.set_sort(host.get_sort() + 1)
            smooth.set_clear_color(host.get_clear_color())
            for region in host.get_active_display_regions():
                _move_region(region, smooth)
            base.win = smooth
    return bool(base.win.get_gsg().get_supports_geometry_instancing())


def _move_region(region: DisplayRegion, target: GraphicsOutput) -> None:
    moved = target.make_display_region()
    moved.set_sort(region.get_sort())
    moved.set_clear_depth_active(region.get_clear_depth_active())
    moved.set_camera(region.get_camera())
    region.get_window().remove_display_region(region)
