import importlib
import pkgutil
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from numba import typeof

import jostle.headless
from jostle.headless.core.kernel_cache import KernelCache
from jostle.headless.core.kernel_digest import KernelDigest
from jostle.headless.core.kernels import kernel

PARTS = '''
from typing import NamedTuple

import numpy as np

from jostle.headless.core.kernels import inline
from jostle.headless.fuzzy.book import RuleBook
from jostle.headless.fuzzy.inference import inference
from jostle.headless.fuzzy.rules import RuleBase, Variable, about, partition

SCALE = 2.0
UNUSED = 5
TABLE = np.array([10.0, 20.0])
GAP = partition("gap", "m", Near=(0, 1), Far=(2, 3))
PACE = Variable("pace", "m/s", {"Slow": about(1, 0.5), "Fast": about(2, 0.5)})
RULES = RuleBase("pace", "", (GAP,), PACE, "Near Far \\n Slow Fast")
pace = inference(RuleBook("test", RULES), RULES)

class Pair(NamedTuple):
    first: float
    second: float

def shifted_by(shift):
    return inline(lambda x: x + shift)

shifted = shifted_by(100.0)

@inline
def part(x, extra=0.25):
    """A part."""
    if x > 7:
        x = 7.0
    return shifted(x) * SCALE + TABLE[1] + extra + Pair(1.0, 3.0).first + pace(x)
'''
OVERLOAD = """
import operator
from numba import types
from numba.extending import overload
overload(operator.matmul)(lambda a, b: (lambda a, b: 1) if a == types.none else None)
"""
USES = """
from jostle.headless.core.kernels import kernel
{statement}

@kernel
def whole(x):
    return {call}(x)

@kernel
def apart(x):
    return x + 1
"""
IMPORTS = {
    "from .parts import part": "part",
    "from edited.parts import part": "part",
    "from . import parts": "parts.part",
    "import edited.parts": "edited.parts.part",
}
EDITS = {  # what is replaced, by what, and what the kernel then gives for 0
    "constant": ("SCALE = 2.0", "SCALE = 3.0", 322.25),
    "part": ("* SCALE +", "* SCALE -", 182.25),
    "rule": ("Slow Fast", "Fast Slow", 223.25),
    "array": ("20.0]", "21.0]", 223.25),
    "default": ("0.25", "0.5", 222.5),
    "closure": ("100.0", "101.0", 224.25),
    "fields": ("first: float\n    second", "second: float\n    first", 224.25),
    "branch": ("7.0\n    return", "7.0\n        return", None),
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a package of kernels afresh, each time from another folder, with one cache."""
    monkeypatch.setenv("JOSTLE_CACHE", str(tmp_path / "cache"))

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "edited"]:
            del sys.modules[name]

    def load(parts=PARTS, statement="from .parts import part"):
        forget()
        package = tmp_path / str(len(list(tmp_path.iterdir()))) / "edited"
        package.mkdir(parents=True)
        uses = USES.format(statement=statement, call=IMPORTS[statement])
        for name, text in {"__init__": "", "parts": parts, "uses": uses}.items():
            (package / f"{name}.py").write_text(text)
        monkeypatch.syspath_prepend(package.parent)
        return importlib.import_module("edited.uses")

    yield load
    forget()


def keys(module):
    return [KernelDigest().of_kernel(each, ()) for each in (module.whole, module.apart)]


@pytest.mark.parametrize("statement", IMPORTS)
def test_an_edit_changes_the_keys_of_the_kernels_that_it_reaches_and_no_others(load, statement):
    whole, apart = keys(load(PARTS, statement))
    for name, (old, new, _) in EDITS.items():
        after = keys(load(PARTS.replace(old, new), statement))
        assert (after[0] != whole, after[1] == apart) == (True, True), name


def test_comments_layout_and_what_is_not_used_change_no_key(load):
    relaid = PARTS.replace('"""A part."""', "# A comment.\n\n    pass").replace("UNUSED = 5", "UNUSED = 6")
    assert keys(load(relaid)) == keys(load())


def test_an_edited_kernel_gives_the_new_result_and_an_unedited_one_is_loaded(load):
    assert load().whole(0.0) == pytest.approx(222.25)
    for name in ("constant", "part", "rule"):
        old, new, result = EDITS[name]
        assert load(PARTS.replace(old, new)).whole(0.0) == pytest.approx(result), name
    again = load().whole
    assert again(0.0) == pytest.approx(222.25) and again.stats.cache_hits


def test_an_overload_that_no_name_leads_to_is_in_the_key(load):
    assert keys(load(PARTS + OVERLOAD))[0] != keys(load(PARTS + OVERLOAD.replace(": 1)", ": 2)")))[0]


def test_the_order_of_an_arguments_fields_is_in_the_key(load):
    def key(parts):
        module = load(parts)
        return KernelDigest().of_kernel(module.apart, (typeof(sys.modules["edited.parts"].Pair(1.0, 2.0)),))

    assert key(PARTS) == key(PARTS) != key(PARTS.replace(*EDITS["fields"][:2]))


def test_a_constant_that_changes_in_a_running_program_does_not_spoil_the_cache(load):
    module = load()
    module.whole._cache.load_overload((), module.whole.targetctx)
    sys.modules["edited.parts"].SCALE = 3.0
    assert module.whole(0.0) == pytest.approx(322.25)
    assert load().whole(0.0) == pytest.approx(222.25)


def test_what_cannot_be_digested_is_an_error():
    lock = threading.Lock()
    with pytest.raises(TypeError, match="a change would go unnoticed"):
        kernel(lambda: lock)()


def digest_of_all_kernels():
    names = [module.name for module in pkgutil.walk_packages(jostle.headless.__path__, "jostle.headless.")]
    modules = [importlib.import_module(name) for name in names if ".studies" not in name]
    values = [value for module in modules for value in vars(module).values()]
    kernels = [value for value in values if isinstance(getattr(value, "_cache", None), KernelCache)]
    assert len(kernels) > 30
    return KernelDigest().of_kernel(kernels, ())


def test_keys_are_the_same_in_another_process_and_without_docstrings():
    code = f"import runpy; print(runpy.run_path({__file__!r})['digest_of_all_kernels']())"
    other = subprocess.run([sys.executable, "-OO", "-c", code], capture_output=True, text=True, check=True)
    assert other.stdout.strip() == digest_of_all_kernels()


def test_whatever_extends_numba_imports_the_means_by_name():
    """That is how the digest tells which modules to take whole."""
    sources = Path(jostle.headless.__file__).parent.rglob("*.py")
    hidden = re.compile(r"(?<!from )\bnumba\.(extending|core)\.\w+\(")
    assert [path.name for path in sources if hidden.search(path.read_text())] == []
