"""A program written against release 0.1.0 finds every name, argument and flag. More may be added."""

import importlib
import json
from pathlib import Path

import pytest
from support.public_names import DUNDERS, broken_calls, command_line, describe

SAMPLES = Path(__file__).parent / "samples"
NAMES = json.loads((SAMPLES / "names.json").read_text("utf-8"))


def breaks(name, old, new):
    if isinstance(old, list):
        causes = broken_calls(old, new) if isinstance(new, list) else ["it is no longer a function"]
        yield from (f"{name}: {cause}" for cause in causes)
    elif isinstance(old, dict):
        for member, was in old.items():
            if not isinstance(new, dict) or member not in new:
                yield f"{name}.{member} is gone"
            elif member == "__init__" or member not in DUNDERS:
                yield from breaks(f"{name}.{member}", was, new[member])


@pytest.mark.parametrize("path", NAMES)
def test_a_module_offers_what_it_did(path):
    module, broken = importlib.import_module(path), []
    for name, old in NAMES[path].items():
        if hasattr(module, name):
            broken += breaks(name, old, None if old is None else describe(getattr(module, name)))
        else:
            broken.append(f"{name} is gone")
    assert broken == []


def test_the_command_line_takes_what_it_did():
    now = command_line()
    for words, old in json.loads((SAMPLES / "command-line.json").read_text("utf-8")).items():
        assert set(old["flags"]) <= set(now[words]["flags"]), words
        assert now[words]["arguments"] >= old["arguments"], words
        assert now[words]["required"] <= old["required"], words


@pytest.mark.parametrize(
    "new",
    ["b a=1 * c=2", "a b=1", "a b * c=2", "a b=3 * c=2", "a b=1 * c=2 d", "a * b=1 c=2", "a x=0 b=1 c=2"],
)
def test_a_changed_signature_is_noticed(new):
    old = ["a", "b=1", "*", "c=2"]
    assert list(broken_calls(old, new.split()))
    assert not list(broken_calls(old, ["a=0", "b=1", "c=2", "*", "d=3"]))
