"""The examples' robot as a glTF document that a test can change, to be as some exporter would write it."""

import base64
import json
import struct

import numpy as np

TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}


class EditableGltf(dict):
    def __init__(self, glb):
        length = int.from_bytes(glb[12:16], "little")
        super().__init__(json.loads(glb[20 : 20 + length]))
        self.blob = bytearray(glb[28 + length :])

    @property
    def primitive(self):
        return self["meshes"][0]["primitives"][0]

    def node(self, name):
        return next(node for node in self["nodes"] if node["name"] == name)

    def index(self, name):
        return self["nodes"].index(self.node(name))

    def add(self, table, entry):
        self.setdefault(table, []).append(entry)
        return len(self[table]) - 1

    def add_node(self, parent, **node):
        self.node(parent).setdefault("children", []).append(self.add("nodes", node))

    def view(self, data, **more):
        entry = {"buffer": 0, "byteOffset": len(self.blob), "byteLength": len(data), **more}
        self.blob += data + bytes(-len(data) % 4)
        return self.add("bufferViews", entry)

    def store(self, values, dtype="float32", **more):
        values = np.asarray(values, dtype).reshape(len(values), -1)
        kind = {"componentType": COMPONENTS[dtype], "type": TYPES[values.shape[1]], "count": len(values)}
        return self.add("accessors", {"bufferView": self.view(values.tobytes()), **kind, **more})

    def read(self, index):
        accessor = self["accessors"][index]
        dtype = {code: name for name, code in COMPONENTS.items()}[accessor["componentType"]]
        view = self["bufferViews"][accessor["bufferView"]]
        data = self.blob[view["byteOffset"] :][: view["byteLength"]]
        return np.frombuffer(data, dtype).reshape(accessor["count"], -1).copy()

    def attribute(self, name):
        return self.read(self.primitive["attributes"][name])

    def box(self, low, high):
        """A new mesh."""
        corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, high, low)
        quads = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
        indices = self.store(np.array(quads)[:, [0, 1, 2, 0, 2, 3]].ravel(), "uint8")
        primitive = {"attributes": {"POSITION": self.store(corners)}, "indices": indices}
        return self.add("meshes", {"primitives": [primitive]})

    def save(self, path, uri=None):
        """A .glb, or a .gltf whose buffer is at `uri`, which the caller writes, or else inside it."""
        buffer = {"byteLength": len(self.blob)}
        if path.suffix.lower() == ".gltf":
            buffer["uri"] = (
                uri or "data:application/octet-stream;base64," + base64.b64encode(self.blob).decode()
            )
            path.write_text(json.dumps(self | {"buffers": [buffer]}))
            return path
        text = json.dumps(self | {"buffers": [buffer]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.blob), b"BIN\0")
        path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body + self.blob)) + body + self.blob)
        return path
