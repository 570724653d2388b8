"""The parts of glTF's JSON that are used, under the specification's names. All else is ignored."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

Index = Annotated[int, Field(ge=0, lt=2**40)]
Number = Annotated[float, Field(ge=-1e30, le=1e30)]
Pair = tuple[Number, Number]
Triple = tuple[Number, Number, Number]
Quadruple = tuple[Number, Number, Number, Number]


class GltfObject(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, defer_build=True)


class GltfBuffer(GltfObject):
    uri: str | None = None


class GltfBufferView(GltfObject):
    buffer: Index
    byte_offset: Index = 0
    byte_length: Index
    byte_stride: Index = 0


class GltfSparsePart(GltfObject):
    buffer_view: Index
    byte_offset: Index = 0
    component_type: Literal[5121, 5123, 5125] = 5125


class GltfSparse(GltfObject):
    count: Index
    indices: GltfSparsePart
    values: GltfSparsePart


class GltfAccessor(GltfObject):
    buffer_view: Index | None = None
    byte_offset: Index = 0
    component_type: Literal[5120, 5121, 5122, 5123, 5125, 5126]
    normalized: bool = False
    count: Index
    type: Literal["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"]
    sparse: GltfSparse | None = None


class GltfDraco(GltfObject):
    buffer_view: Index
    attributes: dict[str, Index]


class GltfInstances(GltfObject):
    attributes: dict[str, Index]


class GltfTextureTransform(GltfObject):
    offset: Pair = (0, 0)
    rotation: Number = 0
    scale: Pair = (1, 1)
    tex_coord: Index | None = None


class GltfTextureInfoExtensions(GltfObject):
    transform: GltfTextureTransform = Field(default=GltfTextureTransform(), alias="KHR_texture_transform")


class GltfTextureInfo(GltfObject):
    index: Index
    tex_coord: Index = 0
    extensions: GltfTextureInfoExtensions = GltfTextureInfoExtensions()


class GltfBaseColour(GltfObject):
    factor: Quadruple = Field(default=(1, 1, 1, 1), alias="baseColorFactor")
    texture: GltfTextureInfo | None = Field(default=None, alias="baseColorTexture")


class GltfDiffuse(GltfObject):
    factor: Quadruple = Field(default=(1, 1, 1, 1), alias="diffuseFactor")
    texture: GltfTextureInfo | None = Field(default=None, alias="diffuseTexture")


class GltfImageSource(GltfObject):
    source: Index | None = None


class GltfExtensions(GltfObject):
    draco: GltfDraco | None = Field(default=None, alias="KHR_draco_mesh_compression")
    instances: GltfInstances | None = Field(default=None, alias="EXT_mesh_gpu_instancing")
    diffuse: GltfDiffuse | None = Field(default=None, alias="KHR_materials_pbrSpecularGlossiness")
    webp: GltfImageSource | None = Field(default=None, alias="EXT_texture_webp")


class GltfExtensible(GltfObject):
    extensions: GltfExtensions = Field(default_factory=GltfExtensions)


class GltfMaterial(GltfExtensible):
    base: GltfBaseColour = Field(default=GltfBaseColour(), alias="pbrMetallicRoughness")
    alpha_mode: str = "OPAQUE"
    double_sided: bool = False
    normal_texture: Any = None


class GltfTexture(GltfExtensible):
    source: Index | None = None
    sampler: Index | None = None


class GltfTextureSampler(GltfObject):
    mag_filter: int = 9729
    wrap_s: int = 10497
    wrap_t: int = 10497


class GltfImage(GltfObject):
    uri: str | None = None
    buffer_view: Index | None = None


class GltfPrimitive(GltfExtensible):
    attributes: dict[str, Index]
    indices: Index | None = None
    material: Index | None = None
    mode: Literal[0, 1, 2, 3, 4, 5, 6] = 4
    targets: list[dict[str, Index]] = []


class GltfMesh(GltfObject):
    name: str | None = None
    primitives: list[GltfPrimitive]
    weights: list[Number] = []


class GltfNode(GltfExtensible):
    name: str | None = None
    children: list[Index] = []
    mesh: Index | None = None
    skin: Index | None = None
    matrix: Annotated[list[Number], Field(min_length=16, max_length=16)] | None = None
    translation: Triple = (0, 0, 0)
    rotation: Quadruple = (0, 0, 0, 1)
    scale: Triple = (1, 1, 1)


class GltfSkin(GltfObject):
    joints: Annotated[list[Index], Field(min_length=1)]
    inverse_bind_matrices: Index | None = None


class GltfTarget(GltfObject):
    node: Index | None = None
    path: Literal["translation", "rotation", "scale", "weights", "pointer"]


class GltfChannel(GltfObject):
    sampler: Index
    target: GltfTarget


class GltfKeys(GltfObject):
    input: Index
    output: Index
    interpolation: Literal["LINEAR", "STEP", "CUBICSPLINE"] = "LINEAR"


class GltfAnimation(GltfObject):
    name: str | None = None
    channels: list[GltfChannel] = []
    samplers: list[GltfKeys] = []


class GltfScene(GltfObject):
    nodes: list[Index] = []


class GltfAsset(GltfObject):
    version: Annotated[str, Field(pattern=r"^2\.")]


class GltfDocument(GltfObject):
    asset: GltfAsset
    extensions_required: list[str] = []
    scene: Index = 0
    scenes: list[GltfScene] = []
    nodes: list[GltfNode] = []
    meshes: list[GltfMesh] = []
    skins: list[GltfSkin] = []
    animations: list[GltfAnimation] = []
    materials: list[GltfMaterial] = []
    textures: list[GltfTexture] = []
    samplers: list[GltfTextureSampler] = []
    images: list[GltfImage] = []
    accessors: list[GltfAccessor] = []
    buffer_views: list[GltfBufferView] = []
    buffers: list[GltfBuffer] = []
