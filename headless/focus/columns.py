"""The columns that a run with a focus adds to the table of people, and the levels of detail."""

from typing import Annotated, NamedTuple

import numpy as np

from ..core.people import Array, Column

# Levels of detail, of a person or of a tile of the floor.
COARSE = 0
BORDER = 1  # coarse, but near enough to somebody in full for the model to be shown them
FULL = 2
SAMPLED = 3  # in full, and their pace is measured for the coarse to keep
CONGESTED = 4  # of tiles alone: in full, and no fair sample

SETTLED = 4  # strides in full after which somebody walks as if they had never been coarse
UNDER_WAY = 3  # strides after which somebody who has set off is up to speed
GAITS = UNDER_WAY + 3  # those strides, and then three classes of speed
SITUATIONS = 12 * 4 * GAITS  # by density, opposition and gait


class Detail(NamedTuple):
    level: Annotated[
        Array, Column("a level of detail", "stride", np.uint8, initial=FULL, span=(0, CONGESTED))
    ]
    strides_in_full: Annotated[Array, Column("up to SETTLED", "stride", np.uint8, initial=SETTLED)]
    congested_for: Annotated[Array, Column("strides", "stride", np.uint8)]
    vx: Annotated[Array, Column("m/s, until the next stride", "stride", span=(-100, 100))]
    vy: Annotated[Array, Column("m/s, until the next stride", "stride", span=(-100, 100))]


class Headway(NamedTuple):
    """How somebody gets on along their way, and among whom."""

    wished: Annotated[Array, Column("m in this stride, with nobody about", "stride")]
    made: Annotated[Array, Column("m in this stride", "stride")]
    lag: Annotated[Array, Column("m behind where the model would have them", "stride")]
    neighbours: Annotated[Array, Column("people of late, or -1", "stride", initial=-1, span=(-1, 1e7))]
    opposed: Annotated[Array, Column("their sum of 1 - cos, by their ways", "stride", span=(-1, 1e8))]
    # Their sum is the person's situation.
    company: Annotated[
        Array, Column("by density and opposition", "stride", np.uint16, span=(0, SITUATIONS - GAITS + 1))
    ]
    gait: Annotated[Array, Column("one of GAITS", "stride", np.uint8, span=(0, GAITS))]
