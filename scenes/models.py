"""The one registry of walking models."""

# By the name that a scene gives: the class, under `jostle.headless.models`. It is imported on demand, so
# that a run loads the kernels of its own model alone, and reading a scene loads none.
MODEL_CLASSES = {
    "hybrid": ".hybrid.model.Hybrid",
    "orca": ".orca.model.Orca",
    "rvo2": ".rvo2.model.Rvo2",
    "fuzzy": ".zhou.model.Zhou",
    "cellular": ".cellular.model.Ficaped",
}
# Why some cannot walk a scene with storeys.
FLAT_ONLY = {"rvo2": "the RVO2 library knows one plane", "cellular": "its cells lie on one flat lattice"}
# Why some cannot step distant people coarsely.
WITHOUT_FOCUS = {"cellular": "its people stand on cells, which coarse strides would leave"}


def focus_refusal(model: str) -> str | None:
    if model not in WITHOUT_FOCUS:
        return None
    return f"the model '{model}' cannot have a focus: {WITHOUT_FOCUS[model]}. Use hybrid, orca or fuzzy."
