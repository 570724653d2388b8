"""The game's own nodes in the crowd: avatars that people avoid, and obstacles that they walk round."""
