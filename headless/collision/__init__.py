"""The neighbour grid, walls, ORCA's half-planes and linear program, and contact."""
