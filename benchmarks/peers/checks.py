"""A peer's time counts only if it was there, and did the work."""

import numpy as np

LEAST_SHARE = 0.25  # of jostle's pace. Models differ, above all in a jam; a wrong set-up gives next to none.


class MissingPeer(Exception):
    """Says why a peer has no time to show."""


def require_walking(name, before, after, seconds, our_speeds):
    """Hold how far a peer's people came to how fast the same people walked in jostle."""
    if len(before):
        theirs, ours = np.linalg.norm(after - before, axis=1).mean() / seconds, np.mean(our_speeds)
        if not theirs >= LEAST_SHARE * ours:
            raise MissingPeer(f"{name}'s people walked at {theirs:.2f} m/s, and jostle's at {ours:.2f}")
