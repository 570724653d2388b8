"""What a kernel's machine code depends on, as a digest."""

import sys
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import config, types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.typing import templates

from ...protocol.code_digest import CodeDigest

# What these register is found by Numba through types and operators, so no name in a kernel leads to it.
_REGISTRARS = {
    *(
        id(each)
        for name, each in vars(extending).items()
        if name.startswith(("overload", "lower_", "infer", "type_callable", "typeof_", "register_model"))
    ),
    *map(id, (templates.infer_global, templates, extending)),
}
_SETTINGS = "OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE"


class _CompilerDigest(CodeDigest):
    """For the Python that runs while a kernel compiles."""

    def __init__(self) -> None:
        super().__init__("numba", "llvmlite")

    def parts(self, value: Any) -> Any:
        if isinstance(value, Dispatcher):
            options = repr(sorted(value.targetoptions.items()))
            return value.py_func, options, value.locals, vars(value)["_compiler"].pipeline_class
        if isinstance(value, _Intrinsic):
            return value._defn, value._prefer_literal, value._ctor_kwargs
        if isinstance(value, types.Dispatcher):
            return value.dispatcher
        if isinstance(value, types.BaseTuple):  # its name leaves out the order of a named tuple's fields
            return getattr(value, "instance_class", None), getattr(value, "types", ())
        if isinstance(value, types.Type | ir.Type | ir.Constant):
            return type(value), str(value)
        if id(value) in _REGISTRARS:
            return getattr(value, "__name__", None)
        return super().parts(value)

    def function_parts(self, function: FunctionType) -> Any:
        if function.__module__ == f"{__package__}.kernels":
            return None  # a decorator: what it does shows in the options of what it makes
        module = sys.modules.get(function.__globals__.get("__name__", ""))
        return super().function_parts(function), module if module and _extends_numba(module) else None


class KernelDigest(_CompilerDigest):
    def __init__(self) -> None:
        super().__init__()
        self._intrinsic = cache(_CompilerDigest().of)

    def of_kernel(self, kernel: Any, signature: Any) -> str:
        versions = numba.__version__, llvmlite.__version__, np.__version__, sys.version_info[:2]
        settings = [repr(getattr(config, name)) for name in _SETTINGS]
        return self.of(kernel, tuple(getattr(signature, "args", signature)), versions, settings)

    def definitions(self, value: Any) -> list[Any]:
        """The functions and classes that a value reaches."""
        reached: list[Any] = []
        self.describe(value, reached)
        found = {}
        for definition in reached:
            if id(definition) not in found:
                found[id(definition)] = definition
                reached += self._definition(definition)[1]
        return list(found.values())

    def parts(self, value: Any) -> Any:
        return self._intrinsic(value) if isinstance(value, _Intrinsic) else super().parts(value)

    def class_parts(self, kind: type) -> Any:
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):  # a kernel cannot call its methods
            return kind._fields, getattr(kind, "_field_defaults", None)
        return super().class_parts(kind)


@cache
def _extends_numba(module: ModuleType) -> bool:
    """Whether it teaches Numba types, operators or overloads. It then counts whole."""
    return not _REGISTRARS.isdisjoint(map(id, vars(module).values()))
