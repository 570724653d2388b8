"""Instanced drawing, with culling and levels of detail chosen anew for every camera that looks.

The choice is made in the cull pass, so it is right for split screens, mirrors and shadow maps
without any help from the game.
"""

import numpy as np
from numpy.typing import NDArray
from panda3d.core import (
    CallbackNode,
    GeomNode,
    Light,
    LVecBase2f,
    Mat4,
    ModelNode,
    NodeCullCallbackData,
    NodePath,
    OmniBoundingVolume,
    PTA_float,
    PTA_int,
    PTA_LVecBase2f,
    PythonCallbackObject,
    SwitchNode,
    TransparencyAttrib,
)

from .buffers import BufferTexture, make_geom
from .culling import PIXELS, SHADOW_PIXELS, UNSEEN, CameraView, Spheres
from .gait_grid import LEVELS
from .keyframe import COUNT, GRADIENT_X, GRADIENT_Y, OPACITY, PACE, ROWS, Keyframe, Offsets
from .kind import Kind
from .person_shader import TREADS_TAG, set_person_shader

_UNUSED = 600  # pictures after which a camera's pass is dropped
_POSE = np.delete(np.arange(ROWS), [PACE, OPACITY])
_SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]), np.array([(0, 1, 2), (0, 2, 3)])


class _Batch:
    """One draw call: a run of a pass's people."""

    def __init__(self, parent: NodePath) -> None:
        self.node = parent.attach_new_node("batch")
        self._first = PTA_int.empty_array(1)
        self._count = -1
        self.node.set_shader_input("jostle_first", self._first)

    def draw(self, first: int, count: int) -> None:
        self._first[0] = first
        if count == self._count:
            return
        self._count = count
        # An instance count of zero would draw one.
        if count:
            self.node.set_instance_count(count)
            self.node.show()
        else:
            self.node.hide()


