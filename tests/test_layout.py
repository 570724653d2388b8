"""The rules on which folder may import which."""

import ast
import os
import subprocess
import sys
from collections import defaultdict

import networkx
import pytest

MAY_IMPORT = {
    "protocol": set(),
    "scenes": {"protocol"},
    "headless": {"protocol", "scenes"},
    "engine_plugin": {"protocol"},
    "cli": {"protocol", "scenes", "headless", "engine_plugin"},
}
PANDA = {"panda3d", "direct", "gltf"}
NUMERICS = {"numba", "llvmlite", "scipy", "skfuzzy"}
SHUNNED = {
    "protocol": PANDA | NUMERICS,
    "scenes": PANDA,
    "headless": PANDA,
    "engine_plugin": NUMERICS,
    "cli": PANDA,
}


def imports_of(file, package):
    """The absolute names that a module imports, at any depth."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = start + (node.module.split(".") if node.module else [])
            yield from ([*module, alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(repo, folder):
    files = list((repo / folder).rglob("*.py"))
    assert files
    for file in files:
        allowed = {"scipy"} if file.is_relative_to(repo / "engine_plugin/level") else set()
        for name in imports_of(file, ["jostle", *file.parent.relative_to(repo).parts]):
            assert name[0] not in (SHUNNED[folder] - allowed) | set(MAY_IMPORT), file
            assert name[0] != "jostle" or name[1] in MAY_IMPORT[folder] | {folder}, file


def loaded_by(code):
    script = f"{code}\nimport sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return {name.split(".")[0] for name in done.stdout.split()}


def test_a_game_that_shows_a_remote_crowd_loads_no_numerics():
    loaded = loaded_by("from jostle.engine_plugin import CrowdView; from jostle.protocol import Client")
    assert "panda3d" in loaded
    assert not loaded & NUMERICS


def test_the_server_loads_no_panda():
    loaded = loaded_by("import jostle.headless.server; from jostle.headless import Simulation")
    assert "numba" in loaded
    assert not loaded & PANDA


def test_help_loads_nothing_heavy():
    assert not loaded_by("from jostle.cli.main import build_app; build_app()") & {"numpy", "zmq", "shapely"}


@pytest.fixture(scope="module")
def modules(repo):
    """Each source file, by the parts of its module's name."""
    files = (file.relative_to(repo) for top in MAY_IMPORT for file in (repo / top).rglob("*.py"))
    return {(file.parent if file.stem == "__init__" else file.with_suffix("")).parts: file for file in files}


@pytest.fixture(scope="module")
def imports(repo, modules):
    """An arrow from each module to each that it imports, lazily and for type checking too."""
    graph = networkx.DiGraph()
    for module, file in modules.items():
        for top, *name in imports_of(repo / file, ["jostle", *file.parent.parts]):
            if top == "jostle":
                target = tuple(name if tuple(name) in modules else name[:-1])
                assert target in modules, f"{file} imports {'.'.join(target)}, which is only an alias"
                graph.add_edge(module, target)
    return graph


def cycles_in(graph):
    knots = (knot for knot in networkx.strongly_connected_components(graph) if len(knot) > 1)
    cycles = (networkx.find_cycle(graph.subgraph(knot)) for knot in knots)
    return [[graph.edges[edge].get("why", "/".join(edge[0])) for edge in cycle] for cycle in cycles]


def test_no_files_import_each_other_in_a_circle(imports):
    assert cycles_in(imports) == []


def test_no_sibling_folders_import_each_other_in_a_circle(imports):
    siblings = networkx.DiGraph()
    for source, target in imports.edges:
        shared = len(os.path.commonprefix([source, target]))
        if shared < min(len(source), len(target)):
            why = f"{'/'.join(source)} imports {'/'.join(target)}"
            siblings.add_edge(source[: shared + 1], target[: shared + 1], why=why)
    assert siblings
    assert cycles_in(siblings) == []


def test_nothing_that_steps_a_run_imports_scipy(repo, modules):
    """A packaged game leaves it out."""
    for module, file in modules.items():
        if module[0] in ("headless", "scenes", "protocol") and "studies" not in module:
            assert "scipy" not in {top for top, *_ in imports_of(repo / file, list(module))}, file


def test_nothing_that_steps_a_run_imports_studies(imports):
    studies = ("headless", "studies")
    users = {source for source, target in imports.edges if target[:2] == studies != source[:2]}
    assert {user for user in users if user[0] != "cli"} == set()


def test_no_two_classes_share_a_name(repo, modules):
    homes = defaultdict(list)
    for file in modules.values():
        for node in ast.walk(ast.parse((repo / file).read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(file.as_posix())
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
