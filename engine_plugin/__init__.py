"""Everything that touches Panda3D."""

from ..protocol.alias_importer import keep_old_names
from .bindings.avatars import Avatar
from .bindings.focus import BoundFocus
from .bindings.obstacles import Obstacle
from .characters.character import Character
from .crowd_view import CrowdView
from .figures.figures import Figures
from .level import Level
from .shown_people import ShownPeople

__all__ = ["Avatar", "BoundFocus", "Character", "CrowdView", "Figures", "Level", "Obstacle", "ShownPeople"]

keep_old_names()
