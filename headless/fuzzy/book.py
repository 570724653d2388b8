"""A paper's rule bases, compiled once and kept on disk."""

import json
from functools import cached_property
from typing import Any

from ...protocol.code_digest import CodeDigest
from ...protocol.files import read_cached, write_cached
from ..core.kernel_cache import announce_compiling
from .closed_form import ClosedForm, Piece, closed_form
from .control import define
from .rules import RuleBase


class RuleBook:
    def __init__(self, name: str, *bases: RuleBase) -> None:
        self.name = name
        self.bases = bases

    def digest_parts(self) -> Any:
        return self._digest

    @cached_property
    def forms(self) -> dict[str, ClosedForm]:
        """By the name of the rule base."""
        entry = f"{self.name}-{self._digest}.rules"
        data = read_cached("rules", entry)
        if data is None:
            announce_compiling()
            data = _compile(self.bases)
            write_cached("rules", entry, data)
        return _parse(data)

    @cached_property
    def _digest(self) -> str:
        return CodeDigest("skfuzzy").of(self.bases, _compile, _parse)


def _compile(bases: tuple[RuleBase, ...]) -> bytes:
    return json.dumps({base.name: closed_form(define(base)) for base in bases}).encode()


def _parse(data: bytes) -> dict[str, ClosedForm]:
    return {
        name: ClosedForm(ramps, rules, [Piece(*piece) for piece in pieces])
        for name, (ramps, rules, pieces) in json.loads(data).items()
    }
