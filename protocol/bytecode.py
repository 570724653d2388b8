"""What a code object does and which names it reads, apart from how its source was laid out."""

import dis
import hashlib
import marshal
import sys
from bisect import bisect_left
from functools import cache
from types import CodeType
from typing import Any, NamedTuple

_CONSTANT_OPS, _NAME_OPS, _JUMP_OPS = frozenset(dis.hasconst), frozenset(dis.hasname), frozenset(dis.hasjrel)
_PADDING = {dis.opmap["NOP"], dis.EXTENDED_ARG}
_GLOBAL_OPS = {"LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"}
# These keep flags in the low bits of their argument.
_FLAG_BITS = {"LOAD_GLOBAL": 1, "LOAD_SUPER_ATTR": 2, "LOAD_ATTR": int(sys.version_info >= (3, 12))}
_VARIADIC = 0x0C  # the flags for *args and **kwargs


class Bytecode(NamedTuple):
    digest: str
    paths: list[list[str]]  # each global that is read, and the attributes that are then taken of it
    imports: list[tuple[int, str]]  # the number of leading dots, and the name


@cache
def read_bytecode(code: CodeType) -> Bytecode:
    """Includes nested code. The result is the same with and without docstrings, which packagers strip.

    This is several times as quick as `dis.get_instructions`, and runs at every start.
    """
    steps: list[tuple[int, Any]] = []
    places: list[int] = []
    jumps: list[tuple[int, int]] = []
    paths: list[list[str]] = []
    imports: list[tuple[int, str]] = []
    path: list[str] = []
    ops, lows, high = code.co_code[::2], code.co_code[1::2], 0
    for place, op in enumerate(ops):
        if not op:  # a slot that the interpreter keeps for itself
            continue
        operand: Any = high | lows[place]
        high = operand << 8 if op == dis.EXTENDED_ARG else 0
        if op in _PADDING:
            continue
        if op in _NAME_OPS:
            kind = dis.opname[op]
            index, flags = divmod(operand, 1 << _FLAG_BITS.get(kind, 0))
            name = code.co_names[index]
            operand = name, flags
            if kind in ("LOAD_ATTR", "LOAD_METHOD"):
                path.append(name)
            elif kind in _GLOBAL_OPS:
                paths.append(path := [name])
            else:
                path = []
                if kind == "IMPORT_NAME":
                    imports.append((int(steps[-2][1]), name))
                elif kind == "STORE_NAME" and name in ("__doc__", "__firstlineno__"):
                    del steps[-1], places[-1]
                    continue
        else:
            path = []
            if op in _CONSTANT_OPS:
                constant = code.co_consts[operand]
                if isinstance(constant, CodeType):
                    operand, inner_paths, inner_imports = read_bytecode(constant)
                    paths += inner_paths
                    imports += inner_imports
                else:
                    operand = repr(sorted(map(repr, constant)) if type(constant) is frozenset else constant)
            elif op in _JUMP_OPS:
                after = next((at for at in range(place + 1, len(ops)) if ops[at]), len(ops))
                jumps.append((len(steps), after + (-operand if "BACKWARD" in dis.opname[op] else operand)))
                operand = None
        steps.append((op, operand))
        places.append(place)
    targets = [(step, bisect_left(places, target)) for step, target in jumps]
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & _VARIADIC
    variables = code.co_varnames, code.co_freevars, code.co_cellvars
    facts = steps, targets, _handlers(code, places), arguments, variables
    # Later versions of marshal record which objects are shared, and that varies between processes.
    return Bytecode(hashlib.sha256(marshal.dumps(facts, 2)).hexdigest(), paths, imports)


def _handlers(code: CodeType, places: list[int]) -> list[list[int]]:
    entries = vars(dis.Bytecode(code))["exception_entries"] if code.co_exceptiontable else []
    return [[bisect_left(places, offset // 2) for offset in entry[:3]] for entry in entries]
