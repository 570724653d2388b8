"""From OCEAN traits to four manners of walking. These rules are ours, and the input sets are Xue's.

Xue's five preferences are ORCA's parameters, which cannot say that somebody gives way or hesitates.
A neutral trait gives a manner of 0, which changes nothing.
"""

from .book import RuleBook
from .rules import RuleBase, Variable, about
from .xue import AGREEABLENESS, CONSCIENTIOUSNESS, NEUROTICISM, OPENNESS

_LEVELS = {"Low": about(-1, 1), "Usual": about(0, 1), "High": about(1, 1)}


def _manner(name: str, trait: Variable, row: str) -> RuleBase:
    levels = {level: corners for level, corners in _LEVELS.items() if level in row.split()}
    return RuleBase(name, "ours", (trait,), Variable(name, "", levels), f"Negative Neutral Positive\n{row}")


# Each row gives the manner for a negative, a neutral and a positive trait.
ROAMING = _manner("roaming", OPENNESS, "Usual Usual High")
ORDERLINESS = _manner("orderliness", CONSCIENTIOUSNESS, "Low Usual High")
COURTESY = _manner("courtesy", AGREEABLENESS, "Low Usual High")
WARINESS = _manner("wariness", NEUROTICISM, "Usual Usual High")

BOOK = RuleBook("manners", ROAMING, ORDERLINESS, COURTESY, WARINESS)
