"""Every number of `hybrid`. Its formulas hold no others than 0, 1, 2 and the sizes of tables.

The last word of each meaning is the source of the value:

    Fitted   to the measured doors and corridors, all at once, by benchmarks/calibrate.py
    Filmed   fitted to the passing of real walkers in two films of the UCY set
    Papers   set so that the claims of Xue, Guy and Zhou about personality and haste come out
    Zhou     as in Zhou et al. 2016
    Chosen   our own design, judged by plotted trajectories and the tests of narrow places
"""

from typing import Annotated, NamedTuple

from ...core.tuning import Constant

# Markers, which cannot be tuned.
TINY = 1e-4  # stands in for 0 in a divisor
AVATAR_RANK = -1e3  # m: before everybody
ENDLESS_RANK = 5e3  # m: those who walk on for ever have up to twice this
LAST_RANK = 1e5  # m: of those who are going nowhere

RETIRED = ("anticipation", "berth", "braking", "foresight")  # scenes of earlier releases may tune these


class HybridTuning(NamedTuple):
    # The course
    keep_right: Annotated[float, Constant("", 0, 1, "Zhou's Ks: chance of keeping right. Chosen.")] = 0.8
    steering: Annotated[float, Constant("", 0, 2, "Share of the behaviours' turn that is taken. Zhou.")] = 1.0
    passing_gap: Annotated[float, Constant("m", 0, 3, "Gap that would be wide enough. Filmed.")] = 1.3
    alarm: Annotated[float, Constant("", 0, 10, "Weight of one person in a sector's risk. Filmed.")] = 1.85
    planning: Annotated[float, Constant("s", 0, 10, "How far ahead meetings count, at most. Filmed.")] = 7.0
    throng: Annotated[float, Constant("m²/s²", 0.001, 1000, "Cross traffic that halves it. Filmed.")] = 0.02
    slant: Annotated[float, Constant("", 0, 10, "Tangent of a slant that is no crossing. Papers.")] = 0.2
    crowded: Annotated[float, Constant("people/m²", 0.01, 100, "Density that halves it. Fitted.")] = 0.8
    widest_turn: Annotated[float, Constant("rad", 0, 1.2, "Most of a turn off the route. Chosen.")] = 0.55
    wander: Annotated[float, Constant("rad", 0, 0.5, "Most that a whim turns a decision. Chosen.")] = 0.04

    # Personality
    manner: Annotated[float, Constant("", 0, 1, "What a manner adds to turn, gap and haste. Chosen.")] = 0.6
    reserve: Annotated[float, Constant("", 0, 0.9, "How far gaps follow the personal radius. Papers.")] = 0.42
    carelessness: Annotated[float, Constant("rad", 0, 0.5, "More whim of the fitful. Chosen.")] = 0.3
    meander: Annotated[float, Constant("rad", 0, 0.5, "Most that one who roams strays. Chosen.")] = 0.4
    meander_time: Annotated[float, Constant("s", 0.5, 60, "Time for which they stray one way. Chosen.")] = 2.0
    hesitation: Annotated[float, Constant("", 0, 1, "Zhou's slowing, as taken by the wary. Chosen.")] = 0.8
    wary_gap: Annotated[float, Constant("m", 0, 1, "Added to the personal space of the wary. Chosen.")] = 0.6

    # The stride
    attention: Annotated[float, Constant("m", 1, 10, "Farthest that close avoidance looks. Chosen.")] = 3.0
    look_ahead: Annotated[float, Constant("m", 0, 1, "Where ahead density is judged. Fitted.")] = 0.8
    patch: Annotated[float, Constant("m", 0.5, 2, "Radius of the patch in which it is judged. Chosen.")] = 0.9
    half_speed_density: Annotated[float, Constant("people/m²", 0.5, 20, "Halves the stride. Fitted.")] = 1.8
    shuffle: Annotated[float, Constant("", 0.01, 1, "Share of the stride left in any crush. Fitted.")] = 0.11
    habituation: Annotated[float, Constant("s", 0.1, 30, "Time to get used to a crowd. Fitted.")] = 5.0
    vying: Annotated[float, Constant("s", 0.1, 30, "The same where paths merge. Chosen.")] = 0.5
    memory: Annotated[float, Constant("s", 0.1, 300, "Time to forget a crowd. Fitted.")] = 120.0
    crush: Annotated[float, Constant("people/m²", 1, 10, "Most that anybody gets used to. Fitted.")] = 2.8
    relief: Annotated[float, Constant("", 0, 10, "How a crush behind lengthens the stride. Fitted.")] = 4.0

    # The headway
    headway: Annotated[float, Constant("s", 0.1, 3, "Time gap to the person in front. Fitted.")] = 0.95
    closing_up: Annotated[float, Constant("m²", 0, 5, "How a crush shortens headway. Fitted.")] = 0.55
    file_density: Annotated[float, Constant("people/m²", 0, 10, "Where that begins. Chosen.")] = 1.5
    shoulder: Annotated[float, Constant("", 0, 10, "How soon one aside stops counting. Fitted.")] = 4.2
    deference: Annotated[float, Constant("m", 0, 1, "Room left before one who goes first. Fitted.")] = 0.42
    stream_slack: Annotated[float, Constant("", 0, 5, "Most lead in one stream, a m apart. Chosen.")] = 1.2
    leeway: Annotated[float, Constant("m", 0.01, 100, "Left to the first at a haste of 1. Papers.")] = 0.8
    most_haste: Annotated[float, Constant("", 0, 5, "Haste beyond this changes nothing. Papers.")] = 1.75

    # Sideways
    personal_space: Annotated[float, Constant("m", 0, 1, "Gap kept by a neutral person. Chosen.")] = 0.2
    standing_space: Annotated[float, Constant("m", 0, 1, "The same for two who stand. Chosen.")] = 0.06
    spacing: Annotated[float, Constant("m/s", 0, 2, "Speed of regaining it. Fitted.")] = 0.45
    wall_space: Annotated[float, Constant("m", 0.01, 0.5, "Gap kept from walls. Fitted.")] = 0.13
    horizon: Annotated[float, Constant("s", 0.1, 10, "ORCA's horizon for a neutral person. Filmed.")] = 0.5
    firmness: Annotated[float, Constant("", 0, 50, "Weight of an ORCA plane against the wish. Chosen.")] = 5.0
    sidestep: Annotated[float, Constant("m/s", 0, 2, "Speed of stepping out of line. Fitted.")] = 0.6
    line_of_sight: Annotated[float, Constant("m", 0.5, 5, "Distance at which that begins. Fitted.")] = 2.5
    aiming_off: Annotated[float, Constant("", 0, 2, "Lead given to one who crosses. Chosen.")] = 0.7
    overtaking: Annotated[float, Constant("", 0, 10, "Urge to pass one who is slower. Fitted.")] = 3.2
    jostling: Annotated[float, Constant("", 0, 2, "Most that this urge can be. Fitted.")] = 0.6
    passing_side: Annotated[float, Constant("m", 0, 1, "Lean to the customary side. Fitted.")] = 0.33

    # Giving way
    held_up: Annotated[float, Constant("m/s", 0.01, 1, "Slower than this, one is held up. Chosen.")] = 0.12
    in_line: Annotated[float, Constant("m", 0, 1, "So close behind the first, one waits. Chosen.")] = 0.12
    patience: Annotated[float, Constant("s", 0.1, 10, "Time held up before asking for room. Chosen.")] = 0.56
    asking_gap: Annotated[float, Constant("m", 0.01, 2, "Gap across which a plea is felt. Chosen.")] = 0.3
    giving_way: Annotated[float, Constant("m/s", 0, 2, "Speed of making room when asked. Chosen.")] = 0.6
    rank_step: Annotated[float, Constant("m", 0, 1, "Rank lost as a plea is passed on. Chosen.")] = 0.05
    wedged: Annotated[float, Constant("m/s", 0, 1, "Slower than this, one makes no room. Chosen.")] = 0.04
    sidling: Annotated[float, Constant("s", 0.1, 1000, "Time wedged before backing out. Chosen.")] = 1.5
    cart_warning: Annotated[float, Constant("m", 0.01, 10, "How early one leaves a lane. Chosen.")] = 3.0

    # Everywhere
    inertia: Annotated[float, Constant("s", 0, 2, "Time to take up a new velocity. Fitted.")] = 0.3
    acceleration: Annotated[float, Constant("m/s²", 0.1, 20, "Most that anybody speeds up. Fitted.")] = 1.3
    sharpness: Annotated[float, Constant("", 1, 20, "How steeply soft conditions set in. Chosen.")] = 4.0
