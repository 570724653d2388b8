"""Sun, sky and haze, for programs that have no lighting of their own."""

import numpy as np
from panda3d.core import (
    AmbientLight,
    CardMaker,
    DirectionalLight,
    Fog,
    LVector3,
    NodePath,
    OmniBoundingVolume,
    SamplerState,
    Texture,
)

from ..render.lighting import set_shader
from .look import Look
from .materials import noise
from .scenery import SHADERS, SHADOW_TAG

HORIZON = (0.83, 0.86, 0.89)
_TALLEST = 30.0  # m; what is higher may lose its shadow


class Daylight:
    """Lights `parent` as a look says. `shadows` is the shadow map's size in texels, or 0 for none."""

    def __init__(self, parent: NodePath, look: Look | None = None, *, shadows: int = 2048) -> None:
        self._parent, self._look, self._texels = parent, look or Look(), shadows
        self.root = parent.attach_new_node("daylight")
        azimuth, self._elevation = np.radians([self._look.sun.azimuth, self._look.sun.elevation])
        level, up = np.cos(self._elevation), np.sin(self._elevation)
        self._to_sun = LVector3(np.sin(azimuth) * level, np.cos(azimuth) * level, up)

        sun, skylight = DirectionalLight("sun"), AmbientLight("skylight")
        # A low sun is redder, and is made stronger so that the ground stays about as bright.
        sun.color = (*(np.array([0.50, 0.36 + 0.09 * up, 0.16 + 0.17 * up]) / max(up, 0.5) ** 0.6), 1)
        skylight.color = (0.56, 0.575, 0.64, 1)
        if shadows:
            sun.set_shadow_caster(True, shadows, shadows)
            _cast_cheaply(sun)
        self._sun, self._skylight = self.root.attach_new_node(sun), self.root.attach_new_node(skylight)
        self._sun.set_hpr(180 - self._look.sun.azimuth, -self._look.sun.elevation, 0)
        self._fog = Fog("haze")
        self._fog.color = (*HORIZON, 1)
        parent.set_light(self._sun)
        parent.set_light(self._skylight)
        parent.set_fog(self._fog)
        self._add_sky()
        self.focus((0, 0), 60, 60)

    def focus(self, centre: tuple[float, float], radius: float, distance: float, height: float = 0.0) -> None:
        """Cast shadows within `radius` of a point under `parent`, and thin the haze to see `distance`.

        `height` is that of the point.
        """
        self._fog.set_exp_density(self._look.haze / (260 + 4 * distance))
        self._fog.set_mode(Fog.M_exponential_squared)
        depth = 2 * radius * np.sin(self._elevation) + _TALLEST * np.cos(self._elevation)
        reach = radius + _TALLEST / np.sin(self._elevation)
        lens = self._sun.node().get_lens()
        lens.set_film_size(2 * radius, depth)
        lens.set_near_far(-reach, reach)
        # Moved by whole texels, the shadows' edges keep still.
        turn, place = self._sun.get_quat(), LVector3(*centre, height + _TALLEST * 0.3)
        for axis, size in ((turn.get_right(), 2 * radius), (turn.get_up(), depth)):
            place -= axis * (place.dot(axis) % (size / max(self._texels, 1)))
        self._sun.set_pos(place)

    def destroy(self) -> None:
        self._sun.node().set_shadow_caster(False)
        self._parent.clear_light(self._sun)
        self._parent.clear_light(self._skylight)
        self._parent.clear_fog()
        self.root.remove_node()

    def _add_sky(self) -> None:
        card = CardMaker("sky")
        card.set_frame(-1, 1, -1, 1)
        sky = self.root.attach_new_node(card.generate())
        sky.node().set_bounds(OmniBoundingVolume())
        sky.node().set_final(True)
        sky.set_bin("transparent", 0)
        sky.set_depth_write(False)
        sky.set_shader_inputs(clouds=_clouds(), horizon=HORIZON, to_sun=self._to_sun)
        set_shader(sky, SHADERS / "sky.vert", SHADERS / "sky.frag")


def _cast_cheaply(sun: DirectionalLight) -> None:
    """Without this, a software renderer runs the scenery's whole shader for each texel of the shadow map."""
    plain = NodePath("depth only")
    set_shader(plain, SHADERS / "depth.vert", SHADERS / "depth.frag", priority=1)
    key, value = SHADOW_TAG
    sun.set_tag_state_key(key)
    sun.set_tag_state(value, plain.get_state())


def _clouds() -> Texture:
    chance = np.random.default_rng(3)
    cover = 0.5 + sum(weight * noise(chance, size) for weight, size in ((0.11, 22), (0.04, 7), (0.016, 2.5)))
    texture = Texture("clouds")
    texture.setup_2d_texture(*np.shape(cover), Texture.T_unsigned_byte, Texture.F_red)
    texture.set_ram_image((np.clip(cover, 0, 1) * 255).astype(np.uint8).tobytes())
    texture.minfilter = SamplerState.FT_linear
    return texture
