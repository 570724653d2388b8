"""The memory through which threads share out the slices of one kernel, without the GIL.

Waking a thread, and handing it the GIL, takes as long as steering some hundred people. So between the kernels
of a step the helpers wait here, in machine code, and they go to sleep only when nothing has come for a while.
"""

import ctypes
import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

LINE = 16  # entries of int64; what different threads write lies this far apart
# The job. Then, a line each: the slices that are done, and every thread's own entries.
FUNCTION, ARGUMENTS, ROWS, SLICE, THREADS, FAILED, YIELD, STOP = range(8)
DONE = LINE
LEFT, ASLEEP = 2 * LINE, 2 * LINE + 1
PATIENCE = 500  # times that a helper yields its core before it sleeps: some tenths of a millisecond
_LEAD_SPINS = 200_000  # before the caller too yields its core, in case the helper needs it

_WORD = ir.IntType(64)
SLICE_FUNCTION = ir.FunctionType(ir.IntType(32), [_WORD] * 3)  # arguments, begin, end; gives 0 or a failure
_jitable: Any = register_jitable(_nrt=False, error_model="numpy")


def new_board(threads: int) -> NDArray[np.int64]:
    board = np.zeros(LEFT + threads * LINE, np.int64)
    if sys.platform == "win32":
        yield_core = ctypes.windll.kernel32.SwitchToThread
    else:
        yield_core = ctypes.CDLL(None).sched_yield
    board[YIELD], board[ASLEEP::LINE] = ctypes.cast(yield_core, ctypes.c_void_p).value or 0, 1
    return board


def _entry(builder: Any, board: Any, index: Any) -> Any:
    return builder.inttoptr(builder.add(board, builder.mul(index, _WORD(8))), _WORD.as_pointer())


@intrinsic
def _atomic_load(typing_context: Any, board: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_entry(builder, *values), "acquire", 8, typ=_WORD)

    return types.int64(types.int64, types.int64), generate


def _atomic(operation: str) -> Any:
    """An intrinsic that changes an entry, and gives what it held before."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.atomic_rmw(operation, _entry(builder, *values[:2]), values[2], "acq_rel")

    return intrinsic(lambda typing_context, board, index, value: (types.int64(*[types.int64] * 3), generate))


@intrinsic
def _call_address(typing_context: Any, address: Any, arguments: Any, begin: Any, end: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.call(builder.inttoptr(values[0], SLICE_FUNCTION.as_pointer()), values[1:])

    return types.int32(*[types.int64] * 4), generate


_get: Any = _atomic_load
_set, _add = _atomic("xchg"), _atomic("add")
_call: Any = _call_address


@_jitable
def _first_slice(board: int, thread: int) -> int:
    return -(-_get(board, ROWS) // _get(board, SLICE)) * thread // _get(board, THREADS)


@_jitable
def _work(board: int, own: int) -> None:
    """Take slices until none is left: of one's own share first, whose rows are in this core's cache.

    A job is read only once a slice of it is claimed. It cannot end before that slice is done.
    """
    threads = _get(board, THREADS)
    for turn in range(threads):
        share, done = (own + turn) % threads, 0
        while _get(board, LEFT + share * LINE) > 0:
            left = _add(board, LEFT + share * LINE, -1)
            if left <= 0:
                break
            begin = (_first_slice(board, share + 1) - left) * _get(board, SLICE)
            end = min(begin + _get(board, SLICE), _get(board, ROWS))
            if _call(_get(board, FUNCTION), _get(board, ARGUMENTS), begin, end):
                _set(board, FAILED, 1)
            done += 1
        if done:
            _add(board, DONE, done)


def lead(board: int, function: int, arguments: int) -> None:
    """Post a job, whose rows, slices and threads the caller has written, and see it done."""
    threads = _get(board, THREADS)
    _set(board, FUNCTION, function)
    _set(board, ARGUMENTS, arguments)
    _set(board, DONE, 0)
    for share in range(threads):
        _set(board, LEFT + share * LINE, _first_slice(board, share + 1) - _first_slice(board, share))
    _work(board, 0)
    slices, spins = _first_slice(board, threads), 0
    while _get(board, DONE) < slices:
        spins += 1
        if spins > _LEAD_SPINS:
            _call(_get(board, YIELD), 0, 0, 0)


@_jitable
def help_out(board: int, own: int, patience: int) -> None:
    """Work on every job that has a share for this thread, until none has come for a while."""
    idle = 0
    while idle < patience and not _get(board, STOP):
        idle += 1
        if _get(board, LEFT + own * LINE) > 0:
            _work(board, own)
            idle = 0
        else:
            _call(_get(board, YIELD), 0, 0, 0)
    _set(board, ASLEEP + own * LINE, 1)
