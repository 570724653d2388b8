"""Distant crowds: outside every focus, people are stepped coarsely."""
