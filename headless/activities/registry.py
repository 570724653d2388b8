"""The one registry of activities."""

from .admission import Admission
from .interface import Activity
from .parties import Parties
from .queueing import Queueing
from .waiting import Waiting
from .walking import Walking

# In the order of a step: a later one may overrule what an earlier one wrote.
ACTIVITIES: tuple[type[Activity], ...] = (Walking, Admission, Waiting, Queueing, Parties)
