"""Shaders compiled for the lights and fog that a node inherits. See `shaders/lighting.glsl`."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from panda3d.core import DirectionalLight, Fog, FogAttrib, LightAttrib, NodePath, PointLight, Shader

SHADERS = Path(__file__).absolute().parent / "shaders"
MOST_LIGHTS = 8
_FOG_MODES = {Fog.M_linear: 1, Fog.M_exponential: 2, Fog.M_exponential_squared: 3}
_INCLUDE = re.compile(r'^#pragma include "(.+)"$', re.MULTILINE)
_PROGRAM_TAG, _HOST_TAG = "jostle-program", "jostle-host"


class _Program(NamedTuple):
    vertex: Path
    fragment: Path
    defines: tuple[tuple[str, float], ...]


class _Host(NamedTuple):
    lights: int
    local_lights: int
    casters: tuple[int, ...]
    fog: int
    linear_colour: int


def set_shader(
    node: NodePath,
    vertex: Path,
    fragment: Path,
    defines: Mapping[str, float] | None = None,
    priority: int = 0,
) -> None:
    """Give a node a GLSL program that fits its lights and fog now; `match_host` keeps it fitting.

    An `#pragma include` is relative to the file that has it.
    """
    program = _Program(vertex, fragment, tuple(sorted((defines or {}).items())))
    node.set_python_tag(_PROGRAM_TAG, (program, priority))
    above = node.get_net_python_tag(_HOST_TAG)
    _fit(node, bool(above and above[0].linear_colour))


def match_host(root: NodePath, *, linear_colour: bool = False) -> None:
    """Refit the shaders at and under `root` if it has gained or lost a light, a shadow or fog."""
    found = _host(root, linear_colour)
    host = found, _lights(root) if found.casters else []
    if root.get_python_tag(_HOST_TAG) == host:
        return
    root.set_python_tag(_HOST_TAG, host)
    for node in [root, *root.find_all_matches("**/*;+s")]:
        if node.has_python_tag(_PROGRAM_TAG):
            _fit(node, linear_colour)


def _fit(node: NodePath, linear_colour: bool) -> None:
    program, priority = node.get_python_tag(_PROGRAM_TAG)
    host = _host(node, linear_colour)
    node.set_shader(_compiled(program, host), priority)
    for i in host.casters:
        node.set_shader_input(f"jostle_caster_{i}", _lights(node)[i])


def _lights(node: NodePath) -> list[NodePath]:
    """The lights that are not ambient, in the order in which Panda3D hands them to shaders."""
    lighting = node.get_net_state().get_attrib(LightAttrib)
    paths = lighting.on_lights if lighting else ()
    return [path for path in paths if not path.node().is_ambient_light()][:MOST_LIGHTS]


def _host(node: NodePath, linear_colour: bool) -> _Host:
    state = node.get_net_state()
    fog, lighting = state.get_attrib(FogAttrib), state.get_attrib(LightAttrib)
    fog_mode = 0 if fog is None or fog.is_off() else _FOG_MODES[fog.get_fog().get_mode()]
    if lighting is None or not lighting.has_any_on_light():
        return _Host(-1, 0, (), fog_mode, linear_colour)
    lights = [path.node() for path in _lights(node)]
    local = sum((not isinstance(light, DirectionalLight)) << i for i, light in enumerate(lights))
    casters = tuple(
        i for i, light in enumerate(lights) if light.is_shadow_caster() and not isinstance(light, PointLight)
    )
    return _Host(len(lights), local, casters, fog_mode, linear_colour)


@cache
def _compiled(program: _Program, host: _Host) -> Shader:
    lit = {i: f"SHADOW(jostle_caster_{i})" for i in host.casters}
    defines = {
        "LIGHTS": host.lights,
        "EACH_LIGHT(f)": " ".join(f"f({i}, {lit.get(i, 1.0)})" for i in range(host.lights)),
        "LOCAL_LIGHTS": host.local_lights,
        "EACH_CASTER(f)": " ".join(f"f(jostle_caster_{i})" for i in host.casters),
        "FOG": host.fog,
        "LINEAR_COLOUR": int(host.linear_colour),
        **dict(program.defines),
    }
    preamble = "".join(f"#define {name} {value}\n" for name, value in defines.items())
    # After the first line, which has to be `#version`.
    stages = [_source(path).replace("\n", "\n" + preamble, 1) for path in (program.vertex, program.fragment)]
    return Shader.make(Shader.SL_GLSL, *stages)


def _source(path: Path) -> str:
    return _INCLUDE.sub(lambda found: _source(path.parent / found[1]), path.read_text(encoding="utf-8"))
