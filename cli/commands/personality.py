"""`jostle personality`: what a personality does."""

import json
import logging
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ...protocol.errors import JostleError
from ...protocol.files import check_writable, whole_file

PICTURES = (".png", ".svg", ".pdf", ".jpg")


class Paper(StrEnum):
    XUE = "xue"
    ZHOU = "zhou"
    CHATTARAJ = "chattaraj"
    FEAR = "fear"


def command(
    form: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PERSONALITY]...",
            help="A preset, 'random', KEY=VALUE pairs, or a table as in a scene file. Neutral if left out.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    sets: Annotated[
        Path | None, typer.Option("--plot-sets", help="Draw the membership functions to this picture.")
    ] = None,
    rules: Annotated[
        Path | None, typer.Option("--plot-rules", help="Draw the rule surfaces to this picture.")
    ] = None,
    paper: Annotated[Paper, typer.Option(case_sensitive=False, help="Whose rules to draw.")] = Paper.XUE,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace pictures that exist.")] = False,
) -> None:
    """Show a personality's preferences and the impression that it gives.

    The presets are aggressive, assertive, shy, active, tense, impulsive, psychoticism, extraversion
    and neuroticism. A key is an OCEAN trait, or a name under pen, adjectives, factors or preferences.

    Example: jostle personality extraversion=80 neuroticism.spread=30 --plot-rules rules.png

    Example: jostle personality adjectives.active=1 adjectives.aggressive=0
    """
    from ...headless.personality.profile import profile_of, profile_text
    from ...scenes import parse_personality

    personality = parse_personality(_as_in_a_scene(form or []))
    profile = profile_of(personality)
    if sets or rules:
        traits = {name: value["mean"] for name, value in profile["traits"].items()}
        _draw(paper, sets, rules, traits, overwrite)
    if as_json:
        print(json.dumps(profile))
    elif form or not (sets or rules):
        print(profile_text(profile, traits_given=personality.form in ("traits", "random")))


def _as_in_a_scene(words: list[str]) -> Any:
    from ...scenes import SceneError, parse_override
    from ...scenes.errors import Problem
    from ...scenes.overrides import overridden

    if words and (words[0].lstrip().startswith("{") or len(words) == 1 and "=" not in words[0]):
        return parse_override(f"personality={' '.join(words).strip() or 'neutral'}")[1]
    if lone := [word for word in words if "=" not in word]:
        raise JostleError(
            f"'{lone[0][:40]}' is not KEY=VALUE. Give one preset, or pairs like extraversion=80."
        )
    problems: list[Problem] = []
    table = overridden({}, dict(map(parse_override, words)), problems)
    if problems:
        raise SceneError.listing(problems)
    return table


def _draw(paper: Paper, sets: Path | None, rules: Path | None, traits: Any, overwrite: bool) -> None:
    from ...headless.fuzzy import chattaraj, fear, plots, xue, zhou

    book = {Paper.XUE: xue, Paper.ZHOU: zhou, Paper.CHATTARAJ: chattaraj, Paper.FEAR: fear}[paper].BOOK
    for name in filter(None, (sets, rules)):
        if name.suffix.lower() not in PICTURES:
            raise JostleError(f"{name} is not the name of a picture. End it with {', '.join(PICTURES)}.")
        check_writable(name, overwrite=overwrite)
    if sets and rules and sets.resolve() == rules.resolve():
        raise JostleError(f"both plots would go to {sets}. Give each its own file.")
    for path, plot in ((sets, plots.plot_sets), (rules, partial(plots.plot_surfaces, marks=traits))):
        if path:
            with whole_file(path, overwrite=overwrite) as draft:
                plot(book).savefig(draft)
            logging.getLogger("jostle").info("Wrote %s", path)
