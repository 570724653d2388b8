"""What a crowd needs of the graphics driver."""

from panda3d.core import GraphicsOutput

from ...protocol import JostleError

INSTALL_MESA = "On Debian or Ubuntu, install Mesa with: sudo apt-get install libegl1 libgl1 libgl1-mesa-dri"


def check_graphics(window: GraphicsOutput | None) -> None:
    """Refuse a window that would silently show nobody."""
    if window is None:
        return
    card = window.get_gsg()
    glsl = card.get_driver_shader_version_major(), card.get_driver_shader_version_minor()
    if glsl < (1, 50) or not (card.get_supports_geometry_instancing() and card.get_supports_buffer_texture()):
        raise JostleError(
            f"a crowd needs OpenGL 3.2, and this window has {card.get_driver_renderer() or 'none'}. "
            "On macOS, put `gl-version 3 2` in Panda3D's configuration. " + INSTALL_MESA
        )
