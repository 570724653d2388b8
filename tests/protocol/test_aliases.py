"""The hook that serves old import paths, and the table that it serves."""

import importlib
import sys

import pytest

from jostle.protocol import Frame, JostleError
from jostle.protocol.alias_importer import AliasImporter
from jostle.protocol.aliases import MOVED_MODULES, RENAMED


@pytest.fixture
def made_up_moves(monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.delitem(sys.modules, "jostle.protocol.spelling", raising=False)
    moved = {
        "protocol.gone.split": ("protocol.errors", "protocol.frame"),
        "protocol.spelling": "protocol.frame",
    }
    sys.meta_path.insert(0, AliasImporter(moved, {"protocol.gone.split:Picture": "protocol.frame:Frame"}))
    yield
    for name in ("gone", "gone.split", "spelling"):
        sys.modules.pop(f"jostle.protocol.{name}", None)


def test_a_module_that_is_gone_gives_its_names_from_their_new_homes(made_up_moves):
    names = {}
    exec("from jostle.protocol.gone.split import *", names)
    assert (names["JostleError"], names["Frame"], names["Picture"]) == (JostleError, Frame, Frame)
    with pytest.raises(ImportError, match="Nothing"):
        exec("from jostle.protocol.gone.split import Nothing")


def test_a_module_that_remains_gives_the_names_it_has_lost(made_up_moves):
    module = importlib.import_module("jostle.protocol.spelling")
    assert module.Frame is Frame
    assert module.__file__.endswith("spelling.py")


def test_every_alias_leads_straight_to_a_real_file(repo):
    homes = [home for new in MOVED_MODULES.values() for home in ([new] if isinstance(new, str) else new)]
    for home in [*homes, *(new.partition(":")[0] for new in RENAMED.values())]:
        path = repo.joinpath(*home.split("."))
        assert path.with_suffix(".py").is_file() or (path / "__init__.py").is_file(), home
    for home, name in (new.split(":") for new in RENAMED.values()):
        assert hasattr(importlib.import_module(f"jostle.{home}"), name), name
