"""Which way of walking a recording or a checkpoint was made with."""

# Raise it in any release that gives other bits for the same scene, seed and commands, or that changes
# what stands under "cache" in a state.
MODEL_VERSION = 1
