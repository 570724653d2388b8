"""Distance fields on the navmesh, the choice of an exit, and following a path."""
