"""Writes plain data as TOML."""

import json
import re
from collections.abc import Mapping
from typing import Any


def scene_toml(data: Mapping[str, Any]) -> str:
    """A scene file, of what `Scene.to_dict` gives."""
    plain, sections = {}, []
    for key, value in data.items():
        if isinstance(value, Mapping) and value:
            sections.append(f"\n[{_key(key)}]\n{_lines(value)}")
        elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
            sections += [f"\n[[{_key(key)}]]\n{_lines(item)}" for item in value]
        else:
            plain[key] = value
    return _lines(plain) + "".join(sections)


def toml_value(value: Any) -> str:
    """On one line. TOML has no None, so a key with that value is left out."""
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if type(value) in (int, float):
        return str(value)
    text = json.dumps(value if isinstance(value, bool) else str(value), ensure_ascii=False)
    return text.replace("\x7f", r"\u007f")


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{pair}\n" for pair in _pairs(table))


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(str(key))} = {toml_value(value)}" for key, value in table.items() if value is not None]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else toml_value(name)
