"""Runs what the manual shows, a page to an empty folder, and follows its links.

Blocks marked `sh` and `python` are run. Those marked `console` or `py` need a window, a running
server or minutes, so they are only checked for commands and options that exist, and for syntax.
"""

import ast
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import typer
from support.manual import FENCE, blocks, run_examples

from jostle.cli.main import build_app
from jostle.scenes import load_scene

REPO = Path(__file__).absolute().parent.parent
PAGES = [REPO / "README.md", *sorted((REPO / "docs").glob("*.md"))]

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
LONG_TO_RUN = {
    "scenes",
    "networking",
    "personality",
    "viewer",
    "analysis",
    "checkpoints",
    "reports",
    "studies",
    "testing",
    "validation",
}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem in LONG_TO_RUN))
        for page in PAGES
    ],
)
def test_what_a_page_shows_works(page, tmp_path):
    run_examples(page, tmp_path)
    for kind, text in blocks(page):
        if kind == "py":
            ast.parse(text)
        elif kind == "toml" and "floor" in tomllib.loads(text):
            (tmp_path / "shown.toml").write_text(text, "utf-8")
            assert load_scene(tmp_path / "shown.toml").floor.walkable.area > 0


@every_page
def test_commands_and_options_exist(page):
    shown = "\n".join(text for kind, text in blocks(page) if kind == "console").replace("\\\n", " ")
    for line in re.findall(r"^(?:\$ )?jostle (\w.*)", shown, re.MULTILINE):
        command, words = typer.main.get_command(build_app()), shlex.split(line, comments=True)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        if not command.context_settings.get("ignore_unknown_options"):
            known = {name for option in command.params for name in option.opts + option.secondary_opts}
            assert {word.split("=")[0] for word in words if word.startswith("--")} <= known | {"--help"}, line


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", FENCE.sub("", page.read_text("utf-8"))
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text("utf-8")] == []
