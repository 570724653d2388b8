"""The columns of fear, which the table of people has only while there is a stimulus or any fear."""

from typing import Annotated, NamedTuple

import numpy as np

from ..core.people import Array, Column

FRIGHTENED = 0.4  # the level at which someone takes fright
CALM = 0.15  # and at which they have calmed down

_SHARE = (0, 1.001)
_BY = "feel"


class Fear(NamedTuple):
    level: Annotated[Array, Column("0 to 1", _BY, span=_SHARE)]
    least: Annotated[Array, Column("the level below which it does not fade", "apply commands", span=_SHARE)]
    felt: Annotated[Array, Column("the level that their preferences were worked out for", _BY, span=_SHARE)]
    frightened: Annotated[Array, Column("", _BY, np.bool_)]
    away_x: Annotated[Array, Column("unit vector from the danger, or zero", _BY, span=(-2, 2))]
    away_y: Annotated[Array, Column("unit vector from the danger, or zero", _BY, span=(-2, 2))]
    hurries_on: Annotated[Array, Column("whether they go back to their route still afraid", _BY, np.bool_)]
    watched: Annotated[
        Array, Column("serial of the last attraction that drew them", _BY, np.int64, initial=-1)
    ]
