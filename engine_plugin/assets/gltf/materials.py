"""Base colours and their textures."""

import io
import math
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from panda3d.core import ATS_none, SamplerState, Texture

from ....protocol import JostleError
from ..skinned_mesh import Surface
from .file import GltfFile
from .schema import GltfMaterial, GltfTextureSampler, GltfTextureTransform

LARGEST_TEXTURE = 4096  # pixels a side; larger ones are scaled down
_NEAREST = 9728
_WRAPS = {33071: SamplerState.WM_clamp, 33648: SamplerState.WM_mirror}


class BaseColour(NamedTuple):
    surface: Surface
    colour: tuple[float, float, float]  # linear
    uv_set: int
    uv_matrix: NDArray  # (3, 2), from (u, v, 1) to Panda3D's coordinates, in which v runs upwards
    invisible: bool


class MaterialReader:
    """It decodes each texture once. One that is missing or damaged is left out, and that is noted."""

    def __init__(self, file: GltfFile) -> None:
        self._file = file
        self._textures: dict[int, Texture | None] = {}

    def read(self, index: int | None) -> BaseColour:
        material = GltfMaterial() if index is None else self._file.entry("materials", index)
        base = material.extensions.diffuse or material.base
        if material.normal_texture:
            self._file.omit("normal maps")
        texture, uv_set, transform = None, 0, GltfTextureTransform()
        if info := base.texture:
            if info.index not in self._textures:
                self._textures[info.index] = self._texture(info.index)
            texture, transform = self._textures[info.index], info.extensions.transform
            uv_set = info.tex_coord if transform.tex_coord is None else transform.tex_coord
        cos, sin = math.cos(transform.rotation), math.sin(transform.rotation)
        turned = np.array([(cos, -sin), (sin, cos)]) * np.array(transform.scale)[:, None]
        matrix = np.vstack([turned, np.subtract(transform.offset, (0, 1))]) * (1, -1)
        see_through = material.alpha_mode != "OPAQUE"
        surface = Surface(texture, material.double_sided, cut_out=see_through and texture is not None)
        invisible = see_through and base.factor[3] < 0.1
        return BaseColour(surface, base.factor[:3], uv_set, matrix.clip(-1e6, 1e6), invisible)

    def _texture(self, index: int) -> Texture | None:
        entry = self._file.entry("textures", index)
        source = (
            entry.extensions.webp.source if entry.source is None and entry.extensions.webp else entry.source
        )
        pixels = None if source is None else self._pixels(source)
        if source is None:
            self._file.omit(f"textures[{index}], which is not a PNG, JPEG or WebP picture")
        if pixels is None:
            return None
        sampler = (
            GltfTextureSampler() if entry.sampler is None else self._file.entry("samplers", entry.sampler)
        )
        texture = Texture(f"texture {index}")
        texture.set_auto_texture_scale(ATS_none)
        texture.setup_2d_texture(pixels.shape[1], pixels.shape[0], Texture.T_unsigned_byte, Texture.F_rgba8)
        texture.set_ram_image(pixels[::-1, :, [2, 1, 0, 3]].tobytes())
        texture.set_wrap_u(_WRAPS.get(sampler.wrap_s, SamplerState.WM_repeat))
        texture.set_wrap_v(_WRAPS.get(sampler.wrap_t, SamplerState.WM_repeat))
        # A texture that is meant to look blocky is often a palette, whose colours mipmaps would mix.
        blocky = sampler.mag_filter == _NEAREST
        texture.set_magfilter(SamplerState.FT_nearest if blocky else SamplerState.FT_linear)
        texture.set_minfilter(SamplerState.FT_nearest if blocky else SamplerState.FT_linear_mipmap_linear)
        return texture

    def _pixels(self, index: int) -> NDArray[np.uint8] | None:
        from PIL import Image

        image = self._file.entry("images", index)
        named = image.uri is not None and not image.uri.startswith("data:")
        name = f"the texture {image.uri!r}" if named else f"the texture images[{index}]"
        try:
            in_buffer = image.buffer_view is not None
            data = self._file.view(image.buffer_view) if in_buffer else self._file.resource(image.uri or "")
        except JostleError:
            self._file.omit(f"{name}, which is missing")
            return None
        try:
            with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
                picture = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "WEBP"))
            if picture.mode.startswith("I"):  # 16 bits of grey, which `convert` would clip
                return np.asarray(
                    Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8)).convert("RGBA")
                )
            picture.thumbnail((LARGEST_TEXTURE, LARGEST_TEXTURE))
            return np.asarray(picture.convert("RGBA"))
        # Pillow's decoders raise errors of many classes.
        except Exception:
            self._file.omit(f"{name}, which is damaged, too large, or not a PNG, JPEG or WebP picture")
            return None
