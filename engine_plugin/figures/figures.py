"""Our own pedestrians as a kind of character."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from panda3d.core import Geom, GeomNode, NodePath, Texture

from ..render import gait_grid
from ..render.actions import FLEE, SEAT_HEIGHT, ActionClip
from ..render.bake_cache import cached_arrays, code_key
from ..render.buffers import BufferTexture, make_geom
from ..render.kind import Gaits, Kind
from ..render.person_shader import pose_texture, set_person_shader
from . import assembly, gait, skeleton, wardrobe
from .action_poses import ACTION_POSES
from .manners import all_manners


class Figures(Kind):
    """jostle's own pedestrians. List it among a crowd's `characters` to mix them with yours."""

    gaits = Gaits(gait.STRIDES, gait.STANDING_CYCLE)
    height = skeleton.STATURE
    seat_height = SEAT_HEIGHT
    name = "jostle's own pedestrian"

    def __init__(self) -> None:
        self._geoms, self._shapes, self._poses, self._legs = _uploaded()
        first = len(all_manners())
        self.actions = {FLEE: ActionClip(first, 0)} | {
            name: ActionClip(layer, pose.seconds)
            for layer, (name, pose) in enumerate(ACTION_POSES.items(), first + 1)
        }

    def dress(self, looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
        wardrobe.dress(looks, seeds, traits)

    def show_age(self, looks: NDArray[np.float32], ages: NDArray) -> None:
        super().show_age(looks, ages)
        wardrobe.dress_for_age(looks, ages)

    def attach(self, parent: NodePath, level: int, *, depth_only: bool) -> None:
        mesh = GeomNode("figures")
        mesh.add_geom(self._geoms[level])
        node = parent.attach_new_node(mesh)
        node.set_shader_inputs(jostle_shapes=self._shapes.texture, jostle_legs=self._legs)
        set_person_shader(node, "figure", self._poses, level, depth_only=depth_only)


@cache
def _uploaded() -> tuple[list[Geom], BufferTexture, Texture, Texture]:
    arrays = cached_arrays("figures", [code_key(assembly.assemble)], assembly.assemble)
    geoms = [
        make_geom({"vertex": arrays[f"vertices{level}"]}, arrays[f"triangles{level}"])
        for level in range(gait_grid.LEVELS)
    ]
    shapes = BufferTexture("shapes")
    shapes.write(arrays["shapes"])
    return geoms, shapes, pose_texture(arrays["poses"]), pose_texture(arrays["legs"][None])
