"""The manners that traits give, beside Xue's five preferences."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.kernels import kernel
from ..core.people import Array
from ..fuzzy import manners as rules
from ..fuzzy.inference import inference
from .traits import rows_of_five

MANNERS = tuple(base.name for base in rules.BOOK.bases)

_roaming = inference(rules.BOOK, rules.ROAMING)
_orderliness = inference(rules.BOOK, rules.ORDERLINESS)
_courtesy = inference(rules.BOOK, rules.COURTESY)
_wariness = inference(rules.BOOK, rules.WARINESS)


def manners_of(traits: ArrayLike) -> Array:
    """(n, 5) traits in the order of `TRAITS` give (n, 4) manners in the order of `MANNERS`."""
    rows = rows_of_five(traits)
    manners = np.empty((len(rows), len(MANNERS)), np.float32)
    _infer_manners(rows, manners)
    return manners.round(4)  # so that a neutral trait gives exactly 0


@kernel
def _infer_manners(traits: Array, manners: Array) -> None:
    for row in range(len(traits)):
        manners[row, 0] = _roaming(traits[row, 0])
        manners[row, 1] = _orderliness(traits[row, 1])
        manners[row, 2] = _courtesy(traits[row, 3])
        manners[row, 3] = _wariness(traits[row, 4])
