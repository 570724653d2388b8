import importlib
import json
import os
import pkgutil
import subprocess
import sys

import numba
import numpy as np
import pytest

import jostle.headless
from jostle.headless import Simulation, warm
from jostle.headless.core.kernels import KERNELS, kernel
from jostle.headless.precompile.compiling import Compilers
from jostle.headless.precompile.signatures import KernelCall, listed_calls
from jostle.protocol import JostleError, open_source
from jostle.protocol.commands import COMMANDS, Pacing
from jostle.scenes import builtin_scenes, load_scene

ADVICE = "Use it in a scene in headless/precompile/exercises/, then run python tools/list_signatures.py."


def in_a_new_process(function, *arguments, **environment):
    """This one has loaded its kernels already."""
    call = f"runpy.run_path({__file__!r})[{function.__name__!r}](*{arguments!r})"
    code = f"import json, runpy; print(json.dumps({call}))"
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def loaded():
    return {
        f"{each.py_func.__module__}.{each.__name__}{signature}"
        for each in KERNELS
        for signature in each.signatures
    }


def left_cold():
    given, carry_out = set(), Simulation._carry_out
    Simulation._carry_out = lambda sim, command: given.add(command.name) or carry_out(sim, command)
    shares = []
    warm(shares.append)
    for module in pkgutil.walk_packages(jostle.headless.__path__, "jostle.headless."):
        if ".studies" not in module.name:
            importlib.import_module(module.name)
    # One kernel may be a part of another.
    covered = {function for each in KERNELS if each.signatures for function in each._cache.functions()}
    for each in KERNELS:
        for call in (KernelCall(each, signature) for signature in each.signatures):
            assert KernelCall.from_data(json.loads(json.dumps(call.as_data()))) == call
    return {
        "kernels": [each.__name__ for each in KERNELS if each.py_func not in covered],
        "commands": [
            name for name, kind in COMMANDS.items() if name not in given and not issubclass(kind, Pacing)
        ],
        "shares": shares,
    }


def test_warm_leaves_no_kernel_and_no_command_cold():
    found = in_a_new_process(left_cold)
    assert found["kernels"] + found["commands"] == [], ADVICE
    shares = found["shares"]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(set(shares)) > 4


def loaded_while_live(model):
    sim = Simulation(load_scene("single-exit", {"groups.0.count": 30}), model=model)
    open_source(sim).close()
    before, modules = loaded(), set(sys.modules)
    sim.move_avatar(sim.add_avatar(sim.positions[0].tolist()), (1, 0))
    sim.set_personality(sim.ids[:3], "tense")
    sim.set_obstacle("cart", [[3, 3], [4, 3], [4, 4]])
    sim.inspect(int(sim.ids[0]))
    while not sim.arrived:
        sim.step()
        sim.frame(), sim.roster(), sim.world()
    return sorted(loaded() - before | set(sys.modules) - modules)


@pytest.mark.parametrize("model", ["hybrid", pytest.param("orca", marks=pytest.mark.slow)])
def test_a_live_crowd_never_waits_for_a_kernel_or_an_import(model):
    assert in_a_new_process(loaded_while_live, model) == []


def test_an_unknown_model_is_refused(cli):
    with pytest.raises(JostleError, match="Did you mean 'hybrid'"):
        warm(models=["hybird"])
    assert "no model 'x'" in cli("warm", "--model", "x", status=2).stderr


def compiled_by_helpers():
    calls = sorted(listed_calls("orca"), key=lambda call: len(call.kernel._cache.functions()))[:3]
    before, shares = [call.is_ready() for call in calls], []
    Compilers(calls, 1).finish(shares.append)
    return before, [call.is_ready() for call in calls], len(loaded()), shares


def test_other_processes_compile_while_this_one_reports(tmp_path):
    before, after, here, shares = in_a_new_process(compiled_by_helpers, JOSTLE_CACHE=str(tmp_path))
    assert (before, after, here) == ([False] * 3, [True] * 3, 0)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(shares) > 5


def test_an_entry_of_the_list_that_is_out_of_date_is_tried_once(tmp_path, monkeypatch):
    monkeypatch.setenv("JOSTLE_CACHE", str(tmp_path))
    call = KernelCall(kernel(lambda row: row.gone), (numba.from_dtype(np.dtype([("there", "f4")])),))
    assert call.needs_compiling()
    Compilers([call], 0).finish()
    assert not call.needs_compiling() and not call.is_ready()


def loaded_by_the_builtin_scenes():
    warm()
    before = loaded()
    for name in builtin_scenes():
        with Simulation(load_scene(name)) as sim:
            for _ in range(100):
                sim.step()
            sim.frame(), sim.roster(), sim.world(), sim.summary(), sim.copy().step()
    return sorted(loaded() - before)


@pytest.mark.slow
def test_no_builtin_scene_calls_a_kernel_with_types_that_warm_has_not():
    assert in_a_new_process(loaded_by_the_builtin_scenes) == [], ADVICE


@pytest.mark.slow
def test_the_list_of_signatures_is_up_to_date(repo):
    subprocess.run([sys.executable, repo / "tools/list_signatures.py", "--check"], check=True)
