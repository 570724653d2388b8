"""The commands: one typed message each, checked as it is made.

Each file declares the commands of one topic, and a class with their methods.
"""

# ruff: noqa: F403, F405, I001
from .declaration import COMMANDS, Command, Pacing, Query, parse_command  # noqa: F401

# In the order of `jostle ctl --help`.
from .people import *
from .directing import *
from .stimuli import *
from .floor import *
from .focus import *
from .avatars import *
from .sensors import *
from .run import *
from .pacing import *
from .lock_step import *


class Commandable(
    PeopleCommands,
    DirectingCommands,
    StimulusCommands,
    FloorCommands,
    FocusCommands,
    AvatarCommands,
    SensorCommands,
    RunCommands,
):
    """One method a command, for `Simulation` and `Client` alike. A refusal is a `CommandError`."""
