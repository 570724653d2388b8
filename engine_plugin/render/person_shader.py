"""What `shaders/person.glsl` needs: the baked poses, and its definitions."""

import numpy as np
from numpy.typing import NDArray
from panda3d.core import ATS_none, NodePath, SamplerState, Texture

from .gait_grid import PHASES, SPEEDS
from .lighting import SHADERS, set_shader

# Above a game's own shaders, such as those that it forces on everything in a shadow pass.
SHADER_PRIORITY = 100
TREADS_TAG = "jostle-treads"  # on a node above the people of a world with stairs or escalators


def pose_texture(poses: NDArray[np.float32]) -> Texture:
    """From (manner, matrix row, gait, phase, 4)."""
    manners, rows, gaits, phases, _ = poses.shape
    texture = Texture("poses")
    texture.set_auto_texture_scale(ATS_none)
    texture.set_compression(Texture.CM_off)
    texture.setup_2d_texture_array(phases, rows * gaits, manners, Texture.T_float, Texture.F_rgba32)
    texture.set_ram_image(np.ascontiguousarray(poses[..., [2, 1, 0, 3]]).tobytes())  # Panda3D keeps BGRA
    texture.set_wrap_u(SamplerState.WM_repeat)
    texture.set_wrap_v(SamplerState.WM_clamp)
    texture.set_minfilter(SamplerState.FT_linear)
    texture.set_magfilter(SamplerState.FT_linear)
    texture.set_anisotropic_degree(1)
    return texture


def set_person_shader(
    node: NodePath, name: str, poses: Texture | None, level: int, *, depth_only: bool = False, **more: int
) -> None:
    """Give a node the shaders `name.vert` and `name.frag`, with what `person.glsl` needs defined."""
    defines = {"LEVEL": level, "DEPTH_ONLY": int(depth_only), "GAITS": len(SPEEDS), "PHASES": PHASES, **more}
    defines["TREADS"] = int(node.has_net_tag(TREADS_TAG))
    defines["POSE_ROWS"] = poses.get_y_size() // len(SPEEDS) if poses else 1
    if poses:
        node.set_shader_input("jostle_poses", poses)
    fragment = "depth" if depth_only else name
    set_shader(node, SHADERS / f"{name}.vert", SHADERS / f"{fragment}.frag", defines, SHADER_PRIORITY)
