"""Compiles the parts of kernels only as far as their callers need.

Numba would make machine code of each part, and then make it again inside every caller. Python never calls
a part, so once, in the kernel, is enough.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class PartCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "part")
        self.state.flags.no_compile = True

    def compile_extra(self, function: Any) -> Any:
        compiled = super().compile_extra(function)
        # Callers find a part by its entry point, which must be a built-in function of its own.
        entry_point = [compiled.fndesc].copy
        self.state.targetctx.insert_user_function(entry_point, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=entry_point)


class _LinkOnlyLibrary(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        self._finalized = True