class _Pass:
    """What one camera draws."""

    def __init__(self, parent: NodePath, kinds: list[Kind], *, depth_only: bool) -> None:
        self.root = parent.attach_new_node("pass")
        self.root.node().set_bounds(OmniBoundingVolume())
        self.counts = [0] * (LEVELS * len(kinds))
        self.used = 0  # the picture in which it was last drawn
        self._chosen: tuple[Spheres, CameraView] | None = None
        self._rows = BufferTexture("rows", channels=1)
        self.root.set_shader_input("jostle_rows", self._rows.texture)
        self._batches = [_Batch(self.root) for _ in self.counts]
        for index, batch in enumerate(self._batches):
            kinds[index % len(kinds)].attach(batch.node, index // len(kinds), depth_only=depth_only)
        self._contact = None if depth_only else self._contact_shadows()
        for mesh in self.root.find_all_matches("**/+GeomNode"):
            mesh.node().set_bounds(OmniBoundingVolume())
            mesh.node().set_into_collide_mask(0)

    def draw(self, spheres: Spheres, sight: CameraView) -> None:
        if self._chosen and self._chosen[0] is spheres and spheres.look_alike(self._chosen[1], sight):
            return
        self._chosen = spheres, sight
        batches = spheres.batches(sight)
        order = batches.argsort(kind="stable")
        self.counts = np.bincount(batches, minlength=UNSEEN)[: len(self._batches)].tolist()
        first = 0
        for batch, count in zip(self._batches, self.counts, strict=True):
            batch.draw(first, count)
            first += count
        self._rows.write(order[:first])
        if self._contact:
            self._contact.draw(0, first - sum(self.counts[-len(self.counts) // LEVELS :]))

    def _contact_shadows(self) -> _Batch:
        batch = _Batch(self.root)
        mesh = GeomNode("contact shadows")
        mesh.add_geom(make_geom({"vertex": _SQUARE[0]}, _SQUARE[1]))
        node = batch.node.attach_new_node(mesh)
        node.set_transparency(TransparencyAttrib.M_alpha)
        node.set_depth_write(False)
        node.set_depth_offset(1)
        set_person_shader(node, "contact", None, 0)
        return batch


class CrowdRenderer:
    def __init__(self, parent: NodePath, kinds: list[Kind], detail: float) -> None:
        self.detail = detail
        self._kinds = kinds
        self._motion, self._looks = BufferTexture("motion"), BufferTexture("looks")
        self._clock = PTA_LVecBase2f.empty_array(1)
        self._treads, self._since, self._loaded_time = BufferTexture("treads"), PTA_float.empty_array(1), 0.0
        self._acts, self._acting = BufferTexture("acts"), PTA_int.empty_array(1)
        self._passes: dict[tuple, _Pass] = {}
        self._last_pass: _Pass | None = None
        self._frames = 0
        self._shown_looks: NDArray | None = None
        self._spheres: Spheres | None = None
        self._offset_rows = np.empty(0, np.intp)

        # A game that flattens its scene must leave this alone: the vertices are not places.
        self.root = parent.attach_new_node(ModelNode("people"))
        self.root.node().set_preserve_transform(ModelNode.PT_no_touch)
        self.root.set_shader_inputs(
            jostle_motion=self._motion.texture, jostle_looks=self._looks.texture, jostle_clock=self._clock
        )
        self.root.set_shader_inputs(jostle_treads=self._treads.texture, jostle_since=self._since)
        self.root.set_shader_inputs(jostle_acts=self._acts.texture, jostle_acting=self._acting)
        self._hook = CallbackNode("cull")
        self._hook.set_cull_callback(PythonCallbackObject(self._cull))
        self._switch = self.root.attach_new_node(self._hook).attach_new_node(SwitchNode("passes"))
        self._switch.node().set_bounds(OmniBoundingVolume())

    def load(
        self, keyframe: Keyframe, change: NDArray | None, tints: NDArray | None, hidden: NDArray, still: bool
    ) -> None:
        """Take the stretch to the next keyframe. `hidden` holds rows; if `still`, no next one will come."""
        count, self._offset_rows = len(keyframe.frame), np.empty(0, np.intp)
        self._spheres = Spheres(keyframe, change, hidden, len(self._kinds)) if count else None
        start, rate = self._motion.to_fill((count, 2, ROWS)).transpose(1, 2, 0)
        start[...], rate[...] = keyframe.bodies, 0 if change is None else change
        # Shaders have no use for the pace, so the tint goes in its place.
        start[PACE], rate[PACE] = -1 if tints is None else tints, 0
        if still:
            start[OPACITY] = 1
        if keyframe.looks is not self._shown_looks:
            self._shown_looks = keyframe.looks
            self._looks.write(keyframe.looks)
        self._loaded_time = keyframe.frame.time
        self._load_treads(keyframe.treads)
        self._acting[0] = int(keyframe.acts is not None)
        if keyframe.acts is not None:
            self._acts.write(keyframe.acts)

    def set_offsets(self, keyframe: Keyframe, offsets: Offsets | None) -> None:
        """Draw a few people of the loaded keyframe elsewhere, and put back those of the last call."""
        if self._spheres is None or (offsets is None and not len(self._offset_rows)):
            return
        start = self._motion.to_fill((len(keyframe.frame), 2, ROWS))[:, 0]
        rows, self._offset_rows = self._offset_rows, offsets.rows if offsets else np.empty(0, np.intp)
        start[np.ix_(rows, _POSE)] = keyframe.bodies[np.ix_(_POSE, rows)].T
        if offsets:
            bodies = keyframe.bodies[:, offsets.rows] + offsets.bodies
            start[np.ix_(offsets.rows, _POSE)] = bodies[_POSE].T
            self._spheres.move(offsets.rows, bodies[:2])
        if keyframe.treads is not None:  # the shader counts treads on from the place that a stretch starts at
            treads = self._treads.to_fill(keyframe.treads.shape)
            treads[rows] = keyframe.treads[rows]
            if offsets:
                slopes = keyframe.treads[offsets.rows, GRADIENT_X : GRADIENT_Y + 1]
                treads[offsets.rows] = keyframe.treads[offsets.rows]
                treads[offsets.rows, COUNT] += (slopes * offsets.bodies[:2].T).sum(axis=1)

    def set_clock(self, share: float, time: float) -> None:
        self._clock[0] = LVecBase2f(share, time % 4096)
        self._since[0] = time - self._loaded_time
        self._frames += 1
        if self._frames % _UNUSED == 0:
            self._drop_passes(self._frames - _UNUSED)

    def levels_drawn(self) -> NDArray:
        """How many people were last drawn at each level of detail, summed over cameras and shadow maps."""
        counts = [drawn.counts for drawn in self._passes.values() if drawn.used == self._frames]
        return np.reshape(counts, (len(counts), LEVELS, len(self._kinds))).sum(axis=(0, 2)).astype(int)

    def destroy(self) -> None:
        self._hook.clear_cull_callback()
        self._passes.clear()
        self._last_pass = None
        self.root.remove_node()

    def _load_treads(self, treads: NDArray | None) -> None:
        """Only a world with treads pays for them, so shaders are made again when that changes."""
        if treads is not None:
            self._treads.write(treads)
        if (treads is not None) != self.root.has_tag(TREADS_TAG):
            if treads is None:
                self.root.clear_tag(TREADS_TAG)
            else:
                self.root.set_tag(TREADS_TAG, "")
            self._drop_passes(self._frames + 1)

    def _drop_passes(self, last_used_before: int) -> None:
        for viewer in [key for key, drawn in self._passes.items() if drawn.used < last_used_before]:
            self._passes.pop(viewer).root.remove_node()
        self._last_pass = None

    def _cull(self, call: NodeCullCallbackData) -> None:
        if self._spheres is None:
            return
        scene = call.get_trav().get_scene()
        camera = scene.get_camera_path()
        viewer = (camera.get_key(), scene.get_display_region().this)
        is_shadow = isinstance(camera.node(), Light)
        if (drawn := self._passes.get(viewer)) is None:
            drawn = self._passes[viewer] = _Pass(self._switch, self._kinds, depth_only=is_shadow)
        drawn.used = self._frames
        # Copies, since Panda3D's own matrices change with the lens.
        to_camera, projection = Mat4(self.root.get_mat(camera)), Mat4(scene.get_lens().get_projection_mat())
        height = scene.get_viewport_height() * self.detail
        drawn.draw(
            self._spheres, CameraView(to_camera, projection, height, SHADOW_PIXELS if is_shadow else PIXELS)
        )
        if drawn is not self._last_pass:
            self._last_pass = drawn
            self._switch.node().set_visible_child(self._switch.node().find_child(drawn.root.node()))
        call.upcall()
