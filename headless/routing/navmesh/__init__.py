"""The navigation mesh, and its rebuilding when doors and obstacles change."""
