"""Compiles a kernel over rows so that it can share itself out among threads.

Such a kernel begins with the arguments `begin` and `end`. A negative `begin` is minus the address of a job
board. The kernel then posts its other arguments there, and every thread calls it with slices of the rows.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from .job_board import SLICE_FUNCTION, lead

_BEGIN = 2  # among the function's arguments, after Numba's own two: for the result, and for an exception
_WORD = ir.IntType(64)


def takes_slices(function: Callable[..., Any]) -> bool:
    return function.__code__.co_varnames[:2] == ("begin", "end")


def _slice_function(kernel: Any, posted: Any) -> Any:
    """Calls the kernel with the posted arguments, for one slice."""
    function = ir.Function(kernel.module, SLICE_FUNCTION, f"{kernel.name}.slice")
    function.linkage = "internal"
    builder = ir.IRBuilder(function.append_basic_block())
    address, begin, end = function.args
    record = builder.inttoptr(address, posted.as_pointer())
    others = [builder.load(cgutils.gep_inbounds(builder, record, 0, n)) for n in range(len(posted))]
    results = [builder.alloca(argument.type.pointee) for argument in kernel.args[:_BEGIN]]
    builder.ret(builder.call(kernel, [*results, begin, end, *others], attrs=("noinline",)))
    return function


class _SlicedLower(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        builder, kernel = self.builder, self.function
        begin, _, *others = kernel.args[_BEGIN:]
        posted = ir.LiteralStructType([argument.type for argument in others])
        record = builder.alloca(posted)
        with builder.if_then(builder.icmp_signed("<", begin, _WORD(0))):
            for index, argument in enumerate(others):
                builder.store(argument, cgutils.gep_inbounds(builder, record, 0, index))
            job = [builder.ptrtoint(each, _WORD) for each in (_slice_function(kernel, posted), record)]
            signature = types.void(*[types.int64] * 3)
            self.context.compile_internal(builder, lead, signature, [builder.neg(begin), *job])
            self.call_conv.return_native_none(builder)


@register_pass(mutates_CFG=True, analysis_only=False)
class _SlicedLowering(NativeLowering):
    _name = "sliced_lowering"
    lowering_class: Any = _SlicedLower


class SlicedCompiler(Compiler):
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_SlicedLowering if each is NativeLowering else each, name) for each, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
