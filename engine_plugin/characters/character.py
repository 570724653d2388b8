"""A rigged model as a kind of character."""

import os
from itertools import chain
from pathlib import Path

import numpy as np
from direct.actor.Actor import Actor
from numpy.typing import NDArray
from panda3d.core import Geom, GeomNode, NodePath, Texture

from ...protocol import JostleError
from ..assets.loading import load_model
from ..render import gait_grid
from ..render.appearance import Appearance, seeded_random
from ..render.bake_cache import cached_arrays
from ..render.buffers import make_geom
from ..render.kind import Gaits, Kind
from ..render.person_shader import pose_texture, set_person_shader
from .clips import bake_gaits
from .rig import Rig, SkinnedMesh, Surface
from .simplify import BUDGETS, simplified


class Character(Kind):
    """One of the game's own characters: a rigged model's file, a NodePath or an Actor.

    `idle`, `walk` and `run` name its clips; `run` may be None. `height` is in metres. Left out, it is the
    model's own if that could be a person's, and otherwise 1.75. An Actor is left as it was.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | NodePath,
        *,
        idle: str = "idle",
        walk: str = "walk",
        run: str | None = "run",
        height: float | None = None,
    ) -> None:
        if height is not None and not 0.1 <= height <= 10:
            raise JostleError(f"a character's height is 0.1 to 10 m, not {height!r}.")
        name = f"the model {model.name if isinstance(model, NodePath) and model else model}"
        actor = _own_actor(model, name)
        try:
            rig = Rig(actor, name)
            wanted = {"idle": idle, "walk": walk, "run": run}
            clips = [rig.clip_named(clip, role) for role, clip in wanted.items() if clip is not None]
            sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(gait_grid.__file__)]
            ingredients = chain(
                map(Path.read_bytes, sources), [repr(height).encode()], rig.fingerprint(clips)
            )
            baked = cached_arrays("character", ingredients, lambda: _bake(rig, clips, height))
        finally:
            actor.cleanup()
        self.height = float(baked["height"])
        self.gaits = Gaits(baked["strides"], float(baked["standing_cycle"]))
        self._poses = pose_texture(baked["poses"])
        self._levels = [_geoms(rig.mesh, rig.surfaces, baked, level) for level in range(gait_grid.LEVELS)]

    def dress(self, looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
        tall, taller, wide = seeded_random(seeds, 3, purpose=1)
        looks[:, Appearance.SCALE] = 1 + 0.07 * (tall + taller - 1)
        looks[:, Appearance.WIDTH] = 0.96 + 0.08 * wide

    def attach(self, parent: NodePath, level: int, *, depth_only: bool) -> None:
        for surface, geom in self._levels[level]:
            mesh = GeomNode("character")
            mesh.add_geom(geom)
            node = parent.attach_new_node(mesh)
            texture = 0
            if surface.texture:
                node.set_shader_input("jostle_colours", surface.texture)
                texture = 1 + (surface.texture.get_format() in (Texture.F_srgb, Texture.F_srgb_alpha))
            if surface.two_sided:
                node.set_two_sided(True)
            node.set_shader_input("jostle_height", self.height)
            defines = {"TEXTURE": texture, "CUT_OUT": int(surface.cut_out)}
            set_person_shader(node, "character", self._poses, level, depth_only=depth_only, **defines)


def _own_actor(model: str | os.PathLike[str] | NodePath, name: str) -> Actor:
    node = model if isinstance(model, NodePath) else load_model(model)
    if node.is_empty() or node.find("**/+Character").is_empty():
        raise JostleError(
            f"{name} has no rig. Skin its mesh to an armature, and export that with idle, walk and run clips."
        )
    actor = Actor(other=node) if isinstance(node, Actor) else Actor(node, copy=True)
    actor.show()
    return actor


def _bake(rig: Rig, clips: list[str], height: float | None) -> dict[str, NDArray]:
    mesh = rig.mesh
    head = (mesh.weights * rig.head_bones()[mesh.bones]).sum(axis=1)
    baked = bake_gaits(mesh, head, [rig.clip(name) for name in clips], height)
    x, _, z = (baked["standing"] / baked["height"]).T
    baked["parts"] = np.column_stack([head, np.sign(x) * np.clip((0.42 - z) / 0.36, 0, 1)])
    for level, budget in enumerate((len(mesh.triangles), *BUDGETS)):
        baked[f"stand_ins{level}"], baked[f"kept{level}"] = simplified(
            baked["standing"], mesh.triangles, budget
        )
    return baked


def _geoms(
    mesh: SkinnedMesh, surfaces: list[Surface], baked: dict[str, NDArray], level: int
) -> list[tuple[Surface, Geom]]:
    kept, geoms = baked[f"kept{level}"], []
    for index in np.unique(mesh.surfaces[kept]):
        own, triangles = np.unique(mesh.triangles[kept[mesh.surfaces[kept] == index]], return_inverse=True)
        moved = baked[f"stand_ins{level}"][own]
        columns = {"vertex": mesh.vertex[moved], "bones": mesh.bones[moved], "weights": mesh.weights[moved]}
        columns |= {"parts": baked["parts"][moved], "facing": mesh.normal[own]}
        columns |= {"uv": mesh.uv[own], "paint": mesh.colour[own]}
        geoms.append((surfaces[index], make_geom(columns, triangles)))
    return geoms
