"""Reading glTF 2 into arrays.

panda3d-gltf misreads or refuses much of what exporters write, and pygltflib only parses the JSON, slowly. So
pydantic checks the JSON here, NumPy reads the buffers, and DracoPy and Pillow decode what is compressed.
"""
