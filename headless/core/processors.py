"""The families of processors for which a packaged game brings its kernels."""

import os
import platform

import llvmlite.binding
from numba.core import config

from ...protocol.files import SHIPPED

# LLVM's names, the fastest first, and the features that each needs. NumPy itself needs the second.
_X86 = {
    "x86-64-v3": ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
    "x86-64-v2": ("cx16", "popcnt", "sahf", "sse4.2", "ssse3"),
}


def processor_families() -> dict[str, tuple[str, ...]]:
    return _X86 if platform.machine().lower() in ("x86_64", "amd64") else {"generic": ()}


def settings_for(family: str) -> dict[str, str]:
    """The environment in which Numba compiles for a whole family, and not for this one processor."""
    return {"NUMBA_CPU_NAME": family, "NUMBA_CPU_FEATURES": ""}


def target_shipped_family() -> None:
    """In a packaged game, aim the whole process at the best family that this processor belongs to.

    Kernels for different targets must not meet in one process, since they pass vectors differently.
    """
    if "NUMBA_CPU_NAME" in os.environ or not (SHIPPED / "kernels").is_dir():
        return
    for family, needed in processor_families().items():
        if all(llvmlite.binding.get_host_cpu_features().get(feature) for feature in needed):
            os.environ.update(settings_for(family))
            config.reload_config()
            return
