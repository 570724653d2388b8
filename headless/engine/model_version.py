"""Which way of walking a recording or a checkpoint was made with."""

# Raise it in any release that gives other bits for the same scene, seed and commands, or that changes
# what stands under "cache" in a state.
MODEL_VERSION = 2


def model_change(recorded: int, name: object = "the recording") -> str | None:
    """Why a new run differs from one that was made with another version, or None if it is this one."""
    if recorded == MODEL_VERSION:
        return None
    age = "an older" if recorded < MODEL_VERSION else "a newer"
    return (
        f"The cause is a change of the model: {name} was made with {age} model version ({recorded}), "
        f"and people walk differently in this jostle's version {MODEL_VERSION}. "
        "The file can still be viewed, replayed and exported."
    )
