"""A rigged model as a kind of character."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from panda3d.core import Geom, GeomNode, NodePath, Texture

from ...protocol import JostleError
from ..assets.loading import find_model, is_gltf, open_gltf
from ..assets.skinned_mesh import SkinnedMesh, Surface, triangle_colours
from ..render import gait_grid
from ..render.actions import ActionClip
from ..render.appearance import Appearance, packed, seeded_random
from ..render.bake_cache import cached_arrays, code_key
from ..render.buffers import make_geom
from ..render.kind import Gaits, Kind
from ..render.person_shader import pose_texture, set_person_shader
from .baking import bake_character
from .clip_names import find_actions, find_clip
from .rig import Rig, own_actor
from .rigged_model import RiggedModel

log = logging.getLogger("jostle")

ModelPath = str | os.PathLike[str]
ActionNames = Mapping[str, str | Sequence[str] | None] | Sequence[str] | str
MOST_ACTION_CLIPS = 64
# How far copies differ from the height, as a share of it.
_SPREAD_OF_OWN_HEIGHT, _SPREAD_OF_GIVEN_HEIGHT = 0.07, 0.015


class CharacterReport(NamedTuple):
    """What a model has, and what of it was chosen."""

    clips: list[str]
    roles: dict[str, str | None]  # the clip for "idle", "walk" and "run", or None
    parts: list[str]  # that are drawn, apart from what is held
    holdable: dict[str, str]  # each thing that it can hold, and the joint that holds it
    holding: list[str]
    left_out: list[str]
    triangles: list[int]  # at each level of detail
    actions: dict[str, list[str]]  # for each, perhaps a clip that leads into it, and then its own


class Character(Kind):
    """One of the game's own characters: a rigged model's file, a NodePath, or an Actor, which stays as is.

    `idle`, `walk` and `run` name its clips, and `clips` adds those of other files with the same skeleton.
    `height` is in metres, or is the least and the greatest of its copies. Left out, it is the model's own if
    that could be a person's, and otherwise 1.75. Each copy's colours are multiplied by one of `tints`.
    `holding` names the things in its hands, and `without` any parts to leave out.
    `actions` gives an action's clip, or a clip that leads into it and then that; the usual ones are found.
    `report` says what was chosen.
    """

    def __init__(
        self,
        model: ModelPath | NodePath,
        *,
        idle: str = "idle",
        walk: str = "walk",
        run: str | None = "run",
        height: float | tuple[float, float] | None = None,
        clips: ModelPath | Sequence[ModelPath] = (),
        holding: str | Sequence[str] | None = None,
        without: str | Sequence[str] = (),
        tints: ArrayLike = (1, 1, 1),
        actions: ActionNames = (),
    ) -> None:
        usual_height, self._spread = _height_and_spread(height)
        self._tints = _checked_tints(tints)
        with _opened(model, _listed(clips)) as rig:
            rig.choose(None if holding is None else _listed(holding), _listed(without))
            roles = _roles(rig, idle, walk, run)
            acted = _action_clips(rig, actions)
            baked = _baked(rig, roles, acted, usual_height)
            self.report = _report(rig, roles, acted, baked)
        _warn(rig, self.report, chose_holding=holding is not None)
        self.height = float(baked["height"])
        self.reach = float(baked["reach"])  # m from its position, when it stands
        self.gaits = Gaits(baked["strides"], float(baked["standing_cycle"]))
        self.name, self.seat_height = rig.name, float(baked["seat_height"])
        self.fleeing_strides = baked.get("fleeing_strides")
        seconds = baked["action_seconds"].tolist()
        self.actions = {action: ActionClip(1 + index, seconds[index]) for index, action in enumerate(acted)}
        self._poses = pose_texture(baked["poses"])
        self._legs = pose_texture(baked["legs"][None])
        self._levels = [_geoms(rig.mesh, rig.surfaces, baked, level) for level in range(gait_grid.LEVELS)]

    def dress(self, looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
        tall, taller, wide, tint = seeded_random(seeds, 4, purpose=1)
        looks[:, Appearance.SCALE] = 1 + self._spread * (tall + taller - 1)
        looks[:, Appearance.WIDTH] = 0.96 + 0.08 * wide
        looks[:, Appearance.COLOURS] = self._tints.take((tint * len(self._tints)).astype(int), mode="clip")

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
            node.set_shader_inputs(jostle_height=self.height, jostle_legs=self._legs)
            defines = {"TEXTURE": texture, "CUT_OUT": int(surface.cut_out)}
            set_person_shader(node, "character", self._poses, level, depth_only=depth_only, **defines)


def _listed(values: Any) -> list[Any]:
    return list(values) if isinstance(values, list | tuple | set) else [values]


def _height_and_spread(height: Any) -> tuple[float | None, float]:
    if height is None:
        return None, _SPREAD_OF_OWN_HEIGHT
    try:
        low, high = np.broadcast_to(np.asarray(height, float), 2).tolist()
    except (TypeError, ValueError):
        low = high = 0.0
    if not 0.1 <= low <= high <= 10:
        raise JostleError(
            f"a character's height is 0.1 to 10 m, or two such, the lesser first; not {height!r}."
        )
    return (low + high) / 2, (high - low) / (high + low) if np.size(height) == 2 else _SPREAD_OF_GIVEN_HEIGHT


def _checked_tints(tints: ArrayLike) -> NDArray[np.float32]:
    try:
        colours = np.atleast_2d(np.asarray(tints, float))
    except (TypeError, ValueError):
        colours = np.empty(0)
    if colours.shape[1:] != (3,) or not colours.size or not ((colours >= 0) & (colours <= 1)).all():
        raise JostleError(f"tints are colours as (red, green, blue), each from 0 to 1, not {tints!r}.")
    return packed(colours)


@contextmanager
def _opened(model: ModelPath | NodePath, clip_files: list[ModelPath]) -> Iterator[RiggedModel]:
    name = f"the model {model.name if isinstance(model, NodePath) and model else model}"
    gltf = not isinstance(model, NodePath) and is_gltf(find_model(model))
    for file in clip_files:
        if is_gltf(find_model(file)) != gltf:
            raise JostleError(
                f"{name} cannot take the clips of {file}. Clips in glTF need the name of a glTF file as the "
                "model, and clips in Egg or Bam need any other model."
            )
    if gltf:
        from .gltf_rig import GltfRig

        yield GltfRig(open_gltf(model), list(map(open_gltf, clip_files)), name)
        return
    actor = own_actor(model, clip_files, name)
    try:
        yield Rig(actor, name)
    finally:
        actor.cleanup()


def _roles(rig: RiggedModel, idle: str, walk: str, run: str | None) -> dict[str, str | None]:
    """A clip that the caller has named must be there. Of the usual ones, only something to walk with must."""
    names = rig.clip_names
    roles = {
        role: wanted and (find_clip(names, role) if wanted == role else rig.clip_named(wanted, role))
        for role, wanted in {"idle": idle, "walk": walk, "run": run}.items()
    }
    only = names[0] if len(names) == 1 and not roles["idle"] else None
    return roles | {"walk": roles["walk"] or roles["run"] or only or rig.clip_named("walk", "walk")}


def _action_clips(rig: RiggedModel, actions: ActionNames) -> dict[str, list[str]]:
    chosen = find_actions(rig.clip_names)
    given = actions if isinstance(actions, Mapping) else {str(name): name for name in _listed(actions)}
    for action, clips in given.items():
        names = [] if clips is None else _listed(clips)
        if len(names) > 2 or not all(isinstance(name, str) for name in (action, *names)):
            raise JostleError(
                f"the action {action!r} takes a clip's name, two names of which the first leads into the "
                f"second, or None; not {clips!r}."
            )
        chosen[action] = [rig.clip_named(name, "actions") for name in names]
    if len(chosen) > MOST_ACTION_CLIPS:
        raise JostleError(f"a character can have {MOST_ACTION_CLIPS} actions, not {len(chosen)}.")
    return {action: names for action, names in chosen.items() if names}


def _baked(
    rig: RiggedModel, roles: dict[str, str | None], actions: dict[str, list[str]], height: float | None
) -> dict[str, NDArray]:
    names = sum(actions.values(), [name for name in roles.values() if name])
    colours = triangle_colours(rig.mesh, rig.surfaces)

    def bake() -> dict[str, NDArray]:
        clips = [rig.clip(name) if name else None for name in roles.values()]
        acted = {action: list(map(rig.clip, own)) for action, own in actions.items()}
        return bake_character(
            rig.mesh, rig.body_size, rig.head_bones(), rig.foot_bones(), colours, clips, height, acted
        )

    settings = repr((height, [bool(name) for name in roles.values()], actions)).encode()
    ingredients = [code_key(bake_character), settings, colours.tobytes(), *rig.fingerprint(names)]
    try:
        return cached_arrays("character", ingredients, bake)
    except JostleError as error:
        raise JostleError(f"cannot use {rig.name}: {error}") from error


def _report(
    rig: RiggedModel, roles: dict[str, str | None], actions: dict[str, list[str]], baked: dict[str, NDArray]
) -> CharacterReport:
    drawn = {part.name: part.is_held for part in rig.chosen}
    undrawn = dict.fromkeys(part.name for part in rig.parts if part.name not in drawn)
    return CharacterReport(
        rig.clip_names,
        roles,
        [name for name, held in drawn.items() if not held],
        rig.holdable,
        [name for name, held in drawn.items() if held],
        [*undrawn, *rig.omissions],
        [len(baked[f"kept{level}"]) for level in range(gait_grid.LEVELS)],
        actions,
    )


def _warn(rig: RiggedModel, report: CharacterReport, *, chose_holding: bool) -> None:
    if rig.omissions:
        log.warning("%s is drawn without %s", rig.name, "; ".join(rig.omissions))
    if not chose_holding and (unheld := [name for name in report.holdable if name in report.left_out]):
        log.warning("%s holds none of %s. Choose among them with `holding`", rig.name, ", ".join(unheld))
    walk = report.roles["walk"] or ""
    if not report.roles["idle"]:
        log.warning(
            "%s has no clip for standing, so it stands still in the average pose of %r", rig.name, walk
        )


def _geoms(
    mesh: SkinnedMesh, surfaces: list[Surface], baked: dict[str, NDArray], level: int
) -> list[tuple[Surface, Geom]]:
    kept, geoms = baked[f"kept{level}"], []
    for index in np.unique(mesh.surfaces[kept]):
        corners = baked[f"donors{level}"][mesh.triangles[kept[mesh.surfaces[kept] == index]]]
        own, triangles = np.unique(corners, return_inverse=True)
        moved = baked[f"stand_ins{level}"][own]
        columns = {"vertex": mesh.vertex[moved], "bones": mesh.bones[moved], "weights": mesh.weights[moved]}
        columns |= {"parts": baked["parts"][moved], "facing": mesh.normal[own]}
        columns |= {"uv": mesh.uv[own], "paint": mesh.colour[own]}
        geoms.append((surfaces[index], make_geom(columns, triangles)))
    return geoms
