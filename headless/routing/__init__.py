"""Routing: which way each person would walk, and how far, with nobody in the way."""

from .fields.tables import Destination
from .router import Router

__all__ = ["Destination", "Router"]
