"""The one registry of activities."""

from .admission import Admission
from .interface import Activity
from .leaving import Leaving
from .orders.acting import Acting
from .orders.alarms import Alarms
from .orders.orders import Orders
from .parties import Parties
from .queueing import Queueing
from .seating import Seating
from .waiting import Waiting
from .walking import Walking

# In the order of a step: a later one may overrule what an earlier one wrote.
ACTIVITIES: tuple[type[Activity], ...] = (
    Walking,
    Leaving,
    Admission,
    Seating,
    Waiting,
    Queueing,
    Parties,
    Orders,
    Acting,
    Alarms,
)
