"""Plays a simulation or a recording against a clock."""
