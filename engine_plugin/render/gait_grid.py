"""The grid on which every kind of character has its poses baked: gaits by speed, and phases of a stride."""

import numpy as np

# m/s, for a body of the kind's own size. The first gait is standing.
SPEEDS = np.array([0, 0.08, 0.2, 0.35, 0.55, 0.8, 1.05, 1.35, 1.7, 2.15, 2.5, 3.3, 4.5, 6.5], np.float32)
RUNNING = SPEEDS >= 2.5
# The right heel lands at phase 0.
PHASES = 32
# Of detail, from the finest.
LEVELS = 4
