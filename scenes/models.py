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
