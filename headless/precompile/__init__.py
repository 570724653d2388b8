"""Compiles and loads kernels before they are needed."""
