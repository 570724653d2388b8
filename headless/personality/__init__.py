"""Personalities: from traits or a wanted impression to five preferences, and back."""

from .impression import Impression, impression_of
from .sampling import SampledPersonalities, sample_personalities
from .traits import NEUTRAL, NEUTRAL_SPEED, PREFERENCES, TRAITS, nearest_traits, preferences_of

__all__ = [
    "NEUTRAL",
    "NEUTRAL_SPEED",
    "PREFERENCES",
    "TRAITS",
    "Impression",
    "SampledPersonalities",
    "sample_personalities",
    "impression_of",
    "nearest_traits",
    "preferences_of",
]
