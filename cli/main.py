"""Gathers the commands and turns errors into messages and exit statuses."""

import codecs
import importlib
import io
import json
import logging
import os
import pkgutil
import sys
from typing import Annotated

import typer

from ..protocol.errors import JostleError
from ..protocol.files import sparing_inputs
from . import commands
from .exit_statuses import BAD_INPUT, INTERRUPTED

PLAIN_SYMBOLS = {
    "²": "2",
    "±": "+-",
    "×": "x",
    "…": "...",
    "–": "-",
    "−": "-",
    "→": "->",
    "≥": ">=",
    "≤": "<=",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"jostle {version('jostle')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Believable crowds for 3D worlds.

    Example: jostle demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        command = module.command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=found.name)
        else:
            app.command(found.name, context_settings=getattr(module, "context_settings", None))(command)
    return app


def main() -> None:
    _print_any_text()
    log = logging.getLogger("jostle")
    log.addHandler(_StandardError())
    log.setLevel(logging.INFO)
    try:
        with sparing_inputs():
            build_app()(prog_name="jostle")
    except JostleError as error:
        _fail(str(error))
    except BrokenPipeError:
        # The reader has what it wanted; without this, Python complains again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _print_any_text() -> None:
    """A console in an old code page lacks some letters, and "²" or "±". That must not end the command."""
    codecs.register_error("jostle", _nearest_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="jostle")


def _nearest_letters(error: UnicodeError) -> tuple[str, int]:
    """Symbols in plain letters. Anything else is escaped as JSON does it, so --json stays valid and whole."""
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(PLAIN_SYMBOLS.get(sign) or json.dumps(sign)[1:-1] for sign in missing), error.end


def _fail(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(BAD_INPUT)


class _StandardError(logging.Handler):
    """Looks `sys.stderr` up each time, so that a progress bar can keep messages above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)
