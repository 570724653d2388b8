"""Loading a game's models, and reading their meshes as arrays."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from panda3d.core import (
    Filename,
    Geom,
    GeomVertexArrayFormat,
    GeomVertexData,
    GeomVertexFormat,
    InternalName,
    Loader,
    LoaderOptions,
    NodePath,
    RenderState,
    VirtualFileSystem,
    get_model_path,
)

from ...protocol import JostleError

if TYPE_CHECKING:
    from .gltf.file import GltfFile

log = logging.getLogger("jostle")


def load_model(path: str | os.PathLike[str] | Filename) -> NodePath:
    """A glTF, Egg or Bam file, from where it is or from Panda3D's model path. glTF comes without clips."""
    if not is_gltf(find_model(path)):
        return load_animated(path)
    from .gltf.scene_graph import scene_graph

    file = open_gltf(path)
    model = scene_graph(file)
    if file.omissions:
        log.warning("the model %s is read without %s", path, "; ".join(file.omissions))
    return model


def load_animated(path: str | os.PathLike[str] | Filename) -> NodePath:
    """As Panda3D's own loaders read it, which is what an Actor needs."""
    name = find_model(path)
    try:
        if is_gltf(name):
            import gltf

            node = gltf.load_model(name)
        else:
            node = Loader.get_global_ptr().load_sync(name, LoaderOptions(LoaderOptions.LF_no_ram_cache))
    # The glTF reader lets out whatever a damaged file makes it trip over.
    except Exception as error:
        raise JostleError(f"cannot read the model {path}: {error!r}. Export it again as glTF 2.") from error
    if node is None:
        raise JostleError(f"cannot read the model {path}. Give a glTF, Egg or Bam file.")
    return NodePath(node)


def open_gltf(path: str | os.PathLike[str] | Filename) -> "GltfFile":
    from .gltf.file import GltfFile

    return GltfFile(find_model(path), str(path))


def is_gltf(name: Filename) -> bool:
    return name.get_extension().lower() in ("gltf", "glb", "vrm")


def find_model(path: str | os.PathLike[str] | Filename) -> Filename:
    if not isinstance(path, str | os.PathLike):
        raise JostleError(f"a model is a NodePath or the name of a file, not {path!r}.")
    if Path(path).is_file():
        return Filename.from_os_specific(str(Path(path).absolute()))
    for suffix in ("", ".egg", ".bam", ".egg.pz", ".bam.pz"):
        name = Filename.from_os_specific(os.fspath(path) + suffix)
        files = VirtualFileSystem.get_global_ptr()
        if files.resolve_filename(name, get_model_path().value) and files.is_regular_file(name):
            return name
    raise JostleError(f"there is no model {path}, here or on Panda3D's model path.")


def meshes_of(model: NodePath) -> Iterator[tuple[NodePath, Geom, RenderState]]:
    """Every mesh of triangles at or under a node, with its node and its whole render state."""
    nodes = [model] if model.node().is_geom_node() else []
    for node in [*nodes, *(found for found in model.find_all_matches("**/+GeomNode") if found != model)]:
        for geom, state in zip(node.node().get_geoms(), node.node().get_geom_states(), strict=True):
            if geom.get_primitive_type() == Geom.PT_polygons and geom.get_num_primitives():
                yield node, geom, node.get_net_state().compose(state)


def column(vertices: GeomVertexData, name: str | InternalName, width: int) -> NDArray[np.float32] | None:
    """One column as (rows, width), or None if the vertices lack it."""
    existing = vertices.get_format().get_column(name)
    if existing is None:
        return None
    layout = GeomVertexArrayFormat()
    layout.add_column(name, width, Geom.NT_float32, existing.get_contents())
    converted = vertices.convert_to(GeomVertexFormat.register_format(layout))
    return np.frombuffer(converted.get_array_handle(0).get_data(), np.float32).reshape(-1, width)


def triangles_of(geom: Geom) -> NDArray[np.intp]:
    corners = []
    for primitive in geom.get_primitives():
        separate = primitive.decompose().make_copy()
        separate.make_indexed()
        separate.set_index_type(Geom.NT_uint32)
        corners.append(np.frombuffer(separate.get_vertices().get_handle().get_data(), np.uint32))
    return np.concatenate(corners).astype(np.intp).reshape(-1, 3)
