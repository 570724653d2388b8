"""The constants of `hybrid`. "Fitted" means fitted to the door and corridor experiments, all at once."""

from typing import Annotated, NamedTuple

from ...core.tuning import Constant


class HybridTuning(NamedTuple):
    keep_right: Annotated[float, Constant("", 0, 1, "Zhou's Ks: the chance of passing on the right.")] = 0.8
    steering: Annotated[float, Constant("", 0, 2, "Share of the behaviours' turn that is taken.")] = 1.0
    braking: Annotated[float, Constant("", 0, 1, "Share of the behaviours' slowing that is taken.")] = 0.1
    widest_turn: Annotated[float, Constant("rad", 0, 1.2, "Most that behaviours turn from the route.")] = 0.55
    wander: Annotated[float, Constant("rad", 0, 0.5, "Most that a whim turns a decision.")] = 0.05
    carelessness: Annotated[float, Constant("rad", 0, 0.5, "Added to the whims of the disorderly.")] = 0.3
    meander: Annotated[float, Constant("rad", 0, 0.5, "Most that one who roams strays.")] = 0.3
    hesitation: Annotated[float, Constant("", 0, 1, "Share of the slowing that the wary add.")] = 0.8
    wary_gap: Annotated[float, Constant("m", 0, 1, "Added to the gap that the wary keep.")] = 0.6
    courteous_gap: Annotated[float, Constant("m", 0, 1, "Added by the courteous for the oncoming.")] = 0.5
    anticipation: Annotated[float, Constant("s", 0, 5, "Who walks away is seen this far ahead.")] = 1.6
    foresight: Annotated[float, Constant("s", 0, 3, "Gaps count as they will be this much later.")] = 0.5
    headway: Annotated[float, Constant("s", 0.1, 3, "Time gap to the person in front. Fitted.")] = 0.92
    closing_up: Annotated[float, Constant("m²", 0, 5, "How a crush shortens headway. Fitted.")] = 0.66
    relief: Annotated[float, Constant("", 0, 10, "How a crush behind lengthens the stride. Fitted.")] = 4.0
    habituation: Annotated[float, Constant("s", 0.1, 30, "Time to get used to a crowd. Fitted.")] = 5.0
    memory: Annotated[float, Constant("s", 0.1, 300, "Time to forget a crowd. Fitted.")] = 120.0
    crush: Annotated[float, Constant("people/m²", 1, 10, "Most that anybody gets used to. Fitted.")] = 2.8
    shoulder: Annotated[
        float, Constant("", 0, 10, "How soon one beside the path stops counting. Fitted.")
    ] = 4.2
    deference: Annotated[float, Constant("m", 0, 1, "Room left before one who goes first. Fitted.")] = 0.42
    half_speed_density: Annotated[
        float, Constant("people/m²", 0.5, 20, "Density ahead at which the stride is halved. Fitted.")
    ] = 1.97
    shuffle: Annotated[float, Constant("", 0.01, 1, "Share of the stride left in any crush. Fitted.")] = 0.12
    look_ahead: Annotated[float, Constant("m", 0, 1, "Where ahead density is judged. Fitted.")] = 0.8
    personal_space: Annotated[float, Constant("m", 0, 1, "Gap kept at a personal radius of 1 m.")] = 0.2
    spacing: Annotated[float, Constant("m/s", 0, 2, "Speed of regaining personal space. Fitted.")] = 0.38
    wall_space: Annotated[float, Constant("m", 0.01, 0.5, "Gap kept from walls. Fitted.")] = 0.15
    horizon: Annotated[float, Constant("s", 0.1, 10, "ORCA's horizon for a neutral person.")] = 2.5
    firmness: Annotated[float, Constant("", 0, 50, "Weight of an ORCA plane against the wish.")] = 5.0
    sidestep: Annotated[float, Constant("m/s", 0, 2, "Speed of stepping out of line. Fitted.")] = 0.48
    overtaking: Annotated[float, Constant("", 0, 10, "Urge to pass one who is slower. Fitted.")] = 3.2
    jostling: Annotated[float, Constant("", 0, 2, "Most that this urge can be. Fitted.")] = 0.55
    berth: Annotated[float, Constant("bodies", 0, 4, "Extra room left to the oncoming. Fitted.")] = 0.7
    passing_side: Annotated[float, Constant("m", 0, 1, "Lean to the habitual side. Fitted.")] = 0.33
    patience: Annotated[float, Constant("s", 0.1, 10, "Time held up before asking for room.")] = 0.56
    giving_way: Annotated[float, Constant("m/s", 0, 2, "Speed of making room when asked.")] = 0.6
    inertia: Annotated[float, Constant("s", 0, 2, "Time to take up a new velocity. Fitted.")] = 0.3
    acceleration: Annotated[float, Constant("m/s²", 0.1, 20, "Most by which anybody speeds up. Fitted.")] = (
        1.3
    )
