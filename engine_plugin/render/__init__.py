"""Drawing people: poses in textures, instances, culling, levels of detail, and the host's lights."""
