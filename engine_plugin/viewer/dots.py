"""Marks people who are too far away to be seen."""

import numpy as np
from panda3d.core import (
    Geom,
    GeomNode,
    GeomPoints,
    GeomVertexArrayFormat,
    GeomVertexData,
    GeomVertexFormat,
    NodePath,
)

from ..render.lighting import set_shader
from ..scenery.scenery import translucent
from .overlays import INK, SHADERS

SMALLEST_FIGURE = 9.0  # pixels; the dots fade in from here
_DIAMETER = 4.5  # pixels


class Dots:
    def __init__(self, parent: NodePath) -> None:
        self.node = parent.attach_new_node(GeomNode("dots"))
        translucent(self.node)
        self.node.set_bin("fixed", 0)
        set_shader(self.node, SHADERS / "dots.vert", SHADERS / "dots.frag", {"SMALLEST": SMALLEST_FIGURE})
        columns = GeomVertexArrayFormat()
        columns.add_column("vertex", 3, Geom.NT_float32, Geom.C_point)
        columns.add_column("paint", 3, Geom.NT_float32, Geom.C_other)
        self._format = GeomVertexFormat.register_format(columns)

    def clear(self) -> None:
        self.node.node().remove_all_geoms()

    def show(self, positions: np.ndarray, colours: np.ndarray | None, figure: float, oversize: float) -> None:
        """`figure` is a person's size in pixels at one metre; `oversize`, rendered pixels a finished one."""
        rows = np.empty((len(positions), 6), np.float32)
        rows[:, 2], rows[:, 3:] = 0, INK.colour if colours is None else colours
        rows[:, : positions.shape[1]] = positions  # of their feet, with or without heights
        rows[:, 2] += 2.0
        data, points = GeomVertexData("dots", self._format, Geom.UH_stream), GeomPoints(Geom.UH_stream)
        data.modify_array_handle(0).copy_data_from(rows)
        points.add_consecutive_vertices(0, len(rows))
        geom = Geom(data)
        geom.add_primitive(points)
        self.clear()
        self.node.node().add_geom(geom)
        self.node.set_shader_input("figure", float(figure))
        self.node.set_render_mode_thickness(_DIAMETER * oversize)
