"""The constants of `fuzzy`. Only the first is the paper's."""

from typing import Annotated, NamedTuple

from ...core.tuning import Constant


class ZhouTuning(NamedTuple):
    keep_right: Annotated[float, Constant("", 0, 1, "Zhou's Ks: the chance of passing on the right.")] = 0.5
    anticipation: Annotated[float, Constant("s", 0, 5, "Who walks away is seen this far ahead.")] = 0.12
    risk_weight: Annotated[float, Constant("", 0.01, 4, "Scales a sector's summed collision risk.")] = 0.25
    edging: Annotated[float, Constant("m/s", 0, 2, "Speed of edging past somebody face to face.")] = 1.3
    edging_bias: Annotated[float, Constant("", 0, 1, "How far all edge to one side before wedging.")] = 0.3
    patience: Annotated[float, Constant("s", 0.1, 10, "Time wedged before others give way.")] = 1.0
    squeeze: Annotated[float, Constant("m", 0, 0.3, "How far two bodies may overlap.")] = 0.0
