"""The rules of fear and curiosity. They are a design of ours, and no paper prints them.

Who catches fear and who shows it follows Durupinar et al. 2016. That stress moves the same five preferences
that personality sets follows Kim et al. 2012.
"""

from .book import RuleBook
from .rules import RuleBase, Variable, about, partition
from .xue import AGREEABLENESS, CONSCIENTIOUSNESS, EXTRAVERSION, NEUROTICISM, OPENNESS

FEAR = partition("fear", "", Calm=(0, 0.05), Uneasy=(0.35, 0.45), Afraid=(0.8, 1))
EMPATHY = partition("empathy", "", Negative=(-100, -50), Neutral=(-5, 5), Positive=(50, 100))


def _output(name: str, unit: str, **centres: float) -> Variable:
    values = list(centres.values())
    width = 0.8 * min(higher - lower for lower, higher in zip(values, values[1:], strict=False))
    return Variable(name, unit, {label: about(centre, width) for label, centre in centres.items()})


def _design(output: Variable, inputs: tuple[Variable, Variable], table: str) -> RuleBase:
    return RuleBase(output.name, "a design", inputs, output, table)


QUICKNESS = _design(
    _output("quickness", "of the way to a higher fear in half a second", Slow=0.25, Moderate=0.7, Quick=0.9),
    (NEUROTICISM, CONSCIENTIOUSNESS),
    """
                Negative    Neutral     Positive
    Negative    Slow        Slow        Slow
    Neutral     Moderate    Moderate    Moderate
    Positive    Quick       Quick       Moderate
    """,
)

CATCHING = _design(
    _output("catching", "of the fear that another shows", Little=0.6, Most=0.9, Nearly_all=0.96),
    (NEUROTICISM, EMPATHY),
    """
                Negative    Neutral     Positive
    Negative    Little      Little      Most
    Neutral     Little      Most        Nearly_all
    Positive    Most        Nearly_all  Nearly_all
    """,
)

SHOWING = _design(
    _output("showing", "of one's own fear", Guarded=0.65, Open=0.9, Vivid=0.96),
    (EXTRAVERSION, CONSCIENTIOUSNESS),
    """
                Negative    Neutral     Positive
    Negative    Open        Guarded     Guarded
    Neutral     Open        Open        Open
    Positive    Vivid       Vivid       Open
    """,
)

HALF_LIFE = _design(
    _output("half_life", "s", Short=8, Moderate=16, Long=30),
    (NEUROTICISM, CONSCIENTIOUSNESS),
    """
                Negative    Neutral     Positive
    Negative    Short       Short       Short
    Neutral     Moderate    Moderate    Short
    Positive    Long        Long        Moderate
    """,
)

CURIOSITY = _design(
    _output("curiosity", "chance of stopping", Low=0.15, Moderate=0.55, High=0.85),
    (OPENNESS, EXTRAVERSION),
    """
                Negative    Neutral     Positive
    Negative    Low         Low         Moderate
    Neutral     Low         Moderate    High
    Positive    Moderate    High        High
    """,
)

_NARROWING = """
                Negative    Neutral     Positive
    Calm        Same        Same        Same
    Uneasy      Less        Less        Same
    Afraid      Least       Least       Less
    """

NEIGHBOUR_DISTANCE = _design(
    _output("neighbour_distance_factor", "", Least=0.5, Less=0.75, Same=1), (FEAR, OPENNESS), _NARROWING
)
MAX_NEIGHBOURS = _design(
    _output("max_neighbours_factor", "", Least=0.7, Less=0.85, Same=1), (FEAR, OPENNESS), _NARROWING
)
TIME_HORIZON = _design(
    _output("time_horizon_factor", "", Least=0.4, Less=0.7, Same=1), (FEAR, CONSCIENTIOUSNESS), _NARROWING
)
PERSONAL_RADIUS = _design(
    _output("personal_radius_factor", "", Least=0.3, Less=0.6, Same=1), (FEAR, AGREEABLENESS), _NARROWING
)
SPEED = _design(
    _output("speed_factor", "", Same=1, Brisk=1.3, Running=2.1),
    (FEAR, NEUROTICISM),
    """
                Negative    Neutral     Positive
    Calm        Same        Same        Same
    Uneasy      Same        Brisk       Brisk
    Afraid      Brisk       Running     Running
    """,
)

BOOK = RuleBook(
    "fear",
    *(QUICKNESS, CATCHING, SHOWING, HALF_LIFE, CURIOSITY),
    *(NEIGHBOUR_DISTANCE, MAX_NEIGHBOURS, TIME_HORIZON, PERSONAL_RADIUS, SPEED),
)
