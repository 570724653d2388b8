"""Reading a 3D level: where people can walk in it, and how high its ground lies."""

from .level import Level

__all__ = ["Level"]
