"""The figures measured on real people, from the file beside this one."""

import tomllib
from importlib.resources import files
from typing import Any

MEASURED: dict[str, Any] = tomllib.loads((files(__package__) / "measured.toml").read_text("utf-8"))
